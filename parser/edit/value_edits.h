// Edits to a header's lines, values and parameters. A value is counted from 0, across the lines and
// commas that the draft has now.

#ifndef BLUELIGHT_PARSER_EDIT_VALUE_EDITS_H_
#define BLUELIGHT_PARSER_EDIT_VALUE_EDITS_H_

#include <optional>
#include <utility>

#include "parser/edit/draft.h"

namespace bluelight {

// A line whose value is not checked against a grammar.
EditResult AddHeader(MessageDraft& draft, const AnyHeader& header, std::string_view value,
                     uint16_t place);

EditResult SetNumber(MessageDraft& draft, const AnyHeader& header, uint32_t number);

// An index past the last value appends.
EditResult InsertValue(MessageDraft& draft, const AnyHeader& header, size_t index,
                       std::string_view value);
EditResult ReplaceValue(MessageDraft& draft, const AnyHeader& header, size_t index,
                        std::string_view value);
EditResult RemoveValue(MessageDraft& draft, const AnyHeader& header, size_t index);

// Without a value the parameter is removed. A value is quoted if it needs that.
EditResult SetParameter(MessageDraft& draft, const AnyHeader& header, size_t index,
                        std::string_view name, std::optional<std::string_view> value);

// The rest is for other kinds of edit.

inline constexpr EditResult kNoSuchValue = {EditResult::Status::kAbsent,
                                            "the header has no such value"};
inline constexpr EditResult kNoSuchParameter = {EditResult::Status::kAbsent,
                                                "there is no such parameter"};
inline constexpr EditResult kMalformedValue = {EditResult::Status::kMalformed,
                                               "the value to be edited is malformed"};
inline constexpr EditResult kBadParameterName =
    EditResult::Refused("a parameter's name must be a token");

struct FoundValue {
  const MessageDraft::Line* line = nullptr;  // Null if there is no such value.
  std::string_view text;
  std::string_view before;  // This and the next are its neighbours on that line, if any.
  std::string_view after;
};

[[nodiscard]] FoundValue FindValue(const MessageDraft& draft, const AnyHeader& header,
                                   size_t index);
// Puts what `out` holds in the place of a value, if it is a good one for that header.
EditResult PutValue(MessageDraft& draft, const AnyHeader& header, const FoundValue& old,
                    const Writer& out);

// Writes a list of parameters without those of that name. If `write_value` is given, one takes the
// place of the first of them, or else the last place.
template <typename WriteValue>
void WriteParameters(Writer& out, std::string_view parameters, char separator, bool leads,
                     std::string_view name, const WriteValue* write_value) {
  const auto separate = [&](std::string_view old) {
    if (std::exchange(leads, true)) out.Add(old.empty() ? std::string_view(&separator, 1) : old);
  };
  const auto write_own = [&](std::string_view old_separator) {
    if (write_value == nullptr) return;
    separate(old_separator);
    out.Add(name);
    (*std::exchange(write_value, nullptr))();
  };
  for (Parameter parameter; TakeParameter(parameters, parameter);) {
    const std::string_view old_separator(parameter.text.data(), parameter.name.data());
    if (UnescapedEqualsIgnoreCase(parameter.name, name)) {
      write_own(old_separator);
    } else {
      separate(old_separator);
      out.Add(parameter.text.substr(old_separator.size()));
    }
  }
  write_own({});
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_EDIT_VALUE_EDITS_H_
