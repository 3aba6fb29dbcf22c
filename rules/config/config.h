// The configuration as the engine reads it: checked, indexed, and never changed once loaded.

#ifndef BLUELIGHT_RULES_CONFIG_CONFIG_H_
#define BLUELIGHT_RULES_CONFIG_CONFIG_H_

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "parser/values.h"
#include "rules/base/endpoint.h"
#include "rules/base/keyed_hash.h"
#include "rules/base/role_kind.h"
#include "rules/base/time.h"
#include "rules/config/role_traits.h"
#include "rules/config/routing_table.h"
#include "rules/config/subscribers.h"
#include "rules/config/url.h"
#include "rules/sip/emergency_identifiers.h"
#include "rules/sip/next_hop.h"

namespace bluelight {

struct Listener {
  // Our host and port for Via and Contact.
  [[nodiscard]] std::string_view HostPort(Transport transport) const {
    return transport == Transport::kTls ? tls_host_port : host_port;
  }

  // Our host and port for Record-Route and Path. It may be a name that other nodes share.
  [[nodiscard]] std::string_view Advertised(Transport transport) const {
    if (advertised.empty()) return HostPort(transport);
    return transport == Transport::kTls ? tls_advertised : advertised;
  }

  RoleKind role;
  Endpoint endpoint;  // For UDP and TCP.
  std::string host_port;
  uint16_t tls_port = 0;
  std::string tls_host_port;
  std::string advertised;
  std::string tls_advertised;
};

struct ProbeConfig {
  bool enabled = true;
  Duration interval = std::chrono::seconds(10);
  Duration timeout = std::chrono::seconds(2);
};

// RFC 3261 17, with the values of TS 24.229 7.7.
struct SideTimers {
  Duration t1;
  Duration t2;
  Duration t4;
};

struct TimerConfig {
  SideTimers core = {std::chrono::milliseconds(500), std::chrono::seconds(4),
                     std::chrono::seconds(5)};
  SideTimers handset = {std::chrono::seconds(2), std::chrono::seconds(16),
                        std::chrono::seconds(17)};
  Duration ringing = std::chrono::seconds(181);  // Timer C.
  Duration emergency_ringing = std::chrono::minutes(15);
  Duration idle_call = std::chrono::hours(12);
};

// Each limit applies to one worker.
struct Limits {
  size_t transactions = 32768;
  size_t calls = 32768;
  size_t registrations = 131072;
  size_t subscriptions = 4096;
  size_t emergency_reserve_percent = 10;
  size_t emergency_rate_per_source = 100;  // Messages a second.
};

enum class UnregisteredPolicy : uint8_t { kAlternativeService, kDrop, kForbid };

struct PcscfConfig {
  std::vector<NextHop> ecscf;
  Duration ecscf_timeout = std::chrono::seconds(2);
  std::vector<NextHop> icscf;
  Duration icscf_timeout = std::chrono::seconds(2);
  std::optional<unsigned> esnet_priority;
  bool emergency_service = true;
  std::vector<std::string> services = {"sos"};
  bool emergency_registration_action = false;
  UnregisteredPolicy unregistered = UnregisteredPolicy::kAlternativeService;
};

struct EcscfConfig {
  std::vector<NextHop> bgcf;
  std::vector<NextHop> ibcf;
  std::vector<NextHop> eatf;
  std::vector<NextHop> lrf;
  Duration psap_timeout = std::chrono::seconds(4);
  Duration lrf_timeout = std::chrono::seconds(1);
  Duration eatf_timeout = std::chrono::seconds(1);
  // If no LRF names a PSAP, use the routing table and not the default.
  bool routes_without_lrf = false;
  bool takes_lrf_location = true;
  bool optional_location_to_pstn = false;
  bool may_hide_identity = false;
  bool may_hide_location = false;
  std::optional<std::string> callback_prefix;
  bool call_identifiers = false;
  bool history_info = false;
  bool cpc = false;
  std::string oli;
  uint32_t session_expires = 0;  // In seconds. 0 asks for no session timer.
};

enum class LocationDelivery : uint8_t { kNone, kReference, kExternalBody, kValue };

struct LrfConfig {
  std::vector<std::string> references;  // Of all pools.
  std::vector<uint32_t> pool_of;        // For each reference. Pool 0 is that of all PSAPs.
  uint32_t pool_count = 1;
  Duration lifetime = std::chrono::hours(1);
  Duration guard_time = std::chrono::minutes(10);
  std::vector<Subnet> location_clients;  // Who may ask for a location by its number.
  LocationDelivery delivery = LocationDelivery::kNone;
  std::optional<Endpoint> http_listen;
  bool https = false;
  std::string url;  // A location's URL, without its secret last part.
};

struct ScscfConfig {
  std::string realm;
  Subscribers subscribers;
  std::vector<NextHop> ecscf;
  Duration min_expires = std::chrono::minutes(1);
  Duration max_expires = std::chrono::hours(1);
  Duration nonce_lifetime = std::chrono::minutes(5);
};

enum class GeolocationRouting : uint8_t { kHonour, kRequire, kIgnore };

struct LocationConfig {
  static constexpr size_t kMaxLostServers = 4;

