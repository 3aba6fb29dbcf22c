// An actor with connections. It picks and opens them as dataplane/services/streams/ does.

#ifndef BLUELIGHT_TESTS_SIMULATION_STREAM_HOST_H_
#define BLUELIGHT_TESTS_SIMULATION_STREAM_HOST_H_

#include <map>

#include "tests/simulation/streams.h"

namespace bluelight {

class StreamHost : public Actor, private Socket::Owner {
 public:
  explicit StreamHost(Streams& streams) : Actor(streams.world), streams_(streams) {}

 protected:
  void Listen(const Endpoint& address) { streams_.Listen(address, *this); }
  void StopListening(const Endpoint& address) { streams_.StopListening(address); }
  void SendOnStream(StreamMessage outgoing);
  void SilenceConnections();
  void DropConnections(bool quietly);
  void Restart() override { DropConnections(world.Chance(50)); }

  // The source of a new connection.
  [[nodiscard]] virtual Endpoint NewSource(const Endpoint& home);

  virtual void OnUndeliverable(const StreamMessage& outgoing) = 0;
  // Only for one that was established.
  virtual void OnStreamEnded(const Socket& socket) = 0;

 private:
  using Key = std::tuple<uint64_t, uint64_t, std::optional<Priority>>;

  struct Connection {
    Socket* socket = nullptr;
    std::vector<StreamMessage> waiting;  // For it to be established.
  };

  [[nodiscard]] static Key KeyOfSocket(const Socket& socket);
  [[nodiscard]] Connection* Find(const Socket& socket);
  [[nodiscard]] Connection* Route(const StreamMessage& outgoing);
  [[nodiscard]] Connection& Open(const StreamMessage& outgoing, const Endpoint& remote);
  void FallBack(const Socket& socket);
  void Close(Socket& socket);

  [[nodiscard]] bool IsUp() const override { return !is_dead(); }
  void OnOpen(Socket& socket) override;
  void OnMessage(const Packet& packet) override { Deliver(packet); }
  void OnEnd(Socket& socket) override;

  Streams& streams_;
  std::map<Key, Connection> connections_;
  uint16_t opened_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_STREAM_HOST_H_
