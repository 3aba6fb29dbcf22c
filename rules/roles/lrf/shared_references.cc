// References on their way to and from other LRFs. Each can then serve the location, and none hands
// the number out again.

#include <algorithm>
#include <utility>

#include "rules/roles/lrf/references.h"

namespace bluelight {

// The name of a record has its E-CSCF in it, so that the end of one attempt leaves another's alone.
void References::Publish(const Reference& reference, Phase phase, Duration lifetime) {
  if (!context_.sharing) return;
  const ReferenceInfo info = Describe(reference);
  RecordWriter record(context_, scratch_.NewWriter(), kVersion, kKind, 0, lifetime);
  record.Add(reference.key, info.number, reference.number.value_or(0), static_cast<unsigned>(phase),
             reference.caller, reference.device, reference.icid);
  record.AddFlow(reference.ecscf);
  const Reference::CallText call = reference.call.View(bytes_, call_bytes_);
  record.Add(call.secret, call.call_id, call.caller_tag, call.caller);
  record.Add(Verbatim{lifetime > Duration() ? info.location : ""});
  record.Share(context_.signer.Hash(reference.key, reference.ecscf.remote.Text().view()),
               Priority::kEmergency);
}

void References::PublishAll(Page& page) {
  references_.ForEach(page, [this](const Reference& reference) {
    if (reference.expires > context_.now)
      Publish(reference, reference.phase, reference.expires - context_.now);
  });
}

std::optional<uint32_t> References::GiveBackGuarded(uint32_t pool) {
  for (auto& guarded = guarded_.at(pool); !guarded.empty();) {
    const std::optional<uint32_t> number = guarded.front().number;
    guarded.pop_front();
    if (number && numbers_.EndLease(*number)) return number;
  }
  return std::nullopt;
}

bool References::Restore(RecordReader& record) {
  const bool is_first_version = record.heading().version < 2;
  const uint64_t key = record.Number();
  const std::string_view number = record.Line();
  const uint64_t index = record.Number();
  const auto phase = static_cast<Phase>(std::min<uint64_t>(record.Number(), 2));
  const uint64_t caller = is_first_version ? 0 : record.Number();
  const uint64_t device = is_first_version ? 0 : record.Number();
  const uint64_t icid = is_first_version ? 0 : record.Number();
  const Flow ecscf = record.ReadFlow(*context_.config, RoleKind::kLrf).value_or(Flow());
  const Reference::CallText call = {record.Line(), record.Line(), record.Line(), record.Line()};
  const Duration lifetime = record.Lifetime(context_);
  if (lifetime == Duration() && record.heading().expires != 0) return true;

  MakeRoom(record.rest().size() + call.call_id.size());
  Reference* reference = references_.Find(key);
  if (reference != nullptr && reference->call.View(bytes_, call_bytes_).secret != call.secret &&
      reference->phase == Phase::kGuarded && phase != Phase::kGuarded) {
    Destroy(*std::exchange(reference, nullptr));
  }
  if (lifetime == Duration() || (reference != nullptr && phase == Phase::kGuarded)) {
    // Version 1 says so that a call is over, and knows no guard time.
    if (reference != nullptr)
      RestoreEnd(*reference, ecscf, is_first_version ? context_.config->lrf->guard_time : lifetime);
    return true;
  }

  if (reference == nullptr) {
    reference = references_.Create(key, Priority::kEmergency);
    if (reference == nullptr) return false;
    if (!reference->call.Assign(bytes_, call, scratch_, Priority::kEmergency) ||
        reference->call.empty()) {
      references_.Destroy(*reference);
      return false;
    }
    reference->caller = caller;
    reference->device = device;
    reference->icid = icid;
    reference->ecscf = ecscf;
  } else if (reference->phase != Phase::kCall) {
    reference->ecscf = ecscf;
    reference->expires = context_.now;
  } else if (phase == Phase::kCall && ecscf.remote.port != 0 &&
             ecscf.remote != reference->ecscf.remote) {
    reference->other_ecscf = ecscf;
  }
  if (!reference->number && !number.empty()) reference->number = numbers_.Adopt(number, index);
  if (!Supersede(*reference, phase, call.secret)) {
    Destroy(*reference, false);
    return true;
  }
  bytes_.Assign(reference->location, Trim(record.rest()), Priority::kEmergency);
  const Time until = std::max(reference->expires, context_.now + lifetime);
  // The LRF that made it renews it at half its lifetime. Failing that, we ask the E-CSCF ourselves.
  Reference::Subscription& subscription = reference->subscription;
  if (phase == Phase::kCall && reference->ecscf.remote.port != 0 && subscription.serial == 0)
    subscription.next = until - std::min<Duration>(context_.config->lrf->lifetime / 4, lifetime);
  Enter(*reference, phase, until);
  return true;
}

// With no guard time left, the reference is gone: another has taken its number or its place.
void References::RestoreEnd(Reference& reference, const Flow& ecscf, Duration guard_time) {
  if (reference.ecscf.remote != ecscf.remote) {
    if (reference.other_ecscf && reference.other_ecscf->remote == ecscf.remote)
      reference.other_ecscf.reset();
  } else if (guard_time == Duration() && !reference.other_ecscf) {
    Destroy(reference);
  } else if (reference.phase != Phase::kGuarded) {
    EndAttempt(reference, guard_time);
  }
}

// Records may come in any order, so the new one can be here before the end of the old.
bool References::Supersede(const Reference& successor, Phase phase, std::string_view secret) {
  for (const bool by_number : {true, false}) {
    Reference* other = !by_number         ? LastOf(successor.caller)
                       : successor.number ? references_.Find(holders_[*successor.number])
                                          : nullptr;
    if (other == nullptr || other == &successor) continue;
    const bool has_same_url = other->call.View(bytes_, call_bytes_).secret == secret;
    if (!has_same_url && (!by_number || other->number != successor.number)) continue;
    if (phase == Phase::kGuarded && other->phase != Phase::kGuarded) return false;
    if (other->phase != Phase::kCall || has_same_url) Destroy(*other, !has_same_url);
  }
  return true;
}

}  // namespace bluelight
