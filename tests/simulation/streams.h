// TCP as its users see it: messages in order, until the connection is reset, is half closed or goes
// silent.

#ifndef BLUELIGHT_TESTS_SIMULATION_STREAMS_H_
#define BLUELIGHT_TESTS_SIMULATION_STREAMS_H_

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "rules/base/priority.h"
#include "tests/simulation/world.h"

namespace bluelight {

inline constexpr Duration kConnectTimeout = 3s;

// A message for a stream.
struct StreamMessage {
  Endpoint home;  // The sender's listener.
  Flow flow;
  Priority priority = Priority::kOrdinary;
  std::string bytes;
  Duration timeout{};        // How long it may go unacknowledged.
  Duration probed_within{};  // How soon its connection is then found dead when idle, if at all.
  bool is_resent = false;
};

// Two addresses, in either order.
using Hop = std::pair<uint64_t, uint64_t>;
[[nodiscard]] Hop HopBetween(const Endpoint& one, const Endpoint& other);

class Streams;

// One end of a connection.
class Socket {
 public:
  class Owner {
   public:
    virtual ~Owner() = default;
    [[nodiscard]] virtual bool IsUp() const = 0;
    virtual void OnOpen(Socket& socket) = 0;
    virtual void OnMessage(const Packet& packet) = 0;
    // Also if it could not be opened.
    virtual void OnEnd(Socket& socket) = 0;
  };

  Socket(Streams& streams, Owner& owner) : streams_(streams), owner_(owner) {}

  void Write(StreamMessage outgoing);
  void GoSilent();
  // Its owner has died. The other end gets a reset, or hears nothing until it writes.
  void Vanish(bool quietly);
  void EndAt(Time time);
  [[nodiscard]] std::vector<StreamMessage> TakeUnacknowledged();

  Endpoint home;
  Endpoint local;  // As the other end sees it.
  Endpoint remote;
  std::optional<Priority> opened_for;  // Nothing if the other end opened it.

  bool is_established = false;
  Time broken = Time::max();

 private:
  friend class Streams;

  struct Written {
    StreamMessage outgoing;
    Time at;
    Time acknowledged;
  };

  void Break();
  void Cut();
  void NoticeSilence();

  Streams& streams_;
  Owner& owner_;
  Socket* peer_ = nullptr;
  std::vector<Written> written_;
  Duration probed_within_{};
  Time last_arrival_{};
  Time cut_ = Time::max();  // Nothing passes after this.
  bool has_ended_ = false;
  bool has_vanished_ = false;
};

class Streams {
 public:
  struct Failure {
    Time time;
    Hop hop;
    Priority priority;
    bool is_silent;
  };

  explicit Streams(World& its_world) : world(its_world) {}

  void Listen(const Endpoint& address, Socket::Owner& owner) {
    listeners_[KeyOf(address)] = &owner;
  }
  void StopListening(const Endpoint& address) { listeners_.erase(KeyOf(address)); }
  [[nodiscard]] Socket& Connect(Socket::Owner& owner, const Endpoint& from, const Endpoint& to);

  World& world;
  std::vector<Failure> failures;  // Between servers, in the order of time.

 private:
  friend class Socket;

  void Accept(Socket& opener);
  [[nodiscard]] bool IsTimeToBreak(const Socket& socket);
  void NoteFailure(const Socket& socket, bool is_silent);

  std::deque<Socket> sockets_;
  absl::flat_hash_map<uint64_t, Socket::Owner*> listeners_;
  std::map<Hop, Time> spared_until_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_STREAMS_H_
