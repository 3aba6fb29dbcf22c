#include "dataplane/admin/control_socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <filesystem>

namespace bluelight {
namespace {

constexpr size_t kLongestRequest = 65536;

Descriptor NewUnixSocket() {
  return Descriptor::Require(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), "a Unix socket");
}

// `call` is `bind` or `connect`.
bool WithAddress(decltype(&connect) call, const Descriptor& socket, const std::string& path) {
  sockaddr_un address = {.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path)
    throw StartError(path + " is too long for a socket; choose a path of under 108 bytes");
  path.copy(address.sun_path, path.size());
  return call(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

bool SendAll(const Descriptor& socket, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = send(socket.get(), text.data(), text.size(), MSG_NOSIGNAL);
    if (count <= 0) return false;
    text.remove_prefix(count);
  }
  return true;
}

// False at the end.
bool ReceiveMore(const Descriptor& socket, std::string& text) {
  std::array<char, 16384> chunk{};
  const ssize_t count = recv(socket.get(), chunk.data(), chunk.size(), 0);
  if (count > 0) text.append(chunk.data(), count);
  return count > 0;
}

// Anyone can make a folder in /tmp, so it must prove to be ours.
void MakeOwnFolder(const std::string& folder) {
  struct stat facts{};
  if ((mkdir(folder.c_str(), 0700) != 0 && errno != EEXIST) || lstat(folder.c_str(), &facts) != 0)
    throw StartError("control.socket: cannot make " + folder + ": " + ErrorText(errno));
  if (!S_ISDIR(facts.st_mode) || facts.st_uid != geteuid())
    throw StartError("control.socket: " + folder + " belongs to somebody else");
}

}  // namespace

std::string UsualControlSocket() {
  return (geteuid() == 0 ? "/run/bluelight" : "/tmp/bluelight-" + std::to_string(geteuid())) +
         "/control";
}

std::string AskOverControlSocket(const std::string& path, const std::string& request) {
  const Descriptor socket = NewUnixSocket();
  if (!WithAddress(connect, socket, path) || !SendAll(socket, request + "\n")) {
    const int error = errno;
    throw std::runtime_error("cannot reach a node at " + path + ": " + ErrorText(error) +
                             (error == EACCES
                                  ? "; only the user that it runs as may"
                                  : "; start one, or name its control.socket with --socket"));
  }
  std::string response;
  while (ReceiveMore(socket, response)) {
  }
  return response;
}

ControlSocket::ControlSocket(const std::string& path, Handler handler)
    : path_(path.empty() ? UsualControlSocket() : path),
      handler_(std::move(handler)),
      socket_(NewUnixSocket()) {
  if (path.empty()) MakeOwnFolder(std::filesystem::path(path_).parent_path());
  if (WithAddress(connect, NewUnixSocket(), path_))
    throw StartError("control.socket: another node has " + path_ +
                     "; give this one a path of its own");
  // A node that was killed has left its socket behind.
  if (struct stat facts{};
      errno == ECONNREFUSED && lstat(path_.c_str(), &facts) == 0 && S_ISSOCK(facts.st_mode))
    unlink(path_.c_str());
  // Linux gives the file the socket's own mode, so it is never open to others.
  if (fchmod(socket_.get(), 0600) != 0 || !WithAddress(bind, socket_, path_) ||
      listen(socket_.get(), 16) != 0)
    throw StartError("control.socket: cannot listen on " + path_ + ": " + ErrorText(errno) +
                     "; choose a new name in a folder that this user can write to");
  thread_ = std::thread([this] {
    while (true) {
      const Descriptor client(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC));
      if (client) Serve(client);
      if (!client && errno == EINVAL) return;
      if (!client) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  });
  pthread_setname_np(thread_.native_handle(), "ctl");
}

ControlSocket::~ControlSocket() {
  unlink(path_.c_str());
  shutdown(socket_.get(), SHUT_RDWR);
  thread_.join();
}

void ControlSocket::Serve(const Descriptor& client) const {
  const timeval timeout = {.tv_sec = 2};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(client.get(), SOL_SOCKET, option, &timeout, sizeof timeout);
  std::string request;
  while (request.find('\n') == std::string::npos) {
    if (request.size() > kLongestRequest || !ReceiveMore(client, request)) return;
  }
  bool listens = true;
  handler_(request,
           [&](const std::string& line) { listens = listens && SendAll(client, line + "\n"); });
}

}  // namespace bluelight
