#include "dataplane/control/control_loop.h"

#include "dataplane/clock.h"

namespace bluelight {

ControlLoop::ControlLoop(const Config& config, Inboxes& inboxes, Postbox& postbox,
                         Counters& counters)
    : steering_(inboxes, Inbox::ControlProducer(inboxes.size()), counters),
      postbox_(postbox),
      resolver_(config.dataplane.name_servers, config.dataplane.tls.has_value()) {}

void ControlLoop::Run(const std::atomic<bool>& stop) {
  while (!stop) {
    std::vector<pollfd> watched = {{postbox_.doorbell().descriptor(), POLLIN}};
    const timespec longest = ToTimespec(resolver_.Watch(watched));
    postbox_.doorbell().SleepUnless(
        [&] { return stop || !postbox_.empty(); },
        [&](int /*doorbell*/) { ppoll(watched.data(), watched.size(), &longest, nullptr); });
    resolver_.Process(std::span(watched).subspan(1));
    postbox_.Collect([this](const Envelope& envelope, Priority /*priority*/, size_t worker) {
      Take(envelope, worker);
    });
    steering_.WakeOwners();
  }
}

void ControlLoop::Take(const Envelope& envelope, size_t worker) {
  resolver_.Resolve(envelope.As<NameQuery>(), [this, worker](const NameAnswer& answer) {
    Answer(worker, BytesOf(answer), Content::kName);
  });
}

void ControlLoop::Answer(size_t worker, std::string_view bytes, Content content) {
  steering_.Enqueue({.lane = Lane::kEmergency, .worker = static_cast<uint8_t>(worker)}, {}, bytes,
                    content);
}

}  // namespace bluelight
