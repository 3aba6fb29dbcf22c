#include "parser/multipart.h"

#include <algorithm>
#include <optional>

namespace bluelight {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// The first line of `text`, with its line end.
std::string_view FirstLine(std::string_view text) {
  const size_t line_feed = text.find('\n');
  return line_feed == kNowhere ? text : text.substr(0, line_feed + 1);
}

struct Split {
  std::string_view before;
  std::string_view after;  // Empty after the closing delimiter.
};

std::optional<Split> SplitAtDelimiter(std::string_view text, std::string_view boundary) {
  for (size_t at = 0; at < text.size();) {
    const std::string_view line = FirstLine(text.substr(at));
    if (line.starts_with("--") && line.substr(2).starts_with(boundary)) {
      const std::string_view tail = Trim(line.substr(2 + boundary.size()));
      if (tail.empty() || tail == "--") {
        // The line end before a delimiter belongs to the delimiter.
        std::string_view before = text.substr(0, at);
        if (before.ends_with('\n')) before.remove_suffix(before.ends_with("\r\n") ? 2 : 1);
        return Split{before, tail.empty() ? text.substr(at + line.size()) : std::string_view()};
      }
    }
    at += line.size();
  }
  return std::nullopt;
}

// The header at the front of `text` with its continuation lines, or nothing if content starts here.
std::string_view FirstHeader(std::string_view text) {
  size_t size = FirstLine(text).size();
  const size_t colon = text.substr(0, size).find(':');
  if (colon == kNowhere) return {};
  Token name;
  if (!Parse(Trim(text.substr(0, colon)), name)) return {};
  while (size < text.size() && (text[size] == ' ' || text[size] == '\t')) {
    size += FirstLine(text.substr(size)).size();
  }
  return text.substr(0, size);
}

void Describe(BodyPart& part, HeaderId id, std::string_view value) {
  if (id == HeaderId::kContentType && !Parse(value, part.type)) part.type = {};
  ContentId content_id;
  if (id == HeaderId::kContentId && Parse(value, content_id)) part.content_id = content_id.id;
}

BodyPart ReadPart(std::string_view text) {
  BodyPart part;
  std::string_view rest = text;
  for (std::string_view header; !(header = FirstHeader(rest)).empty();) {
    const size_t colon = header.find(':');
    Describe(part, IdentifyHeader(Trim(header.substr(0, colon))), Trim(header.substr(colon + 1)));
    rest.remove_prefix(header.size());
  }
  part.headers = text.substr(0, text.size() - rest.size());
  if (rest.starts_with("\r\n") || rest.starts_with('\n'))
    rest.remove_prefix(FirstLine(rest).size());
  part.content = rest;
  return part;
}

}  // namespace

std::string_view PartHeader(const BodyPart& part, std::string_view name) {
  std::string_view rest = part.headers;
  for (std::string_view header; !(header = FirstHeader(rest)).empty();
       rest.remove_prefix(header.size())) {
    const size_t colon = header.find(':');
    if (EqualsIgnoreCase(Trim(header.substr(0, colon)), name))
      return Trim(header.substr(colon + 1));
  }
  return {};
}

BodyReader::BodyReader(const Message& message)
    : BodyReader(message.Value(HeaderId::kContentType), message.body()) {
  Describe(part_, HeaderId::kContentId, message.Value(HeaderId::kContentId));
}

BodyReader::BodyReader(std::string_view content_type, std::string_view body, size_t max_depth)
    : max_depth_(std::min(max_depth, kMaxDepth)) {
  Describe(part_, HeaderId::kContentType, content_type);
  part_.content = body;
  whole_body_waits_ = !body.empty() && !Enter();
}

// Makes the current part the innermost multipart, if it is one.
bool BodyReader::Enter() {
  if (depth_ == max_depth_ || !EqualsIgnoreCase(part_.type.type, "multipart")) return false;
  const std::optional<Parameter> parameter = FindParameter(part_.type.parameters, "boundary");
  const std::string_view boundary = parameter ? StripQuotes(parameter->value) : std::string_view();
  if (boundary.empty()) return false;
  const std::optional<Split> preamble = SplitAtDelimiter(part_.content, boundary);
  if (!preamble) return false;
  levels_[depth_++] = {boundary, preamble->after};
  return true;
}

bool BodyReader::Next() {
  if (whole_body_waits_) {
    whole_body_waits_ = false;
    return true;
  }
  while (depth_ > 0) {
    Level& level = levels_[depth_ - 1];
    if (Trim(level.rest).empty()) {
      --depth_;
      continue;
    }
    const Split split =
        SplitAtDelimiter(level.rest, level.boundary).value_or(Split{level.rest, {}});
    level.rest = split.after;
    part_ = ReadPart(split.before);
    part_.depth = depth_;
    if (!Enter()) return true;
  }
  return false;
}

}  // namespace bluelight
