// Takes addresses and URIs apart by their delimiters alone, and refuses nothing. It is for a value
// that the grammar has refused but that an emergency call must get by with, and for one that has
// been checked before. Of a well-formed value it gives the same parts as the grammar.
//
//   std::string_view tag = TagOf("Bob <sip:bob@a b>;tag=7");  // "7"
//   Uri next_hop = SplitUri(SplitAddress(stored_route).uri);

#ifndef BLUELIGHT_PARSER_TOLERANT_H_
#define BLUELIGHT_PARSER_TOLERANT_H_

#include <optional>
#include <string_view>

#include "parser/message.h"

namespace bluelight {

// Which `>` closes the URI, where there are several.
enum class ClosingBracket : uint8_t {
  kFirst,  // Later ones belong to parameters, or to further values of a list.
  kLast,   // Earlier ones are in the display name, or in unescaped headers of the URI.
};

struct AddressParts {
  std::string_view uri;         // Between the brackets, or to the value's edge if one is missing.
  std::string_view parameters;  // After the closing bracket. Without one, the whole value.
  bool is_closed = false;
};

[[nodiscard]] AddressParts SplitAddress(std::string_view value,
                                        ClosingBracket closing = ClosingBracket::kFirst);

// Any scheme but sip and sips is read as tel is, and given as `Scheme::kOther`.
[[nodiscard]] Uri SplitUri(std::string_view text);

// The tag parameter of a From or To value.
[[nodiscard]] std::optional<Parameter> FindTag(std::string_view value);
// The tag of a From or To value. Empty if there is none.
[[nodiscard]] std::string_view TagOf(std::string_view value);
// The tag of a message's From or To. The grammar reads it if the value is well formed.
[[nodiscard]] std::string_view TagOf(const Message& message, HeaderId id);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_TOLERANT_H_
