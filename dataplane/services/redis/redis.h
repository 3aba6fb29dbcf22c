// One connection to Redis, through hiredis. Calls block, each for at most a second.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_REDIS_REDIS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_REDIS_REDIS_H_

#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "rules/load/operations_config.h"

struct redisContext;  // NOLINT(readability-identifier-naming): hiredis names it.

namespace bluelight {

class RedisError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct RedisReply {
  std::string text;  // Empty for nil.
  int64_t number = 0;
  std::vector<RedisReply> items;
};

// Every function may throw `RedisError`, after which the connection is of no more use.
class Redis {
 public:
  using Words = std::vector<std::string_view>;

  explicit Redis(const RedisConfig& config);

  RedisReply Ask(const Words& command);
  // Commands can be queued, and their replies then taken in the same order.
  void Queue(const Words& command);
  RedisReply TakeReply();

  // For a subscriber: reads once, when `descriptor` is readable, and returns the whole messages.
  [[nodiscard]] std::vector<RedisReply> ReadPublished();
  [[nodiscard]] int descriptor() const;

 private:
  struct Close {
    void operator()(redisContext* context) const;
  };

  void Check(int result) const;

  std::unique_ptr<redisContext, Close> context_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_REDIS_REDIS_H_
