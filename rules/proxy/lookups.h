// What a role must learn from others before it can route a request, and the results so far. A
// lookup is an HTTP fetch, a SIP request to an LRF or an EATF, or a wait for a reference number.
//
// A role keeps no state while it waits. It is run again from the start with each result, and when
// its wait is over. Results are kept by the key of their lookup, so they stay good when a reload
// changes what else is looked up, and may come in any order.

#ifndef BLUELIGHT_RULES_PROXY_LOOKUPS_H_
#define BLUELIGHT_RULES_PROXY_LOOKUPS_H_

#include <cstring>
#include <optional>

#include "parser/message.h"
#include "parser/writer.h"
#include "rules/base/time.h"
#include "rules/core/fetch.h"

namespace bluelight {

class Lookups {
 public:
  // The keys of the lookups that are no fetches. The key of a fetch is a hash of its request.
  static constexpr uint64_t kDetour = 1;
  static constexpr uint64_t kRedirection = 2;
  static constexpr uint64_t kReferenceNumber = 3;

  // A lookup that has neither is yet to be made.
  struct Progress {
    std::optional<Time> due;                 // As it was given to `Begin`.
    std::optional<std::string_view> result;  // Empty if it has failed.
  };

  Lookups() = default;
  // `log` is what `NoteBegun` and `NoteResult` wrote, `count` times. If there was no room for all
  // of that, any lookup that it lacks counts as failed.
  Lookups(std::string_view log, size_t count) : log_(log), count_(count), has_last_(count == 0) {}

  // Some room is left for the entries that are yet to come.
  [[nodiscard]] static bool HasRoom(const Writer& log, std::string_view result) {
    return log.size() + result.size() < kMaxStreamMessageSize - 2048;
  }
  static void NoteBegun(Writer& log, uint64_t key, Time due) { Append(log, {key, due, 0}); }
  static void NoteResult(Writer& log, uint64_t key, std::string_view result) {
    Append(log, {key, kEnded, result.size()});
    log.Add(Verbatim{result});
  }

  [[nodiscard]] Progress ProgressOf(uint64_t key) {
    Progress progress;
    size_t seen = 0;
    Heading heading{};
    for (std::string_view rest = log_; rest.size() >= sizeof heading;
         rest.remove_prefix(heading.size), ++seen) {
      std::memcpy(&heading, rest.data(), sizeof heading);
      rest.remove_prefix(sizeof heading);
      if (heading.key != key) continue;
      if (heading.due != kEnded) {
        progress.due = heading.due;
        continue;
      }
      has_last_ |= rest.size() == heading.size;
      progress.result = rest.substr(0, heading.size);
      return progress;
    }
    if (seen < count_) progress.result = std::string_view();
    return progress;
  }
  // For a lookup by SIP. Nothing if it has yet to be made, and then it becomes `awaited`.
  [[nodiscard]] std::optional<std::string_view> ResultOf(uint64_t key) {
    const std::optional<std::string_view> result = ProgressOf(key).result;
    if (!result) awaited = key;
    return result;
  }
  // How many entries the log has been given.
  [[nodiscard]] size_t count() const { return count_; }
  // Whether this is the role's first run with the newest result, and it has read that result. From
  // there on it may raise counters: no earlier run has got so far.
  [[nodiscard]] bool is_news() const { return !again && has_last_; }

  // A role that calls either of these two makes no plan. It is run again at that time, or with an
  // earlier result.
  void Begin(uint64_t key, Time due_at) {
    awaited = key;
    due = wait_until = due_at;
  }
  void WaitUntil(Time time) { wait_until = time; }

  // Given to the role.
  bool again = false;               // It has made a plan with these same results before.
  std::optional<Time> first_fetch;  // When the request's first fetch began.

  // Set by the role.
  uint64_t awaited = 0;  // The key of the lookup that is to be made next.
  std::optional<Time> due;
  std::optional<Time> wait_until;
  const FetchRequest* fetch = nullptr;  // If the lookup that it begins is a fetch.

 private:
  static constexpr Time kEnded = Time::min();

  struct Heading {
    uint64_t key;
    Time due;
    size_t size;
  };

  static void Append(Writer& log, const Heading& heading) {
    log.Add(Verbatim{{reinterpret_cast<const char*>(&heading), sizeof heading}});
  }

  std::string_view log_;
  size_t count_ = 0;
  bool has_last_ = true;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_LOOKUPS_H_
