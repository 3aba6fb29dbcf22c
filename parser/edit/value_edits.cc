#include "parser/edit/value_edits.h"

#include <algorithm>

namespace bluelight {
namespace {

EditResult CheckValue(const AnyHeader& header, std::string_view value) {
  if (!IsHeaderText(value)) return kHasControlByte;
  if (!header.IsOneValue(value)) return EditResult::Refused("the text is not exactly one value");
  if (!FitsHeader(header.id(), value))
    return EditResult::Refused("the value would not fit the header's grammar");
  return {};
}

// Each hop of a route is by custom a line, and an unknown header may be no list after all.
bool SharesLines(const AnyHeader& header) {
  using enum HeaderId;
  const HeaderId id = header.id();
  return header.separator() != '\0' && id != kVia && id != kRoute && id != kRecordRoute &&
         id != kPath && id != kServiceRoute && id != kOther;
}

// The value of that index, or else the last with `is_past_end` set.
FoundValue FindOrLast(const MessageDraft& draft, const AnyHeader& header, size_t index,
                      bool& is_past_end) {
  const char separator = header.separator();
  FoundValue found;
  is_past_end = false;
  for (const MessageDraft::Line* line = nullptr; (line = draft.Find(header, line)) != nullptr;) {
    std::string_view rest = draft.Value(*line);
    for (std::string_view value; TakeValue(rest, separator, value); --index) {
      found = {line, value, found.line == line ? found.text : std::string_view()};
      if (index != 0) continue;
      if (TakeValue(rest, separator, value)) found.after = value;
      return found;
    }
  }
  is_past_end = true;
  return found;
}

bool IsQuotedString(std::string_view text) {
  Token token;
  return text.starts_with('"') && Parse(text, token) && token.name.size() == text.size();
}

}  // namespace

FoundValue FindValue(const MessageDraft& draft, const AnyHeader& header, size_t index) {
  bool is_past_end = false;
  const FoundValue found = FindOrLast(draft, header, index, is_past_end);
  return is_past_end ? FoundValue() : found;
}

EditResult PutValue(MessageDraft& draft, const AnyHeader& header, const FoundValue& old,
                    const Writer& out) {
  if (out.overflowed()) return kOverSizeLimit;
  const EditResult checked = CheckValue(header, out.text());
  return checked.ok() ? draft.Replace(*old.line, old.text, out.text()) : checked;
}

EditResult AddHeader(MessageDraft& draft, const AnyHeader& header, std::string_view value,
                     uint16_t place) {
  if (!IsHeaderText(value)) return kHasControlByte;
  Writer out = draft.NewWriter();
  out.Add(header.name(), ": ", value);
  return out.overflowed() ? kOverSizeLimit : draft.AddLine(place, header.id(), out.text());
}

EditResult InsertValue(MessageDraft& draft, const AnyHeader& header, size_t index,
                       std::string_view value) {
  value = Trim(value);
  if (const EditResult checked = CheckValue(header, value); !checked.ok()) return checked;
  bool appends = false;
  const FoundValue near = FindOrLast(draft, header, index, appends);
  if (header.count() == Count::kOne && draft.Find(header) != nullptr)
    return EditResult::Refused("this header may appear only once");

  Writer out = draft.NewWriter();
  const bool is_inside = !appends && !near.before.empty();
  if (is_inside || (near.line != nullptr && SharesLines(header) && header.IsOneValue(near.text))) {
    const std::string_view separator = header.separator() == ';' ? ";" : ", ";
    out.Add(appends ? separator : value, appends ? value : separator);
    if (out.overflowed()) return kOverSizeLimit;
    return draft.Replace(*near.line, near.text.substr(appends ? near.text.size() : 0, 0),
                         out.text());
  }
  out.Add(header.name(), ": ", value);
  if (out.overflowed()) return kOverSizeLimit;
  const size_t at = near.line == nullptr ? draft.lines().size()
                                         : near.line - draft.lines().data() + (appends ? 1 : 0);
  return draft.Insert(at, header.id(), out.text());
}

EditResult ReplaceValue(MessageDraft& draft, const AnyHeader& header, size_t index,
                        std::string_view value) {
  const FoundValue old = FindValue(draft, header, index);
  if (old.line == nullptr) return kNoSuchValue;
  Writer out = draft.NewWriter();
  out.Add(Trim(value));
  return PutValue(draft, header, old, out);
}

EditResult RemoveValue(MessageDraft& draft, const AnyHeader& header, size_t index) {
  const FoundValue old = FindValue(draft, header, index);
  if (old.line == nullptr) return kNoSuchValue;
  if (!old.after.empty()) return draft.Replace(*old.line, {old.text.data(), old.after.data()}, {});
  if (!old.before.empty()) return draft.Replace(*old.line, {old.before.end(), old.text.end()}, {});
  return draft.Remove(*old.line);
}

EditResult SetNumber(MessageDraft& draft, const AnyHeader& header, uint32_t number) {
  std::array<char, 10> storage;
  Writer digits(storage);
  digits.Add(number);
  if (const EditResult checked = CheckValue(header, digits.text()); !checked.ok()) return checked;
  const MessageDraft::Line* first = draft.Find(header);
  if (first == nullptr) return InsertValue(draft, header, 0, digits.text());
  EditResult result = draft.Replace(*first, draft.Value(*first), digits.text());
  for (const MessageDraft::Line* other = nullptr;
       result.ok() && (other = draft.Find(header, first)) != nullptr;)
    result = draft.Remove(*other);
  return result;
}

EditResult SetParameter(MessageDraft& draft, const AnyHeader& header, size_t index,
                        std::string_view name, std::optional<std::string_view> value) {
  if (!IsToken(name) || name.find('%') != std::string_view::npos) return kBadParameterName;
  if (!IsHeaderText(value.value_or(""))) return kHasControlByte;
  const FoundValue old = FindValue(draft, header, index);
  if (old.line == nullptr) return kNoSuchValue;
  if (!CheckValue(header, old.text).ok()) return kMalformedValue;
  const std::string_view parameters = header.ParametersOf(old.text);
  if (!value && !FindParameter(parameters, name)) return kNoSuchParameter;

  Writer out = draft.NewWriter();
  const auto write_value = [&] {
    // An IPv6 address stands without quotes, as in Via's `received`.
    const auto may_be_bare = [&header](char c) {
      return IsTokenByte(c) ||
             (header.parameter_separator() == ';' && (c == ':' || c == '[' || c == ']'));
    };
    if (value->empty()) return;
    if (std::ranges::all_of(*value, may_be_bare) || IsQuotedString(*value)) {
      out.Add("=", *value);
    } else {
      out.Add("=", Quoted{*value});
    }
  };
  out.Add(std::string_view(old.text.data(), parameters.data()));
  WriteParameters(out, parameters, header.parameter_separator(), header.has_leading_separator(),
                  name, value ? &write_value : nullptr);
  // Free text has no grammar to refuse it, and may swallow what follows.
  if (!out.overflowed() &&
      FindParameter(header.ParametersOf(out.text()), name).has_value() != value.has_value())
    return kMalformedValue;
  return PutValue(draft, header, old, out);
}

}  // namespace bluelight
