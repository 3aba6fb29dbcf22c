#include "dataplane/services/dns/dns_view.h"

#include <arpa/nameser.h>

#include <algorithm>

#include "dataplane/base/clock.h"

namespace bluelight {

DnsView::DnsView(RecordCache& cache, Time began, Duration wait)
    : cache_(cache), began_(began), now_(MonotonicNow()), wait_(wait) {}

const DnsView::Entry& DnsView::Get(const DnsQuestion& question) {
  const Entry& entry = cache_.Get(question, began_);
  has_failure_ |= entry.has_failed;
  if (!entry.records.empty() && !entry.has_failed)
    life_ = std::clamp<Duration>(entry.fresh_until - now_, Duration(), life_);
  if (!entry.asked) return entry;
  open_.push_back(&entry);
  if (const Time overdue = *entry.asked + wait_; overdue > now_)
    next_overdue_ = std::min(next_overdue_, overdue);
  return entry;
}

std::vector<IpAddress> DnsView::AddressesOf(const std::string& name, bool searches,
                                            bool even_former) {
  const Entry& v4 = Get({name, ns_t_a, searches});
  const Entry& v6 = Get({name, ns_t_aaaa, searches});
  const bool takes_former = even_former && v4.records.empty() && v6.records.empty();
  const std::vector<DnsRecord>& first = takes_former ? v4.former : v4.records;
  const std::vector<DnsRecord>& second = takes_former ? v6.former : v6.records;
  std::vector<IpAddress> addresses;
  for (size_t at = 0; at < std::max(first.size(), second.size()); ++at) {
    if (at < first.size()) addresses.push_back(first[at].address);
    if (at < second.size()) addresses.push_back(second[at].address);
  }
  return addresses;
}

}  // namespace bluelight
