#include "dataplane/services/dns/dns_records.h"

#include <ares.h>
#include <arpa/nameser.h>

#include <algorithm>
#include <tuple>

namespace bluelight {
namespace {

// These return c-ares's status.

int ReadSrv(std::span<const uint8_t> response, std::vector<DnsRecord>& records) {
  ares_srv_reply* first = nullptr;
  const int status =
      ares_parse_srv_reply(response.data(), static_cast<int>(response.size()), &first);
  for (const ares_srv_reply* each = first; each != nullptr; each = each->next) {
    records.push_back({.target = each->host,
                       .port = each->port,
                       .priority = each->priority,
                       .weight = each->weight});
  }
  ares_free_data(first);
  return status;
}

int ReadNaptr(std::span<const uint8_t> response, std::vector<DnsRecord>& records) {
  ares_naptr_reply* first = nullptr;
  const int status =
      ares_parse_naptr_reply(response.data(), static_cast<int>(response.size()), &first);
  for (const ares_naptr_reply* each = first; each != nullptr; each = each->next) {
    records.push_back({.target = each->replacement,
                       .priority = each->order,
                       .weight = each->preference,
                       .service = reinterpret_cast<const char*>(each->service),
                       .regexp = reinterpret_cast<const char*>(each->regexp)});
  }
  ares_free_data(first);
  return status;
}

}  // namespace

// c-ares 1.18 gives no time to live for SRV and NAPTR, so the C library walks the answers. Any
// before those of our type are the aliases that lead to them.
std::optional<DnsAnswer> ReadDnsAnswer(std::span<const uint8_t> response, int type) {
  ns_msg message{};
  if (ns_initparse(response.data(), static_cast<int>(response.size()), &message) != 0)
    return std::nullopt;
  DnsAnswer answer = {.time_to_live = std::chrono::hours(1)};
  for (int index = 0; index < ns_msg_count(message, ns_s_an); ++index) {
    ns_rr record{};
    if (ns_parserr(&message, ns_s_an, index, &record) != 0) return std::nullopt;
    answer.time_to_live = std::min(answer.time_to_live, std::chrono::seconds(record.ttl));
    if (record.type == type && record.rdlength == (type == ns_t_a ? 4 : 16) &&
        (type == ns_t_a || type == ns_t_aaaa))
      answer.records.push_back({IpAddress::FromOctets({record.rdata, record.rdlength})});
  }
  const int status = type == ns_t_srv     ? ReadSrv(response, answer.records)
                     : type == ns_t_naptr ? ReadNaptr(response, answer.records)
                                          : ARES_SUCCESS;
  if (status != ARES_SUCCESS && status != ARES_ENODATA) return std::nullopt;
  std::ranges::sort(answer.records, {}, [](const DnsRecord& record) {
    return std::tie(record.priority, record.weight, record.target, record.port,
                    record.address.bytes);
  });
  return answer;
}

}  // namespace bluelight
