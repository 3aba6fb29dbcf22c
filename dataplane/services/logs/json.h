// JSON that holds text from messages.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_JSON_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_JSON_H_

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string>

namespace bluelight {

using Json = nlohmann::ordered_json;

// Broken UTF-8 becomes U+FFFD. With `indent` below 0 it is one line.
[[nodiscard]] inline std::string JsonText(const Json& value, int indent = 2) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

// Null for an empty text.
[[nodiscard]] inline Json TextOrNull(std::string_view text) {
  return text.empty() ? Json() : Json(text);
}

[[nodiscard]] inline Json ListOfWords(std::string_view text) {
  Json list = Json::array();
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    list.push_back(word);
  }
  return list;
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_JSON_H_
