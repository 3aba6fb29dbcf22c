// Finds the SIP servers behind a name: NAPTR, then SRV, then addresses (RFC 3263 4).

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_SIP_SERVERS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_SIP_SERVERS_H_

#include "dataplane/services/dns/dns_view.h"
#include "rules/core/names.h"

namespace bluelight {

// The lowest priority first, and no more than a `NameAnswer` has room for. The result means nothing
// while `view.waits()`. `searches` is for the addresses of the name itself.
[[nodiscard]] std::vector<NameAnswer::Server> FindSipServers(DnsView& view, const NameQuery& query,
                                                             bool can_use_tls, bool searches);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_SIP_SERVERS_H_
