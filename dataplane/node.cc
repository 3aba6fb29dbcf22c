#include "dataplane/node.h"

#include <pthread.h>
#include <sodium/randombytes.h>

#include <future>

#include "dataplane/affinity.h"
#include "dataplane/control/control_loop.h"
#include "dataplane/sockets/sockets_driver.h"
#include "dataplane/streams/stream_server.h"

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
    : counters_(config->dataplane.workers),
      stream_post_(config->dataplane.workers, 8 * kMaxStreamMessageSize),
      control_post_(config->dataplane.workers, 4 * kMaxStreamMessageSize),
      driver_(OpenDriver(*config, counters_)) {
  try {
    Start(config);
  } catch (...) {
    Stop();
    throw;
  }
}

// The loop is built on its own thread, and a failure to build it is thrown on this one.
template <typename MakeLoop>
void Node::StartThread(const std::string& name, MakeLoop make_loop) {
  std::promise<void> built;
  std::future<void> outcome = built.get_future();
  threads_.emplace_back([this, make_loop, built = std::move(built)]() mutable {
    decltype(make_loop()) loop{};
    try {
      loop = make_loop();
    } catch (...) {
      built.set_exception(std::current_exception());
      return;
    }
    built.set_value();
    loop->Run(stop_);
  });
  pthread_setname_np(threads_.back().native_handle(), name.c_str());
  outcome.get();
}

void Node::Start(const std::shared_ptr<const Config>& config) {
  const DataplaneConfig& dataplane = config->dataplane;
  const auto on_core_of = [&dataplane](size_t worker, const auto& work) {
    const ScopedAffinity affinity;
    if (!dataplane.cores.empty()) ScopedAffinity::MoveTo(dataplane.cores[worker]);
    work();
  };
  const SecretKey key = NewIdentity(*config).key;
  const bool has_streams = dataplane.driver == DriverKind::kSockets || dataplane.dpdk.streams;
  for (size_t i = 0; i < dataplane.workers; ++i) {
    on_core_of(i, [&] {
      inboxes_.emplace_back(dataplane.workers);
      const EngineIdentity identity = {key, NewIdentity(*config).instance, static_cast<uint8_t>(i)};
      const Worker::Helpers helpers = {has_streams ? &stream_post_ : nullptr, &control_post_};
      workers_.push_back(std::make_unique<Worker>(config, identity, driver_->port(i), inboxes_,
                                                  counters_[i], helpers));
    });
  }

  KernelLink* bridge = driver_->kernel_link();
  if (bridge != nullptr) {
    bridge->kernel_side = &stream_post_.doorbell();
    bridge->port_side = &inboxes_[0].doorbell();
  }
  if (has_streams) {
    StartThread("streams", [&] {
      return std::make_unique<StreamServer>(config, key, inboxes_, stream_post_, bridge,
                                            stream_counters_);
    });
  }
  StartThread("control", [&] {
    return std::make_unique<ControlLoop>(config, inboxes_, control_post_, control_counters_);
  });
  for (size_t i = 0; i < dataplane.workers; ++i) {
    on_core_of(
        i, [&] { StartThread("worker-" + std::to_string(i), [&] { return workers_[i].get(); }); });
  }
}

void Node::Stop() {
  stop_ = true;
  for (Inbox& inbox : inboxes_) inbox.doorbell().Ring();
  stream_post_.doorbell().Ring();
  control_post_.doorbell().Ring();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

uint64_t Node::Total(Counter counter) const {
  uint64_t total = driver_->Lost(counter) + stream_counters_[counter] + control_counters_[counter];
  for (const Counters& counters : counters_) total += counters[counter];
  return total;
}

}  // namespace bluelight
