// Small questions that several rules ask of a header.

#ifndef BLUELIGHT_RULES_SIP_HEADER_VALUES_H_
#define BLUELIGHT_RULES_SIP_HEADER_VALUES_H_

#include <algorithm>
#include <charconv>
#include <string_view>

#include "parser/message.h"
#include "parser/text.h"
#include "parser/values.h"
#include "parser/writer.h"

namespace bluelight {

// The result has no name and no value if the parameter is absent.
[[nodiscard]] inline Parameter ParameterOrEmpty(std::string_view parameters,
                                                std::string_view name) {
  return FindParameter(parameters, name).value_or(Parameter());
}

// A parameter's value without its quotes.
[[nodiscard]] inline std::string_view ValueOf(std::string_view parameters, std::string_view name) {
  return StripQuotes(ParameterOrEmpty(parameters, name).value);
}

// Whether a header such as Supported or Require lists that option tag.
[[nodiscard]] inline bool HasOption(const Message& message, HeaderId id, std::string_view option) {
  for (ValueReader<Token> reader(message, id); reader.Next();) {
    if (EqualsIgnoreCase(reader.text(), option)) return true;
  }
  return false;
}

[[nodiscard]] inline bool EndsSubscription(const Message& notify) {
  Token state;
  return notify.ReadFirst(HeaderId::kSubscriptionState, state) &&
         EqualsIgnoreCase(state.name, "terminated");
}

// A Contact's expiry in seconds: its own, else Expires, else an hour (RFC 3261 10.2.1.1).
[[nodiscard]] inline uint32_t ExpiryOf(const Address& contact, const Message& message) {
  const std::string_view own = ValueOf(contact.parameters, "expires");
  return ParseDecimal(own.empty() ? message.Value(HeaderId::kExpires) : own).value_or(3600);
}

// Writes all well-formed values of a header as one list, and returns that.
template <typename T>
std::string_view JoinValues(Writer& out, const Message& message, HeaderId id) {
  const size_t start = out.size();
  for (ValueReader<T> reader(message, id); reader.Next();) {
    if (reader.well_formed())
      out.Add(std::string_view(out.size() != start ? ", " : ""), reader.text());
  }
  return out.text().substr(start);
}

// Adds a part of a URI with its %XX escapes decoded. CR and LF become spaces.
inline std::string_view AddUnescaped(Writer& out, std::string_view escaped) {
  const size_t start = out.size();
  while (!escaped.empty()) {
    const char c = TakeUnescaped(escaped);
    out.Add(std::string_view(&c, 1));
  }
  return out.text().substr(start);
}

// Removes the first item of a list that may be malformed, and returns it.
inline std::string_view TakeListItem(std::string_view& list) {
  const std::string_view item = list.substr(0, ListItemLength(list));
  list.remove_prefix(std::min(item.size() + 1, list.size()));
  return Trim(item);
}

// 0 if `digits` is not a number.
[[nodiscard]] inline uint64_t HexNumber(std::string_view digits) {
  uint64_t number = 0;
  std::from_chars(digits.begin(), digits.end(), number, 16);
  return number;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_HEADER_VALUES_H_
