#include "parser/stream_framer.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>

#include "bench/corpus.h"

namespace bluelight {
namespace {

using testing::ElementsAre;

std::vector<std::string> Cut(std::string_view stream, size_t segment) {
  const auto message = std::make_unique<Message>();
  StreamFramer framer;
  std::string buffer;
  std::vector<std::string> found;
  for (size_t at = 0; at < stream.size(); at += segment) {
    buffer += stream.substr(at, segment);
    for (Frame frame; (frame = framer.Next(buffer, *message)).kind != FrameKind::kIncomplete;) {
      if (frame.kind == FrameKind::kLost) {
        found.emplace_back(Describe(message->fatal_error().reason));
        return found;
      }
      if (frame.kind == FrameKind::kMessage) found.emplace_back(message->bytes());
      if (frame.kind == FrameKind::kPing) found.emplace_back("ping");
      buffer.erase(0, frame.size);
    }
  }
  return found;
}

// RFC 3261 7.5; RFC 5626 4.4.1.
TEST(StreamFramer, FindsTheSameMessagesHoweverTheStreamIsCut) {
  const std::string invite = LoadSample("invite-sos-pidf");
  const std::string bye = LoadSample("bye");
  const std::string stream = "\r\n" + invite + bye + "\r\n\r\n" + invite + "\r\n" + bye;
  for (const size_t segment : {1, 2, 3, 5, 7, 63, 64, 1000, 100000}) {
    EXPECT_THAT(Cut(stream, segment), ElementsAre(invite, bye, "ping", invite, bye)) << segment;
  }
}

// RFC 3261 18.3.
TEST(StreamFramer, LosesAStreamWhoseLengthIsUncertain) {
  for (const size_t segment : {1, 1000}) {
    EXPECT_THAT(Cut("A b SIP/2.0\r\n\r\n", segment), ElementsAre("this header is required"));
    EXPECT_THAT(Cut("A b SIP/2.0\r\nl: 1\r\nl: 2\r\n\r\n", segment),
                ElementsAre("the values conflict"));
    EXPECT_THAT(Cut("GET / HTTP/1.1\r\n", segment), ElementsAre("malformed start line"));
  }
}

TEST(StreamFramer, RefusesAHeadOfTooManyLinesHoweverItIsCut) {
  std::string head = "A b SIP/2.0\r\nl: 0\r\n";
  for (size_t line = 0; line < 2 * kMaxHeaderLines; ++line) head += "X: y\r\n";
  for (const size_t segment : {1, 1000, 100000})
    EXPECT_THAT(Cut(head + "\r\n", segment), ElementsAre(Describe(ErrorReason::kTooManyHeaders)));
}

TEST(StreamFramer, RefusesAnOversizedMessageWithoutWaitingForIt) {
  const std::string too_large(Describe(ErrorReason::kTooLarge));
  EXPECT_THAT(Cut("A b SIP/2.0\r\nl: 262144\r\n\r\n", 1), ElementsAre(too_large));
  EXPECT_THAT(Cut("A b SIP/2.0\r\nX: " + std::string(kMaxStreamMessageSize, 'x'), 1),
              ElementsAre(too_large));
  const std::string largest = "A b SIP/2.0\r\nl: 262118\r\n\r\n" + std::string(262118, 'x');
  ASSERT_EQ(largest.size(), kMaxStreamMessageSize);
  EXPECT_THAT(Cut(largest, 1), ElementsAre(largest));
}

TEST(StreamFramer, SkipsStrayNulCrAndLfBetweenMessages) {
  using std::string_literals::operator""s;
  const std::string bye = LoadSample("bye");
  for (const std::string& stray : {"\0"s, "\n"s, "\r"s, "\n\r"s, "\r\r\n\0\0\n"s}) {
    const std::string stream = stray + bye + stray + bye + "\0\r\n\r\n"s + bye;
    for (const size_t segment : {1, 2, 3, 100000})
      EXPECT_THAT(Cut(stream, segment), ElementsAre(bye, bye, "ping", bye)) << segment;
    const auto message = std::make_unique<Message>();
    EXPECT_EQ(message->Scan(stream, Framing::kStream), ScanStatus::kComplete);
    EXPECT_EQ(message->bytes(), bye);
  }
}

}  // namespace
}  // namespace bluelight
