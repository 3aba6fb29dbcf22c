#include "tests/simulation/observer.h"

#include <algorithm>

#include "tests/simulation/access_network.h"
#include "tests/simulation/addresses.h"
#include "tests/simulation/liar.h"
#include "tests/simulation/trust_domain.h"

namespace bluelight {

void NoteArrival(Ledger& ledger, const std::string& invite) {
  const std::optional<Topic> topic = Topic::Of(invite);
  if (!topic) return;
  std::map<std::string, Attempt>& attempts = ledger.at(topic->handset).attempts;
  if (const auto attempt = attempts.find(BranchOf(invite)); attempt != attempts.end())
    attempt->second.arrived = true;
}

bool Observer::MayBeBelievedAt(size_t handset, uint64_t place) {
  return seen_at_[place].contains(handset) && registered_until_[handset] >= world_.now();
}

void Observer::OnReceived(const Packet& packet) {
  const std::string& message = packet.bytes;
  if (!IsHandset(packet.from) && message.starts_with("INVITE")) NoteArrival(ledger_, message);
  if (packet.to != kPcscfAddress || !IsHandset(packet.from) || StatusOf(message) != 0) return;
  const std::optional<Topic> topic = Topic::Of(message);
  if (!topic || Has(message, kReplayMark)) return;
  const uint64_t place = PlaceOf(packet.from, packet.transport);
  seen_at_[place].insert(topic->handset);
  for (const size_t other : seen_at_[place]) {
    if (other != topic->handset && registered_until_[other] >= world_.now())
      ledger_.at(topic->handset).caller.predecessors.insert(other);
  }
  if (message.starts_with("REGISTER")) registering_at_.emplace(BranchOf(message), place);
}

void Observer::OnSent(const Packet& packet, Priority priority) {
  const std::string& message = packet.bytes;
  const std::optional<Topic> topic = Topic::Of(message);
  if (!topic) return;
  WatchBoundary(packet, *topic, priority);
  if (message.starts_with("INVITE")) {
    OnInviteSent(packet, *topic);
  } else if (message.starts_with("INFO") && packet.from == kPcscfAddress) {
    OnReplayPassed(message, topic->handset);
  } else if (StatusOf(message) == 200 && packet.from == kPcscfAddress &&
             (topic->kind == kRegistration || topic->kind == kEmergencyRegistration)) {
    OnRegistered(packet, topic->handset);
  }
}

void Observer::WatchBoundary(const Packet& packet, const Topic& topic, Priority priority) {
  const std::string& message = packet.bytes;
  HandsetRecord& record = ledger_.at(topic.handset).caller;
  const auto breach = [&record](const auto&... words) {
    record.breaches.insert(absl::StrCat(words...));
  };
  const bool is_request = StatusOf(message) == 0;
  if (priority == Priority::kEmergency && topic.kind != kEmergencyCall && topic.kind != kCallback &&
      topic.kind != kEmergencyRegistration)
    breach("an ordinary message gained priority");
  if (is_request && topic.kind == kTrespass) breach("a request passed that had no right to");
  if (IsHandset(packet.to)) {
    if (const std::string name = FindHiddenHeader(message); !name.empty())
      breach("a header reached the handset: ", name);
    if (message.starts_with("INVITE") && topic.kind == kOutgoingCall) {
      if (Has(Between(message, " ", " "), ";sos"))
        breach("a handset rang an emergency registration");
      if (!Has(message, "P-Called-Party-ID")) breach("a handset rang another past the S-CSCF");
    }
    return;
  }
  if (!IsServer(packet.to)) breach("a handset chose a destination: ", packet.to.ToString());
  const bool is_from_core = topic.kind == kCallback && message.starts_with("INVITE");
  if (is_from_core || (!record.profile.lies && record.profile.habits.empty())) return;
  if (const std::string name = FindForgedHeader(message); !name.empty())
    breach("a header passed from the handset: ", name);
  if (const std::string name = HeaderWith(message, kDecoy); !name.empty())
    breach("a handset chose a destination: ", name);
}

void Observer::OnInviteSent(const Packet& packet, const Topic& topic) {
  SimulatedCall& call = ledger_[topic.handset];
  if (IsHandset(packet.to)) {
    const uint64_t place = PlaceOf(packet.to, packet.transport);
    const size_t callee = UserIn(ValueIn(packet.bytes, "To")).value_or(topic.handset);
    if (MayBeBelievedAt(callee, place)) ledger_[callee].caller.sought_at.insert(place);
    return;
  }
  const bool is_emergency = topic.kind == kEmergencyCall;
  if (is_emergency) {
    const auto [attempt, is_new] = call.attempts.emplace(
        BranchOf(packet.bytes), Attempt{packet.from, packet.to, world_.now()});
    attempt->second.by_udp |= packet.transport == Transport::kUdp;
    if (!is_new) return;
  }
  if (packet.from != kPcscfAddress) return;

  call.caller.assertions.push_back(
      {world_.now(), is_emergency, UserIn(LinesOf(packet.bytes, "P-Asserted-Identity"))});
}

void Observer::OnRegistered(const Packet& response, size_t handset) {
  const std::string seconds = Between(ValueIn(response.bytes, "Contact"), "expires=", ";");
  const uint64_t first = registering_at_[BranchOf(response.bytes)];
  const uint64_t last = PlaceOf(response.to, response.transport);
  for (const uint64_t place : {first, last}) {
    for (const size_t other : seen_at_[place]) {
      if (other != handset) ledger_[other].caller.oustings.push_back(world_.now());
    }
  }
  if (!seconds.empty()) {
    Time& until = registered_until_[handset];
    until = std::max(until, world_.now() + std::chrono::seconds(std::stoi(seconds)));
  }
  // If it has moved meanwhile, the node may take either place for its own.
  if (first != last) return;
  if (!seconds.empty()) {
    // An outbound binding belongs to its flow, and outlasts one by another transport.
    const Transport transport = ledger_[handset].caller.profile.registers_by;
    std::erase_if(seen_at_[last], [&](size_t other) {
      const Profile& profile = ledger_[other].caller.profile;
      return other != handset &&
             (IsNat(response.to) || !profile.uses_outbound || profile.registers_by == transport);
    });
  } else if (!ledger_[handset].caller.profile.registers_for_emergency) {
    seen_at_[last].erase(handset);
  }
}

void Observer::OnReplayPassed(const std::string& message, size_t victim) {
  const std::string mark = Between(message, kReplayMark, "\r");
  if (mark.empty()) return;
  ledger_.at(std::stoul(mark))
      .caller.replays.push_back({world_.now(), victim, mark.ends_with("near")});
  ledger_[victim].caller.was_impersonated = true;
}

}  // namespace bluelight
