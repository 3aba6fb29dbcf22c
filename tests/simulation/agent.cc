#include "tests/simulation/agent.h"

#include <algorithm>

#include "tests/simulation/addresses.h"

namespace bluelight {

void SimulatedAgent::Send(Packet packet) {
  if (packet.transport == Transport::kUdp) {
    world.Send(std::move(packet));
    return;
  }
  // RFC 3261 18.2.2.
  const Flow flow = {.remote = packet.to,
                     .transport = packet.transport,
                     .reconnect_port = StatusOf(packet.bytes) != 0 ? kSipPort : uint16_t{0}};
  SendOnStream({.home = packet.from,
                .flow = flow,
                .priority = Priority::kEmergency,
                .bytes = std::move(packet.bytes),
                .timeout = 2s,
                .probed_within = 10s});
}

void SimulatedAgent::Reply(const Packet& request, std::string response) {
  Send({request.to, request.from, std::move(response), request.transport});
}

void SimulatedAgent::Repeat(Packet packet, std::function<bool()> wanted) {
  if (!wanted()) return;
  Send(packet);
  RepeatLater(std::make_shared<Repetition>(Repetition{std::move(packet), std::move(wanted),
                                                      world.now() + 32s, 500ms, stream_failures_}));
}

void SimulatedAgent::RepeatLater(const std::shared_ptr<Repetition>& repetition) {
  Later(repetition->interval, [this, repetition] {
    const Packet& packet = repetition->packet;
    if (!repetition->wanted() || world.now() >= repetition->ends) return;
    if (std::exchange(repetition->stream_failures, stream_failures_) != stream_failures_ ||
        packet.transport == Transport::kUdp || StatusOf(packet.bytes) == 200)
      Send(packet);
    const Duration longest = packet.bytes.starts_with("INVITE") ? 32s : 4s;
    repetition->interval = std::min(2 * repetition->interval, longest);
    RepeatLater(repetition);
  });
}

void SimulatedAgent::Transact(Packet request, OnFinal on_final) {
  const std::string branch = BranchOf(request.bytes);
  transactions_[branch] = std::move(on_final);
  Repeat(std::move(request), [this, branch] { return transactions_.contains(branch); });
  Later(32s, [this, branch] {
    if (const auto transaction = transactions_.extract(branch)) transaction.mapped()("");
  });
}

void SimulatedAgent::Conclude(const std::string& response) {
  if (StatusOf(response) < 200) return;
  if (const auto transaction = transactions_.extract(BranchOf(response)))
    transaction.mapped()(response);
}

}  // namespace bluelight
