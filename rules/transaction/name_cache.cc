#include "rules/transaction/name_cache.h"

#include <algorithm>

namespace bluelight {
namespace {

constexpr size_t kLearnedNames = kBuiltForFuzzing ? 16 : 2048;
constexpr Duration kFirstAnswerWait = std::chrono::seconds(1);
constexpr Duration kRetryAfter = std::chrono::seconds(3);
constexpr Duration kShortestLife = std::chrono::seconds(1);
constexpr Duration kLongestLife = std::chrono::seconds(60);
constexpr Duration kForgetAfter = std::chrono::hours(24);

Capacity NameCapacity(const Config& config) {
  size_t configured = 0;
  config.ForEachNextHop([&configured](const NextHop& hop) { configured += hop.endpoint ? 0 : 1; });
  return {configured + kLearnedNames, kLearnedNames / 4};
}

}  // namespace

NameCache::NameCache(Context& context) : context_(context), names_(NameCapacity(*context.config)) {
  PinConfigured();
}

void NameCache::PinConfigured() {
  for (auto& pinned = names_.OfClass(EvictionClass::kActiveEmergency); !pinned.empty();)
    names_.SetFinished(pinned.front(), true);
  context_.config->ForEachNextHop([this](const NextHop& hop) {
    if (hop.endpoint) return;
    const uint64_t key = KeyOf(hop.destination());
    Name* name = names_.Find(key);
    if (name == nullptr) name = Create(key, hop.destination(), Priority::kEmergency);
    if (name == nullptr) return;
    names_.Promote(*name);
    names_.SetFinished(*name, false);
    if (name->timeout_at == Time::max()) name->due = Time();
    names_.timers().Schedule(*name, name->due);
  });
}

uint64_t NameCache::KeyOf(const Destination& destination) const {
  return context_.signer.Hash(destination.host, destination.port, destination.transport.has_value(),
                              destination.transport.value_or(Transport::kUdp));
}

NameCache::Name* NameCache::Create(uint64_t key, const Destination& destination,
                                   Priority priority) {
  for (const EvictionClass eviction_class :
       {EvictionClass::kFinishedOrdinary, EvictionClass::kFinishedEmergency}) {
    Name* victim =
        names_.available(priority) == 0 ? names_.Victim(eviction_class, priority) : nullptr;
    if (victim != nullptr) names_.Destroy(*victim);
  }
  Name* name = names_.Create(key, priority);
  if (name == nullptr) return nullptr;
  name->query = {.key = key, .port = destination.port, .transport = destination.transport};
  std::ranges::copy(destination.host, name->query.host.begin());
  return name;
}

const NameAnswer* NameCache::Find(const Destination& destination, Priority priority) {
  static constexpr NameAnswer kNoServers{};
  const uint64_t key = KeyOf(destination);
  Name* name = names_.Find(key);
  if (name == nullptr) {
    name = Create(key, destination, priority);
    if (name == nullptr) return &kNoServers;
    names_.SetFinished(*name, true);
  }
  if (name->finished) names_.SetFinished(*name, true);
  name->last_used = context_.now;
  if (name->timeout_at == Time::max()) Ask(*name);
  return context_.now < name->timeout_at ? nullptr : &name->answer;
}

void NameCache::Ask(Name& name) {
  if (name.timeout_at == Time::max())
    name.timeout_at = context_.now + (context_.host.CanResolve() ? kFirstAnswerWait : Duration());
  // Ask again later, in case the query or its answer is lost.
  names_.timers().Schedule(name, context_.now + 4 * kRetryAfter);
  context_.host.Resolve(name.query);
}

void NameCache::OnAnswer(const NameAnswer& answer) {
  Name* name = names_.Find(answer.key);
  if (name == nullptr) return;
  const bool good = answer.complete && answer.count != 0;
  if (!good) context_.counters.Add(Counter::kToleratedNameFailure);
  if (answer.count != 0) name->answer = answer;
  name->answer.count = std::min(name->answer.count, NameAnswer::kMaxServers);
  name->timeout_at = Time();
  const Duration life = std::clamp<Duration>(answer.time_to_live, kShortestLife, kLongestLife);
  names_.timers().Schedule(*name, context_.now + (good                ? life
                                                  : answer.count != 0 ? std::min(life, kRetryAfter)
                                                                      : kRetryAfter));
}

void NameCache::RunTimers(Priority priority, size_t& budget) {
  while (Name* name = names_.timers().PopDue(priority, context_.now, budget)) {
    const Duration unused = context_.now - name->last_used;
    if (name->finished && unused > (name->answer.count != 0 ? kForgetAfter : kLongestLife)) {
      names_.Destroy(*name);
    } else {
      Ask(*name);
    }
  }
}

}  // namespace bluelight
