// The test handset's sockets. Whatever a message names, it goes to the one proxy, and nothing is
// taken from anybody else.

#ifndef BLUELIGHT_TOOLS_HANDSET_PROXY_LINK_H_
#define BLUELIGHT_TOOLS_HANDSET_PROXY_LINK_H_

#include <deque>
#include <memory>
#include <optional>
#include <string>

#include "dataplane/services/tls/channel.h"
#include "parser/message.h"
#include "parser/stream_framer.h"
#include "rules/base/endpoint.h"
#include "rules/base/time.h"

namespace bluelight {

class ProxyLink {
 public:
  struct Arrival {
    enum class Kind : uint8_t { kNothing, kMessage, kUndeliverable, kInterrupt };

    Kind kind = Kind::kNothing;
    Transport transport = Transport::kUdp;
    std::string bytes;  // What could not be delivered is given back.
    std::string cause;
  };

  // `proxy` is HOST[:PORT], and `local` an address with an optional port, or empty. `authorities`
  // is PEM, or empty for those of the system. From here on, SIGHUP, SIGINT and SIGTERM arrive
  // through `Wait`. Throws `StartError`.
  ProxyLink(const std::string& proxy, const std::string& local, Transport transport,
            const std::string& authorities);

  void Send(Transport transport, std::string_view bytes, Duration connect_timeout);
  [[nodiscard]] Arrival Wait(Time deadline);

  [[nodiscard]] const Endpoint& local() const { return local_; }
  [[nodiscard]] const Endpoint& proxy() const { return proxy_; }
  [[nodiscard]] const std::string& proxy_host() const { return host_; }

 private:
  // These two return the cause of a failure, or nothing.
  [[nodiscard]] std::string Connect(Transport transport, Time deadline);
  [[nodiscard]] std::string WriteAll(std::string_view bytes);
  void ReadDatagram();
  void ReadStream();

  std::string host_;
  Endpoint proxy_;
  Endpoint local_;
  Descriptor datagrams_;
  Descriptor signals_;
  std::optional<TlsContext> tls_;
  std::optional<Channel> stream_;
  StreamFramer framer_;
  std::string input_;
  std::unique_ptr<Message> message_ = std::make_unique<Message>();
  std::string last_datagram_;
  std::string last_streamed_;
  std::deque<Arrival> arrivals_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_PROXY_LINK_H_
