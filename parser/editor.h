// Collects edits against a scanned message and writes the result once. Whatever no edit touches
// leaves byte for byte, and the original stays whole for the next attempt.
//
//   editor.Reset(message);
//   editor.Replace(message.start().target, "urn:service:sos");
//   editor.RemoveAll(HeaderId::kRoute);
//   editor.AddHeader(HeaderId::kRoute, "<", next_hop, ">");
//   if (std::optional<size_t> size = editor.Finish()) editor.WriteTo(Allocate(*size));

#ifndef BLUELIGHT_PARSER_EDITOR_H_
#define BLUELIGHT_PARSER_EDITOR_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "parser/message.h"
#include "parser/writer.h"

namespace bluelight {

// New text is given as the parts that `Writer::Add` takes, and is copied at once. Insertions at one
// place keep the order of their calls. An edit inside a removed or replaced range goes with it.
// If the body is edited, Content-Length is set to match.
class Editor {
 public:
  static constexpr size_t kMaxEdits = 2 * kMaxHeaderLines;
  static constexpr size_t kMaxNewText = kMaxDatagramSize;

  Editor() = default;
  Editor(const Editor&) = delete;
  Editor& operator=(const Editor&) = delete;
  ~Editor() = default;

  // `message` must be complete, and stay as it is until the result is written.
  void Reset(const Message& message);
  [[nodiscard]] const Message& message() const { return *message_; }

  // `old` is a view into the message.
  template <typename... Parts>
  void Replace(std::string_view old, const Parts&... parts) {
    const size_t from = text_.size();
    text_.Add(parts...);
    Record(old, from);
  }
  void Remove(std::string_view old) { Replace(old); }
  template <typename... Parts>
  void InsertAfter(std::string_view place, const Parts&... parts) {
    Replace(place.substr(place.size()), parts...);
  }

  // Adds a line above the first of its name, or else below the last header.
  template <typename... Parts>
  void AddHeader(HeaderId id, const Parts&... parts) {
    Replace(PlaceAbove(id), Verbatim{HeaderName(id)}, ": ", parts..., "\r\n");
  }
  // Adds a line below the last header, and so after every value of its name.
  template <typename... Parts>
  void AppendHeader(HeaderId id, const Parts&... parts) {
    Replace(EndOfHeaders(), Verbatim{HeaderName(id)}, ": ", parts..., "\r\n");
  }
  // The same for a header that has no id.
  void AppendHeader(std::string_view name, std::string_view value) {
    Replace(EndOfHeaders(), name, ": ", value, "\r\n");
  }

  void RemoveAll(HeaderId id) {
    for (const Field* field = message_->Find(id); field != nullptr;
         field = message_->Next(*field)) {
      Remove(message_->Line(*field));
    }
  }

  // Removes the first value of a list header, well formed or not.
  void RemoveFirstValue(HeaderId id);

  // Removes each value for which `unwanted(const ValueReader<T>&)` holds, with its comma, and each
  // line that is left with none.
  template <typename T, typename Predicate>
  void RemoveValuesIf(HeaderId id, Predicate unwanted) {
    const char* kept_end = nullptr;  // The end of the last value that stays on this line.
    for (ValueReader<T> reader(*message_, id); reader.Next();) {
      const std::string_view text = reader.text();
      const char* end = text.data() + text.size();
      const char* line_start = message_->Value(reader.field()).data();
      if (!unwanted(reader)) {
        if (kept_end == nullptr && text.data() != line_start) Remove({line_start, text.data()});
        kept_end = end;
      } else if (kept_end != nullptr) {
        Remove({kept_end, end});
      } else if (reader.last_on_line()) {
        Remove(message_->Line(reader.field()));
      }
      if (reader.last_on_line()) kept_end = nullptr;
    }
  }

  [[nodiscard]] bool edits_body() const { return edits_body_; }

  // The size of the result, or nothing if the edits were over the limits above.
  [[nodiscard]] std::optional<size_t> Finish();
  // Call it after `Finish`, with room for that size.
  void WriteTo(char* out) const;

 private:
  struct Edit {
    uint32_t begin;
    uint32_t end;
    uint32_t text_begin;
    uint32_t text_size;
  };

  void Record(std::string_view old, size_t text_begin);
  [[nodiscard]] size_t Arrange();
  [[nodiscard]] std::string_view PlaceAbove(HeaderId id) const;
  [[nodiscard]] std::string_view EndOfHeaders() const;

  const Message* message_ = nullptr;
  size_t count_ = 0;
  bool too_many_ = false;
  bool edits_body_ = false;
  std::array<Edit, kMaxEdits> edits_{};
  std::array<char, kMaxNewText> storage_{};
  Writer text_{storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_EDITOR_H_
