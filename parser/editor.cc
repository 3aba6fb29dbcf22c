#include "parser/editor.h"

#include <algorithm>
#include <cstring>
#include <span>
#include <utility>

namespace bluelight {

void Editor::Reset(const Message& message) {
  message_ = &message;
  count_ = 0;
  too_many_ = edits_body_ = false;
  text_.Clear();
}

void Editor::Record(std::string_view old, size_t text_begin) {
  const uint32_t begin = message_->Offset(old.data());
  const Edit edit = {begin, static_cast<uint32_t>(begin + old.size()),
                     static_cast<uint32_t>(text_begin),
                     static_cast<uint32_t>(text_.size() - text_begin)};
  edits_body_ |= begin >= message_->head_size();
  // A removal that grows the previous one takes its place, so a long list costs one edit.
  if (count_ > 0 && edit.text_size == 0) {
    Edit& last = edits_[count_ - 1];
    if (last.text_size == 0 && last.begin == edit.begin) {
      last.end = std::max(last.end, edit.end);
      return;
    }
  }
  if (count_ == kMaxEdits) {
    too_many_ = true;
    return;
  }
  edits_[count_++] = edit;
}

std::string_view Editor::PlaceAbove(HeaderId id) const {
  const Field* first = message_->Find(id);
  return first != nullptr ? message_->Line(*first).substr(0, 0) : EndOfHeaders();
}

std::string_view Editor::EndOfHeaders() const {
  return message_->bytes().substr(message_->head_size() - 2, 0);
}

void Editor::RemoveFirstValue(HeaderId id) {
  const Field* field = message_->Find(id);
  if (field == nullptr) return;
  const std::string_view value = message_->Value(*field);
  const size_t length =
      value.find(',') == std::string_view::npos ? value.size() : ListItemLength(value);
  const std::string_view rest = Trim(value.substr(std::min(length + 1, value.size())));
  Remove(rest.empty() ? message_->Line(*field) : std::string_view(value.data(), rest.data()));
}

std::optional<size_t> Editor::Finish() {
  size_t size = Arrange();
  if (std::exchange(edits_body_, false)) {
    size_t body_size = message_->body().size();
    for (const Edit& edit : std::span(edits_.data(), count_)) {
      if (edit.begin >= message_->head_size())
        body_size += size_t{edit.text_size} - (edit.end - edit.begin);
    }
    RemoveAll(HeaderId::kContentLength);
    AppendHeader(HeaderId::kContentLength, body_size);
    size = Arrange();
  }
  if (too_many_ || text_.overflowed()) return std::nullopt;
  return size;
}

// Puts the edits in order, drops those that another covers, and returns the size of the result.
size_t Editor::Arrange() {
  // At one place: insertions in the order of their calls, then ranges, the widest first.
  const auto rank = [](const Edit& edit) {
    const uint32_t order = edit.begin == edit.end ? edit.text_begin : ~edit.end;
    return (uint64_t{edit.begin} << 32U) | order;
  };
  std::ranges::sort(std::span(edits_.data(), count_), {}, rank);

  size_t size = message_->bytes().size();
  size_t kept = 0;
  uint32_t consumed = 0;
  for (Edit edit : std::span(edits_.data(), count_)) {
    if (edit.begin < consumed) {
      if (edit.end <= consumed) continue;
      edit.begin = consumed;
    }
    size = size - (edit.end - edit.begin) + edit.text_size;
    consumed = edit.end;
    edits_[kept++] = edit;
  }
  count_ = kept;
  return size;
}

void Editor::WriteTo(char* out) const {
  const std::string_view original = message_->bytes();
  const auto copy = [&out](const char* from, size_t size) {
    if (size != 0) std::memcpy(out, from, size);
    out += size;
  };
  size_t consumed = 0;
  for (const Edit& edit : std::span(edits_.data(), count_)) {
    copy(original.data() + consumed, edit.begin - consumed);
    copy(storage_.data() + edit.text_begin, edit.text_size);
    consumed = edit.end;
  }
  copy(original.data() + consumed, original.size() - consumed);
}

}  // namespace bluelight