  // Whether a URL is at a server of `servers` or of `lost`.
  [[nodiscard]] bool Lists(std::string_view url) const;

  GeolocationRouting geolocation_routing = GeolocationRouting::kHonour;
  bool marks_used = true;
  Duration max_cell_age = std::chrono::hours(1);
  size_t max_uncertainty = 5000;  // In metres, at `confidence` per cent.
  size_t confidence = 95;
  std::optional<Duration> max_position_age;
  AllowList servers;
  std::vector<std::string> lost;
  Duration timeout = std::chrono::milliseconds(800);  // For all that one request fetches.
  size_t max_size = 65536;
  std::string authorities;  // PEM. Empty for those of the system.
};

struct Config {
  static constexpr size_t kMaxWorkers = 32;

  // The index of the listener at that address and either of its ports.
  [[nodiscard]] std::optional<uint8_t> FindListener(const Endpoint& endpoint) const;
  // Whether a source counts as the core network. Our own roles do, and so do the dispatchers, which
  // are the load balancers in front of this node.
  [[nodiscard]] bool Trusts(const Endpoint& source) const;
  [[nodiscard]] bool IsDispatcher(const IpAddress& source) const;
  // Our roles trust each other, so nothing from the wire may pass for one of them.
  [[nodiscard]] bool MayComeFromTheWire(const Endpoint& source) const {
    return source.port != 0 && !FindListener(source);
  }

  // If a flow leads to one of our own roles, that flow as the role sees it.
  [[nodiscard]] std::optional<Flow> ArrivalAtOwnRole(const Flow& flow) const {
    const std::optional<uint8_t> own = FindListener(flow.remote);
    if (!own) return std::nullopt;
    return Flow{listeners[flow.listener].endpoint, flow.transport, *own};
  }

  // Whether a URI names a listener of that role, or what it advertises.
  [[nodiscard]] bool IsOwnUri(const Uri& uri, RoleKind role) const;
  // The flow by which the role of listener `from` reaches a peer, if it has an address of that
  // family and that transport. It keeps to `from` where it can.
  [[nodiscard]] std::optional<Flow> FlowTo(uint8_t from, const Endpoint& peer,
                                           Transport transport) const;
  [[nodiscard]] RoleKind RoleAt(const Flow& flow) const { return listeners[flow.listener].role; }
  // The index of the role's first listener, or `listeners.size()` if it has none.
  [[nodiscard]] uint8_t FirstListener(RoleKind role) const;
  void ForEachNextHop(const std::function<void(const NextHop&)>& visit) const;

  std::string network;
  std::vector<Subnet> trusted;
  std::optional<SecretKey> key;
  std::vector<SecretKey> signing_keys;
  std::vector<Subnet> dispatchers;
  std::vector<std::string> proxy_extensions;
  std::vector<Listener> listeners;  // In the order in which a call passes the roles.

  EmergencyIdentifiers emergency;
  std::vector<std::string> refused_methods;
  std::optional<PcscfConfig> pcscf;
  std::optional<EcscfConfig> ecscf;
  std::optional<LrfConfig> lrf;
  std::optional<ScscfConfig> scscf;
  LocationConfig location;
  RoutingTable routing;

  TimerConfig timers;
  ProbeConfig probes;
  Limits limits;
  size_t workers = 1;  // Engines that share the traffic. Triage steers among them.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_CONFIG_H_
