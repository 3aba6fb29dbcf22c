#include "dataplane/services/redis/replicator.h"

#include <poll.h>
#include <pthread.h>

#include <algorithm>

#include "dataplane/base/clock.h"
#include "dataplane/queues/records.h"
#include "rules/core/shared_record.h"

namespace bluelight {
namespace {

constexpr Duration kCheckInterval = std::chrono::milliseconds(500);
constexpr size_t kMaxChangedBytes = size_t{64} << 20U;
constexpr size_t kWritesAtOnce = 256;
constexpr size_t kRecordsPerTask = 16;

// A server that has been restarted, replaced or emptied gets a new epoch. For its first three
// seconds nobody leases a new number, so that the old holders can claim theirs again.
constexpr std::string_view kEpochScript = R"(
local epoch = redis.call('GET', KEYS[1])
if not epoch or epoch:sub(1, #ARGV[1]) ~= ARGV[1] then
  epoch = ARGV[1] .. ':' .. table.concat(redis.call('TIME'), '.')
  redis.call('SET', KEYS[1], epoch)
  redis.call('SET', KEYS[2], 1, 'PX', 3000)
end
return epoch)";

}  // namespace

Replicator::Replicator(const LiveConfig& live, ServiceQueue& queue, EngineVisitor visit,
                       Counters& counters, Logger log)
    : settings_(*live.Get()->redis),
      workers_(live.Get()->workers),
      queue_(queue),
      visit_(std::move(visit)),
      counters_(counters),
      log_(std::move(log)),
      leases_(live, visit_),
      thread_([this] { Run(); }) {}

Replicator::~Replicator() {
  stop_ = true;
  queue_.wakeup().Notify();
  thread_.join();
}

void Replicator::Run() {
  pthread_setname_np(pthread_self(), "redis");
  for (bool last = false; !last;) {
    last = stop_;
    Collect();
    try {
      if (!commands_ && !last && MonotonicNow() >= next_check_) Connect();
      if (commands_) Work();
      if (commands_ && last) {
        const auto flush = [this] {
          for (Collect(); !changes_[0].empty() || !changes_[1].empty();) static_cast<void>(Write());
        };
        flush();  // The next holder of a guarded number must find its record.
        leases_.GiveAllBack(*commands_);
        flush();
      }
    } catch (const RedisError& error) {
      commands_.reset();
      subscriber_.reset();
      in_step_ = false;
      next_check_ = MonotonicNow() + kCheckInterval;
      counters_.Add(Counter::kRedisFailed);
      if (std::exchange(last_error_, error.what()) != error.what())
        log_("warning: Redis: " + last_error_ + ". Calls go on without it.");
    }
    if (!last) Sleep();
  }
}

// Only the latest change of a record counts, so an outage needs no more room than there are
// records.
void Replicator::Collect() {
  for (size_t round = 0; round < 64 && !queue_.empty(); ++round) {
    queue_.Collect([this](const Envelope& entry, Priority priority, size_t /*worker*/) {
      const auto record = Unpack<RecordChange>(entry.bytes());
      const std::string name(record.name);
      auto& changes = changes_[static_cast<size_t>(priority)];
      size_t& total = changed_bytes_[static_cast<size_t>(priority)];
      if (total > kMaxChangedBytes && !changes.contains(name)) {
        counters_.Add(Counter::kDroppedSharedRecord);
        return;
      }
      Change& change = changes[name];
      total += record.bytes.size() - change.bytes.size();
      change = {std::string(record.bytes), entry.time};
    });
  }
}

// We subscribe before we load, so that no change falls between the two.
void Replicator::Connect() {
  subscriber_.emplace(settings_).Ask({"SUBSCRIBE", settings_.prefix});
  const std::string info = commands_.emplace(settings_).Ask({"INFO", "server"}).text;
  server_id_ = info.substr(std::min(info.find("run_id:"), info.size()), 47);
  cursor_ = "0";
  leases_.Expedite();
}

void Replicator::Work() {
  const bool is_due = MonotonicNow() >= next_check_;
  if (is_due) CheckEpoch();
  const bool wrote_urgent = Write();
  if (pollfd news = {subscriber_->descriptor(), POLLIN}; poll(&news, 1, 0) > 0) {
    std::vector<std::string> records;
    for (RedisReply& message : subscriber_->ReadPublished()) {
      if (message.items.size() == 3) records.push_back(std::move(message.items[2].text));
    }
    Restore(records);
  }
  if (cursor_) {
    Load();
  } else if (is_due || wrote_urgent) {
    leases_.Restock(*commands_, epoch_);  // Once loaded, the LRF knows the numbers in use.
  }
  if (!uploads_.empty() && changes_[0].size() + changes_[1].size() < kWritesAtOnce) UploadPage();
}

void Replicator::CheckEpoch() {
  next_check_ = MonotonicNow() + kCheckInterval;
  const std::string epoch = commands_
                                ->Ask({"EVAL", kEpochScript, "2", settings_.prefix + ":epoch",
                                       settings_.prefix + ":young", server_id_})
                                .text;
  const std::string before = std::exchange(epoch_, epoch);
  if (before != epoch && !before.empty()) {
    leases_.Expedite();
    uploads_ = {{RoleKind::kLrf, 0, {4 * kRecordsPerTask}}};
    for (size_t worker = 0; worker < workers_; ++worker)
      uploads_.push_back({RoleKind::kPcscf, worker, {4 * kRecordsPerTask}});
  }

  leases_.Renew(*commands_);
}

// A change is kept until Redis has taken it. Returns whether one was urgent.
bool Replicator::Write() {
  const size_t priority = changes_[1].empty() ? 0 : 1;
  auto& changes = changes_[priority];
  auto end = changes.begin();
  size_t count = 0;
  for (; end != changes.end() && count < kWritesAtOnce; ++end, ++count) {
    const auto& [name, change] = *end;
    const std::string key = settings_.prefix + ":record:" + name;
    const int64_t left = (change.ends - MonotonicNow()) / std::chrono::milliseconds(1);
    const std::string lifetime = std::to_string(left);
    commands_->Queue(left > 0 ? Redis::Words{"SET", key, change.bytes, "PX", lifetime}
                              : Redis::Words{"DEL", key});
    commands_->Queue({"PUBLISH", settings_.prefix, change.bytes});
  }
  for (size_t i = 0; i < 2 * count; ++i) commands_->TakeReply();
  for (auto done = changes.begin(); done != end; done = changes.erase(done))
    changed_bytes_[priority] -= done->second.bytes.size();
  return priority == 1;
}

void Replicator::Load() {
  const RedisReply page =
      commands_->Ask({"SCAN", *cursor_, "MATCH", settings_.prefix + ":record:*", "COUNT", "512"});
  if (page.items.size() != 2) throw RedisError("SCAN has given no page");
  Redis::Words command = {"MGET"};
  for (const RedisReply& key : page.items[1].items) command.push_back(key.text);
  std::vector<std::string> records;
  if (command.size() > 1) {
    for (RedisReply& value : commands_->Ask(command).items) {
      if (!value.text.empty()) records.push_back(std::move(value.text));
    }
  }
  Restore(records);
  cursor_ = page.items[0].text;
  if (cursor_ != "0") return;
  cursor_.reset();
  in_step_ = true;
  last_error_.clear();
  next_check_ = {};
  log_("in step with Redis");
}

void Replicator::UploadPage() {
  Upload& upload = uploads_.front();
  visit_(upload.worker, [&upload](Engine& engine, Time now) {
    upload.page = engine.ShareAll(upload.role, upload.page, now);
  });
  if (upload.page.was_last) uploads_.pop_front();
}

void Replicator::Restore(const std::vector<std::string>& records) {
  std::vector<std::vector<std::string_view>> by_worker(workers_);
  for (const std::string& record : records)
    by_worker[RecordReader(record).heading().share % workers_].push_back(record);
  for (size_t worker = 0; worker < workers_; ++worker) {
    for (std::span<std::string_view> rest = by_worker[worker]; !rest.empty();) {
      const std::span part = rest.first(std::min(rest.size(), kRecordsPerTask));
      const auto restore = [part](Engine& engine, Time now) {
        for (const std::string_view record : part) engine.Restore(record, now);
      };
      if (!visit_(worker, restore)) throw RedisError("a worker does not respond");
      rest = rest.subspan(part.size());
    }
  }
}

void Replicator::Sleep() {
  if (commands_ && (cursor_ || !uploads_.empty() || !changes_[0].empty() || !changes_[1].empty()))
    return;
  // During this short sleep it counts as awake, so a busy worker makes no system call to wake it.
  std::this_thread::sleep_for(std::chrono::microseconds(500));
  queue_.wakeup().SleepUnless(
      [this] { return stop_ || !queue_.empty(); },
      [this](int wakeup) {
        std::array<pollfd, 2> watched = {
            {{wakeup, POLLIN}, {subscriber_ ? subscriber_->descriptor() : -1, POLLIN}}};
        poll(watched.data(), watched.size(), MillisecondsUntil(next_check_));
      });
}

}  // namespace bluelight
