#include "tests/simulation/psap.h"

#include "tests/simulation/observer.h"
#include "tests/simulation/trust_domain.h"

namespace bluelight {

SimulatedPsap::SimulatedPsap(Streams& streams, Ledger& ledger, const Endpoint& address,
                             bool is_default)
    : SimulatedAgent(streams), ledger_(ledger), address_(address), is_default_(is_default) {
  world.Attach(address, *this);
}

void SimulatedPsap::AcceptStreams(const std::string& uri_parameters) {
  Listen(address_);
  uri_parameters_ = uri_parameters;
}

void SimulatedPsap::Restart() {
  SimulatedAgent::Restart();
  by_branch_.clear();
  by_tag_.clear();
}

void SimulatedPsap::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  if (StatusOf(message) != 0) {
    Conclude(message);
    return;
  }
  const auto reply = [&](int status) { Reply(packet, ResponseTo(message, status, "none")); };
  const auto find = [](const auto& map, const std::string& key) {
    return map.contains(key) ? map.at(key) : nullptr;
  };
  Incoming* transaction = find(by_branch_, BranchOf(message));
  Incoming* dialog = find(by_tag_, Between(ValueIn(message, "To"), ";tag=", ";"));
  if (message.starts_with("INVITE") && transaction == nullptr) {
    OnInvite(packet);
  } else if (message.starts_with("INVITE")) {
    transaction->invite = packet;  // It may have come another way.
    if (!transaction->last_response.empty()) Reply(packet, transaction->last_response);
  } else if (message.starts_with("CANCEL")) {
    reply(transaction != nullptr ? 200 : 481);
    // An answer may cross it.
    if (transaction != nullptr) Respond(*transaction, world.Chance(10) ? 200 : 487);
  } else if (message.starts_with("ACK")) {
    if (dialog != nullptr) dialog->at_psap->acknowledged = true;
  } else if (!message.starts_with("BYE")) {
    reply(200);
  } else if (dialog == nullptr) {
    reply(481);
  } else {
    OnBye(packet, *dialog);
  }
}

// Now and then it refuses a caller's first BYE (RFC 3261 21.5.1).
void SimulatedPsap::OnBye(const Packet& bye, Incoming& incoming) {
  const std::string cseq = ValueIn(bye.bytes, "CSeq");
  if (incoming.refused_bye.empty() && !incoming.at_psap->ended && Has(bye.bytes, kPeerBranch) &&
      world.Chance(3))
    incoming.refused_bye = cseq;
  if (cseq == incoming.refused_bye) {
    Reply(bye, ResponseTo(bye.bytes, 500, "", "Retry-After: 0\r\n"));
    return;
  }
  Reply(bye, ResponseTo(bye.bytes, 200, "", HiddenHeader(world, true)));
  if (!incoming.at_psap->ended) incoming.at_psap->ended = world.now();
}

std::string SimulatedPsap::PositionsIn(const std::string& invite) const {
  const std::string secret = Between(invite, "/location/", ">");
  const std::string text = invite + (secret.empty() ? "" : dereference(secret));
  std::string positions;
  for (size_t at = 0; (at = text.find("pos>4", at)) != std::string::npos; at += 4)
    positions += Between(text.substr(at), ">", "<") + ";";
  return positions;
}

void SimulatedPsap::OnInvite(const Packet& invite) {
  NoteArrival(ledger_, invite.bytes);
  SimulatedCall& call = ledger_.at(std::stoul(ValueIn(invite.bytes, "Call-ID")));
  PsapDialog& at_psap = call.psap_dialogs.emplace_back(
      PsapDialog{this, absl::StrCat(is_default_ ? "default" : "north", all_.size()),
                 Between(invite.bytes, "P-Asserted-Identity: <tel:+1202", ">"), world.now(),
                 PositionsIn(invite.bytes)});
  Incoming& incoming = all_.emplace_back(Incoming{&at_psap, invite});
  by_branch_[BranchOf(invite.bytes)] = by_tag_[at_psap.tag] = &incoming;
  const auto respond_within = [&](Duration longest, int status) {
    Later(world.UpTo(longest), [this, &incoming, status] { Respond(incoming, status); });
  };

  const uint64_t mood = world.Below(100);
  if (mood < (is_default_ ? 1 : 6)) {
    at_psap.refused = true;
    respond_within(1s, std::array{480, 486, 500, 503}[world.Below(4)]);
  } else if (mood < 12 && !is_default_) {  // It answers late, about when it is given up.
    at_psap.refused = true;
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
  if (times > 1 && !incoming.at_psap->stopped_ringing)
    Later(60s, [this, &incoming, times] { Ring(incoming, times - 1); });
}

void SimulatedPsap::Respond(Incoming& incoming, int status) {
  PsapDialog& at_psap = *incoming.at_psap;
  if (at_psap.stopped_ringing) return;
  incoming.last_response =
      ResponseTo(incoming.invite.bytes, status, status > 100 ? at_psap.tag : "",
                 absl::StrCat("Contact: <sip:", address_.ToString(), uri_parameters_, ">\r\n",
                              HiddenHeader(world, true)));
  const Packet response = {address_, incoming.invite.from, incoming.last_response,
                           incoming.invite.transport};
  if (status < 200) {
    Send(response);
    return;
  }
  at_psap.stopped_ringing = world.now();
  Repeat(response, [&at_psap] { return !at_psap.acknowledged; });
  if (status != 200) return;
  at_psap.answered = world.now();
  if (world.Chance(30)) Later(5s + world.UpTo(40s), [this, &incoming] { HangUp(incoming); });
}

void SimulatedPsap::HangUp(Incoming& incoming) {
  PsapDialog& at_psap = *incoming.at_psap;
  if (at_psap.ended || !at_psap.acknowledged) return;
  at_psap.hung_up = at_psap.ended = world.now();
  Dialog dialog(incoming.invite.bytes, at_psap.tag);
  const std::string first_hop = Between(dialog.routes, "@", ">");
  const bool by_tcp = Has(first_hop, "transport=tcp");
  const std::string via = (by_tcp ? "SIP/2.0/TCP " : "SIP/2.0/UDP ") + address_.ToString();
  Transact({address_, *Endpoint::Parse(first_hop.substr(0, first_hop.find(';'))),
            dialog.Request(via, "BYE", HiddenHeader(world, false)),
            by_tcp ? Transport::kTcp : Transport::kUdp});
}

}  // namespace bluelight
