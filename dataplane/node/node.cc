#include "dataplane/node/node.h"

#include <pthread.h>

#include <future>

#include "dataplane/base/affinity.h"
#include "dataplane/drivers/sockets/sockets_driver.h"
#include "dataplane/services/control/control_loop.h"
#include "dataplane/services/logs/call_log.h"
#include "dataplane/services/redis/replicator.h"
#include "dataplane/services/streams/stream_server.h"
#include "rules/load/load.h"

#ifdef BLUELIGHT_WITH_DPDK
#include "dataplane/drivers/dpdk/dpdk_driver.h"
#endif

namespace bluelight {
namespace {

std::unique_ptr<Driver> OpenDriver(const NodeConfig& config, WorkerCounters& counters) {
  if (config.dataplane.driver == DriverKind::kSockets) return OpenSocketsDriver(config, counters);
#ifdef BLUELIGHT_WITH_DPDK
  return OpenDpdkDriver(config, counters);
#else
  throw StartError(R"(this build has no DPDK; set dataplane.driver = "sockets")");
#endif
}

}  // namespace

Node::Node(const std::shared_ptr<const NodeConfig>& config,
           std::function<void(const std::string&)> log)
    : live_(config),
      counters_(config->workers),
      log_(std::move(log)),
      outputs_(config->workers),
      stream_queue_(config->workers, 8 * kMaxStreamMessageSize),
      control_queue_(config->workers, 4 * kMaxStreamMessageSize),
      driver_(OpenDriver(*config, counters_)) {
  try {
    Start(config);
  } catch (...) {
    Stop();
    throw;
  }
}

Node::~Node() { Stop(); }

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

void Node::Start(const std::shared_ptr<const NodeConfig>& config) {
  const DataplaneConfig& dataplane = config->dataplane;
  const auto on_core_of = [&dataplane](size_t worker, const auto& work) {
    const ScopedAffinity affinity;
    if (!dataplane.cores.empty()) ScopedAffinity::MoveTo(dataplane.cores[worker]);
    work();
  };
  call_log_ = std::make_unique<CallLog>(live_, outputs_.calls, log_counters_);
  tracer_ = std::make_unique<Tracer>(config->listeners, outputs_, trace_counters_);
  if (const std::string error = OpenOutputs(*config, true); !error.empty()) throw StartError(error);
  if (config->redis)
    redis_queue_ = std::make_unique<ServiceQueue>(config->workers, size_t{4} << 20U);
  const SecretKey key = NewIdentity(*config).key;
  const bool has_streams = dataplane.driver == DriverKind::kSockets || dataplane.dpdk.streams;
  for (size_t i = 0; i < config->workers; ++i) {
    on_core_of(i, [&] {
      inboxes_.emplace_back(config->workers);
      const EngineIdentity identity = {key, NewIdentity(*config).instance, static_cast<uint8_t>(i)};
      const WorkerServices services = {.streams = has_streams ? &stream_queue_ : nullptr,
                                       .control = &control_queue_,
                                       .redis = redis_queue_.get(),
                                       .outputs = &outputs_};
      workers_.push_back(std::make_unique<Worker>(config, identity, driver_->port(i), inboxes_,
                                                  counters_[i], services));
    });
  }

  KernelLink* bridge = driver_->kernel_link();
  if (bridge != nullptr) {
    bridge->kernel_side = &stream_queue_.wakeup();
    bridge->port_side = &inboxes_[0].wakeup();
  }
  if (has_streams) {
    StartThread("streams", [&] {
      return std::make_unique<StreamServer>(live_, key, inboxes_, stream_queue_, bridge,
                                            stream_counters_);
    });
  }
  StartThread("control", [&] {
    return std::make_unique<ControlLoop>(live_, inboxes_, control_queue_, control_counters_);
  });
  for (size_t i = 0; i < config->workers; ++i) {
    on_core_of(
        i, [&] { StartThread("worker-" + std::to_string(i), [&] { return workers_[i].get(); }); });
  }
  if (!config->redis) return;
  const EngineVisitor visit = [this](size_t index, const auto& work) {
    return RunOnWorker(index, [&work](Worker& worker, Time now) { work(worker.engine(), now); });
  };
  replicator_ = std::make_unique<Replicator>(live_, *redis_queue_, visit, redis_counters_, log_);
}

bool Node::RunOnWorker(size_t index, const std::function<void(Worker&, Time now)>& work) {
  Inbox& inbox = inboxes_[index];
  return inbox.task_slot().Submit([&](Time now) { work(*workers_[index], now); }, inbox.wakeup(),
                                  std::chrono::seconds(1));
}

std::optional<bool> Node::in_step_with_redis() const {
  return replicator_ ? std::optional(replicator_->in_step()) : std::nullopt;
}

std::string Node::OpenOutputs(const NodeConfig& config, bool trace_too) {
  const std::string& log = config.call_log.file;
  if (const std::string error = log.empty() ? "" : LineFile::Try(log); !error.empty())
    return "call_log.file: " + error;
  if (const std::string error = trace_too ? tracer_->Change(config.trace) : ""; !error.empty())
    return "trace: " + error;
  outputs_.logs_calls = !log.empty();
  return {};
}

std::string Node::Reconfigure(std::shared_ptr<const NodeConfig> next) {
  const std::shared_ptr<const NodeConfig> old = live_.Get();
  std::string error = next ? NeedsRestart(*old, *next) : "the configuration has errors";
  // A trace that `ctl` started goes on, unless [trace] has changed in the file.
  if (error.empty()) error = OpenOutputs(*next, next->trace != old->trace);
  reload_counters_.Add(error.empty() ? Counter::kReloadDone : Counter::kReloadRefused);
  if (!error.empty()) return error;

  live_.Set(next);
  for (size_t index = 0; index < workers_.size(); ++index) {
    while (!RunOnWorker(index, [&next](Worker& worker, Time now) {
      worker.Reconfigure(next, now);
    }) && !stop_) {
    }
  }
  // Freeing large tables takes long. Wait until the other threads let go, so that it happens here.
  for (int tries = 0; old.use_count() > 1 && tries < 1000; ++tries) {
    stream_queue_.wakeup().Notify();
    control_queue_.wakeup().Notify();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return {};
}

void Node::Stop() {
  replicator_.reset();
  stop_ = true;
  for (Inbox& inbox : inboxes_) inbox.wakeup().Notify();
  stream_queue_.wakeup().Notify();
  control_queue_.wakeup().Notify();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  call_log_.reset();
  tracer_.reset();
}

uint64_t Node::Total(Counter counter) const {
  uint64_t total = driver_->Lost(counter);
  for (const Counters* counters : {&stream_counters_, &control_counters_, &log_counters_,
                                   &trace_counters_, &reload_counters_, &redis_counters_})
    total += (*counters)[counter];
  for (const Counters& counters : counters_) total += counters[counter];
  return total;
}

}  // namespace bluelight
