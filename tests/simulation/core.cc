#include "tests/simulation/core.h"

#include <absl/strings/str_replace.h>

#include "tests/simulation/addresses.h"
#include "tests/simulation/subscriber.h"
#include "tests/simulation/trust_domain.h"

namespace bluelight {
namespace {

constexpr const char* kCoreVia = "SIP/2.0/UDP 192.0.2.30:5060";
constexpr const char* kCoreRoute = "Route: <sip:core@192.0.2.30;lr>\r\n";
constexpr const char* kFarContact = "Contact: <sip:far@192.0.2.30>\r\n";

}  // namespace

SimulatedCore::SimulatedCore(Streams& streams, Ledger& ledger, Actor& crowd, bool has_scscf)
    : SimulatedAgent(streams),
      ledger_(ledger),
      crowd_(crowd),
      next_hop_(has_scscf ? kScscfAddress : kPcscfAddress) {
  world.Attach(kCoreAddress, *this);
}

void SimulatedCore::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  const std::optional<Topic> topic = Topic::Of(message);
  if (!topic) {
    crowd_.Deliver(packet);
  } else if (StatusOf(message) != 0 && ValueIn(message, "CSeq").ends_with("INVITE")) {
    OnInviteResponse(message);
  } else if (StatusOf(message) != 0) {
    Conclude(message);
  } else if (message.starts_with("REGISTER")) {
    OnRegister(packet, *topic);
  } else if (!message.starts_with("ACK")) {
    std::string response =
        ResponseTo(message, 200, "core", absl::StrCat(kFarContact, HiddenHeader(world, true)));
    if (message.starts_with("INVITE"))
      response.insert(response.find("Record-Route"), absl::StrCat("Record-", kCoreRoute));
    Reply(packet, std::move(response));
  }
}

void SimulatedCore::OnRegister(const Packet& request, const Topic& topic) {
  const std::string& message = request.bytes;
  const std::string contact = ValueIn(message, "Contact");
  const std::string seconds = ValueIn(message, "Expires");
  Binding& binding = bindings_[{topic.handset, topic.kind == kEmergencyRegistration}];
  if (const int cseq = std::stoi(ValueIn(message, "CSeq")); cseq >= binding.cseq)
    binding = {cseq, Between(contact, "<", ">"), ValueIn(message, "Path")};
  const std::string granted = absl::StrCat(
      "Contact: ", contact, ";expires=", seconds, "\r\n", LinesOf(message, "Path"),
      "P-Associated-URI: ", IdentityOf(topic.handset), ", <", NumberOf(topic.handset),
      ">\r\nService-Route: <sip:orig@192.0.2.30;lr>\r\n",
      Has(contact, "reg-id") && Has(ValueIn(message, "Path"), ";ob") ? "Require: outbound\r\n"
                                                                     : "");
  Reply(request, ResponseTo(message, 200, "core",
                            (seconds != "0" ? granted : "") + HiddenHeader(world, true)));
}

void SimulatedCore::CallBack(size_t handset) {
  HandsetRecord& record = ledger_[handset].caller;
  const bool for_emergency = !record.emergency_registrations.empty();
  if (!for_emergency && record.registrations.empty()) return;
  record.callback = {world.now(), for_emergency};
  Invite(handset, kCallback, for_emergency);
}

void SimulatedCore::Call(size_t handset) {
  if (!ledger_[handset].caller.registrations.empty()) Invite(handset, kIncomingCall, false);
}

void SimulatedCore::Invite(size_t handset, const std::string& kind, bool for_emergency) {
  const bool is_direct = next_hop_ == kPcscfAddress;
  const Binding& binding = bindings_[{handset, for_emergency}];
  const std::string call_id = absl::StrCat(handset, "@", kind);
  const std::string& invite = invites_[call_id] = absl::StrCat(
      "INVITE ", is_direct ? binding.contact : Between(IdentityOf(handset), "<", ">"),
      " SIP/2.0\r\nVia: ", kCoreVia, ";branch=", kPeerBranch, kind, handset,
      "\r\nMax-Forwards: 70\r\n", is_direct ? "Route: " + binding.path + "\r\n" : "", "Record-",
      kCoreRoute, "From: <sip:far@op.example>;tag=far\r\nTo: ", IdentityOf(handset),
      "\r\nCall-ID: ", call_id, "\r\nCSeq: 1 INVITE\r\n", kFarContact,
      kind == kCallback ? "Priority: psap-callback\r\n" : "", HiddenHeader(world, false),
      "Subject: ", std::string(world.Chance(20) ? 1500 : 1, 'x'), "\r\nContent-Length: 0\r\n\r\n");
  Repeat({kCoreAddress, next_hop_, invite}, [this, call_id] { return !heard_.contains(call_id); });
}

void SimulatedCore::OnInviteResponse(const std::string& response) {
  const std::string call_id = ValueIn(response, "Call-ID");
  const int status = StatusOf(response);
  heard_.insert(call_id);
  if (status >= 300)
    Send({kCoreAddress, next_hop_, CompanionOf(invites_[call_id], "ACK", response)});
  if (status != 200) return;
  Dialog dialog(response, "");
  absl::StrReplaceAll({{kCoreRoute, ""}}, &dialog.routes);
  Send({kCoreAddress, next_hop_, dialog.Request(kCoreVia, "ACK")});
  if (!answered_.insert(call_id).second) return;
  Later(world.UpTo(5s), [this, bye = dialog.Request(kCoreVia, "BYE", HiddenHeader(world, false))] {
    Transact({kCoreAddress, next_hop_, bye});
  });
}

}  // namespace bluelight
