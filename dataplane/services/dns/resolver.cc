#include "dataplane/services/dns/resolver.h"

#include <arpa/nameser.h>

#include <algorithm>
#include <utility>

#include "dataplane/base/clock.h"
#include "dataplane/services/dns/sip_servers.h"
#include "parser/text.h"

namespace bluelight {
namespace {

// A call waits a second for a name, which may take three rounds of questions.
constexpr Duration kSipWait = std::chrono::milliseconds(250);
// A fetch has less than a second in all. This leaves time to ask the second DNS server.
constexpr Duration kHttpWait = std::chrono::milliseconds(130);

// With nothing to go on, even an overdue answer is waited for.
template <typename Result>
bool IsReady(const DnsView& view, const Result& result) {
  return !view.waits() && (!result.empty() || view.open().empty());
}

bool AreSame(const NameAnswer::Server& a, const NameAnswer::Server& b) {
  return a.endpoint == b.endpoint && a.transport == b.transport && a.priority == b.priority &&
         a.weight == b.weight;
}

// A terminal record has its URL as in "!.*!https://a.example/lost!", and any other names the next
// domain (RFC 4848 2.2).
std::vector<std::string> LostUrlsOf(DnsView& view, std::string name) {
  std::vector<std::string> urls;
  for (size_t hops = 0; hops < 3 && urls.empty() && !name.empty() && !view.waits(); ++hops) {
    for (const DnsRecord& record : view.Get({std::exchange(name, {}), ns_t_naptr}).records) {
      if (!StartsWithIgnoreCase(record.service, "LoST:")) continue;
      const std::string& rule = record.regexp;
      const size_t middle = rule.empty() ? std::string::npos : rule.find(rule[0], 1);
      if (middle != std::string::npos)
        urls.push_back(rule.substr(middle + 1, rule.find(rule[0], middle + 1) - middle - 1));
      if (name.empty()) name = record.target;
    }
  }
  return urls;
}

}  // namespace

void Resolver::Begin(Duration wait, std::function<bool(DnsView&)> run) {
  lookups_.push_back({std::move(run), wait, MonotonicNow()});
}

void Resolver::Resolve(const NameQuery& query, std::function<void(const NameAnswer&)> done) {
  std::optional<NameAnswer> given;
  Begin(kSipWait, [this, query, done = std::move(done), given](DnsView& view) mutable {
    const std::vector<NameAnswer::Server> servers =
        FindSipServers(view, query, can_use_tls_, Searches(query.name()));
    if (!IsReady(view, servers)) return false;
    const bool is_last = view.open().empty();
    const bool is_complete = !is_last || !view.has_failure();
    if (!given || given->complete != is_complete ||
        !std::ranges::equal(std::span(given->servers).first(given->count), servers, AreSame)) {
      given = {query.key, view.time_to_live(), is_complete, servers.size()};
      std::ranges::copy(servers, given->servers.begin());
      done(*given);
    }
    return is_last;
  });
}

void Resolver::FindAddresses(const std::string& host,
                             std::function<void(const std::vector<IpAddress>&)> done) {
  const bool searches = Searches(host);
  Begin(kHttpWait, [host, searches, done = std::move(done)](DnsView& view) {
    const std::vector<IpAddress> addresses = view.AddressesOf(host, searches, true);
    if (IsReady(view, addresses)) done(addresses);
    return IsReady(view, addresses);
  });
}

void Resolver::FindLostUrls(const std::string& name,
                            std::function<void(const std::vector<std::string>&)> done) {
  Begin(kSipWait, [name, done = std::move(done)](DnsView& view) {
    const std::vector<std::string> urls = LostUrlsOf(view, name);
    if (!view.waits()) done(urls);
    return !view.waits();
  });
}

Time Resolver::Watch(std::vector<pollfd>& watched) const {
  Time due = servers_.Watch(watched);
  for (const Lookup& lookup : lookups_) due = std::min(due, lookup.due);
  return due;
}

// A callback may begin another look-up, which is then run in the same pass.
void Resolver::Process(std::span<const pollfd> watched) {
  servers_.Process(watched);
  const Time now = MonotonicNow();
  const auto has_ended = [](const RecordCache::Entry* entry) { return !entry->asked; };
  for (auto lookup = lookups_.begin(); lookup != lookups_.end();) {
    if (now < lookup->due && std::ranges::none_of(lookup->open, has_ended)) {
      ++lookup;
      continue;
    }
    DnsView view(cache_, lookup->began, lookup->wait);
    const bool is_over = lookup->run(view);
    lookup->due = view.next_overdue();
    lookup->open = view.open();
    lookup = is_over ? lookups_.erase(lookup) : std::next(lookup);
  }
  cache_.Trim();
}

}  // namespace bluelight
