// The configuration in force, for the threads other than workers.

#ifndef BLUELIGHT_DATAPLANE_BASE_LIVE_CONFIG_H_
#define BLUELIGHT_DATAPLANE_BASE_LIVE_CONFIG_H_

#include <atomic>
#include <memory>
#include <mutex>

#include "rules/load/node_config.h"

namespace bluelight {

class LiveConfig {
 public:
  explicit LiveConfig(std::shared_ptr<const NodeConfig> first)
      : address_(first.get()), config_(std::move(first)) {}

  [[nodiscard]] std::shared_ptr<const NodeConfig> Get() const {
    const std::lock_guard lock(mutex_);
    return config_;
  }
  void Set(std::shared_ptr<const NodeConfig> next) {
    const std::lock_guard lock(mutex_);
    config_.swap(next);
    address_ = config_.get();
  }
  // Brings a thread's own copy up to date. Returns whether it was out of date.
  bool Refresh(std::shared_ptr<const NodeConfig>& own) const {
    const bool is_old = own.get() != address_;
    if (is_old) own = Get();
    return is_old;
  }

 private:
  mutable std::mutex mutex_;
  std::atomic<const NodeConfig*> address_;
  std::shared_ptr<const NodeConfig> config_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_LIVE_CONFIG_H_
