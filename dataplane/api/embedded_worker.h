// A worker that an embedding program drives with its own frames, clock and thread.

#ifndef BLUELIGHT_DATAPLANE_API_EMBEDDED_WORKER_H_
#define BLUELIGHT_DATAPLANE_API_EMBEDDED_WORKER_H_

#include <span>

#include "dataplane/drivers/dpdk/queue_port.h"
#include "dataplane/worker/worker.h"
#include "rules/api/callback_host.h"
#include "rules/api/handles.h"

namespace bluelight {

class EmbeddedWorker final : public bluelight_engine, private FrameQueue {
 public:
  EmbeddedWorker(const bluelight_config& first, size_t index, const Interface& interface,
                 int socket, const bluelight_host& host, Inboxes& inboxes)
      : bluelight_engine(first.config),
        FrameQueue(FrameSizeFor(interface.mtu), socket),
        host_(host),
        port_(*this, index, config->workers, interface, counters, true),
        worker_(config, {first.key, NewIdentity(*config).instance, static_cast<uint8_t>(index)},
                port_, inboxes, counters, {.embedder = &host_}) {
    is_borrowed = true;
  }

  // Returns how many frames it has put in `out`.
  size_t Run(std::span<rte_mbuf* const> in, std::span<rte_mbuf*> out) {
    in_ = in;
    out_ = out;
    do {
      worker_.Poll(now);
    } while (!in_.empty());
    return out.size() - std::exchange(out_, {}).size();
  }

  [[nodiscard]] QueuePort& port() { return port_; }

  Engine& engine() override { return worker_.engine(); }
  CallbackHost& host() override { return host_; }
  void Receive(std::string_view bytes, const Flow& flow) override { worker_.Inject(bytes, flow); }
  void Reconfigure() override { worker_.Reconfigure(config, now); }
  void Prepare() override { worker_.SetTime(now); }

 private:
  size_t Receive(rte_mbuf** frames, size_t room) override {
    const size_t count = std::min(room, in_.size());
    std::copy_n(in_.begin(), count, frames);
    in_ = in_.subspan(count);
    return count;
  }
  size_t Transmit(rte_mbuf** frames, size_t count) override {
    count = std::min(count, out_.size());
    std::copy_n(frames, count, out_.begin());
    out_ = out_.subspan(count);
    return count;
  }

  std::span<rte_mbuf* const> in_;
  std::span<rte_mbuf*> out_;
  CallbackHost host_;
  QueuePort port_;
  Worker worker_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_API_EMBEDDED_WORKER_H_
