#include "rules/roles/lrf/references.h"

#include <algorithm>
#include <utility>

#include "parser/tolerant.h"
#include "rules/roles/lrf/caller_key.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kBytesPerReference = 3072;
constexpr Duration kLongestForAText = std::chrono::minutes(10);

// Of hashes that are 0 if unknown.
bool Differ(uint64_t a, uint64_t b) { return a != 0 && b != 0 && a != b; }

size_t CapacityFor(const Config& config) {
  return config.lrf->references.size() + config.limits.subscriptions;
}

}  // namespace

References::References(Context& context, Agent& agent)
    : context_(context),
      references_({CapacityFor(*context.config), 0}),
      callers_({CapacityFor(*context.config), 0}),
      holders_(context.config->lrf->references.size()),
      guarded_(context.config->lrf->pool_count),
      bytes_({CapacityFor(*context.config) * kBytesPerReference, 0}, 256),
      watcher_(context, agent, bytes_) {}

// Two handsets may choose the same Call-ID and tag, but the P-CSCF gives each call its own charging
// identifier.
References::Claimant References::ClaimantOf(const Request& request) const {
  const Signer& signer = context_.signer;
  const Message& message = request.message;
  const std::string_view icid = ValueOf(message.Value(HeaderId::kPChargingVector), "icid-value");
  Claimant claimant = {
      .key = signer.Hash(request.triage.call,
                         signer.HashText(message.Value(HeaderId::kPAssertedIdentity)),
                         request.from_tag),
      .caller = CallerKey(signer, message),
      .device = DeviceKey(signer, message),
      .icid = icid.empty() ? 0 : signer.HashText(icid) | 1U};
  if (Address identity; message.ReadFirst(HeaderId::kPAssertedIdentity, identity))
    claimant.asserted = identity.uri;

  const uint64_t own_key = signer.Hash(claimant.key, claimant.icid, claimant.caller);
  const Reference* namesake = references_.Find(claimant.key);
  if (references_.Find(own_key) != nullptr ||
      (namesake != nullptr &&
       (Differ(namesake->icid, claimant.icid) || Differ(namesake->caller, claimant.caller))))
    claimant.key = own_key;
  return claimant;
}

Reference* References::LastOf(uint64_t caller) const {
  const Caller* entry = caller != 0 ? callers_.Find(caller) : nullptr;
  return entry != nullptr ? references_.Find(entry->reference) : nullptr;
}

// Several people may call with the identity of one exchange, so a second call at the same time
// gets a number of its own.
Reference* References::FindEarlier(const Claimant& claimant, bool is_call, uint32_t pool) const {
  Reference* earlier = references_.Find(claimant.key);
  if (earlier != nullptr && earlier->phase != Phase::kGuarded) return earlier;
  if (earlier == nullptr) earlier = LastOf(claimant.caller);
  if (earlier == nullptr || Differ(earlier->device, claimant.device) ||
      (earlier->phase == Phase::kCall && is_call))
    return nullptr;
  if (!earlier->number) return earlier->phase != Phase::kCall ? earlier : nullptr;
  const uint32_t its_pool = context_.config->lrf->pool_of[*earlier->number];
  const bool may_have_it = (!is_call && earlier->phase != Phase::kGuarded) ||
                           numbers_.MayReuse(*earlier->number, claimant.unwanted());
  return may_have_it && (its_pool == pool || its_pool == 0) ? earlier : nullptr;
}

bool References::ShouldWait(const Request& request, uint32_t pool) {
  if (!context_.sharing || numbers_.HasFree(pool)) return false;
  if (!numbers_.IsSupplied(pool) && (numbers_.HasFree(0) || !numbers_.IsSupplied(0))) return false;
  const Reference* earlier =
      FindEarlier(ClaimantOf(request), request.method == Method::kInvite, pool);
  return earlier == nullptr || !earlier->number;
}

void References::MakeRoom(size_t bytes) {
  constexpr size_t kForRoutes = 2048;
  while (references_.available(Priority::kEmergency) == 0 ||
         bytes_.available(Priority::kEmergency) < bytes + kForRoutes) {
    Reference* oldest = references_.Victim(EvictionClass::kFinishedEmergency, Priority::kEmergency);
    if (oldest == nullptr) return;
    Destroy(*oldest);
  }
}

