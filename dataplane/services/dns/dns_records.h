// The DNS records that we use, read from a response.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_RECORDS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_RECORDS_H_

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rules/base/endpoint.h"

namespace bluelight {

// Each type fills the fields that it has.
struct DnsRecord {
  IpAddress address;
  std::string target;  // An SRV record's, or a NAPTR record's replacement.
  uint16_t port = 0;
  uint16_t priority = 0;  // Or order.
  uint16_t weight = 0;    // Or preference.
  std::string service;
  std::string regexp;
};

struct DnsAnswer {
  std::vector<DnsRecord> records;  // The lowest priority first.
  std::chrono::seconds time_to_live{};
  // Every server has refused. A forwarder with no upstream does so for a type that it lacks.
  bool is_refusal = false;
};

// `type` is A, AAAA, SRV or NAPTR. Nothing if the response is malformed.
[[nodiscard]] std::optional<DnsAnswer> ReadDnsAnswer(std::span<const uint8_t> response, int type);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_RECORDS_H_
