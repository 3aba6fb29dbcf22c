// The way in for one worker. It triages what the port receives and steers it to its owner's lane,
// and it gives the engine what comes out of this worker's own lanes.

#ifndef BLUELIGHT_DATAPLANE_WORKER_INGRESS_H_
#define BLUELIGHT_DATAPLANE_WORKER_INGRESS_H_

#include <memory>

#include "dataplane/base/port.h"
#include "dataplane/queues/lanes.h"
#include "dataplane/worker/reporter.h"
#include "rules/core/throttle.h"
#include "rules/engine/engine.h"
#include "rules/load/node_config.h"

namespace bluelight {

class Ingress final : public Receiver {
 public:
  // `engine` is not used before the first message, so it may be built after this.
  Ingress(std::shared_ptr<const NodeConfig> config, const EngineIdentity& identity,
          Inboxes& inboxes, Engine& engine, Reporter& reporter, Counters& counters);

  void SetTime(Time now) { now_ = now; }
  void Reconfigure(std::shared_ptr<const NodeConfig> config);

  bool Sheds(std::string_view datagram, const Flow& flow) override;
  void Deliver(std::string_view datagram, const Flow& flow) override;
  Priority Classify(std::string_view beginning, const Flow& flow) override;

  // Gives the engine an entry of one of this worker's lanes.
  void Dispatch(const Envelope& envelope, Lane lane);

  // Queues a message that one of our roles sends to another, as if it had arrived on `flow`.
  void LoopBack(std::string_view bytes, const Flow& flow);
  // As `Host::Post`.
  void PostTo(uint8_t worker, std::string_view bytes);
  // Wakes the workers that have been given something since the last call.
  void WakeOwners() { steering_.WakeOwners(); }

 private:
  [[nodiscard]] Triage ScanAndTriage(Message& message, std::string_view bytes,
                                     const Flow& flow) const;
  void Handle(const Triage& triage, const Flow& flow, Time arrived);

  std::shared_ptr<const NodeConfig> config_;
  Signer signer_;
  size_t index_;
  Inbox& inbox_;
  Steering steering_;
  Engine& engine_;
  Reporter& reporter_;
  Counters& counters_;
  Time now_{};
  Throttle throttle_;
  Message message_;
  Message looped_back_;  // The engine is still reading `message_` when it sends.
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_INGRESS_H_
