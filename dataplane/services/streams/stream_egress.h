// Sends what the workers queue: it chooses or opens the connection, and writes to it.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_EGRESS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_EGRESS_H_

#include "dataplane/services/streams/connector.h"

namespace bluelight {

class StreamEgress {
 public:
  StreamEgress(ConnectionTable& connections, const ConnectionTimers& timers,
               ConnectionManager& manager, Connector& connector, StreamIngress& ingress,
               Counters& counters)
      : connections_(connections),
        timers_(timers),
        manager_(manager),
        connector_(connector),
        ingress_(ingress),
        counters_(counters) {}

  // A message that no connection can take goes back to its worker.
  void Send(OutgoingMessage message, Time now);

 private:
  [[nodiscard]] Connection* Route(const OutgoingMessage& message);

  ConnectionTable& connections_;
  const ConnectionTimers& timers_;
  ConnectionManager& manager_;
  Connector& connector_;
  StreamIngress& ingress_;
  Counters& counters_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_EGRESS_H_
