#include "dataplane/services/redis/number_leases.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <iterator>

#include "dataplane/base/clock.h"
#include "rules/load/node_config.h"

namespace bluelight {
namespace {

constexpr size_t kLeasesAtOnce = 256;
// The stocks are looked at twice a second, as long as Redis answers.
constexpr Duration kPromisedFor = std::chrono::seconds(1);

// KEYS[1] is the epoch. KEYS[2] exists while the epoch is too young for new claims.
constexpr std::string_view kClaimScript = R"(
local owner, lease, wanted, epoch = ARGV[1], ARGV[2], tonumber(ARGV[3]), ARGV[4]
local got = {}
if epoch ~= '' and (redis.call('GET', KEYS[1]) ~= epoch or redis.call('EXISTS', KEYS[2]) == 1) then
  return got
end
for i = 3, #KEYS do
  local holder = redis.call('GET', KEYS[i])
  if #got < wanted and (not holder or holder == owner) then
    redis.call('SET', KEYS[i], owner, 'PX', lease)
    got[#got + 1] = i - 3
  end
end
return got)";

constexpr std::string_view kReleaseScript =
    "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end";

}  // namespace

NumberLeases::NumberLeases(const LiveConfig& live, EngineVisitor visit)
    : live_(live), visit_(std::move(visit)), started_(MonotonicNow()) {
  const std::shared_ptr<const NodeConfig> config = live.Get();
  prefix_ = config->redis->prefix;
  if (config->lrf) {
    for (const std::string& number : config->lrf->references)
      keys_.push_back(prefix_ + ":number:" + number);
    supplies_.resize(config->lrf->pool_count);
    for (uint32_t index = 0; index < keys_.size(); ++index)
      supplies_[config->lrf->pool_of[index]].numbers.push_back(index);
  }
  for (Supply& supply : supplies_) {
    const size_t size = supply.numbers.size();
    supply.stock = std::min(
        {std::max({size / 8, std::min<size_t>(size / 2, 4), size_t{1}}), size, kLeasesAtOnce});
  }
  stocks_.resize(supplies_.size());
  const auto [first, second] = NewIdentity(*config).instance;
  owner_ = absl::StrCat(absl::Hex(first), absl::Hex(second));
}

std::vector<NumberLease> NumberLeases::Claim(Redis& redis, const std::vector<uint32_t>& candidates,
                                             size_t wanted, const std::string& epoch) {
  const Duration length = (2 * live_.Get()->lrf->lifetime) + std::chrono::seconds(2);
  const std::array<std::string, 5> texts = {
      std::to_string(candidates.size() + 2), prefix_ + ":epoch", prefix_ + ":young",
      std::to_string(length / std::chrono::milliseconds(1)), std::to_string(wanted)};
  Redis::Words command = {"EVAL", kClaimScript, texts[0], texts[1], texts[2]};
  for (const uint32_t index : candidates) command.push_back(keys_[index]);
  command.insert(command.end(), {owner_, texts[3], texts[4], epoch});
  // Counted from before we ask, so that the lease ends for us before it ends in Redis.
  const Time until = MonotonicNow() + length;
  std::vector<NumberLease> leases;
  for (const RedisReply& item : redis.Ask(command).items)
    leases.push_back({candidates.at(item.number), until});
  return leases;
}

bool NumberLeases::Tell(const std::vector<NumberLease>& leases) {
  return visit_(0, [&](Engine& engine, Time now) {
    for (size_t pool = 0; pool < stocks_.size(); ++pool)
      stocks_[pool].supplied_until = supplies_[pool].is_exhausted ? Time() : now + kPromisedFor;
    engine.LeaseNumbers(leases, now);
    engine.CompareStocks(stocks_, now);
  });
}

void NumberLeases::Renew(Redis& redis) {
  if (held_.empty() || MonotonicNow() < renew_at_) return;
  const std::vector<uint32_t> all(held_.begin(), held_.end());
  for (size_t first = 0; first < all.size(); first += kLeasesAtOnce) {
    const std::span part =
        std::span(all).subspan(first, std::min(kLeasesAtOnce, all.size() - first));
    std::vector<NumberLease> leases = Claim(redis, {part.begin(), part.end()}, part.size(), "");
    for (const uint32_t index : part) {
      if (std::ranges::count(leases, index, &NumberLease::index) == 0) leases.push_back({index});
    }
    if (!Tell(leases)) throw RedisError("the LRF's worker does not respond");
    for (const NumberLease& lease : leases) {
      if (lease.until == Time()) held_.erase(lease.index);
    }
  }
  renew_at_ =
      MonotonicNow() + std::min<Duration>(live_.Get()->lrf->lifetime / 4, std::chrono::minutes(1));
}

void NumberLeases::Restock(Redis& redis, const std::string& epoch) {
  if (keys_.empty() || !Tell({})) return;
  // A killed node's stock is lost until its leases end. One that keeps dying must not take all.
  const size_t most = 4 + ((MonotonicNow() - started_) / std::chrono::seconds(1));
  std::vector<NumberLease> leases;
  bool has_claimed = false;
  for (uint32_t pool = 0; pool < supplies_.size(); ++pool) {
    const size_t free = stocks_[pool].free;
    const size_t wanted = std::min(supplies_[pool].stock, most) + stocks_[pool].awaited;
    if (free > wanted) GiveBack(redis, pool, free - wanted);
    if (free >= wanted) continue;
    std::ranges::copy(ClaimMore(redis, supplies_[pool], wanted - free, epoch),
                      std::back_inserter(leases));
    has_claimed = true;
  }
  if (!has_claimed || !Tell(leases)) return;
  for (const NumberLease& lease : leases) held_.insert(lease.index);
}

// Taking numbers in rotation leaves each unused for as long as possible.
std::vector<NumberLease> NumberLeases::ClaimMore(Redis& redis, Supply& supply, size_t wanted,
                                                 const std::string& epoch) {
  const std::vector<uint32_t>& numbers = supply.numbers;
  std::vector<uint32_t> candidates;
  for (size_t looked = 0; looked < numbers.size() && candidates.size() < 4 * kLeasesAtOnce;
       ++looked) {
    if (!held_.contains(numbers[supply.cursor])) candidates.push_back(numbers[supply.cursor]);
    supply.cursor = (supply.cursor + 1) % numbers.size();
  }
  std::vector<NumberLease> leases;
  if (!candidates.empty()) leases = Claim(redis, candidates, wanted, epoch);
  supply.is_exhausted = leases.size() < wanted;
  if (!leases.empty()) {
    supply.cursor = (std::ranges::lower_bound(numbers, leases.back().index) - numbers.begin() + 1) %
                    numbers.size();
  }
  return leases;
}

void NumberLeases::GiveBack(Redis& redis, uint32_t pool, size_t count, bool even_guarded) {
  std::vector<uint32_t> spare;
  spare.reserve(std::min(count, kLeasesAtOnce));
  visit_(0, [&spare, pool, even_guarded](Engine& engine, Time /*now*/) {
    for (std::optional<uint32_t> index;
         spare.size() < spare.capacity() && (index = engine.GiveBackNumber(pool, even_guarded));)
      spare.push_back(*index);
  });
  for (const uint32_t index : spare) {
    held_.erase(index);
    redis.Queue({"EVAL", kReleaseScript, "1", keys_[index], owner_});
  }
  for (size_t i = 0; i < spare.size(); ++i) redis.TakeReply();
}

void NumberLeases::GiveAllBack(Redis& redis) {
  for (uint32_t pool = 0; pool < supplies_.size(); ++pool) {
    for (size_t before = SIZE_MAX; held_.size() < before && !held_.empty();) {
      before = held_.size();
      GiveBack(redis, pool, before, true);
    }
  }
}

}  // namespace bluelight
