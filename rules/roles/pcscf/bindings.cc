#include "rules/roles/pcscf/bindings.h"

#include "rules/sip/identities.h"

namespace bluelight {
namespace {

constexpr size_t kBytesPerBinding = 1024;
constexpr size_t kChunkSize = 64;
constexpr size_t kHeadroom = kMaxDatagramSize;

// Without an I-CSCF nobody can register, unless the host sees to that itself.
Capacity Share(const Context& context, size_t each, size_t headroom) {
  const Config& config = *context.config;
  const bool is_used = !config.pcscf->icscf.empty() || context.host.HasRegistrations();
  const size_t count = is_used ? context.sizes.registrations : 1;
  return Capacity::Split(count * each, context.sizes.emergency_reserve_percent, headroom);
}

}  // namespace

BindingTable::BindingTable(Context& context, std::function<void(Binding&)> on_expiry)
    : context_(context),
      on_expiry_(std::move(on_expiry)),
      bindings_(Share(context, 1, 0)),
      claims_(bindings_.size() * kClaimCount),
      // Hardly any binding has a claim of every kind, so the index stays about half empty.
      claimed_(claims_.data(), bindings_.size() * (kClaimCount - 1)),
      bytes_(Share(context, kBytesPerBinding, kHeadroom), kChunkSize) {}

BindingTable::List BindingTable::WithKey(uint64_t key) const {
  List list;
  std::ignore = bindings_.FindIf(key, [&](Binding& binding) {
    if (binding.due > context_.now) list.push_back(&binding);
    return list.size() == List::capacity();
  });
  return list;
}

// There is one emergency registration for an address of record.
Binding* BindingTable::Find(uint64_t key, Priority priority, const BindingFacts& like) const {
  return bindings_.FindIf(key, [&](const Binding& binding) {
    return binding.priority == priority && binding.address_of_record == like.address_of_record &&
           (priority == Priority::kEmergency || binding.contact == like.contact);
  });
}

void BindingTable::SetClaim(const Binding& binding, Claim claim, uint64_t key) {
  Claimed& slot = claims_[SlotOf(binding, claim)];
  if (slot.key == key) return;
  if (slot.key != 0) claimed_.Erase(slot);
  slot.key = key;
  if (key != 0) claimed_.Insert(slot);
}

bool BindingTable::HasRoom(Priority priority) const {
  return bindings_.available(priority) != 0 && bytes_.available(priority) >= kHeadroom;
}

Binding* BindingTable::Put(uint64_t key, Priority priority, const BindingFacts& facts,
                           const Claims& claims, const BindingText& text, Duration lifetime) {
  Binding* binding = Find(key, priority, facts);
  // A refresh keeps its place even where emergency registrations have filled the table meanwhile.
  const Priority right = binding != nullptr ? Priority::kEmergency : priority;
  // An emergency registration serves one call, so the oldest is the least missed.
  LinkedList<Binding, ByAge>& emergencies = bindings_.OfClass(EvictionClass::kActiveEmergency);
  while (binding == nullptr && priority == Priority::kEmergency && !HasRoom(priority) &&
         !emergencies.empty()) {
    context_.counters.Add(Counter::kEvictedRegistration);
    Destroy(emergencies.front());
  }
  if (binding == nullptr) binding = bindings_.Create(key, priority);

  if (binding == nullptr || !binding->text.Assign(bytes_, text, writing_, right)) {
    if (binding != nullptr) Destroy(*binding);
    context_.counters.Add(Counter::kDroppedRegistration);
    return nullptr;
  }
  // A NAT may have moved the handset back to where its dialogs no longer look for it.
  if (binding->flow != facts.flow || facts.flow.behind_nat ||
      ClaimOf(*binding, Claim::kOtherStream) != 0)
    binding->sighted = ++context_.sightings;
  static_cast<BindingFacts&>(*binding) = facts;
  for (size_t claim = 0; claim < kClaimCount; ++claim)
    SetClaim(*binding, static_cast<Claim>(claim), claims.keys[claim]);
  bindings_.SetFinished(*binding, false);
  bindings_.timers().Schedule(*binding, context_.now + lifetime);
  context_.counters.Add(Counter::kRegistrationMade);
  return binding;
}

void BindingTable::Remove(Binding& binding) {
  context_.counters.Add(Counter::kRegistrationEnded);
  Destroy(binding);
}

void BindingTable::Destroy(Binding& binding) {
  for (size_t claim = 0; claim < kClaimCount; ++claim)
    SetClaim(binding, static_cast<Claim>(claim), 0);
  bytes_.Release(binding.text);
  bindings_.Destroy(binding);
}

BindingText BindingTable::TextOf(const Binding& binding) {
  return binding.text.View(bytes_, reading_);
}

bool BindingTable::AreOfOnePerson(const Binding& binding, const BindingFacts& other,
                                  std::string_view identities) {
  if (binding.private_identity != 0 && other.private_identity != 0)
    return binding.private_identity == other.private_identity;
  return binding.address_of_record == other.address_of_record ||
         IdentitySet(TextOf(binding).identities).SharesWith(IdentitySet(identities));
}

bool BindingTable::AreOfOnePerson(const Binding& binding, const Binding& other) {
  return AreOfOnePerson(binding, other, other.text.View(bytes_, writing_).identities);
}

void BindingTable::RunTimers(size_t budget) {
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    while (Binding* due = bindings_.timers().PopDue(priority, context_.now, budget))
      on_expiry_(*due);
  }
}

void BindingTable::ForEach(const std::function<void(const RegistrationInfo&)>& visit, Page& page) {
  bindings_.ForEach(page, [&](const Binding& binding) {
    const BindingText text = TextOf(binding);
    visit({binding.priority == Priority::kEmergency, binding.flow, binding.due, text.contact,
           text.identities, text.service_route, text.charging_addresses, text.term_ioi,
           text.public_gruu, text.temporary_gruu});
  });
}

}  // namespace bluelight
