// Makes connections: it accepts those that peers open, and opens ours.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTOR_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTOR_H_

#include <deque>
#include <optional>

#include "dataplane/services/streams/connection_manager.h"
#include "dataplane/services/tls/tls.h"

namespace bluelight {

class Connector {
 public:
  // A listening socket. It is its own tag in epoll.
  struct Acceptor {
    Descriptor socket;
    Flow flow;
  };

  // `config` must last until the next `Reconfigure`. The next three throw `StartError`.
  Connector(const NodeConfig& config, Epoll& epoll, const ConnectionTable& connections,
            ConnectionManager& manager, Counters& counters);
  void Reconfigure(const NodeConfig& config);
  // Listens for TCP and TLS at each configured address.
  void Listen();

  // Null if that tag is no acceptor's.
  [[nodiscard]] const Acceptor* FindAcceptor(const void* tag) const;
  // Accepts a few of the connections that wait.
  void Accept(const Acceptor& acceptor);
  // Starts a connection for messages of that one's priority. Null after counting a failure.
  [[nodiscard]] Connection* Connect(const Flow& flow, const OutgoingMessage& message);

 private:
  void ListenOn(const Endpoint& endpoint, const Flow& flow);

  const NodeConfig* config_;
  Epoll& epoll_;
  const ConnectionTable& connections_;
  ConnectionManager& manager_;
  Counters& counters_;
  std::optional<TlsContext> tls_;
  std::deque<Acceptor> acceptors_;
  Message message_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTOR_H_
