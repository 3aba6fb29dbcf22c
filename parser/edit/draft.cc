#include "parser/edit/draft.h"

#include <algorithm>
#include <cstring>
#include <tuple>
#include <utility>

#include "parser/tolerant.h"

namespace bluelight {
namespace {

constexpr EditResult kOverLineLimit = {EditResult::Status::kTooLarge,
                                       "the message would have more than 1024 header lines"};
constexpr EditResult kLocked =
    EditResult::Refused("the engine depends on this, so it cannot change");

bool IsControl(char c) {
  const auto byte = static_cast<uint8_t>(c);
  return (byte < ' ' && byte != '\t' && byte != '\r' && byte != '\n') || byte == 0x7F;
}

// With `tag` twice, the grammar takes the last and the tolerant reader the first.
bool HaveSameTag(std::string_view old, std::string_view text) {
  const auto tags = [](std::string_view value) {
    Address address;
    return std::tuple(FindTag(value).has_value(), TagOf(value),
                      Parse(value, address) ? address.tag : TagOf(value));
  };
  return tags(old) == tags(text);
}

// Returns the end of the copy.
char* CopyTo(char* out, std::string_view text) {
  if (!text.empty()) std::memmove(out, text.data(), text.size());
  return out + text.size();
}

size_t CountLineEnds(std::string_view text) {
  size_t count = 0;
  for (size_t at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1))
    count += at != 0 && text[at - 1] == '\r' ? 1 : 0;
  return count;
}

}  // namespace

// A control byte is legal as a quoted-pair (RFC 3261 25.1). A NUL is refused even so, since it
// would end the text for a reader in C.
bool IsHeaderText(std::string_view text) {
  uint8_t found = 0;
  for (const char c : text) found |= static_cast<uint8_t>(c < ' ' || c == 0x7F);
  if (found == 0) return true;
  bool quoted = false;
  bool escaped = false;
  for (const char c : text) {
    if (c == '\0' || (IsControl(c) && !escaped)) return false;
    if (c == '"' && !escaped) quoted = !quoted;
    escaped = quoted && !escaped && c == '\\';
  }
  return true;
}

void MessageDraft::Open() {
  if (std::exchange(is_open_, true)) return;
  head_size_ = message_->head_size();
  std::memcpy(head_.data(), message_->bytes().data(), head_size_);
  body_ = message_->body();
  // Nothing has read the body yet, and the write will.
  for (size_t at = 0; at < std::min<size_t>(body_.size(), 2048); at += 64)
    __builtin_prefetch(&body_[at]);
  line_ends_ = message_->line_count() - 1;
  // Without Content-Length only a datagram can carry it.
  limit_ = message_->Find(HeaderId::kContentLength) != nullptr ? kMaxStreamMessageSize
                                                               : kMaxDatagramSize;
  const std::span<const Field> fields = message_->fields();
  count_ = fields.size();
  for (size_t at = 0; at < fields.size(); ++at) {
    const Field& field = fields[at];
    lines_[at] = {field.begin, field.colon, field.end + 2, static_cast<uint16_t>((2 * at) + 1),
                  field.id,    false};
    ids_[at] = static_cast<char>(field.id);
  }
}

// One space stands on each side of it, and none inside.
std::string_view MessageDraft::target() const {
  const std::string_view head(head_.data(), head_size_);
  const std::string_view rest = head.substr(head.find(' ') + 1);
  return rest.substr(0, rest.find(' '));
}

std::string_view MessageDraft::Value(const AnyHeader& header) const {
  const Line* line = Find(header);
  return line != nullptr ? Value(*line) : std::string_view();
}

bool MessageDraft::IsLocked(HeaderId id) const {
  using enum HeaderId;
  if (lock_ == Lock::kNone) return false;
  return id == kVia || id == kCallId || id == kCSeq || id == kFrom || id == kTo ||
         id == kRecordRoute || id == kPath || (id == kRoute && lock_ == Lock::kHopByHop);
}

