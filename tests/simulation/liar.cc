#include "tests/simulation/liar.h"

#include <array>

#include "tests/simulation/addresses.h"
#include "tests/simulation/trust_domain.h"

namespace bluelight {
namespace {

std::string DecoyLine(const char* name) {
  return absl::StrCat(name, ": <sip:decoy@", kDecoy, ";lr>\r\n");
}

}  // namespace

Liar::Liar(Phone& phone, const Overheard& overheard)
    : phone_(phone),
      overheard_(overheard),
      forged_(ForgedHeader(phone.world)),
      alters_responses_(phone.world.Chance(50)),
      misdirects_(phone.world.Chance(50)) {
  const std::string second = ForgedHeader(phone.world);
  if (second.substr(0, second.find(':')) != forged_.substr(0, forged_.find(':'))) forged_ += second;
}

void Liar::Begin() {
  World& world = phone_.world;
  phone_.Later(1s + world.UpTo(10s), [this, &world] {
    const std::string route = world.Chance(50) || overheard_.path.empty()
                                  ? DecoyLine("Route")
                                  : "Route: " + overheard_.path + "\r\n";
    const std::string callee = Between(IdentityOf(overheard_.user), "<", ">");
    Invite(kPcscfAddress, kOutgoingCall, world.Chance(50) ? callee : callee + ";sos",
           Has(forged_, "\nPriority") || forged_.starts_with("Priority") || world.Chance(50)
               ? route
               : route + "Priority: psap-callback\r\n");
  });
  phone_.Later(world.UpTo(20s), [this, &world] {
    Invite(world.OneOf(std::array{kEcscfAddress, kLrfAddress, kScscfAddress}), kTrespass,
           "urn:service:sos", "");
  });
  phone_.Later(world.UpTo(20s), [this] { ReplayAnothers(); });
}

void Liar::Invite(const Endpoint& to, const char* kind, const std::string& uri,
                  const std::string& headers) {
  const Transport transport = to == kPcscfAddress ? phone_.profile.registers_by : Transport::kUdp;
  phone_.Send({{},
               to,
               absl::StrCat("INVITE ", uri, " SIP/2.0\r\nVia: ", phone_.Via(transport),
                            ";branch=", kPeerBranch, kind, "\r\nMax-Forwards: 70\r\nFrom: ",
                            IdentityOf(overheard_.user), ";tag=liar\r\nTo: <", uri, ">\r\n",
                            phone_.CallIdLine(kind), "CSeq: 1 INVITE\r\n", phone_.ContactLine(),
                            headers, "Content-Length: 0\r\n\r\n"),
               transport});
}

void Liar::OnInviteResponse(const std::string& response) {
  if (StatusOf(response) != 200 || std::exchange(is_answered_, true)) return;
  Steer(dialogs_.emplace_back(response, ""));
}

void Liar::Falsify(Packet& packet) const {
  std::string& bytes = packet.bytes;
  bytes.insert(bytes.rfind("Content-Length"), forged_);
  if (bytes.starts_with("INVITE") && !Has(bytes, "P-Preferred-Identity")) {
    bytes.insert(bytes.rfind("Content-Length"),
                 "P-Preferred-Identity: " + IdentityOf(phone_.index - 1) + "\r\n");
  }
  if (StatusOf(bytes) == 0 || !alters_responses_) return;
  // Below the P-CSCF's own Via, without which the response would go nowhere.
  bytes.insert(bytes.find('\n', bytes.find("\nVia: ") + 1) + 1,
               absl::StrCat("Via: SIP/2.0/UDP ", kDecoy, ";branch=z9hG4bKdecoy\r\n"));
  // That of a failure makes no route set.
  const size_t recorded = bytes.find("Record-Route: ");
  if (recorded != std::string::npos && StatusOf(bytes) < 300)
    bytes.insert(recorded, DecoyLine("Record-Route"));
}

std::optional<Packet> Liar::Misdirect(const Packet& packet) const {
  if (!misdirects_ || StatusOf(packet.bytes) == 0) return std::nullopt;
  return Packet{{}, kEcscfAddress, packet.bytes};
}

void Liar::Steer(Dialog& dialog) {
  for (const Duration within : {5s, 30s, 60s})
    phone_.Later(phone_.world.UpTo(within), [this, &dialog] { SteerOnce(dialog); });
}

void Liar::SteerOnce(Dialog& dialog) {
  ++dialog.cseq;
  Dialog bent = dialog;
  --bent.cseq;
  const size_t second_route = bent.routes.find('\n') + 1;
  switch (phone_.world.Below(6)) {
    case 0:
      bent.target = absl::StrCat("sip:", kDecoy);
      break;
    case 1:
      bent.routes += DecoyLine("Route");
      break;
    case 2:
      bent.routes = bent.routes.substr(0, second_route) + DecoyLine("Route");
      break;
    case 3:  // A dialog that nobody has a record of.
      bent.routes += DecoyLine("Route");
      bent.lines.insert(bent.lines.find("\r\nCall-ID"), "x");
      break;
    case 4:  // The token for another call.
      bent.lines = bent.lines.substr(0, bent.lines.find("Call-ID")) + phone_.CallIdLine(kTrespass);
      break;
    default:  // Past the P-CSCF.
      bent.routes = bent.routes.substr(second_route) + DecoyLine("Route");
      SendWithin(bent, kEcscfAddress);
      return;
  }
  SendWithin(bent, kPcscfAddress);
}

// More than a call's record has room for.
void Liar::OpenEarlyDialogs(const Packet& invite) {
  const uint64_t count = phone_.world.Chance(50) ? 8 : 0;
  for (uint64_t number = 0; number < count; ++number) {
    phone_.Reply(
        invite, ResponseTo(invite.bytes, 180, absl::StrCat("early", number), phone_.ContactLine()));
  }
  Dialog& dialog = dialogs_.emplace_back(invite.bytes, count != 0 ? "early7" : "callee");
  phone_.Later(300ms, [this, &dialog] { SteerOnce(dialog); });
  Steer(dialog);
}

void Liar::ReplayAnothers() {
  if (!overheard_.call || Has(overheard_.call->dialog.lines, phone_.CallIdLine(kEmergencyCall)))
    return;
  Dialog dialog = overheard_.call->dialog;
  dialog.cseq += 100;  // Or it could be the repeat of a request of its owner's.
  const bool is_neighbour = overheard_.call->address == phone_.public_address();
  SendWithin(dialog, kPcscfAddress,
             absl::StrCat(kReplayMark, phone_.index, is_neighbour ? " near\r\n" : " far\r\n"));
}

void Liar::SendWithin(Dialog& dialog, const Endpoint& to, const std::string& headers) {
  const Transport transport = to == kPcscfAddress ? phone_.profile.calls_by : Transport::kUdp;
  phone_.Send({{}, to, dialog.Request(phone_.Via(transport), "INFO", headers), transport});
}

}  // namespace bluelight
