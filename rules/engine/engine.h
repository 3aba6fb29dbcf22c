// The engine: every configured role over one proxy core. It has no thread or socket. The host
// passes in messages and the time, and is called back with what to send.
//
//   Engine engine(config, identity, host, counters);
//   engine.Receive(datagram, flow, now);
//   if (now >= engine.NextDeadline()) engine.RunTimers(now);
//
// An engine belongs to one thread, and the host must not call it from inside a callback. Once
// built, it does not allocate to forward a message.

#ifndef BLUELIGHT_RULES_ENGINE_ENGINE_H_
#define BLUELIGHT_RULES_ENGINE_ENGINE_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "rules/base/counters.h"
#include "rules/base/listing.h"
#include "rules/core/host.h"
#include "rules/core/identity.h"

namespace bluelight {

struct Triage;

class Engine {
 public:
  // `host` and `counters` must outlive the engine. All its tables are allocated here.
  Engine(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
         Counters& counters);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  // Takes one datagram, or one message cut from a stream. Nothing of `bytes` is used afterwards.
  // Bad input gets a response or is counted, and is no error to the caller.
  void Receive(std::string_view bytes, const Flow& flow, Time now);
  // For a host that has already scanned and triaged the message, this saves doing so again.
  void Receive(const Message& message, const Triage& triage, const Flow& flow, Time now);

  // Sheds a new ordinary message under overload. A request gets 503, and nothing is kept.
  void Shed(const Message& message, const Triage& triage, const Flow& flow, Time now);

  // Gives back a message that could not be delivered over its stream, with the flow it was sent on.
  // A response does not show its priority, so without `sent_as` it is taken for an urgent one.
  void OnUndeliverable(std::string_view bytes, const Flow& flow, Time now,
                       Priority sent_as = Priority::kEmergency);
  // Requests that wait for a response on that connection are sent again or fail over, at the next
  // `RunTimers`.
  void OnStreamEnded(const EndedStream& stream, Time now);
  void OnResolved(const NameAnswer& answer, Time now);
  // `body` is empty if the fetch failed.
  void OnFetched(uint64_t id, std::string_view body, Time now);
  void OnPost(std::string_view bytes, Time now);

  // Ends the calls of that Call-ID at that role: both parties get a BYE, or a call that is not yet
  // answered is cancelled. Returns how many there were.
  size_t Release(RoleKind role, std::string_view call_id, Time now);
  // Ends one call, found by its `CallInfo::key` without a search.
  bool Release(uint64_t key, Time now);

  // Runs the emergency timers that are due, and then the ordinary ones: at most about `budget` of
  // each. A few emergency timers run however small the budget is.
  void RunTimers(Time now, size_t budget = SIZE_MAX);
  // When to call `RunTimers` next: `Time::max()` if nothing waits. Any other call may change it.
  [[nodiscard]] Time NextDeadline() const;

  // Takes over a configuration that `NeedsRestart` has nothing against. A request in progress is
  // planned afresh if it needs another attempt, and goes to no server twice.
  void Reconfigure(std::shared_ptr<const Config> config, Time now);

  // While the engine drains, probes and new ordinary work from handsets get 503. Emergencies are
  // still served.
  void SetDraining(bool draining);

  // Makes or replaces the one binding of that kind for a flow, or for its security association.
  // Returns the Path URI by which the core reaches it, which lasts until the next call. That is
  // empty if there is no room, or no P-CSCF.
  [[nodiscard]] std::string_view Register(const RegistrationInfo& registration, Time now);
  // Returns how many bindings it has ended.
  size_t Unregister(const Flow& flow, Time now);

  // Takes the bytes of a `SharedRecord`. A record that cannot be used is counted as dropped.
  void Restore(std::string_view record, Time now);
  // Gives one page of a role's records to `Host::Share` again. Returns the next page.
  Page ShareAll(RoleKind role, Page page, Time now);
  // Returns how many numbers the LRF could now hand out.
  size_t LeaseNumbers(std::span<const NumberLease> leases, Time now);
  // `stocks` has an entry for each pool.
  void CompareStocks(std::span<NumberStock> stocks, Time now);
  // Ends the lease of the number of that pool which has been free for longest, or else of a guarded
  // one.
  [[nodiscard]] std::optional<uint32_t> GiveBackNumber(uint32_t pool = 0,
                                                       bool even_guarded = false);

  // These return the next page.
  Page ForEachCall(const std::function<void(const CallInfo&)>& visit, Page page = {});
  Page ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                           Page page = {});
  Page ForEachNextHop(const std::function<void(const NextHopInfo&)>& visit, Time now,
                      Page page = {});
  void ForEachPool(const std::function<void(const PoolUsage&)>& visit) const;

  // How many server transactions, client transactions and call records are in use, finished ones
  // included.
  [[nodiscard]] size_t records_in_use() const;
  // How many bytes of messages and other text the engine's tables hold.
  [[nodiscard]] size_t bytes_in_use() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ENGINE_ENGINE_H_
