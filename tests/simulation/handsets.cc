#include "tests/simulation/handsets.h"

namespace bluelight {

void Handsets::Dial(size_t padding) {
  const size_t index = ledger_.size();
  const SimulatedCall& call = ledger_.emplace_back(SimulatedCall{world.now(), world.Chance(75)});
  Phone& phone = phones_.emplace_back(
      Phone{*Endpoint::Parse(absl::StrCat("198.18.", index / 250, ".", 1 + (index % 250)))});
  world.Attach(phone.address, *this);
  const std::string own = phone.address.ToString();
  phone.invite = absl::StrCat(
      "INVITE ", world.Chance(50) ? "urn:service:sos" : "tel:112;phone-context=op.example",
      " SIP/2.0\r\nVia: SIP/2.0/UDP ", own, ";branch=z9hG4bK", index,
      "\r\nMax-Forwards: 70\r\nFrom: <sip:anonymous@anonymous.invalid>;tag=ue\r\nTo: "
      "<urn:service:sos>\r\nCall-ID: ",
      index, "@ue\r\nCSeq: 1 INVITE\r\nContact: <sip:", own,
      ">\r\nP-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=00101",
      call.is_north ? "0A1B" : "0FFF", "01F4C02\r\nSubject: ", std::string(padding, 'x'),
      "\r\nContent-Length: 0\r\n\r\n");
  Repeat({phone.address, pcscf_, phone.invite}, [&phone] { return !phone.heard; });
  Later(world.Chance(10) ? world.UpTo(8s) : 90s, [this, index] {
    if (ledger_[index].concluded) return;
    ledger_[index].abandoned = world.now();
    phones_[index].wants_cancel = true;
    Cancel(index);
  });
}

Packet Handsets::Companion(const Phone& phone, const std::string& method,
                           const std::string& to_from) const {
  const std::string& invite = phone.invite;
  return {
      phone.address, pcscf_,
      absl::StrCat(method, " ", Between(invite, " ", " "), " SIP/2.0\r\n", LinesOf(invite, "Via"),
                   LinesOf(invite, "From"), LinesOf(to_from, "To"), LinesOf(invite, "Call-ID"),
                   "CSeq: 1 ", method, "\r\nContent-Length: 0\r\n\r\n")};
}

// RFC 3261 9.1: not before a provisional response.
void Handsets::Cancel(size_t index) {
  Phone& phone = phones_[index];
  if (phone.wants_cancel && phone.heard && !std::exchange(phone.cancel_sent, true))
    Transact(index, Companion(phone, "CANCEL", phone.invite));
}

void Handsets::Transact(size_t index, const Packet& request) {
  Repeat(request, [&phone = phones_[index], via = ValueIn(request.bytes, "Via")] {
    return !phone.done.contains(via);
  });
}

void Handsets::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  const size_t index = std::stoul(ValueIn(message, "Call-ID"));
  SimulatedCall& call = ledger_.at(index);
  call.saw_charging |= message.find("P-Charging") != std::string::npos;
  const std::string cseq = ValueIn(message, "CSeq");
  if (StatusOf(message) == 0) {
    world.Send({packet.to, packet.from, ResponseTo(message, 200)});
    if (!call.ended) call.ended = world.now();
  } else if (cseq.ends_with("INVITE")) {
    OnInviteResponse(index, message);
  } else if (StatusOf(message) >= 200) {
    phones_[index].done.insert(ValueIn(message, "Via"));
  }
}

void Handsets::OnInviteResponse(size_t index, const std::string& response) {
  Phone& phone = phones_[index];
  SimulatedCall& call = ledger_[index];
  const int status = StatusOf(response);
  phone.heard = true;

  if (status < 200) {
    if (!call.concluded) Cancel(index);
    return;
  }
  if (status == 200) OnAnswer(index, response);
  if (status != 200) world.Send(Companion(phone, "ACK", response));
  if (call.concluded) return;
  call.concluded = world.now();
  call.status = status;
}

// RFC 3261 13.2.2.4: an answer that is not wanted is acknowledged, and hung up at once.
void Handsets::OnAnswer(size_t index, const std::string& response) {
  const Phone& phone = phones_[index];
  SimulatedCall& call = ledger_[index];
  const Dialog dialog(response, "");
  world.Send(dialog.Request(phone.address, "ACK", 1));
  if (!call.answers.insert(Between(ValueIn(response, "To"), ";tag=", ";")).second) return;
  const bool is_wanted = !call.concluded && !call.abandoned;
  Later(is_wanted ? 1s + world.UpTo(60s) : Duration(),
        [this, index, is_wanted, bye = dialog.Request(phone.address, "BYE", 2)] {
          SimulatedCall& own = ledger_[index];
          if (is_wanted && own.ended) return;
          if (!own.hung_up) own.hung_up = world.now();
          Transact(index, bye);
        });
}

}  // namespace bluelight
