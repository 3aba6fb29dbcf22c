// All that an engine needs of the program around it: sending, lookups, and somebody to report to.

#ifndef BLUELIGHT_RULES_CORE_HOST_H_
#define BLUELIGHT_RULES_CORE_HOST_H_

#include <chrono>
#include <optional>
#include <string_view>

#include "rules/core/fetch.h"
#include "rules/core/names.h"
#include "rules/core/reports.h"

namespace bluelight {

// A registration or an LRF's reference, for other nodes with our key. The views last until the
// callback returns.
struct SharedRecord {
  std::string_view name;  // It replaces an earlier record of this name.
  std::string_view bytes;
  Duration lifetime{};  // Zero if the registration or reference has ended.
  Priority priority = Priority::kOrdinary;
};

// Until when no other LRF will hand out one of `lrf.references`.
struct NumberLease {
  uint32_t index = 0;
  Time until{};
};

// The leased numbers of one pool.
struct NumberStock {
  Time supplied_until{};  // Set by the host: until then a call may expect more within moments.
  size_t free = 0;        // This and the next are set by the engine.
  size_t awaited = 0;     // By calls that found none.
};

// An established connection that has ended, by a reset, a FIN or a timeout.
struct EndedStream {
  Flow flow;
  // Set if we opened it for messages of one priority alone.
  std::optional<Priority> opened_for;
  Time when{};
};

// A new message that is about to leave.
struct Outgoing {
  const Flow& flow;
  std::string_view bytes;
  const Decision&
      decision;  // It has only the role and the priority, unless a role has just decided.
  bool follows_invite = false;  // It is our own CANCEL or ACK, made from the INVITE as that left.
};

// The first byte of what one engine posts to another says who is to get the rest.
enum class PostTopic : char { kRoles, kProxy };

class Host {
 public:
  virtual ~Host() = default;

  // Room for one message of exactly `size` bytes, which the engine fills and then commits. A host
  // that has no room must still return scratch memory, and drop the message.
  [[nodiscard]] virtual char* Reserve(const Flow& flow, size_t size, Priority priority) = 0;
  virtual void Commit() = 0;

  // Whether each new message goes through `Edit` first. The engine asks once.
  [[nodiscard]] virtual bool EditsMessages() const { return false; }
  // Returns what is to be sent instead, which lasts until the next call.
  [[nodiscard]] virtual std::string_view Edit(const Outgoing& message) { return message.bytes; }

  // Whether the host can send over TCP. If not, large requests go by UDP. The engine asks once.
  [[nodiscard]] virtual bool HasStreams() const { return false; }
  // That connection serves a registration, and is not to be closed as idle before `until`. This
  // replaces what was said before.
  virtual void KeepStream(const Flow& /*flow*/, Time /*until*/) {}
  // If not, no call waits for a name.
  [[nodiscard]] virtual bool CanResolve() const { return true; }
  // Starts a DNS lookup, whose answer goes to `Engine::OnResolved` later.
  virtual void Resolve(const NameQuery& /*query*/) {}

  // Whether the host can fetch over HTTP. If so, each `Fetch` ends in an `Engine::OnFetched`.
  [[nodiscard]] virtual bool CanFetch() const { return false; }
  virtual void Fetch(const FetchRequest& /*request*/) {}
  // Whether it heeds `FetchRequest::lost_name`.
  [[nodiscard]] virtual bool DiscoversLost() const { return false; }
  // With several workers: passes the bytes to that worker's `Engine::OnPost`, in order.
  virtual void Post(uint8_t /*worker*/, std::string_view /*bytes*/) {}

  // The time of day, for the dates in messages.
  [[nodiscard]] virtual std::chrono::sys_seconds CalendarTime() const {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  }

  // An LRF's reference is new, has been extended, or has ended. The host serves its location for as
  // long as it lasts.
  virtual void OnReference(const ReferenceInfo& /*reference*/) {}
  virtual void OnDecision(const Decision& /*decision*/) {}

  // Whether the host passes records on to `Engine::Restore` on other nodes. If so, the LRF hands
  // out only numbers that are leased to it. The engine asks once.
  [[nodiscard]] virtual bool SharesRecords() const { return false; }
  virtual void Share(const SharedRecord& /*record*/) {}
  // `OnCallChange` and `OnOutcome` are called only while this is true.
  [[nodiscard]] virtual bool WatchesCalls() const { return false; }
  virtual void OnCallChange(const CallInfo& /*emergency_call*/) {}
  // The final response that an initial emergency request has had from us.
  virtual void OnOutcome(uint64_t /*transaction*/, uint16_t /*status*/) {}

  // Whether the host will call `Engine::Register`. The engine asks once.
  [[nodiscard]] virtual bool HasRegistrations() const { return false; }

  // Wording each step costs time, so the engine asks once whether the host wants it.
  [[nodiscard]] virtual bool WantsSteps() const { return false; }
  virtual void OnStep(std::string_view /*clause*/, std::string_view /*text*/) {}
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_HOST_H_
