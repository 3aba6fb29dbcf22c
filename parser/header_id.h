// The headers that the scan knows by name. All others are `kOther` and keep their text.
//
//   IdentifyHeader("v") == HeaderId::kVia;  HeaderName(HeaderId::kVia) == "Via";

#ifndef BLUELIGHT_PARSER_HEADER_ID_H_
#define BLUELIGHT_PARSER_HEADER_ID_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace bluelight {

enum class HeaderId : uint8_t {
  kOther,
  // A line that has no name, or holds a bare CR or LF that another reader might split it at.
  kBroken,
  kAccept,
  kAcceptContact,
  kAllow,
  kAllowEvents,
  kAuthorization,
  kCallId,
  kCallInfo,
  kCellularNetworkInfo,
  kContact,
  kContentDisposition,
  kContentEncoding,
  kContentId,
  kContentLength,
  kContentType,
  kCSeq,
  kDate,
  kEvent,
  kExpires,
  kFeatureCaps,
  kFrom,
  kGeolocation,
  kGeolocationRouting,
  kMaxForwards,
  kMinExpires,
  kMinSe,
  kPAccessNetworkInfo,
  kPAssertedIdentity,
  kPAssociatedUri,
  kPCalledPartyId,
  kPChargingFunctionAddresses,
  kPChargingVector,
  kPMediaAuthorization,
  kPPreferredIdentity,
  kPVisitedNetworkId,
  kPath,
  kPriority,
  kPrivacy,
  kProxyAuthenticate,
  kProxyAuthorization,
  kProxyRequire,
  kRAck,
  kReason,
  kRecordRoute,
  kReferTo,
  kRequire,
  kResourcePriority,
  kRetryAfter,
  kRoute,
  kRSeq,
  kServiceRoute,
  kSessionExpires,
  kSubject,
  kSubscriptionState,
  kSupported,
  kTimestamp,
  kTo,
  kUnsupported,
  kUserAgent,
  kVia,
  kWarning,
  kWwwAuthenticate,
};

inline constexpr size_t kHeaderIdCount = static_cast<size_t>(HeaderId::kWwwAuthenticate) + 1;

// The long form of the name. Empty for `kOther` and `kBroken`.
[[nodiscard]] std::string_view HeaderName(HeaderId id);

// Takes long and compact names, in any letter case.
[[nodiscard]] HeaderId IdentifyHeader(std::string_view name);

// The long name for a compact one whose header has no id. Any other name is returned as it is.
[[nodiscard]] std::string_view ExpandCompactName(std::string_view name);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_HEADER_ID_H_