char* MessageDraft::Splice(std::string_view old, size_t size, size_t first_moved) {
  const auto begin = static_cast<size_t>(old.data() - head_.data());
  const auto growth = static_cast<uint32_t>(size - old.size());  // It wraps round if it is less.
  if (growth == 0) return &head_[begin];
  std::memmove(&head_[begin + size], old.end(), head_size_ - begin - old.size());
  head_size_ += size - old.size();
  for (Line& line : std::span(lines_).first(count_).subspan(first_moved)) {
    line.begin += growth;
    line.colon += growth;
    line.end += growth;
  }
  return &head_[begin];
}

EditResult MessageDraft::ReplaceInStartLine(std::string_view old, std::string_view text) {
  if (size() - old.size() + text.size() > limit_) return kOverSizeLimit;
  CopyTo(Splice(old, text.size(), 0), text);
  return {};
}

EditResult MessageDraft::SetMethod(std::string_view method) {
  return lock_ != Lock::kNone ? kLocked
                              : ReplaceInStartLine({head_.data(), target().data() - 1}, method);
}

EditResult MessageDraft::SetTarget(std::string_view uri) {
  return lock_ == Lock::kHopByHop ? kLocked : ReplaceInStartLine(target(), uri);
}

EditResult MessageDraft::SetStartOfResponse(std::string_view line) {
  const std::string_view old(head_.data(), (count_ != 0 ? lines_[0].begin : head_size_ - 2) - 2);
  constexpr size_t kUpToStatus = 11;
  if (lock_ != Lock::kNone &&
      ParseDecimal(line.substr(kUpToStatus - 3, 3)) != message_->start().status)
    return kLocked;
  return ReplaceInStartLine(old, line);
}

EditResult MessageDraft::Replace(const Line& line, std::string_view old, std::string_view text) {
  const bool keeps_party = (line.id == HeaderId::kFrom || line.id == HeaderId::kTo) &&
                           lock_ == Lock::kTransaction && HaveSameTag(old, text);
  if (IsLocked(line.id) && !keeps_party) return kLocked;
  if (size() - old.size() + text.size() > limit_) return kOverSizeLimit;
  const auto index = static_cast<size_t>(&line - lines_.data());
  if (line_ends_ != count_) line_ends_ -= CountLineEnds(old);
  CopyTo(Splice(old, text.size(), index + 1), text);
  lines_[index].end += text.size() - old.size();
  return {};
}

void MessageDraft::Put(size_t index, Line line, std::string_view text) {
  line.begin = index < count_ ? lines_[index].begin : head_size_ - 2;
  line.colon = line.begin + text.find(':');
  line.end = line.begin + text.size() + 2;
  char* room = Splice({&head_[line.begin], &head_[line.begin]}, text.size() + 2, index);
  CopyTo(CopyTo(room, text), "\r\n");
  std::copy_backward(lines_.begin() + index, lines_.begin() + count_, lines_.begin() + count_ + 1);
  std::copy_backward(ids_.begin() + index, ids_.begin() + count_, ids_.begin() + count_ + 1);
  lines_[index] = line;
  ids_[index] = static_cast<char>(line.id);
  ++count_;
  ++line_ends_;
}

EditResult MessageDraft::Insert(size_t index, HeaderId id, std::string_view text) {
  if (IsLocked(id)) return kLocked;
  if (size() + text.size() + 2 > limit_) return kOverSizeLimit;
  if (line_ends_ >= kMaxHeaderLines) return kOverLineLimit;
  if (index == count_ && index != 0 && lines_[index - 1].place > kLastPlace) --index;
  // It stays beside the lines of its name.
  const bool goes_below = index != 0 && lines_[index - 1].id == id;
  Put(index,
      {.place = goes_below       ? lines_[index - 1].place
                : index < count_ ? std::min(lines_[index].place, kLastPlace)
                                 : kLastPlace,
       .id = id},
      text);
  return {};
}

