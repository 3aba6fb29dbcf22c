#include "tests/simulation/phone.h"

#include <absl/strings/str_format.h>

#include "tests/simulation/addresses.h"

namespace bluelight {

Phone::Phone(Streams& streams, AccessNetwork& access, size_t its_index, SimulatedCall& its_call)
    : SimulatedAgent(streams),
      index(its_index),
      call(its_call),
      access_(access),
      source_(access.Lease(profile.nat, Transport::kUdp)),
      sent_by_(profile.nat != 0 ? *Endpoint::Parse(profile.private_host) : source_),
      contact_host_(profile.lies && world.Chance(30) ? std::string(kDecoyContact)
                                                     : sent_by_.ToString()) {
  world.Attach(source_, *this);
  if (profile.listens) Listen(source_);
}

void Phone::Send(Packet packet) {
  packet.from = packet.transport == Transport::kUdp ? source_ : sent_by_;
  SimulatedAgent::Send(std::move(packet));
}

Packet Phone::ToPcscf(Transport transport, std::string bytes) const {
  return {sent_by_, kPcscfAddress, std::move(bytes), transport};
}

std::string Phone::Via(Transport transport) const {
  return absl::StrCat(transport == Transport::kUdp ? "SIP/2.0/UDP " : "SIP/2.0/TCP ",
                      sent_by_.ToString(), profile.asks_rport ? ";rport" : "");
}

std::string Phone::ContactLine(const char* uri_parameters, const char* parameters) const {
  return absl::StrCat(
      "Contact: <sip:", contact_host_, uri_parameters, ">",
      profile.has_instance
          ? absl::StrFormat(";+sip.instance=\"<urn:gsma:imei:35209900-%06d-0>\"", index)
          : "",
      parameters, "\r\n");
}

std::string Phone::CallIdLine(const char* kind) const {
  return absl::StrCat("Call-ID: ", index, "@", kind, "\r\n");
}

bool Phone::IsFor(const Packet& packet) const {
  return packet.transport != Transport::kUdp || packet.to == source_;
}

uint64_t Phone::Place(Transport transport) const {
  return PlaceOf(transport == Transport::kUdp ? source_ : stream_source_.value_or(source_),
                 transport);
}

void Phone::Rebind() {
  world.remark(source_, "is rebound");
  world.Detach(source_);
  access_.Free(profile.nat, Transport::kUdp, source_);
  source_ = access_.Lease(profile.nat, Transport::kUdp);
  world.Attach(source_, *this);
  SilenceConnections();
  if (profile.registers_by != Transport::kUdp) return;
  record.moves.insert(world.now());
  Later(2s + world.UpTo(8s), [this] { NoticeMove({}); });
}

void Phone::SwitchOff() {
  world.remark(source_, "is switched off");
  world.Detach(source_);
  StopListening(source_);
  access_.Free(profile.nat, Transport::kUdp, source_);
  FreeStreamSource();
  Kill(24 * 60min);
}

Endpoint Phone::NewSource(const Endpoint& home) {
  if (profile.nat == 0) return SimulatedAgent::NewSource(home);
  FreeStreamSource();
  return stream_source_.emplace(access_.Lease(profile.nat, Transport::kTcp));
}

void Phone::FreeStreamSource() {
  if (stream_source_) access_.Free(profile.nat, Transport::kTcp, *stream_source_);
  stream_source_.reset();
}

void Phone::OnUndeliverable(const StreamMessage& outgoing) {
  SimulatedAgent::OnUndeliverable(outgoing);
  NoticeMove(2s);
}

void Phone::OnStreamEnded(const Socket& socket) {
  SimulatedAgent::OnStreamEnded(socket);
  record.moves.insert(std::min(socket.broken, world.now()));
  NoticeMove(world.UpTo(1s));
}

void Phone::NoticeMove(Duration after) {
  ++moves_noticed_;
  if (std::exchange(will_recover_, true)) return;
  Later(after, [this] {
    will_recover_ = false;
    Recover();
  });
}

}  // namespace bluelight
