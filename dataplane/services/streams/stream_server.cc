#include "dataplane/services/streams/stream_server.h"

#include <array>

#include "dataplane/base/clock.h"

namespace bluelight {

StreamServer::StreamServer(const LiveConfig& live, const SecretKey& key, Inboxes& inboxes,
                           ServiceQueue& queue, KernelLink* bridge, Counters& counters)
    : live_(live),
      queue_(queue),
      timers_(*config_),
      ingress_(*config_, key, inboxes, connections_, timers_, counters),
      manager_(*config_, epoll_, connections_, timers_, ingress_, counters),
      connector_(*config_, epoll_, connections_, manager_, counters),
      egress_(connections_, timers_, manager_, connector_, ingress_, counters) {
  // The bridge comes first, so that we listen in its network namespace.
  if (bridge != nullptr)
    epoll_.Add(bridge_.emplace(*config_, *bridge, counters).descriptor(), &bridge_);
  epoll_.Add(queue.wakeup().descriptor(), &queue_);
  connector_.Listen();
}

void StreamServer::Run(const std::atomic<bool>& stop) {
  std::array<epoll_event, 64> events{};
  while (!stop) {
    const size_t count = WaitForEvents(events, stop);
    const Time now = MonotonicNow();
    manager_.SetTime(now);
    RefreshConfig();
    TakeFromWorkers(now);
    for (const epoll_event& event : std::span(events).first(count)) {
      Dispatch(event.data.ptr, event.events);
      ingress_.WakeOwners();
    }
    if (bridge_) bridge_->Exchange();
    manager_.RunTimers();
    while (std::optional<OutgoingMessage> retry = manager_.TakeRetry())
      egress_.Send(std::move(*retry), now);
    ingress_.WakeOwners();
    connections_.Sweep();
  }
}

// With other work waiting it does not sleep, but still takes the events that are there.
size_t StreamServer::WaitForEvents(std::span<epoll_event> events, const std::atomic<bool>& stop) {
  std::optional<size_t> count;
  queue_.wakeup().SleepUnless(
      [&] { return stop || !queue_.empty() || (bridge_ && bridge_->has_work()); },
      [&](int /*wakeup*/) {
        count = epoll_.Wait(events, MillisecondsUntil(timers_.NextDeadline()));
      });
  return count ? *count : epoll_.Wait(events, 0);
}

void StreamServer::RefreshConfig() {
  if (!live_.Refresh(config_)) return;
  timers_.Reconfigure(*config_);
  ingress_.Reconfigure(*config_);
  connector_.Reconfigure(*config_);
}

void StreamServer::TakeFromWorkers(Time now) {
  queue_.Collect([this, now](const Envelope& envelope, Priority priority, size_t worker) {
    if (envelope.content == Content::kKeepStream) {
      manager_.KeepUntil(envelope.flow, envelope.time);
    } else {
      egress_.Send({std::string(envelope.bytes()), envelope.flow, priority, worker}, now);
    }
  });
}

void StreamServer::Dispatch(void* tag, uint32_t events) {
  // These two only end the sleep. `Run` serves them in every round.
  if (tag == &queue_ || tag == &bridge_) return;
  if (const Connector::Acceptor* acceptor = connector_.FindAcceptor(tag)) {
    connector_.Accept(*acceptor);
  } else {
    manager_.OnEvents(*static_cast<Connection*>(tag), events);
  }
}

}  // namespace bluelight
