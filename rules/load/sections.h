// One reader for each part of the configuration file.

#ifndef BLUELIGHT_RULES_LOAD_SECTIONS_H_
#define BLUELIGHT_RULES_LOAD_SECTIONS_H_

#include "rules/load/node_config.h"
#include "rules/load/section.h"

namespace bluelight {

void ReadEmergency(Section& root, Config& config);
// Also lists the listeners, which the readers after it check next hops against.
void ReadRoles(Section& root, Config& config);
void ReadRouting(Section& root, Config& config);
void ReadLocation(Section& root, Config& config);
void ReadDataplane(Section& root, NodeConfig& config);
void ReadOperations(Section& root, NodeConfig& config);

[[nodiscard]] EcscfConfig ReadEcscf(Section& section, const Config& config);
[[nodiscard]] LrfConfig ReadLrf(Section& section, const Config& config);
[[nodiscard]] ScscfConfig ReadScscf(Section& section, const Config& config);
// Warns of reference locations that the routing data does not list. Call it after `ReadRouting`.
void CheckReferenceLocations(Load& load, const Config& config);

struct HostPort {
  std::string host;   // An IPv6 address has its brackets.
  uint16_t port = 0;  // 0 if none is given.
};
[[nodiscard]] std::optional<HostPort> ReadHostPort(const Setting& setting);

// "sos.fire", with or without "urn:service:" before it. The result is in lower case.
[[nodiscard]] std::optional<std::string> ParseServiceName(const std::string& text);
[[nodiscard]] std::optional<std::string> ReadServiceName(const Setting& setting);
[[nodiscard]] std::optional<ServiceId> ReadService(const Setting& setting, Config& config);
// Up to `most` SIP URIs that `role` must be able to send to.
[[nodiscard]] std::vector<NextHop> ReadNextHops(const std::optional<Setting>& list,
                                                const Config& config, RoleKind role, size_t most);
// Nothing if the text is no SIP URI that leads anywhere. `error` then says why, and is also set if
// `role` cannot send there.
[[nodiscard]] std::optional<NextHop> ParseNextHop(const std::string& text, const Config& config,
                                                  RoleKind role, std::string& error);
[[nodiscard]] std::string ReadPem(const std::optional<Setting>& setting, const std::string& label);
[[nodiscard]] std::vector<Subnet> ReadSubnets(Section& section, std::string_view key);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_SECTIONS_H_
