// The C interface: the constants for headers' names.

#include "parser/api/message_handle.h"
#include "parser/header_names.h"

// NOLINTNEXTLINE(modernize-avoid-c-arrays,readability-identifier-naming): the C interface's.
constexpr char bluelight_header_names[128][32] = {"Accept",
                                                  "Accept-Contact",
                                                  "Allow",
                                                  "Allow-Events",
                                                  "Authorization",
                                                  "Call-ID",
                                                  "Call-Info",
                                                  "Cellular-Network-Info",
                                                  "Contact",
                                                  "Content-Disposition",
                                                  "Content-Encoding",
                                                  "Content-ID",
                                                  "Content-Length",
                                                  "Content-Type",
                                                  "CSeq",
                                                  "Date",
                                                  "Event",
                                                  "Expires",
                                                  "Feature-Caps",
                                                  "From",
                                                  "Geolocation",
                                                  "Geolocation-Routing",
                                                  "Max-Forwards",
                                                  "Min-Expires",
                                                  "Min-SE",
                                                  "P-Access-Network-Info",
                                                  "P-Asserted-Identity",
                                                  "P-Associated-URI",
                                                  "P-Called-Party-ID",
                                                  "P-Charging-Function-Addresses",
                                                  "P-Charging-Vector",
                                                  "P-Media-Authorization",
                                                  "P-Preferred-Identity",
                                                  "P-Visited-Network-ID",
                                                  "Path",
                                                  "Priority",
                                                  "Privacy",
                                                  "Proxy-Authenticate",
                                                  "Proxy-Authorization",
                                                  "Proxy-Require",
                                                  "RAck",
                                                  "Reason",
                                                  "Record-Route",
                                                  "Refer-To",
                                                  "Require",
                                                  "Resource-Priority",
                                                  "Retry-After",
                                                  "Route",
                                                  "RSeq",
                                                  "Service-Route",
                                                  "Session-Expires",
                                                  "Subject",
                                                  "Subscription-State",
                                                  "Supported",
                                                  "Timestamp",
                                                  "To",
                                                  "Unsupported",
                                                  "User-Agent",
                                                  "Via",
                                                  "Warning",
                                                  "WWW-Authenticate"};

namespace bluelight {
namespace {

consteval auto IdentifyRows() {
  std::array<HeaderId, std::size(bluelight_header_names)> ids{};
  for (size_t row = 0; row < ids.size(); ++row) {
    ids[row] = std::ranges::find(kSpellings, std::string_view(bluelight_header_names[row]),
                                 &Spelling::name)
                   ->id;
  }
  return ids;
}

constexpr auto kIdOfRow = IdentifyRows();

}  // namespace

AnyHeader HeaderOf(const char* name) {
  constexpr size_t kRow = sizeof bluelight_header_names[0];
  const uintptr_t offset =
      reinterpret_cast<uintptr_t>(name) - reinterpret_cast<uintptr_t>(bluelight_header_names);
  if (offset < sizeof bluelight_header_names && offset % kRow == 0) {
    const HeaderId id = kIdOfRow[offset / kRow];
    return {id, kSpellings[static_cast<size_t>(id)].name};
  }
  return AnyHeader(std::string_view(name));
}

}  // namespace bluelight
