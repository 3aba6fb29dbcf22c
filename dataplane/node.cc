#include "dataplane/node.h"

#include <pthread.h>
#include <sodium/randombytes.h>

#include "dataplane/affinity.h"
#include "dataplane/sockets/sockets_driver.h"

#ifdef BLUELIGHT_WITH_DPDK
#include "dataplane/dpdk/dpdk_driver.h"
#endif

namespace bluelight {
namespace {

std::unique_ptr<Driver> OpenDriver(const Config& config, WorkerCounters& counters) {
  if (config.dataplane.driver == DriverKind::kSockets) return OpenSocketsDriver(config, counters);
#ifdef BLUELIGHT_WITH_DPDK
  return OpenDpdkDriver(config, counters);
#else
  throw StartError(R"(this build has no DPDK; set dataplane.driver = "sockets")");
#endif
}

}  // namespace

EngineIdentity NewIdentity(const Config& config) {
  EngineIdentity identity;
  randombytes_buf(identity.key.data(), sizeof identity.key);
  randombytes_buf(identity.instance.data(), sizeof identity.instance);
  identity.key = config.key.value_or(identity.key);
  return identity;
}

Node::Node(const std::shared_ptr<const Config>& config)
    : counters_(config->dataplane.workers), driver_(OpenDriver(*config, counters_)) {
  const DataplaneConfig& dataplane = config->dataplane;
  const ScopedAffinity affinity;
  const auto move_to_core_of = [&dataplane](size_t worker) {
    if (!dataplane.cores.empty()) ScopedAffinity::MoveTo(dataplane.cores[worker]);
  };
  const SecretKey key = NewIdentity(*config).key;
  for (size_t i = 0; i < dataplane.workers; ++i) {
    move_to_core_of(i);
    inboxes_.emplace_back(dataplane.workers);
    const EngineIdentity identity = {key, NewIdentity(*config).instance, static_cast<uint8_t>(i)};
    workers_.push_back(
        std::make_unique<Worker>(config, identity, driver_->port(i), inboxes_, counters_[i]));
  }
  for (size_t i = 0; i < dataplane.workers; ++i) {
    move_to_core_of(i);
    threads_.emplace_back([this, i] { workers_[i]->Run(stop_); });
    pthread_setname_np(threads_.back().native_handle(), ("worker-" + std::to_string(i)).c_str());
  }
}

void Node::Stop() {
  stop_ = true;
  for (Inbox& inbox : inboxes_) inbox.doorbell().Ring();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

uint64_t Node::Total(Counter counter) const {
  uint64_t total = driver_->Lost(counter);
  for (const Counters& counters : counters_) total += counters[counter];
  return total;
}

}  // namespace bluelight
