// The engine: every configured role over one proxy core. It has no thread, clock or socket. The
// host passes in messages and the time, and is called back with what to send.
//
//   Engine engine(config, identity, host, counters);
//   engine.Receive(datagram, flow, now);
//   if (now >= engine.NextDeadline()) engine.RunTimers(now);
//
// An engine belongs to one thread, and the host must not call it from inside a callback. Once
// built, it does not allocate to forward a message.

#ifndef BLUELIGHT_ENGINE_H_
#define BLUELIGHT_ENGINE_H_

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bluelight/fetch.h"
#include "bluelight/names.h"
#include "parser/message.h"
#include "rules/base/counters.h"
#include "rules/base/endpoint.h"

namespace bluelight {

struct Config;
struct Triage;

using Duration = std::chrono::nanoseconds;
// Since any fixed moment. It must never go back.
using Time = std::chrono::nanoseconds;

enum class Priority : uint8_t { kOrdinary, kEmergency };

enum class RoleKind : uint8_t { kPcscf, kEcscf, kLrf, kScscf };
inline constexpr size_t kRoleCount = 4;

// As the configuration spells it, such as "pcscf".
[[nodiscard]] std::string_view RoleName(RoleKind role);

using SecretKey = std::array<uint8_t, 16>;

// What makes an engine's tokens and charging identifiers its own.
struct EngineIdentity {
  // The same for all engines that share calls.
  SecretKey key{};
  // Random, and new for each engine at each start.
  std::array<uint64_t, 2> instance{};
  uint8_t worker = 0;
};

// For worker 0: the configured key or a random one, and a random instance. Throws
// `std::system_error`.
[[nodiscard]] EngineIdentity NewIdentity(const Config& config);

// What the Call-IDs of that engine's own OPTIONS probes begin with. No peer's does by chance.
[[nodiscard]] std::string ProbeCallIdPrefix(const EngineIdentity& identity);

// What a role did with an initial request. The views last until the callback returns.
struct Decision {
  RoleKind role = RoleKind::kPcscf;
  Priority priority = Priority::kOrdinary;
  const Message* request = nullptr;
  std::string_view service;     // Such as "sos.fire". Empty for an ordinary request.
  std::string_view next_hop;    // The URI it was sent to. Empty if it was not forwarded.
  std::string_view located_by;  // At the E-CSCF and the LRF, such as "access" or "default".
  uint16_t status = 0;          // Of our own answer. 0 if it was forwarded or dropped.
  std::string_view reason;
  uint64_t transaction = 0;
  bool to_psap = false;
  std::string_view charging;  // A P-Charging-Vector value, for a host that watches calls.
  std::optional<std::array<double, 2>> position;  // Latitude and longitude, if one decided.
};

enum class CallState : uint8_t {
  kTrying,
  kEarly,
  kAnswered,
  // All after this are ways to have ended.
  kFailed,
  kCancelled,
  kCallerHungUp,
  kCalleeHungUp,
  kReleased,
  kExpired,    // Its session timer or `timers.idle_call` ran out. It may be going on.
  kForgotten,  // Its room was needed. It is going on.
};

// A call that a role is carrying. The views last until the visitor returns.
struct CallInfo {
  struct Party {
    std::string_view identity;  // The From or To value, with its tag.
    std::string_view contact;
    std::string_view route_set;
    uint32_t cseq = 0;  // Of the last request it sent.
  };

