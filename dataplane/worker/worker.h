// One core's loop: drain the port into the lanes, serve the emergency lane, then a little else.
//
//   port -> Ingress -> lanes -> Ingress -> Engine -> Egress -> port
//
// `Worker` owns those parts, and itself decides only what runs next.

#ifndef BLUELIGHT_DATAPLANE_WORKER_WORKER_H_
#define BLUELIGHT_DATAPLANE_WORKER_WORKER_H_

#include <atomic>
#include <memory>

#include "dataplane/base/clock.h"
#include "dataplane/worker/egress.h"
#include "dataplane/worker/ingress.h"

namespace bluelight {

class Worker {
 public:
  Worker(const std::shared_ptr<const NodeConfig>& config, const EngineIdentity& identity,
         Port& port, Inboxes& inboxes, Counters& counters, WorkerServices services = {});

  // One round. Returns whether there was anything to do.
  bool Poll(Time now);
  // The first step of a round: one burst from the port. Returns its size.
  size_t TakeIn(Time now) {
    SetTime(now);
    return port_.Receive(ingress_, now);
  }
  // Runs rounds on the real clock, and sleeps when idle. To end it, set `stop` and notify the
  // inbox's wakeup.
  void Run(const std::atomic<bool>& stop);

  [[nodiscard]] Engine& engine() { return engine_; }
  [[nodiscard]] const Inbox& inbox() const { return inbox_; }
  [[nodiscard]] const Tallies& tallies() const { return reporter_.tallies(); }

  // Call the next three on the worker's thread, between rounds.
  void SetTime(Time now) {
    ingress_.SetTime(now);
    egress_.SetTime(now);
  }
  // Takes a message that has not come through the port.
  void Inject(std::string_view bytes, const Flow& flow) { ingress_.Deliver(bytes, flow); }
  // As `Engine::Reconfigure`.
  void Reconfigure(const std::shared_ptr<const NodeConfig>& config, Time now);

 private:
  size_t ServeOrdinary();
  size_t Serve(Lane lane, size_t at_most);

  Port& port_;
  Inbox& inbox_;
  size_t batch_ = port_.batch();
  bool excess_goes_first_ = false;
  Reporter reporter_;
  Ingress ingress_;
  Egress egress_;
  Engine engine_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_WORKER_H_
