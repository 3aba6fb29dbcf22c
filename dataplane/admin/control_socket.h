// The Unix socket of `bluelight ctl`, which only its owner can open. A client sends one line of
// JSON, and gets lines of JSON until the connection ends.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_CONTROL_SOCKET_H_
#define BLUELIGHT_DATAPLANE_ADMIN_CONTROL_SOCKET_H_

#include <functional>
#include <string>
#include <thread>

#include "dataplane/base/descriptor.h"

namespace bluelight {

// Where the socket is unless the configuration says otherwise.
[[nodiscard]] std::string UsualControlSocket();

// Sends one request, and returns the node's whole response. Throws `std::runtime_error`.
[[nodiscard]] std::string AskOverControlSocket(const std::string& path, const std::string& request);

class ControlSocket {
 public:
  using Sender = std::function<void(const std::string& line)>;
  // It is called on the socket's own thread, for one client at a time.
  using Handler = std::function<void(std::string_view request, const Sender& send)>;

  // An empty path stands for the usual one. Throws `StartError`.
  ControlSocket(const std::string& path, Handler handler);
  ControlSocket(const ControlSocket&) = delete;
  ControlSocket& operator=(const ControlSocket&) = delete;
  ~ControlSocket();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  void Serve(const Descriptor& client) const;

  std::string path_;
  Handler handler_;
  Descriptor socket_;
  std::thread thread_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_CONTROL_SOCKET_H_
