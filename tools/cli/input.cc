#include "tools/cli/input.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <tuple>
#include <utility>

#include "dataplane/base/descriptor.h"
#include "dataplane/services/http/fetcher.h"
#include "dataplane/services/tls/tls.h"
#include "rules/load/node_config.h"
#include "rules/load/text_file.h"
#include "tools/cli/output.h"

namespace bluelight {
namespace {

constexpr size_t kLargestFile = size_t{1} << 30U;
constexpr size_t kLargestPipe = size_t{64} << 20U;
constexpr size_t kLargestMessageFile = 4 * kMaxStreamMessageSize;

std::optional<std::string> ReadUpTo(const std::string& path, size_t limit, std::string& error) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  struct stat facts{};
  // Only a regular file's size can be known ahead, and a device may have no end.
  if (file && fstat(file.get(), &facts) == 0 && !S_ISREG(facts.st_mode))
    limit = std::min(limit, kLargestPipe);
  const auto refuse = [&error, limit] {
    error = "the file is larger than " + std::to_string(limit >> 20U) + " MB";
    return std::nullopt;
  };
  if (std::cmp_greater(facts.st_size, limit)) return refuse();
  bytes.reserve(facts.st_size);
  std::array<char, 65536> chunk{};
  ssize_t count = -1;
  while (file && (count = read(file.get(), chunk.data(), chunk.size())) > 0) {
    bytes.append(chunk.data(), count);
    if (bytes.size() > limit) return refuse();
  }
  if (count == 0) return bytes;
  error = ErrorText(errno);
  return std::nullopt;
}

std::string WithCrlf(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '\n' && !result.ends_with('\r')) result += '\r';
    result += c;
  }
  return result;
}

// A file too large for a datagram can only have come over a stream.
void ScanAnySize(Message& message, std::string_view bytes) {
  message.Scan(bytes, bytes.size() > kMaxDatagramSize ? Framing::kStream : Framing::kDatagram);
}

// The body may have had CRLF or LF on the wire, whatever the file has now. Content-Length tells:
// the reading wins that leaves the least over.
std::string RestoreLineEnds(const std::string& text, Message& scratch) {
  const size_t first_line_feed = text.find('\n');
  if (first_line_feed == std::string::npos ||
      (first_line_feed > 0 && text[first_line_feed - 1] == '\r')) {
    return text;
  }
  const size_t head_size = std::min(text.find("\n\n"), text.size() - 2) + 2;
  std::string head_only = WithCrlf(text.substr(0, head_size)) + text.substr(head_size);
  ScanAnySize(scratch, head_only);
  const bool fits = scratch.status() == ScanStatus::kComplete &&
                    scratch.Find(HeaderId::kContentLength) != nullptr &&
                    Trim(std::string_view(head_only).substr(scratch.bytes().size())).empty();
  return fits ? head_only : WithCrlf(text);
}

}  // namespace

std::optional<std::string> ReadFile(const std::string& path, std::string& error) {
  return ReadUpTo(path, kLargestFile, error);
}

LoadedConfig LoadConfigFile(const std::string& path, Scrutiny scrutiny) {
  LoadedConfig loaded = LoadConfig(path, ReadFile, scrutiny);
  try {
    if (loaded.config && loaded.config->dataplane.tls)
      const TlsContext trial(*loaded.config->dataplane.tls);
    if (loaded.config && !loaded.config->location.authorities.empty())
      std::ignore = Fetcher::CredentialsOf(*loaded.config);
  } catch (const StartError& problem) {
    loaded.config = nullptr;
    loaded.diagnostics.push_back({.file = path, .cause = problem.what()});
  }
  return loaded;
}

std::shared_ptr<const NodeConfig> LoadConfigOrComplain(const std::string& path, Scrutiny scrutiny) {
  const LoadedConfig loaded = LoadConfigFile(path, scrutiny);
  for (const Diagnostic& diagnostic : loaded.diagnostics)
    std::cerr << Printable(diagnostic.ToString()) << "\n";
  return loaded.config;
}

SavedMessage::SavedMessage(const std::string& path) : path_(path) {
  std::optional<std::string> bytes = ReadUpTo(path, kLargestMessageFile, read_error_);
  std::optional<std::string> text = bytes ? DecodeText(std::move(*bytes)) : std::nullopt;
  if (!text) {
    if (read_error_.empty()) read_error_ = kBrokenUtf16;
    return;
  }
  const size_t start = std::min(text->find_first_not_of(" \t\r\n"), text->size());
  if (start == text->size()) read_error_ = "the file is empty";
  skipped_lines_ = std::ranges::count(text->substr(0, start), '\n');
  bytes_ = RestoreLineEnds(text->substr(start), *message_);
  // An editor or a copy may have cut the empty line off a message with no body.
  if (const std::string_view kept = Trim(bytes_);
      kept.ends_with("\nContent-Length: 0") && kept.find("\r\n\r\n") == std::string_view::npos)
    bytes_ = std::string(kept) + "\r\n\r\n";
  ScanAnySize(*message_, bytes_);
}

Diagnostic SavedMessage::Locate(ParseError error) const {
  if (!read_error_.empty()) return {.file = path_, .cause = read_error_};
  const std::string_view before = std::string_view(bytes_).substr(0, error.offset);
  std::string cause(HeaderName(error.header));
  if (!cause.empty()) cause += ": ";
  cause += Describe(error.reason);
  if (error.reason == ErrorReason::kUnfinishedBody) {
    cause += " (" + std::to_string(message_->body().size()) + ")";
  }
  return {.file = path_,
          .line = 1 + skipped_lines_ + static_cast<size_t>(std::ranges::count(before, '\n')),
          .column = before.size() - before.rfind('\n'),
          .cause = cause};
}

bool IsFileOfItsOwn(std::string_view option, const std::string& path,
                    std::initializer_list<std::string> others) {
  const auto is_it = [&path](const std::string& other) {
    std::error_code absent;
    return path == other || std::filesystem::equivalent(path, other, absent);
  };
  if (path.empty() || (path != "-" && std::ranges::none_of(others, is_it))) return true;
  std::cerr << "bluelight: " << option << " must name a file of its own\n";
  return false;
}

}  // namespace bluelight
