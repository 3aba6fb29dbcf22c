// Packet buffers for one thread.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_MBUF_POOL_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_MBUF_POOL_H_

#include <rte_mbuf.h>

#include <array>

#include "dataplane/base/descriptor.h"
#include "dataplane/drivers/dpdk/names.h"

namespace bluelight {

// A stack hands back the buffer that is still in the cache, and as no two workers share a pool,
// none can stall another by being preempted.
class MbufPool {
 public:
  MbufPool(size_t count, size_t frame_size, int socket)
      : pool_(rte_pktmbuf_pool_create_by_ops(UniqueName("pool").c_str(), count, 0, 0,
                                             frame_size + RTE_PKTMBUF_HEADROOM, socket, "stack")) {
    if (pool_ == nullptr) throw StartError("DPDK has no memory for packet buffers: " + DpdkError());
  }
  MbufPool(const MbufPool&) = delete;
  MbufPool& operator=(const MbufPool&) = delete;
  ~MbufPool() { rte_mempool_free(pool_); }

  // Null if there is none left.
  [[nodiscard]] rte_mbuf* Take() {
    if (spare_count_ == 0) {
      if (rte_pktmbuf_alloc_bulk(pool_, spare_.data(), spare_.size()) != 0)
        return rte_pktmbuf_alloc(pool_);
      spare_count_ = spare_.size();
    }
    return spare_[--spare_count_];
  }

  [[nodiscard]] rte_mempool* get() const { return pool_; }

 private:
  rte_mempool* pool_;
  std::array<rte_mbuf*, 16> spare_{};
  size_t spare_count_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_MBUF_POOL_H_
