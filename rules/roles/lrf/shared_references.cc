// References on their way to and from other LRFs. Each can then serve the location, and none hands
// the number out again.

#include "rules/roles/lrf/references.h"

namespace bluelight {

void References::Publish(const Reference& reference, Duration lifetime) {
  if (!context_.sharing) return;
  const ReferenceInfo info = Describe(reference);
  RecordWriter record(context_, scratch_.NewWriter(), kVersion, kKind, 0, lifetime);
  record.Add(reference.key, info.number, reference.number.value_or(0),
             static_cast<unsigned>(reference.subscription != 0));
  record.AddFlow(reference.ecscf);
  const CallText call = reference.call.View(bytes_, call_bytes_);
  record.Add(call.secret, call.call_id, call.caller_tag, call.caller);
  record.Add(Verbatim{lifetime > Duration() ? info.location : ""});
  record.Share(context_.signer.Hash(reference.key, reference.ecscf.remote.Text().view()),
               Priority::kEmergency);
}

void References::PublishAll(Page& page) {
  references_.ForEach(page, [this](const Reference& reference) {
    if (reference.expires > context_.now) Publish(reference, reference.expires - context_.now);
  });
}

bool References::Restore(RecordReader& record) {
  const uint64_t key = record.Number();
  const std::string_view number = record.Line();
  const uint64_t index = record.Number();
  const bool has_dialog = record.Number() != 0;
  const Flow ecscf = record.ReadFlow(*context_.config, RoleKind::kLrf).value_or(Flow());
  const CallText call = {record.Line(), record.Line(), record.Line(), record.Line()};
  const Duration lifetime = record.Lifetime(context_);
  Reference* reference = references_.Find(key);
  if (lifetime == Duration()) {
    if (reference == nullptr || record.heading().expires != 0) return true;
    if (reference->ecscf.remote == ecscf.remote) {
      EndAttempt(*reference);
    } else if (reference->other_ecscf && reference->other_ecscf->remote == ecscf.remote) {
      reference->other_ecscf.reset();
    }
    return true;
  }
  if (reference == nullptr) {
    reference = Create(key);
    if (reference == nullptr) return false;
    if (!reference->call.Assign(bytes_, call, scratch_, Priority::kEmergency) ||
        reference->call.empty()) {
      references_.Destroy(*reference);
      return false;
    }
    reference->subscription = has_dialog && ecscf.remote.port != 0 ? ++serial_ : 0;
    reference->ecscf = ecscf;
  } else if (has_dialog && ecscf.remote.port != 0 && ecscf.remote != reference->ecscf.remote) {
    reference->other_ecscf = ecscf;
  }
  if (!reference->number && !number.empty()) reference->number = numbers_.Adopt(number, index);
  references_.SetFinished(*reference, !reference->number);
  bytes_.Assign(reference->location, Trim(record.rest()), Priority::kEmergency);
  reference->expires = std::max(reference->expires, context_.now + lifetime);
  // The LRF that made it renews it at half its lifetime. Failing that, we ask the E-CSCF ourselves.
  const Duration ahead =
      reference->subscription != 0 ? context_.config->lrf->lifetime / 4 : Duration();
  references_.timers().Schedule(*reference, reference->expires - std::min(ahead, lifetime));
  context_.host.OnReference(Describe(*reference));
  return true;
}

}  // namespace bluelight