std::optional<ReferenceInfo> References::Hold(const Request& request, uint32_t pool,
                                              std::string_view location) {
  const LrfConfig& settings = *context_.config->lrf;
  const bool serves_it = !location.empty() && settings.http_listen;
  if (settings.references.empty() && !serves_it) return std::nullopt;
  MakeRoom(location.size() + request.message.Value(HeaderId::kCallId).size());
  const Claimant claimant = ClaimantOf(request);
  const bool is_call = request.method == Method::kInvite;
  Reference* reference = FindEarlier(claimant, is_call, pool);
  // A text goes with the caller's call, or with its texts at another LRF, and changes nothing
  // there.
  if (reference != nullptr && !is_call &&
      (reference->phase == Phase::kCall ||
       (reference->number && !numbers_.MayReuse(*reference->number, nullptr))))
    return Describe(*reference);
  if (reference == nullptr || reference->key != claimant.key || reference->phase == Phase::kGuarded)
    reference = Create(request, claimant, pool);
  if (reference == nullptr) return std::nullopt;

  if (!reference->number && !reference->call.empty())
    reference->number = TakeNumber(claimant, pool);
  if (!location.empty()) bytes_.Assign(reference->location, location, Priority::kEmergency);
  if (reference->call.empty() ||
      (!reference->number && (reference->location.empty() || !settings.http_listen))) {
    Destroy(*reference);
    return std::nullopt;
  }
  NoteEcscf(*reference, request.reply_to);
  watcher_.Restart(*reference, is_call ? context_.now : Time::max());
  const Duration lifetime =
      is_call ? settings.lifetime : std::min(settings.lifetime, kLongestForAText);
  Enter(*reference, is_call ? Phase::kCall : Phase::kText, context_.now + lifetime);
  Publish(*reference, reference->phase, lifetime);
  return Describe(*reference);
}

// It takes over the number and the URL of the caller's earlier reference. Only a text, which seldom
// has a location of its own, takes that too: a new call may come from somewhere else.
Reference* References::Create(const Request& request, const Claimant& claimant, uint32_t pool) {
  std::array<char, 64> storage{};
  Writer text(storage);
  std::optional<uint32_t> number;
  Blob location;
  if (Reference* earlier = FindEarlier(claimant, request.method == Method::kInvite, pool)) {
    Publish(*earlier, Phase::kGuarded, {});
    text.Add(earlier->call.View(bytes_, call_bytes_).secret);
    number = std::exchange(earlier->number, std::nullopt);
    const bool is_text = request.method != Method::kInvite;
    if (is_text) location = std::exchange(earlier->location, {});
    Destroy(*earlier, !is_text);
  } else {
    if (Reference* namesake = references_.Find(claimant.key)) {
      Publish(*namesake, Phase::kGuarded, {});
      Destroy(*namesake);
    }
    const uint64_t half = context_.signer.Hash(context_.identity.instance, ++secrets_);
    text.Add(Hex{half}, Hex{context_.signer.Hash(half, secrets_, context_.identity.instance)});
  }
  Reference* reference = references_.Create(claimant.key, Priority::kEmergency);
  if (reference == nullptr)
    return nullptr;  // There was no earlier one, or it would have made room.
  reference->number = number;
  reference->location = location;
  reference->caller = claimant.caller;
  reference->device = claimant.device;
  reference->icid = claimant.icid;
  reference->call.Assign(bytes_,
                         {text.text(), request.message.Value(HeaderId::kCallId), request.from_tag,
                          claimant.asserted ? claimant.asserted->text : ""},
                         scratch_, Priority::kEmergency);
  return reference;
}

// The PSAP's own pool comes before that of all, and any free number before a guarded one.
std::optional<uint32_t> References::TakeNumber(const Claimant& claimant, uint32_t pool) {
  if (holders_.empty()) return std::nullopt;
  std::optional<uint32_t> number = numbers_.Take(pool, claimant.unwanted());
  if (!number && pool != 0) number = numbers_.Take(0, claimant.unwanted());
  const auto may_give_up = [&](const Reference& guarded) {
    return guarded.number && numbers_.MayReuse(*guarded.number, claimant.unwanted());
  };
  for (const uint32_t from : {pool, 0U}) {
    if (number) break;
    const auto oldest = std::ranges::find_if(guarded_[from], may_give_up);
    if (oldest == guarded_[from].end()) continue;
    Reference& victim = *oldest;
    Publish(victim, Phase::kGuarded, {});
    Destroy(victim);
    number = numbers_.Take(from, claimant.unwanted());
    context_.counters.Add(Counter::kReferenceReclaimed);
  }
  context_.counters.Add(number ? Counter::kReferenceGiven : Counter::kToleratedNoReference);
  return number;
}

void References::NoteEcscf(Reference& reference, const Flow& ecscf) {
  if (reference.phase == Phase::kCall && reference.expires != Time() &&
      reference.ecscf.remote != ecscf.remote)
    reference.other_ecscf = reference.ecscf;
  reference.ecscf = ecscf;
}

