#include "parser/message.h"

#include <optional>
#include <utility>

#include "parser/grammar/shortcuts.h"
#include "parser/grammar/start_line.h"
#include "parser/scan.h"

namespace bluelight {

ScanStatus Message::Scan(std::string_view bytes, Framing framing) {
  // A message fresh from the wire is not in the cache, so prefetch as much as a usual head takes.
  constexpr size_t kUsualHead = 1280;
#pragma GCC unroll 20
  for (size_t at = 0; at < kUsualHead; at += 64) {
    const uintptr_t line = reinterpret_cast<uintptr_t>(bytes.data()) + at;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the message, and is not read.
    __builtin_prefetch(reinterpret_cast<const char*>(line));
  }
  while (bytes.starts_with("\r\n")) bytes.remove_prefix(2);
  while (framing == Framing::kStream && StartsWithStrayByte(bytes)) bytes.remove_prefix(1);
  bytes_ = bytes;
  announced_size_ = 0;
  const size_t limit = framing == Framing::kDatagram ? kMaxDatagramSize : kMaxStreamMessageSize;
  fatal_error_ = ScanHead(limit);
  if (!fatal_error_) fatal_error_ = FindBody(framing, limit);

  const bool unfinished = fatal_error_.reason == ErrorReason::kUnfinishedHead ||
                          fatal_error_.reason == ErrorReason::kUnfinishedBody;
  const ScanStatus failure = unfinished ? ScanStatus::kIncomplete : ScanStatus::kMalformed;
  status_ = fatal_error_ ? failure : ScanStatus::kComplete;
  return status_;
}

ParseError Message::ScanHead(size_t limit) {
  const std::string_view window = bytes_.substr(0, limit);
  const bool regular = ScanLines(window, index_);
  header_error_ = regular ? ParseError() : IndexIrregularHead(window, index_);

  if (regular && ReadUsualStartLine(CursorOver({window.data(), index_.line_ends[0]}), start_))
    return {};

  if (index_.line_count > 0) {
    Cursor cursor = CursorOver(window.substr(0, index_.line_ends[0]));
    const ErrorReason reason = ReadStartLine(cursor, start_);
    if (reason != ErrorReason::kNone) return {reason, HeaderId::kOther, Offset(cursor.at)};
  } else {
    start_ = {};
    const size_t line_feed = window.find('\n');
    if (line_feed != std::string_view::npos) {
      return {ErrorReason::kBareLineEnd, HeaderId::kOther, static_cast<uint32_t>(line_feed)};
    }
  }
  if (index_.line_count > kMaxHeaderLines + 1) {
    return {ErrorReason::kTooManyHeaders, HeaderId::kOther, index_.line_ends[kMaxHeaderLines] + 2};
  }
  if (index_.size == 0) {
    return {window.size() == limit ? ErrorReason::kTooLarge : ErrorReason::kUnfinishedHead,
            HeaderId::kOther, static_cast<uint32_t>(window.size())};
  }
  return {};
}

// RFC 3261 18.3.
ParseError Message::FindBody(Framing framing, size_t limit) {
  constexpr HeaderId kLength = HeaderId::kContentLength;
  std::optional<size_t> length;
  uint32_t offset = index_.size - 2;
  for (const Field* field = Find(kLength); field != nullptr; field = Next(*field)) {
    const std::string_view value = Value(*field);
    offset = Offset(value.data());
    const std::optional<uint32_t> number = ParseDecimal(value);
    if (!number) return {ErrorReason::kBadValue, kLength, offset};
    if (length.value_or(*number) != *number) {
      return {ErrorReason::kConflictingLengths, kLength, offset};
    }
    length = *number;
  }
  if (!length && framing == Framing::kStream) return {ErrorReason::kMissingHeader, kLength, offset};

  announced_size_ = length ? index_.size + *length : bytes_.size();
  if (announced_size_ > limit) return {ErrorReason::kTooLarge, HeaderId::kOther, offset};
  if (announced_size_ > bytes_.size()) return {ErrorReason::kUnfinishedBody, kLength, offset};
  bytes_ = bytes_.substr(0, announced_size_);
  return {};
}

std::string_view MethodName(Method method) {
  constexpr auto kNames = std::to_array<std::string_view>(
      {"", "ACK", "BYE", "CANCEL", "INFO", "INVITE", "MESSAGE", "NOTIFY", "OPTIONS", "PRACK",
       "PUBLISH", "REFER", "REGISTER", "SUBSCRIBE", "UPDATE"});
  return kNames[static_cast<size_t>(method)];
}

}  // namespace bluelight
