#include "tests/simulation/streams.h"

#include <algorithm>

#include "tests/simulation/addresses.h"

namespace bluelight {
namespace {

constexpr Duration kRetransmission = 200ms;
// So that a new connection usually gets its chance.
constexpr Duration kBetweenBreaks = 15s;

}  // namespace

Hop HopBetween(const Endpoint& one, const Endpoint& other) {
  return std::minmax({KeyOf({one.address}), KeyOf({other.address})});
}

void Socket::Write(StreamMessage outgoing) {
  World& world = streams_.world;
  const Time now = world.now();
  if (!world.Witness({local, remote, outgoing.bytes, Transport::kTcp})) return;
  probed_within_ = std::max(probed_within_, outgoing.probed_within);
  const bool breaks = broken == Time::max() && streams_.IsTimeToBreak(*this);
  if (breaks && world.Chance(30)) Break();
  if (cut_ <= now) {
    const bool is_reset = peer_->has_vanished_ && peer_->owner_.IsUp();
    EndAt(now + (is_reset ? 2 * world.Latency() : outgoing.timeout));
    written_.push_back({std::move(outgoing), now, Time::max()});
    return;
  }
  const Duration delay = world.Chance(world.weather.loss) ? kRetransmission : Duration();
  last_arrival_ = std::max(last_arrival_, now + world.Latency() + delay);
  world.At(last_arrival_,
           [this, packet = Packet{local, peer_->home, outgoing.bytes, Transport::kTcp}] {
             if (cut_ == Time::max()) peer_->owner_.OnMessage(packet);
           });
  std::erase_if(written_, [now](const Written& each) { return each.acknowledged <= now; });
  written_.push_back({std::move(outgoing), now, last_arrival_ + world.Latency()});
  if (breaks)
    world.At(last_arrival_ + (world.Chance(70) ? Duration() : world.UpTo(5s)), [this] { Break(); });
}

void Socket::Break() {
  if (broken != Time::max()) return;
  World& world = streams_.world;
  const uint64_t kind = world.Below(3);
  if (kind == 0) {
    GoSilent();
    return;
  }
  streams_.NoteFailure(*this, false);
  world.remark(opened_for ? local : remote, kind == 1 ? "is reset" : "is half closed");
  if (kind == 1) Cut();
  broken = peer_->broken = world.now();
  // The end that closes its half still reads. Its FIN follows what it has written.
  Socket& first = world.Chance(50) ? *this : *peer_;
  first.EndAt(world.now());
  first.peer_->EndAt(std::max(first.last_arrival_, world.now() + world.Latency()));
}

void Socket::Cut() {
  cut_ = peer_->cut_ = std::min(cut_, streams_.world.now());
  broken = peer_->broken = std::min(broken, cut_);
}

void Socket::GoSilent() {
  if (peer_ == nullptr) EndAt(streams_.world.now());
  if (peer_ == nullptr || broken != Time::max()) return;
  streams_.NoteFailure(*this, true);
  streams_.world.remark(opened_for ? local : remote, "goes silent");
  Cut();
  NoticeSilence();
  peer_->NoticeSilence();
}

void Socket::NoticeSilence() {
  World& world = streams_.world;
  if (probed_within_ != Duration())
    EndAt(world.now() + probed_within_ - world.UpTo(probed_within_ / 2));
  for (const Written& each : written_) {
    if (each.acknowledged > cut_) EndAt(each.at + each.outgoing.timeout);
  }
}

void Socket::Vanish(bool quietly) {
  has_ended_ = has_vanished_ = true;
  if (peer_ == nullptr) return;
  if (broken == Time::max()) streams_.NoteFailure(*this, quietly);
  Cut();
  if (quietly) {
    peer_->NoticeSilence();
  } else {
    peer_->EndAt(streams_.world.now() + streams_.world.Latency());
  }
}

void Socket::EndAt(Time time) {
  streams_.world.At(time, [this] {
    if (!std::exchange(has_ended_, true)) owner_.OnEnd(*this);
  });
}

std::vector<StreamMessage> Socket::TakeUnacknowledged() {
  std::vector<StreamMessage> messages;
  for (Written& each : std::exchange(written_, {})) {
    if (each.acknowledged > std::min(cut_, streams_.world.now()))
      messages.push_back(std::move(each.outgoing));
  }
  return messages;
}

Socket& Streams::Connect(Socket::Owner& owner, const Endpoint& from, const Endpoint& to) {
  Socket& socket = sockets_.emplace_back(*this, owner);
  socket.local = from;
  socket.remote = to;
  world.At(world.now() + world.Latency(), [this, &socket] { Accept(socket); });
  return socket;
}

void Streams::Accept(Socket& opener) {
  if (opener.has_ended_) return;
  const auto listener = listeners_.find(KeyOf(opener.remote));
  if (listener == listeners_.end() || !listener->second->IsUp()) {
    opener.EndAt(world.now() + (world.Chance(50) ? world.Latency() : kConnectTimeout));
    return;
  }
  Socket& accepted = sockets_.emplace_back(*this, *listener->second);
  accepted.home = accepted.local = opener.remote;
  accepted.remote = opener.local;
  accepted.peer_ = &opener;
  opener.peer_ = &accepted;
  accepted.is_established = true;
  accepted.owner_.OnOpen(accepted);
  accepted.last_arrival_ = world.now() + world.Latency();
  world.At(accepted.last_arrival_, [&opener] {
    if (opener.has_ended_) return;
    opener.is_established = true;
    opener.owner_.OnOpen(opener);
  });
}

bool Streams::IsTimeToBreak(const Socket& socket) {
  if (!world.Chance(world.weather.breakage)) return false;
  Time& spared_until = spared_until_[HopBetween(socket.local, socket.remote)];
  if (world.now() < spared_until) return false;
  spared_until = world.now() + kBetweenBreaks;
  return true;
}

void Streams::NoteFailure(const Socket& socket, bool is_silent) {
  if (IsHandset(socket.local) || IsHandset(socket.remote)) return;
  const Priority priority = *(socket.opened_for ? socket : *socket.peer_).opened_for;
  failures.push_back({world.now(), HopBetween(socket.local, socket.remote), priority, is_silent});
}

}  // namespace bluelight
