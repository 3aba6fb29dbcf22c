// The one spelling under which a line identifier or a civic rule is listed and looked up.

#ifndef BLUELIGHT_RULES_CONFIG_PLACE_KEYS_H_
#define BLUELIGHT_RULES_CONFIG_PLACE_KEYS_H_

#include <array>
#include <optional>

#include "rules/config/geometry/place.h"
#include "rules/sip/emergency_identifiers.h"

namespace bluelight {

class PlaceKey {
 public:
  // From a parameter of P-Access-Network-Info (TS 24.229 table 7.6A). Nothing if it names no line.
  [[nodiscard]] static std::optional<PlaceKey> OfLine(std::string_view parameter,
                                                      std::string_view value);
  // The parameters that `OfLine` knows, in the order in which error messages list them.
  [[nodiscard]] static std::span<const std::string_view> LineParameters();

  // Parts that a rule leaves open are empty. A postcode that ends in * is a prefix.
  struct CivicParts {
    enum Part : uint8_t { kCountry, kRegion, kCounty, kCity, kPostcode, kCount };

    // A bit for each part after the country. The higher number is the more specific rule.
    [[nodiscard]] unsigned given() const;

    std::array<std::string_view, kCount> texts;
  };
  [[nodiscard]] static PlaceKey OfCivic(const CivicParts& parts);

  // The key's bytes for that service. Empty if the key is too long for any table.
  [[nodiscard]] std::string_view For(ServiceId service);

 private:
  void Put(std::string_view text, std::string_view ignored);
  void PutByte(char32_t byte);

  std::array<char, 320> bytes_;
  size_t size_ = 1;  // Byte 0 is kept for the service.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_PLACE_KEYS_H_