  RoleKind role = RoleKind::kPcscf;
  Priority priority = Priority::kOrdinary;
  CallState state = CallState::kTrying;
  uint64_t key = 0;
  uint64_t transaction = 0;  // That of its `Decision`.
  std::string_view service;  // The nearest that is configured. Empty unless it is a call for help.
  bool is_private = false;   // The caller is hidden from the callee.
  std::string_view call_id;
  std::string_view charging;  // A P-Charging-Vector value, with the IOIs that responses brought.
  Party caller;
  Party callee;  // Empty until it has responded.
};

// A handset's binding at the P-CSCF. The views last until the visitor returns.
struct RegistrationInfo {
  bool emergency = false;
  Flow flow;
  Time expires{};
  std::string_view contact;
  std::string_view identities;  // A P-Associated-URI value. The first is the default.
  std::string_view service_route;
  std::string_view charging_addresses;
  std::string_view term_ioi;
  std::string_view public_gruu;
  std::string_view temporary_gruu;
};

// What the LRF keeps of a call. The views last until the callback returns.
struct ReferenceInfo {
  std::string_view number;  // A URI. Empty if the call has none.
  std::string_view call_id;
  std::string_view secret;      // The last part of its location's URL.
  std::string_view location;    // A PIDF-LO `presence` element. Empty if none is known.
  std::optional<Time> expires;  // Nothing once it is over.
};

// A server that is probed, or has failed a request.
struct NextHopInfo {
  RoleKind role = RoleKind::kPcscf;
  Flow flow;
  bool up = true;
};

struct PoolUsage {
  std::string_view name;
  size_t in_use = 0;
  size_t capacity = 0;
  size_t reserve = 0;  // The part of the capacity that only emergencies may use.
};

// A stretch of a table, so that a long one can be listed between messages. Each listing moves on to
// the next.
struct Page {
  size_t slots = SIZE_MAX;
  size_t first = 0;
  bool was_last = false;
};

// A registration or a reference, for other nodes with our key. The views last until the callback
// returns.
struct SharedRecord {
  std::string_view name;  // It replaces an earlier record of this name.
  std::string_view bytes;
  Duration lifetime{};  // Zero if it is over.
  Priority priority = Priority::kOrdinary;
};

// Until when no other LRF will hand out one of `lrf.references`.
struct NumberLease {
  uint32_t index = 0;
  Time until{};
};

// A connection that was established, and can bring no more messages: by a reset, a FIN or silence.
struct EndedStream {
  Flow flow;
  // If we opened it for messages of one priority alone.
  std::optional<Priority> opened_for;
  Time when{};
};

class Host {
 public:
  virtual ~Host() = default;

  // Room for one message of exactly `size` bytes, which the engine fills and then commits. A host
  // that has no room must still return scratch memory, and drop the message.
  [[nodiscard]] virtual char* Reserve(const Flow& flow, size_t size, Priority priority) = 0;
  virtual void Commit() = 0;

  // Whether it can send over TCP. The engine asks once, and without it sends large requests by UDP.
  [[nodiscard]] virtual bool HasStreams() const { return false; }
  // That connection serves a registration, and is not to be closed as idle before `until`. This
  // replaces what was said before.
  virtual void KeepStream(const Flow& /*flow*/, Time /*until*/) {}
  // Starts a look-up, to be answered later through `Engine::OnResolved`.
  virtual void Resolve(const NameQuery& /*query*/) {}

  // Whether it can fetch over HTTP. If so, each `Fetch` is answered through `Engine::OnFetched`.
  [[nodiscard]] virtual bool CanFetch() const { return false; }
  virtual void Fetch(const FetchRequest& /*request*/) {}
  // With several workers: passes the bytes to that worker's `Engine::OnPost`, in order.
  virtual void Post(uint8_t /*worker*/, std::string_view /*letter*/) {}

  // The time of day, for the dates in messages.
  [[nodiscard]] virtual std::chrono::sys_seconds CalendarTime() const {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  }

  // A reference is new, has been extended, or is over. The host serves its location meanwhile.
  virtual void OnReference(const ReferenceInfo& /*reference*/) {}
  virtual void OnDecision(const Decision& /*decision*/) {}

  // Whether it passes records on to the `Engine::Restore` of others. If so, the LRF hands out only
  // numbers that are leased to it. The engine asks once.
  [[nodiscard]] virtual bool SharesRecords() const { return false; }
  virtual void Share(const SharedRecord& /*record*/) {}
  // The next two are called only while this is true.
  [[nodiscard]] virtual bool WatchesCalls() const { return false; }
  virtual void OnCallChange(const CallInfo& /*emergency_call*/) {}
  // The final response that an initial emergency request has had from us.
  virtual void OnOutcome(uint64_t /*transaction*/, uint16_t /*status*/) {}

  // Whether it will call `Engine::Register`. The engine asks once.
  [[nodiscard]] virtual bool HasRegistrations() const { return false; }

