// What a worker tells operators: its tallies, and what it queues for the call log and the trace. It
// never waits. What finds no room is dropped and counted.

#ifndef BLUELIGHT_DATAPLANE_WORKER_REPORTER_H_
#define BLUELIGHT_DATAPLANE_WORKER_REPORTER_H_

#include <array>
#include <atomic>
#include <utility>

#include "dataplane/queues/call_note.h"
#include "dataplane/queues/service_queue.h"
#include "rules/base/counters.h"
#include "rules/base/scratch.h"
#include "rules/core/identity.h"
#include "rules/core/reports.h"
#include "rules/core/triage.h"

namespace bluelight {

enum class TraceScope : uint8_t { kNothing, kEmergency, kAll };

// The queues to the call log and the trace. The log has rings of its own, and the trace one for
// each priority, so a flood of ordinary messages costs no emergency record.
struct Outputs {
  explicit Outputs(size_t workers)
      : calls(workers, size_t{1} << 20U), trace(workers, size_t{4} << 20U) {}

  ServiceQueue calls;
  ServiceQueue trace;
  std::atomic<bool> logs_calls = false;
  std::atomic<TraceScope> traces = TraceScope::kNothing;
};

struct Tallies {
  // The upper ends of all buckets but the last.
  static constexpr auto kDelayMicroseconds =
      std::to_array<int64_t>({10, 100, 1000, 10'000, 100'000});

  struct Delays {
    std::array<uint64_t, kDelayMicroseconds.size() + 1> buckets{};
    Duration sum{};
  };
  using ByRoleAndPriority = std::array<std::array<uint64_t, 2>, kRoleCount>;

  ByRoleAndPriority received{};
  ByRoleAndPriority sent{};
  std::array<Delays, kLaneCount> delays{};
};

class Reporter {
 public:
  // `outputs` may be null.
  Reporter(Outputs* outputs, const EngineIdentity& identity, Counters& counters)
      : outputs_(outputs),
        worker_(identity.worker),
        probe_prefix_(ProbeCallIdPrefix(identity)),
        counters_(counters) {}

  void OnReceived(RoleKind role, const Message& message, const Triage& triage, const Flow& flow,
                  Duration waited, Time now);
  void OnSending(RoleKind role, Priority priority) {
    ++tallies_.sent[static_cast<size_t>(role)][static_cast<size_t>(priority)];
  }
  void Trace(Content direction, const Flow& flow, std::string_view bytes, Priority priority,
             Time now) {
    const TraceScope scope = outputs_ != nullptr ? outputs_->traces.load(std::memory_order_relaxed)
                                                 : TraceScope::kNothing;
    if (scope == TraceScope::kNothing) return;
    // Our OPTIONS probes have emergency priority, but belong to no call.
    if (scope == TraceScope::kEmergency &&
        (priority != Priority::kEmergency || bytes.find(probe_prefix_) != std::string_view::npos))
      return;
    if (!outputs_->trace.ring(worker_, priority)
             .Push(flow, bytes.substr(0, kMaxDatagramSize), direction, now))
      counters_.Add(Counter::kDroppedTrace);
    traced_ = true;
  }

  [[nodiscard]] bool logs_calls() const {
    return outputs_ != nullptr && outputs_->logs_calls.load(std::memory_order_relaxed);
  }
  void OnDecision(const Decision& decision, Time now);
  void OnCallChange(const CallInfo& call, Time now);
  void OnOutcome(uint64_t transaction, uint16_t status, Time now) {
    Queue({.kind = CallNote::Kind::kOutcome, .status = status, .transaction = transaction}, {},
          now);
  }

  void WakeReaders() {
    if (std::exchange(traced_, false)) outputs_->trace.wakeup().Notify();
    if (std::exchange(noted_, false)) outputs_->calls.wakeup().Notify();
  }
  [[nodiscard]] const Tallies& tallies() const { return tallies_; }

 private:
  void Queue(const CallNote& note, const CallNote::Texts& texts, Time now);

  Outputs* outputs_;
  size_t worker_;
  std::string probe_prefix_;
  Counters& counters_;
  Tallies tallies_;
  bool traced_ = false;
  bool noted_ = false;
  Scratch note_{12288};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_REPORTER_H_
