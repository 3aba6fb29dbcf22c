// The nodes that the pipeline is measured with.

#ifndef BLUELIGHT_BENCH_RIG_CONFIGS_H_
#define BLUELIGHT_BENCH_RIG_CONFIGS_H_

#include <string>
#include <vector>

namespace bluelight {

// The PSAPs' URIs all lead to the scripted core.
[[nodiscard]] inline std::string RigConfig(bool with_ecscf, size_t workers = 1,
                                           const std::string& more = "") {
  return R"(network = "op.example"
    trusted = ["192.0.2.0/24"]
    probes.enabled = false
    dataplane.dpdk = { port = "net_ring", gateway = "192.0.2.254", subnets = ["192.0.2.0/24"] }
    pcscf.listen = "192.0.2.1:5060"
    dataplane.workers = )" +
         std::to_string(workers) + "\n" + more +
         (with_ecscf ? R"(
    pcscf.ecscf = "sip:192.0.2.1:5070"
    ecscf.listen = "192.0.2.1:5070"
    routing.default = "sip:default@192.0.2.2;transport=udp"
    routing.psap = [{ uri = "sip:cell@192.0.2.2;transport=udp", cells = "001-01-0A1B" },
                    { uri = "sip:area@192.0.2.2;transport=udp", boundary = "area.geojson" }])"
                     : R"(
    pcscf.ecscf = "sip:192.0.2.2;transport=udp")");
}

inline const std::vector<std::string> kEmergencyInvites = {"invite-sos-cell", "invite-112-dialled",
                                                           "invite-sos-pidf"};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_RIG_CONFIGS_H_
