#include <algorithm>
#include <utility>

#include "parser/scan.h"

namespace bluelight {
namespace {

bool IsPlain(char c) { return static_cast<uint8_t>(c) >= ' ' && c != 0x7F; }

bool IsBlank(char c) { return c == ' ' || c == '\t'; }

// A control byte is legal only as a quoted-pair (RFC 3261 25.1). A bare line end is the graver
// error, so it is reported even if a control byte comes first.
ParseError FindOddByte(std::string_view bytes, const Field& field) {
  if (std::all_of(&bytes[field.begin], &bytes[field.end], IsPlain)) return {};
  ParseError error;
  bool quoted = false;
  bool escaped = false;
  for (uint32_t at = field.begin; at < field.end; ++at) {
    const auto byte = static_cast<uint8_t>(bytes[at]);
    if (byte == '\r' && bytes[at + 1] == '\n') {
      ++at;
    } else if (byte == '\r' || byte == '\n') {
      return {ErrorReason::kBareLineEnd, field.id, at};
    } else if (!error && !escaped && ((byte < ' ' && byte != '\t') || byte == 0x7F)) {
      error = {ErrorReason::kControlCharacter, field.id, at};
    }
    if (byte == '"' && !escaped) quoted = !quoted;
    escaped = quoted && !escaped && byte == '\\';
  }
  return error;
}

ParseError NameField(std::string_view bytes, Field& field) {
  uint32_t at = field.begin;
  while (IsTokenByte(bytes[at])) ++at;
  const std::string_view name = bytes.substr(field.begin, at - field.begin);
  while (IsBlank(bytes[at])) ++at;
  if (name.empty() || bytes[at] != ':') {
    field.id = HeaderId::kBroken;
    field.colon = field.begin;
    return {ErrorReason::kBadHeaderName, HeaderId::kOther, at};
  }
  field.id = IdentifyHeader(name);
  field.colon = at;
  const ParseError error = FindOddByte(bytes, field);
  if (error.reason == ErrorReason::kBareLineEnd) field.id = HeaderId::kBroken;
  return error;
}

void FindLines(std::string_view bytes, HeadIndex& index) {
  index.size = index.line_count = 0;
  for (size_t begin = 0; index.line_count <= kMaxHeaderLines + 1;) {
    const size_t end = bytes.find("\r\n", begin);
    if (end == std::string_view::npos) return;
    if (end == begin && index.line_count != 0) {
      index.size = static_cast<uint32_t>(end + 2);
      return;
    }
    index.line_ends[index.line_count++] = static_cast<uint32_t>(end);
    begin = end + 2;
  }
}

}  // namespace

ParseError IndexIrregularHead(std::string_view bytes, HeadIndex& index) {
  const uint32_t scanned = index.size;
  FindLines(bytes, index);
  index.mapped &= index.size == scanned;
  uint32_t count = 0;
  const size_t lines = std::min<size_t>(index.line_count, kMaxHeaderLines + 1);
  for (size_t line = 1; line < lines; ++line) {
    const uint32_t begin = index.line_ends[line - 1] + 2;
    if (count == 0 || !IsBlank(bytes[begin])) index.fields[count++].begin = begin;
    index.fields[count - 1].end = index.line_ends[line];
  }
  index.field_count = count;

  ParseError first_error;
  for (Field& field : std::span(index.fields).first(count)) {
    const ParseError error = NameField(bytes, field);
    if (!first_error) first_error = error;
  }
  index.first = {};
  for (uint32_t link = count; link > 0; --link) {
    Field& field = index.fields[link - 1];
    field.next =
        std::exchange(index.first[static_cast<size_t>(field.id)], static_cast<uint16_t>(link));
  }
  return first_error;
}

}  // namespace bluelight
