// What the DNS has said so far, as one look-up sees it at one moment.
//
// A look-up is worked out from the start whenever there is news. It asks for records here, and goes
// on with what there is when an answer is overdue: the last good one, or none.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_VIEW_H_
#define BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_VIEW_H_

#include "dataplane/services/dns/record_cache.h"

namespace bluelight {

class DnsView {
 public:
  using Entry = RecordCache::Entry;

  // `began` is when the look-up did. An answer is overdue after `wait`.
  DnsView(RecordCache& cache, Time began, Duration wait);

  [[nodiscard]] const Entry& Get(const DnsQuestion& question);
  // Whether an answer that has been asked for here is still worth waiting for.
  [[nodiscard]] bool waits() const { return next_overdue_ != Time::max(); }
  [[nodiscard]] Time next_overdue() const { return next_overdue_; }
  // The entries whose questions are open, overdue or not.
  [[nodiscard]] const std::vector<const Entry*>& open() const { return open_; }
  [[nodiscard]] bool has_failure() const { return has_failure_; }
  [[nodiscard]] std::chrono::seconds time_to_live() const {
    return std::chrono::ceil<std::chrono::seconds>(life_);
  }

  // Those of both families, which take turns so that a limit on their number leaves some of each.
  [[nodiscard]] std::vector<IpAddress> AddressesOf(const std::string& name, bool searches = false,
                                                   bool even_former = false);

 private:
  RecordCache& cache_;
  Time began_;
  Time now_;
  Duration wait_;
  Time next_overdue_ = Time::max();
  std::vector<const Entry*> open_;
  bool has_failure_ = false;
  Duration life_ = std::chrono::hours(1);
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_DNS_DNS_VIEW_H_
