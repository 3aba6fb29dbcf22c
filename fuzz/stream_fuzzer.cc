// A stream of messages, cut anywhere.

#include <algorithm>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "fuzz/property.h"
#include "parser/stream_framer.h"

namespace bluelight {
namespace {

// What was found, a line each. `piece` gives the size of each next read.
template <typename Piece>
std::string Cut(std::string_view stream, Piece piece) {
  static const auto kMessage = std::make_unique<Message>();
  StreamFramer framer;
  std::string found;
  for (size_t used = 0, received = 0; received < stream.size();) {
    received = std::min(stream.size(), received + piece());
    while (true) {
      const Frame frame = framer.Next(stream.substr(used, received - used), *kMessage);
      if (frame.kind == FrameKind::kIncomplete) break;
      if (frame.kind == FrameKind::kLost) return found + "lost";
      Require(frame.size != 0 && used + frame.size <= received, "a frame is within what has come");
      Require(
          frame.kind != FrameKind::kMessage || kMessage->bytes() == stream.substr(used, frame.size),
          "a frame is its message");
      used += frame.size;
      found += std::to_string(static_cast<int>(frame.kind)) + " " + std::to_string(used) + "\n";
    }
  }
  return found;
}

}  // namespace

void Fuzz(std::string_view input) {
  // A head with too many lines may be refused only at its end, so the last head gets one.
  std::vector<char> ended(input.size() + 4);
  std::ranges::copy(std::string_view("\r\n\r\n"), std::ranges::copy(input, ended.begin()).out);
  input = {ended.data(), ended.size()};

  const std::string whole = Cut(input, [] { return SIZE_MAX / 2; });
  Require(Cut(input, [] { return 1; }) == whole, "one byte at a time gives the same messages",
          whole);
  std::minstd_rand random(std::hash<std::string_view>()(input));
  Require(Cut(input, [&random] { return 1 + (random() % 97); }) == whole,
          "any split gives the same messages", whole);
}

}  // namespace bluelight
