// Every spelling of a known header name, and a perfect hash over them, built at compile time.

#ifndef BLUELIGHT_PARSER_HEADER_NAMES_H_
#define BLUELIGHT_PARSER_HEADER_NAMES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "parser/header_id.h"
#include "parser/text.h"

namespace bluelight {

struct Spelling {
  HeaderId id;
  std::string_view name;
};

// The long names come first, in the order of `HeaderId`.
inline constexpr auto kSpellings = std::to_array<Spelling>({
    {HeaderId::kOther, ""},
    {HeaderId::kBroken, ""},
    {HeaderId::kAccept, "Accept"},
    {HeaderId::kAcceptContact, "Accept-Contact"},
    {HeaderId::kAllow, "Allow"},
    {HeaderId::kAllowEvents, "Allow-Events"},
    {HeaderId::kAuthorization, "Authorization"},
    {HeaderId::kCallId, "Call-ID"},
    {HeaderId::kCallInfo, "Call-Info"},
    {HeaderId::kCellularNetworkInfo, "Cellular-Network-Info"},
    {HeaderId::kContact, "Contact"},
    {HeaderId::kContentDisposition, "Content-Disposition"},
    {HeaderId::kContentEncoding, "Content-Encoding"},
    {HeaderId::kContentId, "Content-ID"},
    {HeaderId::kContentLength, "Content-Length"},
    {HeaderId::kContentType, "Content-Type"},
    {HeaderId::kCSeq, "CSeq"},
    {HeaderId::kDate, "Date"},
    {HeaderId::kEvent, "Event"},
    {HeaderId::kExpires, "Expires"},
    {HeaderId::kFeatureCaps, "Feature-Caps"},
    {HeaderId::kFrom, "From"},
    {HeaderId::kGeolocation, "Geolocation"},
    {HeaderId::kGeolocationRouting, "Geolocation-Routing"},
    {HeaderId::kMaxForwards, "Max-Forwards"},
    {HeaderId::kMinExpires, "Min-Expires"},
    {HeaderId::kMinSe, "Min-SE"},
    {HeaderId::kPAccessNetworkInfo, "P-Access-Network-Info"},
    {HeaderId::kPAssertedIdentity, "P-Asserted-Identity"},
    {HeaderId::kPAssociatedUri, "P-Associated-URI"},
    {HeaderId::kPCalledPartyId, "P-Called-Party-ID"},
    {HeaderId::kPChargingFunctionAddresses, "P-Charging-Function-Addresses"},
    {HeaderId::kPChargingVector, "P-Charging-Vector"},
    {HeaderId::kPMediaAuthorization, "P-Media-Authorization"},
    {HeaderId::kPPreferredIdentity, "P-Preferred-Identity"},
    {HeaderId::kPVisitedNetworkId, "P-Visited-Network-ID"},
    {HeaderId::kPath, "Path"},
    {HeaderId::kPriority, "Priority"},
    {HeaderId::kPrivacy, "Privacy"},
    {HeaderId::kProxyAuthenticate, "Proxy-Authenticate"},
    {HeaderId::kProxyAuthorization, "Proxy-Authorization"},
    {HeaderId::kProxyRequire, "Proxy-Require"},
    {HeaderId::kRAck, "RAck"},
    {HeaderId::kReason, "Reason"},
    {HeaderId::kRecordRoute, "Record-Route"},
    {HeaderId::kReferTo, "Refer-To"},
    {HeaderId::kRequire, "Require"},
    {HeaderId::kResourcePriority, "Resource-Priority"},
    {HeaderId::kRetryAfter, "Retry-After"},
    {HeaderId::kRoute, "Route"},
    {HeaderId::kRSeq, "RSeq"},
    {HeaderId::kServiceRoute, "Service-Route"},
    {HeaderId::kSessionExpires, "Session-Expires"},
    {HeaderId::kSubject, "Subject"},
    {HeaderId::kSubscriptionState, "Subscription-State"},
    {HeaderId::kSupported, "Supported"},
    {HeaderId::kTimestamp, "Timestamp"},
    {HeaderId::kTo, "To"},
    {HeaderId::kUnsupported, "Unsupported"},
    {HeaderId::kUserAgent, "User-Agent"},
    {HeaderId::kVia, "Via"},
    {HeaderId::kWarning, "Warning"},
    {HeaderId::kWwwAuthenticate, "WWW-Authenticate"},
    {HeaderId::kAcceptContact, "a"},
    {HeaderId::kAllowEvents, "u"},
    {HeaderId::kCallId, "i"},
    {HeaderId::kContact, "m"},
    {HeaderId::kContentEncoding, "e"},
    {HeaderId::kContentLength, "l"},
    {HeaderId::kContentType, "c"},
    {HeaderId::kEvent, "o"},
    {HeaderId::kFrom, "f"},
    {HeaderId::kReferTo, "r"},
    {HeaderId::kSessionExpires, "x"},
    {HeaderId::kSubject, "s"},
    {HeaderId::kSupported, "k"},
    {HeaderId::kTo, "t"},
    {HeaderId::kVia, "v"},
});

// A name in lower case with its colon, as wide as the vector that it is compared with.
struct alignas(32) NameRow {
  std::array<char, 31> text{};
  HeaderId id = HeaderId::kOther;
};

struct NameTable {
  static constexpr size_t kSlotBits = 10;

  [[nodiscard]] constexpr size_t Slot(char first, char last, size_t length) const {
    const auto key = static_cast<uint32_t>(static_cast<uint8_t>(first) |
                                           (static_cast<uint8_t>(last) << 8U) | (length << 16U));
    return ((key | 0x2020U) * multiplier) >> (32 - kSlotBits);
  }

  // The only spelling that a name with these ends and this length can be.
  [[nodiscard]] constexpr size_t Candidate(char first, char last, size_t length) const {
    return spelling_of_slot[Slot(first, last, length)];
  }

  std::array<NameRow, kSpellings.size()> rows{};
  std::array<uint8_t, size_t{1} << kSlotBits> spelling_of_slot{};
  uint32_t multiplier = 0;
};

constexpr bool FillSlots(NameTable& table) {
  table.spelling_of_slot = {};
  for (size_t i = 0; i < kSpellings.size(); ++i) {
    const std::string_view name = kSpellings[i].name;
    if (name.empty()) continue;
    uint8_t& slot = table.spelling_of_slot[table.Slot(name.front(), name.back(), name.size())];
    if (slot != 0) return false;
    slot = static_cast<uint8_t>(i);
  }
  return true;
}

consteval NameTable BuildNameTable() {
  NameTable table;
  table.multiplier = 0x9E3779B1;
  while (!FillSlots(table)) table.multiplier = (table.multiplier * 747796405U) + 2891336454U;
  for (size_t i = 0; i < kSpellings.size(); ++i) {
    NameRow& row = table.rows[i];
    row.id = kSpellings[i].id;
    *std::ranges::transform(kSpellings[i].name, row.text.begin(), ToLower).out = ':';
  }
  return table;
}

inline constexpr NameTable kNameTable = BuildNameTable();

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_HEADER_NAMES_H_
