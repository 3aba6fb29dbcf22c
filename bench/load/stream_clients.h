// TCP connections that each send one text and are then left open, until their place is needed.

#ifndef BLUELIGHT_BENCH_LOAD_STREAM_CLIENTS_H_
#define BLUELIGHT_BENCH_LOAD_STREAM_CLIENTS_H_

#include <deque>
#include <string>

#include "dataplane/base/descriptor.h"
#include "rules/base/endpoint.h"

namespace bluelight {

class StreamClients {
 public:
  void Open(const IpAddress& from, const Endpoint& to, std::string text);
  // Sends on those that have connected since.
  void Poll();

 private:
  static constexpr size_t kMostOpen = 400;

  std::deque<std::pair<Descriptor, std::string>> connecting_;
  std::deque<Descriptor> open_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_LOAD_STREAM_CLIENTS_H_
