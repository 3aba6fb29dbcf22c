// One reader for each part of the configuration file.

#ifndef BLUELIGHT_RULES_CONFIG_SECTIONS_H_
#define BLUELIGHT_RULES_CONFIG_SECTIONS_H_

#include "rules/config/config.h"
#include "rules/config/section.h"

namespace bluelight {

void ReadEmergency(Section& root, Config& config);
// Also lists the listeners, which the readers after it check next hops against.
void ReadRoles(Section& root, Config& config);
void ReadRouting(Section& root, Config& config);
void ReadDataplane(Section& root, Config& config);

// "sos.fire", with or without "urn:service:" before it. The result is in lower case.
[[nodiscard]] std::optional<std::string> ReadServiceName(const Setting& setting);
[[nodiscard]] std::optional<ServiceId> ReadService(const Setting& setting, Config& config);
// A SIP URI that `role` must be able to send to.
[[nodiscard]] std::optional<NextHop> ReadNextHop(const Setting& setting, const Config& config,
                                                 RoleKind role);
[[nodiscard]] std::vector<Subnet> ReadSubnets(Section& section, std::string_view key);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_SECTIONS_H_