void References::Enter(Reference& reference, Phase phase, Time until) {
  reference.phase = phase;
  reference.expires = until;
  const bool is_guarded = phase == Phase::kGuarded;
  references_.SetFinished(reference, is_guarded || !reference.number);
  reference.Linked<ByGuard>::unlink();
  if (reference.number) {
    holders_[*reference.number] = reference.key;
    if (is_guarded) guarded_[context_.config->lrf->pool_of[*reference.number]].push_back(reference);
  }
  if (reference.caller != 0) {
    Caller* entry = callers_.Find(reference.caller);
    if (entry == nullptr) entry = callers_.Create(reference.caller, Priority::kEmergency);
    if (entry != nullptr) entry->reference = reference.key;
  }
  Schedule(reference);
  context_.host.OnReference(Describe(reference));
}

void References::Schedule(Reference& reference) {
  references_.timers().Schedule(reference,
                                std::min(reference.expires, reference.subscription.next));
}

ReferenceInfo References::Describe(const Reference& reference) {
  const Reference::CallText call = reference.call.View(bytes_, call_bytes_);
  ReferenceInfo info = {.call_id = call.call_id,
                        .secret = call.secret,
                        .location = bytes_.View(reference.location, location_bytes_.data()),
                        .expires = reference.expires};
  if (reference.number) info.number = context_.config->lrf->references[*reference.number];
  return info;
}

Reply References::OnNotify(const Request& notify) {
  Reference* reference = references_.Find(HexNumber(notify.to_tag));
  if (reference == nullptr || !watcher_.IsOf(*reference, notify.message))
    return {481, Counter::kRefusedUnknownDialog, "no such subscription"};
  const LrfConfig& settings = *context_.config->lrf;
  switch (watcher_.OnNotify(*reference, notify.message)) {
    case CallWatcher::News::kNone:
      Schedule(*reference);
      break;
    case CallWatcher::News::kGoesOn:
      // A guarded call turns out to go on, in a dialog with the next PSAP.
      if (reference->phase == Phase::kGuarded) reference->subscription.next = context_.now;
      Enter(*reference, Phase::kCall, context_.now + settings.lifetime);
      Publish(*reference, Phase::kCall, settings.lifetime);
      break;
    case CallWatcher::News::kIsOver:
      if (reference->phase == Phase::kGuarded) break;
      Publish(*reference, Phase::kGuarded, settings.guard_time);
      EndAttempt(*reference, settings.guard_time);
      break;
  }
  return {200};
}

void References::OnResponse(const Message& response) {
  Reference* reference = references_.Find(HexNumber(TagOf(response, HeaderId::kFrom)));
  if (reference == nullptr || !watcher_.IsOf(*reference, response)) return;
  watcher_.OnResponse(*reference, response);
  Schedule(*reference);
}

// A refresh brings a NOTIFY, and that extends the reference for as long as the call goes on.
void References::RunTimers() {
  size_t budget = 64;
  while (Reference* due = references_.timers().PopDue(Priority::kEmergency, context_.now, budget)) {
    if (context_.now < due->expires) {
      if (due->phase == Phase::kGuarded) due->subscription.next = Time::max();
      if (context_.now >= due->subscription.next) watcher_.Subscribe(*due);
      Schedule(*due);
      continue;
    }
    if (due->number && due->phase != Phase::kGuarded)
      context_.counters.Add(Counter::kReferenceExpired);
    Destroy(*due);
  }
}

void References::EndAttempt(Reference& reference, Duration guard_time) {
  if (const std::optional<Flow> other = std::exchange(reference.other_ecscf, std::nullopt)) {
    reference.ecscf = *other;
    watcher_.Restart(reference, context_.now);
    Schedule(reference);
    return;
  }
  if (reference.number) context_.counters.Add(Counter::kReferenceFreed);
  // A subscription that is still active is left to run out, and may yet tell of another dialog.
  if (reference.subscription.notifier.empty()) watcher_.Restart(reference, Time::max());
  reference.subscription.next = Time::max();
  Enter(reference, Phase::kGuarded, context_.now + guard_time);
}

void References::Destroy(Reference& reference, bool withdraws) {
  if (withdraws && reference.expires != Time()) {
    const Reference::CallText call = reference.call.View(bytes_, call_bytes_);
    ReferenceInfo info = {.call_id = call.call_id, .secret = call.secret};
    if (reference.number) info.number = context_.config->lrf->references[*reference.number];
    context_.host.OnReference(info);
  }
  if (reference.number) numbers_.Free(*reference.number);
  if (Caller* entry = reference.caller != 0 ? callers_.Find(reference.caller) : nullptr;
      entry != nullptr && entry->reference == reference.key)
    callers_.Destroy(*entry);
  bytes_.Release(reference.call);
  bytes_.Release(reference.subscription.notifier);
  bytes_.Release(reference.location);
  references_.Destroy(reference);
}

}  // namespace bluelight
