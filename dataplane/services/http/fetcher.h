// Fetches locations and LoST responses with libcurl. Every transfer has a deadline and a largest
// size, and a redirection is followed only to a server that the configuration allows.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_

#include <poll.h>

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "dataplane/queues/fetch_order.h"
#include "rules/load/node_config.h"

namespace bluelight {

class Fetcher {
 public:
  static constexpr size_t kMaxTransfers = 1024;

  // The body is empty if the fetch failed.
  using Callback = std::function<void(std::string_view body)>;

  // Throws `StartError`.
  explicit Fetcher(std::shared_ptr<const NodeConfig> config);
  Fetcher(const Fetcher&) = delete;
  Fetcher& operator=(const Fetcher&) = delete;
  ~Fetcher();

  void Reconfigure(std::shared_ptr<const NodeConfig> config) { config_ = std::move(config); }

  // `done` is called once, from here or from `Process`.
  void Start(FetchOrder fetch, Callback done);
  // Sleeps until a transfer or one of `others` needs attention.
  void Wait(std::span<pollfd> others, Duration longest);
  void Process();

 private:
  struct Transfer;

  void Launch(std::unique_ptr<Transfer> transfer);
  void Finish(std::unique_ptr<Transfer> transfer, bool completed);
  [[nodiscard]] bool MayFollow(const Transfer& transfer, std::string_view url) const;

  std::shared_ptr<const NodeConfig> config_;
  void* multi_;
  std::map<void*, std::unique_ptr<Transfer>> transfers_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_FETCHER_H_
