// What the names of next hops last resolved to (RFC 3263). The host does the asking, off the path
// of messages, and a good answer stays until there is another.

#ifndef BLUELIGHT_RULES_TRANSACTION_NAME_CACHE_H_
#define BLUELIGHT_RULES_TRANSACTION_NAME_CACHE_H_

#include "rules/base/record_table.h"
#include "rules/core/context.h"

namespace bluelight {

class NameCache {
 public:
  explicit NameCache(Context& context);

  // Keeps the names of the present configuration for good, and asks for those that are new.
  void PinConfigured();

  // Starts a lookup if the name is new. Null while its first answer is worth waiting for. The
  // answer has no servers if there is none.
  [[nodiscard]] const NameAnswer* Find(const Destination& destination, Priority priority);
  void OnAnswer(const NameAnswer& answer);

  void RunTimers(Priority priority, size_t& budget);
  [[nodiscard]] Time NextDeadline() const { return names_.timers().NextDeadline(); }

 private:
  // A name that came from a message, and not the configuration, is marked finished, so that it can
  // be evicted.
  struct Name : Record {
    NameQuery query;
    NameAnswer answer;
    // Until then a request waits for the first answer. It is set when the name is first asked for.
    Time timeout_at = Time::max();
    Time last_used{};
  };

  [[nodiscard]] uint64_t KeyOf(const Destination& destination) const;
  [[nodiscard]] Name* Create(uint64_t key, const Destination& destination, Priority priority);
  void Ask(Name& name);

  Context& context_;
  RecordTable<Name> names_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_NAME_CACHE_H_
