// The last good answer to each DNS question. It is kept for each record type apart, so the failure
// of one costs neither another's answer nor its own last one.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_RECORD_CACHE_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_RECORD_CACHE_H_

#include <map>

#include "dataplane/services/dns/name_servers.h"

namespace bluelight {

class RecordCache {
 public:
  struct Entry {
    std::vector<DnsRecord> records;
    std::vector<DnsRecord> former;  // The last that there were, if the answer is now "none".
    std::optional<Time> asked;      // While a question is open.
    Time ended{};                   // When the last question ended.
    Time fresh_until{};
    bool has_failed = false;
    Time used{};
  };

  explicit RecordCache(NameServers& servers) : servers_(servers) {}

  // Asks, unless the entry is fresh or has been answered since that time. The entry lasts until
  // `Trim`, and beyond that while its question is open.
  [[nodiscard]] const Entry& Get(const DnsQuestion& question, Time since);
  void Trim();

 private:
  // False unless the name is an address, or is in the hosts file.
  [[nodiscard]] bool AnswerLocally(const DnsQuestion& question, Entry& entry) const;

  NameServers& servers_;
  std::map<DnsQuestion, Entry> entries_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_RECORD_CACHE_H_
