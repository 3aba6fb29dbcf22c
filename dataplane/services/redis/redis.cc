#include "dataplane/services/redis/redis.h"

#include <hiredis/hiredis.h>

#include <span>

namespace bluelight {
namespace {

constexpr timeval kRedisTimeout = {1, 0};

RedisReply Copied(const redisReply& reply) {
  RedisReply copy = {reply.str != nullptr ? std::string(reply.str, reply.len) : "", reply.integer};
  if (reply.type == REDIS_REPLY_ERROR) throw RedisError(copy.text);
  for (const redisReply* item : std::span(reply.element, reply.elements))
    copy.items.push_back(Copied(*item));
  return copy;
}

RedisReply Taken(void* reply) {
  const std::unique_ptr<void, void (*)(void*)> owner(reply, freeReplyObject);
  return Copied(*static_cast<redisReply*>(reply));
}

}  // namespace

void Redis::Close::operator()(redisContext* context) const { redisFree(context); }

Redis::Redis(const RedisConfig& config)
    : context_(redisConnectWithTimeout(config.host.c_str(), config.port, kRedisTimeout)) {
  if (!context_) throw RedisError("out of memory");
  Check(context_->err == 0 ? redisSetTimeout(context_.get(), kRedisTimeout) : REDIS_ERR);
  // A subscriber sends nothing, and so would never learn that its connection is dead.
  Check(redisEnableKeepAlive(context_.get()));
  if (config.password.empty()) return;
  Ask(config.user.empty() ? Words{"AUTH", config.password}
                          : Words{"AUTH", config.user, config.password});
}

void Redis::Check(int result) const {
  if (result != REDIS_OK) throw RedisError(context_->errstr);
}

void Redis::Queue(const Words& command) {
  std::vector<const char*> words;
  std::vector<size_t> sizes;
  for (const std::string_view word : command) {
    words.push_back(word.data());
    sizes.push_back(word.size());
  }
  Check(redisAppendCommandArgv(context_.get(), static_cast<int>(words.size()), words.data(),
                               sizes.data()));
}

RedisReply Redis::TakeReply() {
  void* reply = nullptr;
  Check(redisGetReply(context_.get(), &reply));
  return Taken(reply);
}

RedisReply Redis::Ask(const Words& command) {
  Queue(command);
  return TakeReply();
}

std::vector<RedisReply> Redis::ReadPublished() {
  Check(redisBufferRead(context_.get()));
  std::vector<RedisReply> messages;
  while (true) {
    void* reply = nullptr;
    Check(redisGetReplyFromReader(context_.get(), &reply));
    if (reply == nullptr) return messages;
    messages.push_back(Taken(reply));
  }
}

int Redis::descriptor() const { return context_->fd; }

}  // namespace bluelight
