// The life of each connection once it has a socket: its handshake, reads and writes, the limits on
// number and memory, and its end.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_MANAGER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_MANAGER_H_

#include <list>
#include <memory>
#include <optional>

#include "dataplane/base/epoll.h"
#include "dataplane/services/streams/stream_ingress.h"

namespace bluelight {

class ConnectionManager {
 public:
  ConnectionManager(const NodeConfig& config, Epoll& epoll, ConnectionTable& connections,
                    ConnectionTimers& timers, StreamIngress& ingress, Counters& counters);

  void SetTime(Time now) { now_ = now; }

  // If the table is full, closes a connection whose rank is below `above`. False if there is none.
  [[nodiscard]] bool MakeRoom(Rank above);
  // Closes one of that source's connections if it is at its limit.
  void MakeRoomForSource(const IpAddress& source);
  // Puts it in the table, and in epoll with itself as the tag.
  Connection& Adopt(std::unique_ptr<Connection> connection);

  // Takes what epoll has reported for it.
  void OnEvents(Connection& connection, uint32_t events);
  // Goes on with its handshake, reads once and writes what it can.
  void Serve(Connection& connection);
  // Call it with the result of a read or write. It closes the connection, or sets its events and
  // its timer.
  void Settle(Connection& connection, Channel::Status waiting_for);
  void RunTimers();
  // As `Host::KeepStream`.
  void KeepUntil(const Flow& flow, Time until);

  void Close(Connection& connection, std::optional<Counter> cause);
  // A response or ACK that a closed connection may have lost, to be sent once more. `Close` does
  // not send it, because its caller may be in the middle of sending.
  [[nodiscard]] std::optional<OutgoingMessage> TakeRetry();

 private:
  void OnTimer(Connection& connection);
  [[nodiscard]] Time NewSince() const { return now_ - limits_.stall_timeout; }

  ConnectionConfig limits_;
  size_t capacity_;
  Epoll& epoll_;
  ConnectionTable& connections_;
  ConnectionTimers& timers_;
  StreamIngress& ingress_;
  Counters& counters_;
  std::list<OutgoingMessage> retries_;
  size_t memory_ = 0;
  Time now_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_MANAGER_H_
