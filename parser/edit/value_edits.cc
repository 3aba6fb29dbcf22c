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

bool IsOneOf(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(
      names, [name](std::string_view each) { return EqualsIgnoreCase(name, each); });
}

// RFC 3261 25.1; RFC 3310; RFC 3326; RFC 3840 9; RFC 5627; TS 24.229 7.2A.
bool IsAlwaysQuoted(const AnyHeader& header, std::string_view name) {
  if (header.parameter_separator() == ';')
    return name.starts_with('+') || IsOneOf(name, {"pub-gruu", "temp-gruu", "methods", "events"}) ||
           (header.id() == HeaderId::kReason && IsOneOf(name, {"text"}));
  const bool is_challenge =
      header.id() == HeaderId::kWwwAuthenticate || header.id() == HeaderId::kProxyAuthenticate;
  return IsOneOf(name,
                 {"realm", "domain", "nonce", "opaque", "username", "uri", "response", "cnonce",
                  "nextnonce", "rspauth", "auts", "ck", "ik", "integrity-protected"}) ||
         (is_challenge && IsOneOf(name, {"qop"}));
}

bool MayBeBare(const AnyHeader& header, std::string_view name, std::string_view value) {
  if (IsAlwaysQuoted(header, name)) return false;
  if (IsToken(value)) return true;
  // A host in brackets, or Via's `received`, which has none.
  const std::string_view inside = value.size() > 2 && value.front() == '[' && value.back() == ']'
                                      ? value.substr(1, value.size() - 2)
                                      : "";
  const std::string_view address = inside.empty() && IsOneOf(name, {"received"}) ? value : inside;
  if (!address.empty() &&
      std::ranges::all_of(address, [](char c) { return HexValue(c) >= 0 || c == ':' || c == '.'; }))
    return true;
  // Identity's `info` (RFC 8224 4.1).
  Address uri;
  return header.id() == HeaderId::kOther && value.starts_with('<') && value.ends_with('>') &&
         Parse(value, uri) && value.find_first_of(";,") == std::string_view::npos;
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
  Writer out = draft.NewWriter();
  if (const MessageDraft::Line* only =
          header.count() == Count::kOne ? draft.Find(header) : nullptr) {
    if (near.line != nullptr) return EditResult::Refused("this header may appear only once");
    out.Add(value);
    return PutValue(draft, header, {only, draft.Value(*only)}, out);
  }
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
  const MessageDraft::Line* first = draft.Find(header);
  const std::string_view old = first != nullptr ? draft.Value(*first) : "";
  const std::string_view rest(std::ranges::find_if_not(old, IsDigit), old.end());
  const bool keeps_rest = rest.size() != old.size() && !rest.empty() &&
                          (rest[0] == ';' || IsSpace(rest[0])) && CheckValue(header, old).ok();
  std::array<char, 1024> storage;
  Writer value(storage);
  value.Add(number, keeps_rest ? rest : "");
  if (value.overflowed()) return kOverSizeLimit;
  if (first == nullptr) return InsertValue(draft, header, 0, value.text());
  EditResult result = PutValue(draft, header, {first, old}, value);
  for (const MessageDraft::Line* other = nullptr;
       result.ok() && (other = draft.Find(header, first)) != nullptr;)
    result = draft.Remove(*other);
  return result;
}

EditResult SetParameter(MessageDraft& draft, const AnyHeader& header, size_t index,
                        std::string_view name, std::optional<std::string_view> value) {
  if (!IsToken(name) || name.find('%') != std::string_view::npos) return kBadParameterName;
  if (!IsHeaderText(value.value_or(""))) return kHasControlByte;
  if (value && !IsToken(*value) && IsOneOf(name, {"tag", "branch"}))
    return EditResult::Refused("a tag or a branch must be a token");
  const FoundValue old = FindValue(draft, header, index);
  if (old.line == nullptr) return kNoSuchValue;
  if (!CheckValue(header, old.text).ok()) return kMalformedValue;
  const std::string_view parameters = header.ParametersOf(old.text);
  if (!value && !FindParameter(parameters, name)) return kNoSuchParameter;

  Writer out = draft.NewWriter();
  const auto write_value = [&] {
    if (value->empty()) return;
    const bool was_quoted =
        FindParameter(parameters, name).value_or(Parameter()).value.starts_with('"');
    if (IsQuotedString(*value) || (!was_quoted && MayBeBare(header, name, *value))) {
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
