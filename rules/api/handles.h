// What the opaque types of the C interface are.

#ifndef BLUELIGHT_RULES_API_HANDLES_H_
#define BLUELIGHT_RULES_API_HANDLES_H_

#include <functional>
#include <memory>
#include <utility>

#include "parser/api/message_handle.h"
#include "rules/api/boundary.h"
#include "rules/api/callback_host.h"
#include "rules/core/token.h"
#include "rules/engine/engine.h"
#include "rules/load/node_config.h"

// NOLINTBEGIN(readability-identifier-naming): the C interface's names.
struct bluelight_config {
  std::shared_ptr<const bluelight::NodeConfig> config;
  bluelight::SecretKey key;  // The configured key, or a random one that all its engines share.
  std::array<uint64_t, 2> instance;  // For the charging identifiers of all its routers.
  bluelight::Signer signer{key, config->signing_keys};
};

// A standalone engine, or the engine of a worker in a pipeline.
struct bluelight_engine {
  explicit bluelight_engine(std::shared_ptr<const bluelight::NodeConfig> first)
      : config(std::move(first)) {}
  virtual ~bluelight_engine() = default;

  [[nodiscard]] virtual bluelight::Engine& engine() = 0;
  [[nodiscard]] virtual bluelight::CallbackHost& host() = 0;
  virtual void Receive(std::string_view bytes, const bluelight::Flow& flow) = 0;
  virtual void Reconfigure() = 0;
  // These two come before and after each call to the engine.
  virtual void Prepare() {}
  virtual void Settle() {}

  // Runs `work`, unless the call has come from inside another.
  template <typename Work>
  bluelight_result Enter(bluelight_time time, Work work) {
    if (time < 0) return BLUELIGHT_BAD_ARGUMENT;
    if (std::exchange(busy, true)) return BLUELIGHT_BUSY;
    now = std::max(now, bluelight::Time(time));
    const bluelight_result result = bluelight::Guarded([&] {
      Prepare();
      const bluelight_result own = work();
      Settle();
      return own;
    });
    busy = false;
    if (free_later) std::exchange(free_later, nullptr)();
    return result;
  }
  // For a callback that frees what this engine belongs to: `free` runs when the outer call ends.
  void FreeLater(std::function<void()> free) {
    host().Mute();
    free_later = std::move(free);
  }

  std::shared_ptr<const bluelight::NodeConfig> config;
  bluelight::Counters counters;
  bluelight::Time now{};
  bool busy = false;
  std::function<void()> free_later;
  bool is_borrowed = false;
};
// NOLINTEND(readability-identifier-naming)

#endif  // BLUELIGHT_RULES_API_HANDLES_H_
