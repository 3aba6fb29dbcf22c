#include "tests/simulation/handset.h"

namespace bluelight {

Handset::Handset(Neighbourhood& around)
    : Phone(around.streams, around.access, around.ledger.size() - 1, around.ledger.back()),
      around_(around) {
  if (profile.lies) liar_.emplace(*this, around.overheard);
  caller_.on_over = [this] { OnCallOver(); };
  caller_.on_answered = [this](Dialog& dialog) {
    around_.overheard.call = {dialog, public_address()};
    if (liar_) liar_->Steer(dialog);
  };
}

void Handset::SwitchOn(size_t padding) {
  const Duration dials = world.UpTo(10s);
  if (profile.registers) registration_.Register();
  if (profile.registers && world.Chance(30))
    Later(world.UpTo(40s), [this] { registration_.Refresh(); });
  if (profile.registers_for_emergency)
    Later(dials / 2, [this] { emergency_registration_.Register(); });
  Later(dials, [this, padding] {
    for (const Registrant* each : {&registration_, &emergency_registration_}) {
      if (each->path().empty()) continue;
      around_.overheard.user = index;
      around_.overheard.path = each->path();
    }
    caller_.Dial(padding);
  });
  if (profile.nat != 0 && world.Chance(30))
    Later(world.UpTo(world.Chance(60) ? dials + 3s : 50s), [this] { Rebind(); });
  if (!liar_) return;
  liar_->Begin();
  Later(1s + world.UpTo(10s), [this] { around_.core.Call(index); });
}

void Handset::Send(Packet packet) {
  if (liar_) {
    liar_->Falsify(packet);
    if (std::optional<Packet> copy = liar_->Misdirect(packet)) Phone::Send(std::move(*copy));
  }
  Phone::Send(std::move(packet));
}

void Handset::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  const std::optional<Topic> topic = Topic::Of(message);
  if (!topic || !IsFor(packet)) return;
  const bool is_own = topic->handset == index;
  if (message.starts_with("INVITE")) {
    OnInvite(packet, *topic);
  } else if (message.starts_with("ACK")) {
    if (is_own) acknowledged_.insert(topic->kind);
  } else if (StatusOf(message) == 0) {
    Reply(packet, ResponseTo(message, is_own ? 200 : 481));
    if (is_own && topic->kind == kEmergencyCall && message.starts_with("BYE")) caller_.OnBye();
  } else if (is_own && !ValueIn(message, "CSeq").ends_with("INVITE")) {
    Conclude(message);
  } else if (is_own && topic->kind == kEmergencyCall) {
    caller_.OnInviteResponse(message);
  } else if (is_own && liar_) {
    liar_->OnInviteResponse(message);
  }
}

void Handset::OnInvite(const Packet& invite, const Topic& topic) {
  const size_t callee = UserIn(ValueIn(invite.bytes, "To")).value_or(topic.handset);
  if (callee != index)
    around_.ledger.at(callee).caller.rang_another_at.insert(Place(invite.transport));
  if (callee != index || topic.kind == kOutgoingCall) {
    Reply(invite, ResponseTo(invite.bytes, 486, "stranger"));
    return;
  }
  const bool is_new = invited_.insert(topic.kind).second;
  if (is_new && liar_) liar_->OpenEarlyDialogs(invite);
  Reply(invite, ResponseTo(invite.bytes, 180, "callee", ContactLine()));
  if (!is_new) return;
  Later(world.UpTo(2s), [this, invite, kind = topic.kind] {
    Repeat({invite.to, invite.from, ResponseTo(invite.bytes, 200, "callee", ContactLine()),
            invite.transport},
           [this, kind] { return !acknowledged_.contains(kind); });
  });
  if (topic.kind != kCallback) return;
  record.callback->rang = true;
  Later(8s, [this] { Leave(); });
}

void Handset::Recover() {
  if (record.left) return;
  if (!profile.waits) {
    registration_.Refresh();
    emergency_registration_.Refresh();
  }
  caller_.Recover();
}

void Handset::OnCallOver() {
  const bool is_called_back =
      (profile.registers || profile.registers_for_emergency) && world.Chance(60);
  if (is_called_back) Later(world.UpTo(5s), [this] { around_.core.CallBack(index); });
  Later(is_called_back ? 40s : 5s, [this] { Leave(); });
}

// An emergency registration is never ended by the handset (TS 24.229 5.1.6.6).
void Handset::Leave() {
  if (record.left) return;
  record.left = world.now();
  if (world.Chance(40)) registration_.Deregister();
  Later(2s, [this] { SwitchOff(); });
}

}  // namespace bluelight
