// Small questions that several rules ask of a header.

#ifndef BLUELIGHT_RULES_HEADER_VALUES_H_
#define BLUELIGHT_RULES_HEADER_VALUES_H_

#include <string_view>

#include "bluelight/message.h"
#include "bluelight/text.h"
#include "bluelight/values.h"

namespace bluelight {

// With no name and no value if it is absent.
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

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_HEADER_VALUES_H_
