// Any header, known or not: which lines are its own, and how they fall into values and parameters.
//
//   const AnyHeader header("History-Info");
//   for (std::string_view value; TakeValue(line, header.separator(), value);)
//     Use(header.ParametersOf(value));

#ifndef BLUELIGHT_PARSER_ANY_HEADER_H_
#define BLUELIGHT_PARSER_ANY_HEADER_H_

#include <algorithm>
#include <string_view>

#include "parser/check.h"

namespace bluelight {

class AnyHeader {
 public:
  explicit AnyHeader(HeaderId id) : id_(id), name_(HeaderName(id)) {}
  // A long or a compact name, in any letter case.
  explicit AnyHeader(std::string_view name) : id_(IdentifyHeader(name)), name_(name) {}
  AnyHeader(HeaderId id, std::string_view name) : id_(id), name_(name) {}

  [[nodiscard]] HeaderId id() const { return id_; }
  [[nodiscard]] std::string_view name() const { return name_; }

  // Whether a line with that id and name is of this header.
  [[nodiscard]] bool Owns(HeaderId id, std::string_view name) const {
    return id == id_ && (id != HeaderId::kOther ||
                         EqualsIgnoreCase(ExpandCompactName(name), ExpandCompactName(name_)));
  }
  // Its next line, or with null its first. Null if there is none.
  [[nodiscard]] const Field* NextIn(const Message& message, const Field* after = nullptr) const {
    const Field* field = after != nullptr ? message.Next(*after) : message.Find(id_);
    while (id_ == HeaderId::kOther && field != nullptr && !Owns(id_, message.Name(*field)))
      field = message.Next(*field);
    return field;
  }

  [[nodiscard]] Count count() const;
  // What stands between two values on one line, or '\0' if a line is one value.
  [[nodiscard]] char separator() const;
  // Whether `text` is one value, and would leave any after it whole.
  [[nodiscard]] bool IsOneValue(std::string_view text) const;

  // These have no parameters of their own, so without brackets all is the URI (RFC 3325 9).
  [[nodiscard]] bool is_identity() const {
    return id_ == HeaderId::kPAssertedIdentity || id_ == HeaderId::kPPreferredIdentity;
  }
  [[nodiscard]] bool ParseAddress(std::string_view value, Address& address) const;

  // They run to the end of the value, and begin with a semicolon unless nothing but a scheme stands
  // before them.
  [[nodiscard]] std::string_view ParametersOf(std::string_view value) const;
  [[nodiscard]] char parameter_separator() const;
  // Whether the first parameter has a separator before it, as the others have.
  [[nodiscard]] bool has_leading_separator() const;

 private:
  [[nodiscard]] bool IsAuthenticationInfo() const;
  [[nodiscard]] bool HasScheme() const;

  HeaderId id_;
  std::string_view name_;
};

inline void SkipEmptyValues(std::string_view& line, char separator) {
  while (!line.empty() &&
         (IsSpace(line[0]) || (separator != '\0' && (line[0] == ',' || line[0] == separator))))
    line.remove_prefix(1);
}

// Removes the first value from the rest of a line, well formed or not. Empty values are passed
// over. False if none is left.
[[nodiscard]] inline bool TakeValue(std::string_view& line, char separator,
                                    std::string_view& value) {
  SkipEmptyValues(line, separator);
  if (line.empty()) return false;
  size_t length = line.size();
  if (separator == ';') length = std::min(length, line.find_first_of(";,"));
  if (separator == ',' && line.find(',') != std::string_view::npos) length = ListItemLength(line);
  value = Trim(line.substr(0, length));
  line.remove_prefix(length);
  return true;
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_ANY_HEADER_H_