EditResult MessageDraft::AddLine(uint16_t place, HeaderId id, std::string_view text) {
  const size_t index = std::ranges::upper_bound(lines(), place, {}, &Line::place) - lines().begin();
  const EditResult result = Insert(index, id, text);
  if (result.ok()) {
    lines_[index].place = place;
    lines_[index].is_added = true;
  }
  return result;
}

EditResult MessageDraft::Remove(const Line& line) {
  if (IsLocked(line.id)) return kLocked;
  const auto index = static_cast<size_t>(&line - lines_.data());
  line_ends_ -= line_ends_ != count_ ? CountLineEnds(TextOf(line)) : 1;
  Splice(TextOf(line), 0, index + 1);
  std::copy(ids_.begin() + index + 1, ids_.begin() + count_, ids_.begin() + index);
  std::copy(lines_.begin() + index + 1, lines_.begin() + count_--, lines_.begin() + index);
  return {};
}

// In one pass, however many there are.
template <typename Predicate>
void MessageDraft::RemoveIf(Predicate unwanted) {
  uint32_t gap = 0;
  size_t kept = 0;
  for (Line line : lines()) {
    if (unwanted(line)) {
      gap += line.end - line.begin;
      line_ends_ -= CountLineEnds(TextOf(line));
      continue;
    }
    if (gap != 0) std::memmove(&head_[line.begin - gap], &head_[line.begin], line.end - line.begin);
    line.begin -= gap;
    line.colon -= gap;
    line.end -= gap;
    ids_[kept] = static_cast<char>(line.id);
    lines_[kept++] = line;
  }
  count_ = kept;
  head_size_ -= gap;
  CopyTo(&head_[head_size_ - 2], "\r\n");
}

EditResult MessageDraft::RemoveAllButAdded(const AnyHeader& header) {
  if (IsLocked(header.id())) return kLocked;
  RemoveIf([&](const Line& line) { return !line.is_added && IsOf(line, header); });
  return {};
}

EditResult MessageDraft::SetBody(std::string_view lines,
                                 bool (*is_old)(const MessageDraft&, const Line&),
                                 std::string_view body) {
  std::array<char, 40> storage;
  Writer length(storage);
  length.Add("Content-Length: ", body.size());
  const auto goes = [&](const Line& line) {
    return line.id == HeaderId::kContentLength || is_old(*this, line);
  };
  size_t head_size = head_size_ + lines.size() + length.size() + 2;
  size_t line_ends = line_ends_ + CountLineEnds(lines) + 1;
  for (const Line& line : this->lines()) {
    if (!goes(line)) continue;
    head_size -= line.end - line.begin;
    line_ends -= CountLineEnds(TextOf(line));
  }
  if (head_size + body.size() > kMaxStreamMessageSize) return kOverSizeLimit;
  if (line_ends > kMaxHeaderLines) return kOverLineLimit;

  RemoveIf(goes);
  for (size_t end = 0; !lines.empty(); lines.remove_prefix(end + 2)) {
    end = lines.find("\r\n");
    Put(count_,
        {.place = kLastPlace,
         .id = IdentifyHeader(lines.substr(0, lines.find(':'))),
         .is_added = true},
        lines.substr(0, end));
  }
  Put(count_, {.place = kLastPlace + 1, .id = HeaderId::kContentLength}, length.text());
  CopyTo(new_body_.data(), body);
  body_ = {new_body_.data(), body.size()};
  limit_ = kMaxStreamMessageSize;
  return {};
}

void MessageDraft::WriteTo(char* out) const {
  if (is_open_) {
    CopyTo(CopyTo(out, {head_.data(), head_size_}), body_);
  } else {
    CopyTo(out, message_->bytes());
  }
}

std::string_view MessageDraft::Text() {
  if (!is_open_) return message_->bytes();
  WriteTo(room_.data());
  return {room_.data(), size()};
}

}  // namespace bluelight
