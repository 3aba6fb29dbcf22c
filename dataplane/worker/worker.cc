#include "dataplane/worker/worker.h"

namespace bluelight {
namespace {

// Far more is taken in than is served in a round. Under overload the loss is thus in our ordinary
// lane, and not in the port or the kernel, which know no priority.
constexpr size_t kBurstsPerRound = 8;
constexpr size_t kEmergencyBatch = 64;

}  // namespace

Worker::Worker(const std::shared_ptr<const NodeConfig>& config, const EngineIdentity& identity,
               Port& port, Inboxes& inboxes, Counters& counters, WorkerServices services)
    : port_(port),
      inbox_(inboxes[identity.worker]),
      reporter_(services.outputs, identity, counters),
      ingress_(config, identity, inboxes, engine_, reporter_, counters),
      egress_(config, identity.worker, port, ingress_, reporter_, counters, std::move(services)),
      engine_(config, identity, egress_, counters) {}

void Worker::Reconfigure(const std::shared_ptr<const NodeConfig>& config, Time now) {
  ingress_.Reconfigure(config);
  egress_.Reconfigure(config);
  engine_.Reconfigure(config, now);
}

bool Worker::Poll(Time now) {
  size_t handled = 0;
  size_t emergencies = 0;
  for (size_t burst = 0; burst < kBurstsPerRound; ++burst) {
    const size_t received = TakeIn(now);
    emergencies = Serve(Lane::kEmergency, kEmergencyBatch);
    egress_.Flush();
    handled += received + emergencies;
    if (received < Port::kBurst) break;
  }
  const bool emergencies_wait = emergencies == kEmergencyBatch;
  engine_.RunTimers(now, emergencies_wait ? 0 : 2 * batch_);
  if (!emergencies_wait) handled += ServeOrdinary();
  inbox_.task_slot().RunIfWaiting(now);
  egress_.Flush();
  return handled != 0;
}

// Work in progress comes first. The `new` and `excess` lanes take turns at the rest of the batch.
size_t Worker::ServeOrdinary() {
  size_t served = Serve(Lane::kContinuing, batch_);
  if (served == batch_) return served;
  excess_goes_first_ = !excess_goes_first_;
  served += Serve(excess_goes_first_ ? Lane::kExcess : Lane::kNew, batch_ - served);
  return served + Serve(excess_goes_first_ ? Lane::kNew : Lane::kExcess, batch_ - served);
}

void Worker::Run(const std::atomic<bool>& stop) {
  while (!stop.load(std::memory_order_relaxed)) {
    if (Poll(MonotonicNow())) continue;
    inbox_.wakeup().SleepUnless([&] { return stop.load() || !inbox_.empty(); },
                                [this](int wakeup) {
                                  const Duration left = engine_.NextDeadline() - MonotonicNow();
                                  if (left > Duration()) port_.Wait(wakeup, left);
                                });
  }
}

size_t Worker::Serve(Lane lane, size_t at_most) {
  size_t served = 0;
  for (; served < at_most; ++served) {
    ByteRing* ring = inbox_.NextFilled(lane);
    if (ring == nullptr) break;
    ingress_.Dispatch(*ring->Front(), lane);
    ring->Pop();
  }
  return served;
}

}  // namespace bluelight
