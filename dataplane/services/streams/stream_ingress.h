// All that goes from the connections to the workers' lanes: the messages that are read, those of
// ours that could not be sent, and the notice that a connection has ended.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_INGRESS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_INGRESS_H_

#include <vector>

#include "dataplane/queues/lanes.h"
#include "dataplane/services/streams/connection_table.h"
#include "dataplane/services/streams/connection_timers.h"
#include "rules/core/throttle.h"

namespace bluelight {

class StreamIngress {
 public:
  // `config` must last until the next `Reconfigure`.
  StreamIngress(const NodeConfig& config, const SecretKey& key, Inboxes& inboxes,
                ConnectionTable& connections, const ConnectionTimers& timers, Counters& counters);
  void Reconfigure(const NodeConfig& config);

  // Reads once, then triages and steers each message that is whole.
  [[nodiscard]] Channel::Status Receive(Connection& connection, Time now);
  // Takes no more messages from it, and announces its end. It stays open for our last responses.
  void BeginClosing(Connection& connection, Time now);
  // Tells each worker that has used it, for `Engine::OnStreamEnded`.
  void AnnounceEnd(const Connection& connection);
  // Gives it back to the worker that sent it, for `Engine::OnUndeliverable`.
  void ReturnUndeliverable(const OutgoingMessage& message);
  // Wakes the workers that have been given something since the last call.
  void WakeOwners() { steering_.WakeOwners(); }

 private:
  [[nodiscard]] size_t CutMessages(Connection& connection, std::string_view bytes, Time now);
  void Deliver(Connection& connection, Time now);

  const NodeConfig* config_;
  Signer signer_;
  Steering steering_;
  Throttle throttle_;
  ConnectionTable& connections_;
  const ConnectionTimers& timers_;
  Counters& counters_;
  Message message_;
  std::vector<char> read_buffer_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_INGRESS_H_