  // Wording each step costs time, so the engine asks once whether the host wants it.
  [[nodiscard]] virtual bool WantsSteps() const { return false; }
  virtual void OnStep(std::string_view /*clause*/, std::string_view /*text*/) {}
};

class Engine {
 public:
  // `host` and `counters` must outlive the engine. All its memory is taken here.
  Engine(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
         Counters& counters);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  // Takes one datagram, or one message cut from a stream. Nothing of `bytes` is used afterwards.
  // Bad input is answered or counted, and is no error to the caller.
  void Receive(std::string_view bytes, const Flow& flow, Time now);
  // The same, for a host that has already scanned and triaged the message.
  void Receive(const Message& message, const Triage& triage, const Flow& flow, Time now);

  // For a new ordinary message that there is no time for. A request gets 503, and nothing is kept.
  void Shed(const Message& message, const Triage& triage, const Flow& flow, Time now);

  // Gives back a message that could not be delivered over its stream, with the flow it was sent on.
  // A response does not show its priority, so without `sent_as` it is taken for an urgent one.
  void OnUndeliverable(std::string_view bytes, const Flow& flow, Time now,
                       Priority sent_as = Priority::kEmergency);
  // Requests that wait for a response on it are sent again or fail over, at the next `RunTimers`.
  void OnStreamEnded(const EndedStream& stream, Time now);
  void OnResolved(const NameAnswer& answer, Time now);
  // `body` is empty if the fetch failed.
  void OnFetched(uint64_t id, std::string_view body, Time now);
  void OnPost(std::string_view letter, Time now);

  // Ends the calls of that Call-ID at that role: both parties get a BYE, or a call that is not yet
  // answered is cancelled. Returns how many there were.
  size_t Release(RoleKind role, std::string_view call_id, Time now);
  // The same for one call, by its `CallInfo::key`. That takes no search.
  bool Release(uint64_t key, Time now);

  // Runs emergency timers that are due, and then ordinary ones: of each at most about `budget`,
  // though always a few of the first.
  void RunTimers(Time now, size_t budget = SIZE_MAX);
  // When to call `RunTimers` next: `Time::max()` if nothing waits. Any other call may change it.
  [[nodiscard]] Time NextDeadline() const;

  // Takes over a configuration that `NeedsRestart` has nothing against. A request in progress is
  // planned afresh if it needs another attempt, and goes to no server twice.
  void Reconfigure(std::shared_ptr<const Config> config, Time now);

  // While it drains, new ordinary work from handsets and probes get 503. Emergencies are served as
  // ever.
  void SetDraining(bool draining);

  // Makes or replaces the one binding of that kind for a flow, or for its security association.
  // Returns the Path URI by which the core reaches it, which lasts until the next call. That is
  // empty if there is no room, or no P-CSCF.
  [[nodiscard]] std::string_view Register(const RegistrationInfo& registration, Time now);
  // Returns how many bindings it has ended.
  size_t Unregister(const Flow& flow, Time now);

  // Takes the bytes of a `SharedRecord`. Those that it cannot use are counted.
  void Restore(std::string_view record, Time now);
  // Shares what it has of one role's again. Returns the next page.
  Page ShareAll(RoleKind role, Page page, Time now);
  // Returns how many numbers the LRF could now hand out.
  size_t LeaseNumbers(std::span<const NumberLease> leases, Time now);
  // Ends the lease of the number that has been free for longest.
  [[nodiscard]] std::optional<uint32_t> GiveBackNumber();

  // These return the next page.
  Page ForEachCall(const std::function<void(const CallInfo&)>& visit, Page page = {});
  Page ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                           Page page = {});
  Page ForEachNextHop(const std::function<void(const NextHopInfo&)>& visit, Time now,
                      Page page = {});
  void ForEachPool(const std::function<void(const PoolUsage&)>& visit) const;

  // How many transactions, branches and call records are in use, finished ones included.
  [[nodiscard]] size_t records_in_use() const;
  // What all of its tables hold in writing.
  [[nodiscard]] size_t bytes_in_use() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_ENGINE_H_
