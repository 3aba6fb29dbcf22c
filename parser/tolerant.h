// Takes addresses and URIs apart by their delimiters alone, and refuses nothing. It is for a value
// that the grammar has refused but that an emergency call must get by with, and for one that has
// been checked before.
//
//   std::string_view tag = TagOf("Bob <sip:bob@a b>;tag=7");  // "7"
//   Uri next_hop = SplitUri(SplitAddress(stored_route).uri);

#ifndef BLUELIGHT_PARSER_TOLERANT_H_
#define BLUELIGHT_PARSER_TOLERANT_H_

#include <optional>
#include <string_view>

#include "parser/message.h"

namespace bluelight {

// Which brackets enclose the URI, where there are several. With a single pair, all agree.
enum class Brackets : uint8_t {
  kFirst,      // Later ones belong to parameters, or to further values of a list.
  kOutermost,  // The URI may embed headers that have brackets unescaped.
  kInnermost,  // The display name may have some, or they are doubled.
};

struct AddressParts {
  // Without a closing bracket it runs to the end. Without an opening one it is the whole value,
  // though `kFirst` still ends it at a closing one.
  std::string_view uri;
  std::string_view parameters;  // After the closing bracket. Empty if there is none.
};

[[nodiscard]] AddressParts SplitAddress(std::string_view value,
                                        Brackets brackets = Brackets::kFirst);

// All that any reader could take for the parameters of a malformed address: what follows its first
// closing bracket, or else the whole value.
[[nodiscard]] std::string_view PossibleParameters(std::string_view value);

// Of a well-formed SIP or SIPS URI it gives the same parts as the grammar. Any other scheme is read
// as tel is, and given as `Scheme::kOther`.
[[nodiscard]] Uri SplitUri(std::string_view text);

// The tag parameter of a From or To value.
[[nodiscard]] std::optional<Parameter> FindTag(std::string_view value);
// The tag of a From or To value. Empty if there is none.
[[nodiscard]] std::string_view TagOf(std::string_view value);
// The tag of a message's From or To. The grammar reads it if the value is well formed.
[[nodiscard]] std::string_view TagOf(const Message& message, HeaderId id);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_TOLERANT_H_
