#include "tests/simulation/psap.h"

namespace bluelight {

SimulatedPsap::SimulatedPsap(World& its_world, Ledger& ledger, const Endpoint& address,
                             bool is_default)
    : SimulatedAgent(its_world), ledger_(ledger), address_(address), is_default_(is_default) {
  world.Attach(address, *this);
}

void SimulatedPsap::Restart() {
  by_via_.clear();
  by_tag_.clear();
}

void SimulatedPsap::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  const auto reply = [&](int status) {
    world.Send({address_, packet.from, ResponseTo(message, status, "none")});
  };
  const auto find = [](const auto& map, const std::string& key) {
    return map.contains(key) ? map.at(key) : nullptr;
  };
  Incoming* transaction = find(by_via_, ValueIn(message, "Via"));
  Incoming* dialog = find(
      by_tag_, Between(ValueIn(message, StatusOf(message) != 0 ? "From" : "To"), ";tag=", ";"));
  if (StatusOf(message) != 0) {
    if (dialog != nullptr && StatusOf(message) >= 200) dialog->bye_answered = true;
  } else if (message.starts_with("INVITE") && transaction == nullptr) {
    OnInvite(packet);
  } else if (message.starts_with("INVITE")) {
    if (!transaction->last_response.empty())
      world.Send({address_, packet.from, transaction->last_response});
  } else if (message.starts_with("CANCEL")) {
    reply(transaction != nullptr ? 200 : 481);
    if (transaction != nullptr) Respond(*transaction, 487);
  } else if (message.starts_with("ACK")) {
    if (dialog != nullptr) dialog->leg->acknowledged = true;
  } else if (message.starts_with("BYE")) {
    reply(dialog != nullptr ? 200 : 481);
    if (dialog != nullptr && !dialog->leg->ended) dialog->leg->ended = world.now();
  } else {
    reply(200);
  }
}

void SimulatedPsap::OnInvite(const Packet& invite) {
  SimulatedCall& call = ledger_.at(std::stoul(ValueIn(invite.bytes, "Call-ID")));
  PsapLeg& leg = call.legs.emplace_back(
      PsapLeg{this, absl::StrCat(is_default_ ? "default" : "north", all_.size()),
              ValueIn(invite.bytes, "P-Asserted-Identity"), world.now()});
  Incoming& incoming = all_.emplace_back(Incoming{&leg, invite});
  by_via_[ValueIn(invite.bytes, "Via")] = by_tag_[leg.tag] = &incoming;
  const auto respond_within = [&](Duration longest, int status) {
    Later(world.UpTo(longest), [this, &incoming, status] { Respond(incoming, status); });
  };

  const uint64_t mood = world.Below(100);
  if (mood < (is_default_ ? 1 : 6)) {
    leg.refused = true;
    respond_within(1s, std::array{480, 486, 500, 503}[world.Below(4)]);
  } else if (mood < 12 && !is_default_) {  // It answers late, about when it is given up.
    leg.refused = true;
    Respond(incoming, 100);
    if (world.Chance(70)) respond_within(6s, 200);
  } else {
    Ring(incoming, 10);
    if (mood < 97) respond_within(world.Chance(70) ? 1s : 20s, 200);
  }
}

// RFC 3261 13.3.1.1: once a minute.
void SimulatedPsap::Ring(Incoming& incoming, int times) {
  Respond(incoming, 180);
  if (times > 1 && !incoming.leg->stopped_ringing)
    Later(60s, [this, &incoming, times] { Ring(incoming, times - 1); });
}

void SimulatedPsap::Respond(Incoming& incoming, int status) {
  PsapLeg& leg = *incoming.leg;
  if (leg.stopped_ringing) return;
  incoming.last_response =
      ResponseTo(incoming.invite.bytes, status, status > 100 ? leg.tag : "",
                 "Contact: <sip:" + address_.ToString() +
                     ">\r\nP-Charging-Vector: icid-value=psap;term-ioi=psap.example\r\n");
  const Packet response = {address_, incoming.invite.from, incoming.last_response};
  if (status < 200) {
    world.Send(response);
    return;
  }
  leg.stopped_ringing = world.now();
  Repeat(response, [&leg] { return !leg.acknowledged; });
  if (status != 200) return;
  leg.answered = world.now();
  if (world.Chance(30)) Later(5s + world.UpTo(40s), [this, &incoming] { HangUp(incoming); });
}

void SimulatedPsap::HangUp(Incoming& incoming) {
  PsapLeg& leg = *incoming.leg;
  if (leg.ended || !leg.acknowledged) return;
  leg.hung_up = leg.ended = world.now();
  Packet bye = Dialog(incoming.invite.bytes, leg.tag).Request(address_, "BYE", 1);
  bye.bytes.insert(bye.bytes.find("CSeq"), "P-Charging-Function-Addresses: ccf=psap.example\r\n");
  Repeat(bye, [&incoming] { return !incoming.bye_answered; });
}

}  // namespace bluelight
