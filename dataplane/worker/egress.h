// The way out for one worker: the host of its engine. A message leaves through the port, a stream
// or an embedding program, or loops back to another of our roles. Look-ups, records and reports are
// queued for the services. Nothing here waits: what finds no room is dropped and counted.

#ifndef BLUELIGHT_DATAPLANE_WORKER_EGRESS_H_
#define BLUELIGHT_DATAPLANE_WORKER_EGRESS_H_

#include <memory>

#include "dataplane/base/port.h"
#include "dataplane/worker/ingress.h"
#include "dataplane/worker/worker_services.h"
#include "rules/base/scratch.h"
#include "rules/core/host.h"

namespace bluelight {

class Egress final : public Host {
 public:
  Egress(std::shared_ptr<const NodeConfig> config, size_t worker, Port& port, Ingress& ingress,
         Reporter& reporter, Counters& counters, WorkerServices services)
      : config_(std::move(config)),
        index_(worker),
        port_(port),
        ingress_(ingress),
        reporter_(reporter),
        counters_(counters),
        services_(std::move(services)) {}

  void SetTime(Time now) { now_ = now; }
  void Reconfigure(std::shared_ptr<const NodeConfig> config) { config_ = std::move(config); }
  // Transmits what has been committed, and wakes the threads that have been given something.
  void Flush();

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool EditsMessages() const override {
    return services_.embedder != nullptr && services_.embedder->EditsMessages();
  }
  [[nodiscard]] std::string_view Edit(const Outgoing& message) override {
    return services_.embedder->Edit(message);
  }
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
  [[nodiscard]] bool CanResolve() const override {
    return services_.embedder == nullptr || services_.embedder->CanResolve();
  }
  void Resolve(const NameQuery& query) override;
  [[nodiscard]] bool CanFetch() const override {
    return services_.embedder != nullptr ? services_.embedder->CanFetch()
                                         : services_.control != nullptr;
  }
  [[nodiscard]] bool DiscoversLost() const override { return services_.embedder == nullptr; }
  void Fetch(const FetchRequest& request) override;
  void Post(uint8_t worker, std::string_view bytes) override { ingress_.PostTo(worker, bytes); }
  void OnReference(const ReferenceInfo& reference) override;
  [[nodiscard]] bool SharesRecords() const override { return services_.redis != nullptr; }
  void Share(const SharedRecord& record) override;
  [[nodiscard]] bool WantsSteps() const override { return services_.on_step != nullptr; }
  void OnStep(std::string_view clause, std::string_view text) override {
    services_.on_step(clause, text);
  }

 private:
  // Where the message between `Reserve` and `Commit` is going.
  enum class Exit : uint8_t { kPort, kStream, kOwnRole, kEmbedder, kNowhere };

  [[nodiscard]] char* ReserveAtExit(const Flow& flow, size_t size, Priority priority);
  void QueueForControl(std::string_view bytes, Content content, Priority priority);

  std::shared_ptr<const NodeConfig> config_;
  size_t index_;
  Port& port_;
  Ingress& ingress_;
  Reporter& reporter_;
  Counters& counters_;
  WorkerServices services_;
  Time now_{};
  bool queued_for_streams_ = false;
  Scratch scratch_;

  // The message between `Reserve` and `Commit`.
  Exit exit_ = Exit::kPort;
  std::string_view sending_;
  Flow sending_flow_;
  Priority sending_priority_ = Priority::kOrdinary;
  ByteRing* stream_ring_ = nullptr;  // With `kStream`.
  Flow arrival_flow_;                // With `kOwnRole`: the flow as the receiving role sees it.
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_EGRESS_H_
