// What a role must learn from others before it can route a request, and the results so far. A
// lookup is an HTTP fetch, or a SIP request to an LRF or an EATF.
//
// A role keeps no state while it waits. It is run again from the start with each result. Results
// are kept by the key of their lookup, so they stay good when a reload changes what else is looked
// up.

#ifndef BLUELIGHT_RULES_PROXY_LOOKUPS_H_
#define BLUELIGHT_RULES_PROXY_LOOKUPS_H_

#include <cstring>
#include <optional>

#include "parser/writer.h"
#include "rules/core/fetch.h"

namespace bluelight {

class Lookups {
 public:
  // The keys of the lookups at an EATF and at an LRF. The key of a fetch is a hash of its request.
  static constexpr uint64_t kDetour = 1;
  static constexpr uint64_t kRedirection = 2;

  Lookups() = default;
  // `count` lookups have ended. `results` has those that there was room for, as `Append` wrote
  // them.
  Lookups(std::string_view results, size_t count)
      : results_(results), count_(count), has_last_(count == 0) {}

  static void Append(Writer& results, uint64_t key, std::string_view result) {
    const Heading heading = {key, result.size()};
    results.Add(Verbatim{{reinterpret_cast<const char*>(&heading), sizeof heading}},
                Verbatim{result});
  }

  // Empty if the lookup failed. Nothing if it has yet to be made, and then it becomes `awaited`.
  [[nodiscard]] std::optional<std::string_view> ResultOf(uint64_t key) {
    size_t seen = 0;
    Heading heading{};
    for (std::string_view rest = results_; rest.size() >= sizeof heading;
         rest.remove_prefix(heading.size), ++seen) {
      std::memcpy(&heading, rest.data(), sizeof heading);
      rest.remove_prefix(sizeof heading);
      if (heading.key != key) continue;
      has_last_ |= rest.size() == heading.size;
      return rest.substr(0, heading.size);
    }
    if (seen < count_) return std::string_view();
    awaited = key;
    return std::nullopt;
  }
  // Whether this is the role's first run with the newest result, and it has read that result. From
  // there on it may raise counters: no earlier run has got so far.
  [[nodiscard]] bool is_news() const { return !again && has_last_; }

  bool again = false;    // The role has been run with these same results before.
  uint64_t awaited = 0;  // The key of the lookup that is to be made next.
  // Set by the role if the awaited lookup is a fetch. Its timeout counts from the request's first
  // fetch.
  std::optional<FetchRequest> fetch;

 private:
  struct Heading {
    uint64_t key;
    size_t size;
  };

  std::string_view results_;
  size_t count_ = 0;
  bool has_last_ = true;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_LOOKUPS_H_
