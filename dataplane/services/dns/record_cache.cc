#include "dataplane/services/dns/record_cache.h"

#include <arpa/nameser.h>

#include <algorithm>
#include <utility>

#include "dataplane/base/clock.h"

namespace bluelight {
namespace {

constexpr size_t kMaxDnsEntries = 32768;
constexpr std::chrono::seconds kLongestFresh(60);
// For a failure, and for "there is none": a name that has just been made should be found soon.
constexpr std::chrono::seconds kBrieflyFresh(1);

void Note(RecordCache::Entry& entry, std::optional<DnsAnswer> answer) {
  if (answer && answer->is_refusal && !entry.records.empty()) answer.reset();
  entry.asked.reset();
  entry.ended = MonotonicNow();
  entry.has_failed = !answer;
  const bool has_records = answer && !answer->records.empty();
  entry.fresh_until =
      entry.ended + (has_records ? std::min(answer->time_to_live, kLongestFresh) : kBrieflyFresh);
  if (!answer) return;
  if (!entry.records.empty()) entry.former = std::move(entry.records);
  entry.records = std::move(answer->records);
  if (has_records) entry.former.clear();
}

}  // namespace

const RecordCache::Entry& RecordCache::Get(const DnsQuestion& question, Time since) {
  Entry& entry = entries_[question];
  entry.used = MonotonicNow();
  if (entry.asked || entry.used < entry.fresh_until || entry.ended >= since ||
      AnswerLocally(question, entry))
    return entry;
  entry.asked = entry.used;
  servers_.Ask(question,
               [&entry](std::optional<DnsAnswer> answer) { Note(entry, std::move(answer)); });
  return entry;
}

bool RecordCache::AnswerLocally(const DnsQuestion& question, Entry& entry) const {
  if (question.type != ns_t_a && question.type != ns_t_aaaa) return false;
  const std::optional<IpAddress> literal = IpAddress::Parse(question.name);
  const std::vector<IpAddress> addresses =
      literal ? std::vector{*literal} : servers_.InHostsFile(question.name);
  DnsAnswer answer = {.time_to_live = std::chrono::seconds(5)};
  for (const IpAddress& address : addresses) {
    if (address.is_v4() == (question.type == ns_t_a)) answer.records.push_back({address});
  }
  if (!addresses.empty()) Note(entry, std::move(answer));
  return !addresses.empty();
}

// Names in messages can be made up without end. Those that do not exist go first, and then the
// half that has been unused for longest.
void RecordCache::Trim() {
  if (entries_.size() <= kMaxDnsEntries) return;
  std::erase_if(entries_, [](const auto& item) {
    return !item.second.asked && item.second.records.empty() && item.second.former.empty();
  });
  if (entries_.size() <= kMaxDnsEntries / 2) return;
  std::vector<Time> uses;
  uses.reserve(entries_.size());
  for (const auto& [question, entry] : entries_) uses.push_back(entry.used);
  const auto middle = uses.begin() + (std::ssize(uses) / 2);
  std::ranges::nth_element(uses, middle);
  std::erase_if(entries_, [limit = *middle](const auto& item) {
    return !item.second.asked && item.second.used <= limit;
  });
}

}  // namespace bluelight
