// The fetches of one request, within `location.timeout`.
//
// Each is due at some time, after which the request goes on to the next server. But it runs until
// the request's deadline, and its response counts whenever it comes.

#ifndef BLUELIGHT_RULES_LOCATION_FETCHES_H_
#define BLUELIGHT_RULES_LOCATION_FETCHES_H_

#include "rules/core/context.h"
#include "rules/proxy/lookups.h"

namespace bluelight {

class Fetches {
 public:
  enum class State : uint8_t { kNotMade, kAwaited, kOverdue, kFailed, kAnswered };

  struct Result {
    State state;
    std::string_view body;
  };

  explicit Fetches(Context& context) : context_(context) {}

  void Reset(Lookups& lookups, Priority priority) {
    lookups_ = &lookups;
    priority_ = priority;
    is_closed_ = has_any_ = has_open_ = false;
    lost_quarters_ = 4;
    next_due_ = Time::max();
  }
  // From here on nothing is fetched or waited for.
  void Close() { is_closed_ = true; }

  // When that many quarters of the timeout have passed.
  [[nodiscard]] Time Deadline(unsigned quarters = 4) const {
    return lookups_->first_fetch.value_or(context_.now) +
           (context_.config->location.timeout / 4 * quarters);
  }
  // LoST is not waited for beyond this. It is less than all while other fetches are yet to come.
  [[nodiscard]] Time lost_deadline() const { return Deadline(lost_quarters_); }
  void GiveLost(unsigned quarters) { lost_quarters_ = quarters; }
  // Whether `Find` has found a fetch that has been made, and one that has not ended.
  [[nodiscard]] bool has_any() const { return has_any_; }
  [[nodiscard]] bool has_open() const { return has_open_; }
  // Whether the role has made a plan with these same results before.
  [[nodiscard]] bool is_repeat() const { return lookups_->again; }
  [[nodiscard]] Result Find(const FetchRequest& request);

  // Each of these two returns true if the request must now wait.

  // The fetch is due when it has had its share of the time until `limit`, as one of `sharers`. Its
  // texts must last until the role is run again.
  [[nodiscard]] bool Start(const FetchRequest& request, Time limit, size_t sharers = 1);
  // Waits until the first is due of those that `Find` has found awaited, and no longer than
  // `limit`.
  [[nodiscard]] bool Wait(Time limit);

 private:
  [[nodiscard]] uint64_t KeyOf(const FetchRequest& request) const {
    return context_.signer.Hash(request.url, request.lost_name, request.body);
  }

  Context& context_;
  Lookups* lookups_ = nullptr;
  Priority priority_ = Priority::kEmergency;
  bool is_closed_ = false;
  bool has_any_ = false;
  bool has_open_ = false;
  unsigned lost_quarters_ = 4;
  Time next_due_ = Time::max();
  FetchRequest request_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_FETCHES_H_
