// When a connection is given up: our own deadlines for one that is stalled or idle, and the
// timeouts that the kernel is given for a peer that stops acknowledging.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TIMERS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TIMERS_H_

#include "dataplane/services/streams/connection.h"
#include "rules/load/node_config.h"

namespace bluelight {

class ConnectionTimers {
 public:
  // `config` must last until the next `Reconfigure`.
  explicit ConnectionTimers(const NodeConfig& config)
      : config_(&config), limits_(config.dataplane.connections) {}
  void Reconfigure(const NodeConfig& config) { config_ = &config; }

  // Call it once the connection is established.
  void SetPeerTimeouts(Connection& connection) const;
  // It carries an emergency message, so from now on a dead peer must be noticed sooner.
  void OnEmergency(Connection& connection) const;

  // When it is to be closed, unless something happens on it first.
  [[nodiscard]] Time DeadlineOf(const Connection& connection) const;
  // Sets its timer for that deadline, or for whatever else is due on it earlier.
  void Schedule(Connection& connection);
  // Null if none is due, or `budget` is spent.
  [[nodiscard]] Connection* PopDue(Time now, size_t& budget) {
    return static_cast<Connection*>(wheel_.PopDue(now, budget));
  }
  [[nodiscard]] Time NextDeadline() const { return wheel_.NextDeadline(); }

 private:
  const NodeConfig* config_;
  ConnectionConfig limits_;
  TimerWheel wheel_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TIMERS_H_
