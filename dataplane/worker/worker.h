// One core's loop: drain the port into the lanes, serve the emergency lane, then a little else.

#ifndef BLUELIGHT_DATAPLANE_WORKER_WORKER_H_
#define BLUELIGHT_DATAPLANE_WORKER_WORKER_H_

#include <atomic>
#include <memory>

#include "dataplane/base/clock.h"
#include "dataplane/base/port.h"
#include "dataplane/queues/lanes.h"
#include "dataplane/queues/service_queue.h"
#include "dataplane/worker/reporter.h"
#include "dataplane/worker/worker_services.h"
#include "rules/base/scratch.h"
#include "rules/core/throttle.h"
#include "rules/engine/engine.h"
#include "rules/load/node_config.h"

namespace bluelight {

class Worker final : private Host, private Receiver {
 public:
  Worker(std::shared_ptr<const NodeConfig> config, const EngineIdentity& identity, Port& port,
         Inboxes& inboxes, Counters& counters, WorkerServices services = {});

  // One round. Returns whether there was anything to do.
  bool Poll(Time now);
  // The first step of a round: one burst from the port. Returns its size.
  size_t TakeIn(Time now) { return port_.Receive(*this, now_ = now); }
  // Rounds on the real clock, with sleep between them when idle. To end it, set `stop` and notify
  // the inbox's wakeup.
  void Run(const std::atomic<bool>& stop);

  [[nodiscard]] Engine& engine() { return engine_; }
  [[nodiscard]] const Inbox& inbox() const { return inbox_; }
  [[nodiscard]] const Tallies& tallies() const { return reporter_.tallies(); }

  // On the worker's thread, between rounds. `Inject` takes a message that has come by another way
  // than the port.
  void SetTime(Time now) { now_ = now; }
  void Inject(std::string_view bytes, const Flow& flow) { Deliver(bytes, flow); }
  // Likewise on its thread, as `Engine::Reconfigure`.
  void Reconfigure(const std::shared_ptr<const NodeConfig>& config, Time now) {
    config_ = config;
    signer_.SignWith(config->signing_keys);
    engine_.Reconfigure(config, now);
  }

 private:
  bool Sheds(std::string_view datagram, const Flow& flow) override;
  void Deliver(std::string_view datagram, const Flow& flow) override;
  Priority Classify(std::string_view beginning, const Flow& flow) override;

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  void OnDecision(const Decision& decision) override;
  [[nodiscard]] bool HasStreams() const override {
    return services_.embedder != nullptr ? services_.embedder->HasStreams()
                                         : services_.streams != nullptr;
  }
  void KeepStream(const Flow& flow, Time until) override;
  [[nodiscard]] bool HasRegistrations() const override {
    return services_.embedder != nullptr && services_.embedder->HasRegistrations();
  }
  [[nodiscard]] bool WatchesCalls() const override { return reporter_.logs_calls(); }
  void OnCallChange(const CallInfo& call) override { reporter_.OnCallChange(call, now_); }
  void OnOutcome(uint64_t transaction, uint16_t status) override {
    reporter_.OnOutcome(transaction, status, now_);
  }
  void Resolve(const NameQuery& query) override;
  [[nodiscard]] bool CanFetch() const override {
    return services_.embedder != nullptr ? services_.embedder->CanFetch()
                                         : services_.control != nullptr;
  }
  void Fetch(const FetchRequest& request) override;
  void Post(uint8_t worker, std::string_view bytes) override;
  void OnReference(const ReferenceInfo& reference) override;
  [[nodiscard]] bool SharesRecords() const override { return services_.redis != nullptr; }
  void Share(const SharedRecord& record) override;
  [[nodiscard]] bool WantsSteps() const override { return services_.on_step != nullptr; }
  void OnStep(std::string_view clause, std::string_view text) override {
    services_.on_step(clause, text);
  }
  void QueueForControl(std::string_view bytes, Content content, Priority priority);

  [[nodiscard]] Triage Examine(Message& message, std::string_view bytes, const Flow& flow) const;
  void Handle(const Triage& triage, const Flow& flow, Time arrived);
  [[nodiscard]] char* ReserveAtExit(const Flow& flow, size_t size, Priority priority);
  void Open(const Envelope& envelope, Lane lane);
  size_t ServeOrdinary();
  size_t Serve(Lane lane, size_t at_most);
  void Transmit();

  std::shared_ptr<const NodeConfig> config_;
  Signer signer_;
  size_t index_;
  Port& port_;
  Inbox& inbox_;
  Steering steering_;
  Counters& counters_;
  WorkerServices services_;
  Reporter reporter_;
  Engine engine_;
  Time now_{};
  Message message_;
  Throttle throttle_;
  size_t batch_ = port_.batch();
  bool excess_goes_first_ = false;

  // Where the message between `Reserve` and `Commit` is going.
  enum class Exit : uint8_t { kPort, kStream, kOwnRole, kOuter, kNowhere };
  Exit exit_ = Exit::kPort;
  ByteRing* stream_ring_ = nullptr;
  bool queued_for_streams_ = false;
  Flow sending_flow_;
  Priority sending_priority_ = Priority::kOrdinary;
  std::string_view sending_;
  Flow handover_flow_;
  Scratch handover_bytes_;
  Message handover_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_WORKER_H_
