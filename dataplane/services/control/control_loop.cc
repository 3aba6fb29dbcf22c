#include "dataplane/services/control/control_loop.h"

#include "dataplane/queues/records.h"

namespace bluelight {

ControlLoop::ControlLoop(const LiveConfig& live, Inboxes& inboxes, ServiceQueue& queue,
                         Counters& counters)
    : live_(live),
      steering_(inboxes, Inbox::ControlProducer(inboxes.size()), counters),
      queue_(queue),
      resolver_(config_->dataplane.name_servers, config_->dataplane.tls.has_value()),
      fetcher_(config_, resolver_) {
  if (config_->lrf && config_->lrf->http_listen) location_server_.emplace(*config_);
}

void ControlLoop::Run(const std::atomic<bool>& stop) {
  while (!stop) {
    fetcher_.KeepNamesWarm();
    queue_.wakeup().SleepUnless([&] { return stop || !queue_.empty(); },
                                [this](int wakeup) { fetcher_.Wait(wakeup); });
    if (live_.Refresh(config_)) {
      fetcher_.Reconfigure(config_);
      if (location_server_) location_server_->Reconfigure(*config_);
    }
    queue_.Collect([this](const Envelope& envelope, Priority /*priority*/, size_t worker) {
      Take(envelope, worker);
    });
    fetcher_.Process();
    steering_.WakeOwners();
  }
}

void ControlLoop::Take(const Envelope& envelope, size_t worker) {
  const std::string_view bytes = envelope.bytes();
  if (envelope.content == Content::kName) {
    resolver_.Resolve(envelope.As<NameQuery>(), [this, worker](const NameAnswer& answer) {
      Reply(worker, BytesOf(answer), Content::kName);
    });
  } else if (envelope.content == Content::kFetch) {
    FetchOrder order = FetchOrder::Unpack(bytes);
    const uint64_t id = order.id;
    fetcher_.Start(std::move(order), [this, worker, id](std::string_view body) {
      Reply(worker, std::string(BytesOf(id)).append(body), Content::kFetch);
    });
  } else if (location_server_) {
    location_server_->Publish(Unpack<PublishedLocation>(bytes));
  }
}

void ControlLoop::Reply(size_t worker, std::string_view bytes, Content content) {
  steering_.Enqueue({.lane = Lane::kEmergency, .worker = static_cast<uint8_t>(worker)}, {}, bytes,
                    content);
}

}  // namespace bluelight
