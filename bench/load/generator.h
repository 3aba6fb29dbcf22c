// Plays handsets and core around a node. It is open-loop: each message has its time to be sent,
// whatever has become of those before, and delay is counted from that time. Nothing is ever
// retransmitted.

#ifndef BLUELIGHT_BENCH_LOAD_GENERATOR_H_
#define BLUELIGHT_BENCH_LOAD_GENERATOR_H_

#include <random>
#include <vector>

#include "bench/load/stencil.h"
#include "bench/load/stream_clients.h"
#include "bench/load/wire.h"
#include "parser/message.h"
#include "parser/writer.h"
#include "rules/base/time.h"

namespace bluelight {

struct LoadSetting {
  Endpoint node;       // Where REGISTERs and floods go.
  Endpoint calls_to;   // Where emergency calls go.
  IpAddress handsets;  // The first of 65,536 addresses.
  IpAddress callers;   // The first of 256.
  IpAddress core;
  bool calls_over_tcp = false;
};

enum class Flood : uint8_t { kNone, kFragments, kGarbage, kForgedTokens, kConnections, kSos };

// Rates are for a second.
struct LoadPhase {
  Duration length{};
  double registers = 0;
  double calls = 0;
  Flood flood = Flood::kNone;
  double flood_rate = 0;
  size_t window =
      0;  // If not 0, this many REGISTERs are kept in progress instead, to find a capacity.
};

struct LoadResult {
  uint64_t registers_sent = 0;
  uint64_t registers_completed = 0;  // Within the phase.
  uint64_t registers_completed_ever = 0;
  uint64_t registers_refused = 0;
  uint64_t flood_sent = 0;
  uint64_t calls_sent = 0;
  uint64_t calls_completed = 0;
  uint64_t unsent_call_frames = 0;
  // For each INVITE that reached the core, shortest first: since it was due, and since it was sent.
  std::vector<Duration> delays;
  std::vector<Duration> transits;
};

class Generator {
 public:
  Generator(LoadWire& wire, const LoadSetting& setting);

  // Afterwards it waits until nothing more comes back.
  [[nodiscard]] LoadResult Run(const LoadPhase& phase);

 private:
  struct Call {
    Time due;
    Time sent;
    bool arrived = false;
    bool answered = false;
    bool completed = false;
  };

  void SendDue(const LoadPhase& phase, Time start, Time now);
  void SendRegister();
  void SendCall(Time due);
  void SendFlood(Flood flood);
  void OnDatagram(const Endpoint& from, const Endpoint& to, std::string_view datagram);
  void OnCallMessage(const Endpoint& from, const Endpoint& to);
  void Respond(const Endpoint& from, const Endpoint& to);
  void HangUp(const Endpoint& from, const Endpoint& to);
  void CopyHeaders(Writer& out, std::initializer_list<HeaderId> ids) const;

  LoadWire& wire_;
  LoadSetting setting_;
  Stencil register_;
  Stencil invite_;
  Stencil flood_invite_;
  std::vector<Stencil> forgeries_;
  std::string garbage_;
  StreamClients callers_;
  StreamClients flooders_;
  std::minstd_rand random_{std::random_device()()};

  // Numbers are not reused, and begin at random, so a node cannot take one run for a repeat of
  // another.
  uint64_t next_register_ = uint64_t{random_()} << 8U;
  uint64_t first_register_ = 0;
  uint64_t first_call_ = next_register_ + (uint64_t{1} << 38U);
  uint64_t next_flood_ = next_register_ + (uint64_t{1} << 39U);
  std::vector<Call> calls_;
  LoadResult result_;
  Time last_heard_{};
  Message message_;
  std::array<char, 8192> text_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_LOAD_GENERATOR_H_
