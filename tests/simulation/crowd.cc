#include "tests/simulation/crowd.h"

#include "tests/simulation/addresses.h"
#include "tests/simulation/sip_text.h"

namespace bluelight {

void Crowd::Press(Time until) {
  if (pressure_ == Pressure::kNone || pressure_ > Pressure::kSubscriptions || world.now() >= until)
    return;
  const Endpoint handset = *Endpoint::Parse(
      absl::StrCat("198.19.0.", pressure_ == Pressure::kCalls ? 1 : 1 + (sent_ % 250)));
  world.Attach(handset, *this);
  if (pressure_ == Pressure::kSubscriptions) {
    Send(kCoreAddress, kEcscfAddress, "SUBSCRIBE",
         absl::StrCat("Event: dialog",
                      world.Chance(50) ? ""
                                       : absl::StrCat(";call-id=\"", world.Below(1 + (sent_ / 4)),
                                                      "@ue\";to-tag=ue"),
                      "\r\nExpires: 200\r\n"));
  } else if (pressure_ == Pressure::kCalls && sent_ % 50 != 0) {
    Send(handset, kPcscfAddress, "INVITE");
  } else {
    Send(handset, kPcscfAddress, "REGISTER",
         pressure_ == Pressure::kMessageBytes ? "Subject: " + std::string(50'000, 'x') + "\r\n"
                                              : "");
  }
  Later(pressure_ == Pressure::kTransactions   ? 40ms
        : pressure_ == Pressure::kMessageBytes ? 1s
                                               : 200ms,
        [this, until] { Press(until); });
}

void Crowd::Send(const Endpoint& from, const Endpoint& to, const std::string& method,
                 const std::string& headers) {
  const std::string own = from.ToString();
  ++sent_;
  world.Send(
      {from, to,
       absl::StrCat(
           method, " sip:op.example SIP/2.0\r\nVia: SIP/2.0/UDP ", own, ";branch=z9hG4bKc", sent_,
           "\r\nFrom: <sip:a@op.example>;tag=1\r\nTo: <sip:a@op.example>\r\nCall-ID: crowd", sent_,
           "\r\nCSeq: 1 ", method, "\r\nContact: <sip:", own, ">\r\n", headers,
           "Content-Length: 0\r\n\r\n")});
}

// A core that is silent keeps transactions open. One that accepts all keeps the other records.
void Crowd::Receive(const Packet& packet) {
  const std::string& message = packet.bytes;
  if (packet.to != kCoreAddress || StatusOf(message) != 0 || message.starts_with("ACK") ||
      pressure_ == Pressure::kTransactions || pressure_ == Pressure::kMessageBytes)
    return;
  world.Send(
      {kCoreAddress, packet.from,
       ResponseTo(message, 200, "core",
                  message.starts_with("REGISTER") ? LinesOf(message, "Contact") + "Expires: 300\r\n"
                                                  : "Contact: <sip:192.0.2.30>\r\n")});
}

}  // namespace bluelight
