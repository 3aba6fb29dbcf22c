#include "rules/pcscf/bindings.h"

namespace bluelight {
namespace {

constexpr size_t kBytesPerBinding = 1024;
constexpr size_t kChunkSize = 64;
constexpr size_t kHeadroom = kMaxDatagramSize;

// Without an I-CSCF nobody can register, unless the host sees to that itself.
Capacity Share(const Context& context, size_t each, size_t headroom) {
  const Config& config = *context.config;
  const bool is_used = !config.pcscf->icscf.empty() || context.host.HasRegistrations();
  const size_t count = is_used ? config.limits.registrations : 1;
  return Capacity::Split(count * each, config.limits.emergency_reserve_percent, headroom);
}

}  // namespace

BindingTable::BindingTable(Context& context)
    : context_(context),
      bindings_(Share(context, 1, 0)),
      bytes_(Share(context, kBytesPerBinding, kHeadroom), kChunkSize) {}

// The transport is left out, so that a handset that registered over UDP may call over TCP.
uint64_t BindingTable::KeyOfSender(const Request& request) const {
  if (request.source.association != 0) return KeyOfFlow(request.source);
  // What was granted over TLS is not to be had without it.
  const bool secure = request.source.transport == Transport::kTls;
  const IpAddress& source = request.source.remote.address;
  if (Via via; request.triage.behind && FindSenderBehind(*context_.config, request.message, via))
    return context_.signer.Hash(source, request.sender().address, via.port, secure, via.host);
  const uint16_t port =
      request.via.port != 0 ? request.via.port : DefaultPort(request.source.transport);
  return context_.signer.Hash(source, port, secure, request.via.host);
}

uint64_t BindingTable::KeyOfFlow(const Flow& flow) const {
  if (flow.association != 0) return context_.signer.Hash(flow.association);
  return context_.signer.Hash(flow.remote.address, flow.remote.port, flow.transport);
}

void BindingTable::Collect(uint64_t owner, List& list) const {
  std::ignore = bindings_.FindIf(owner, [&](Binding& binding) {
    if (binding.due > context_.now) list.push_back(&binding);
    return list.size() == List::capacity();
  });
}

BindingTable::List BindingTable::OfSender(const Request& request) const {
  List list;
  if (bindings_.in_use() == 0) return list;
  const uint64_t by_flow = KeyOfFlow(request.source);
  bindings_.Prefetch(by_flow);
  if (request.source.association == 0) Collect(KeyOfSender(request), list);
  if (list.size() < List::capacity()) Collect(by_flow, list);
  return list;
}

bool BindingTable::HasRoom(Priority priority) const {
  return bindings_.available(priority) != 0 && bytes_.available(priority) >= kHeadroom;
}

bool BindingTable::Put(const Binding& identity, const BindingText& text, Duration lifetime) {
  const bool emergency = identity.priority == Priority::kEmergency;
  List siblings;
  Collect(identity.key, siblings);
  size_t count = siblings.size();
  for (Binding* old : siblings) {
    if (identity.Replaces(*old)) {
      Destroy(*old);
      --count;
    }
  }
  // An emergency registration serves one call, so the oldest is the least missed.
  LinkedList<Binding, ByAge>& emergencies = bindings_.OfWorth(Worth::kActiveEmergency);
  while (emergency && !HasRoom(identity.priority) && !emergencies.empty()) {
    context_.counters.Add(Counter::kEvictedRegistration);
    Destroy(emergencies.front());
  }
  // A refresh keeps its place even where emergency registrations have filled the table meanwhile.
  const Priority claim = count < siblings.size() ? Priority::kEmergency : identity.priority;

  Writer lines = writing_.NewWriter();
  for (const auto field : kBindingFields) lines.Add(text.*field, "\n");
  Binding* binding = count < kMaxPerOwner + (emergency ? 1 : 0)
                         ? bindings_.Create(identity.key, identity.priority, claim)
                         : nullptr;
  if (binding == nullptr || !bytes_.Assign(binding->text, lines.text(), claim)) {
    if (binding != nullptr) Destroy(*binding);
    context_.counters.Add(Counter::kDroppedRegistration);
    return false;
  }
  binding->address_of_record = identity.address_of_record;
  binding->contact = identity.contact;
  binding->flow = identity.flow;
  binding->made = identity.made;
  bindings_.timers().Schedule(*binding, context_.now + lifetime);
  context_.counters.Add(Counter::kRegistrationMade);
  return true;
}

void BindingTable::Remove(Binding& binding) {
  context_.counters.Add(Counter::kRegistrationEnded);
  Destroy(binding);
}

void BindingTable::Destroy(Binding& binding) {
  bytes_.Release(binding.text);
  bindings_.Destroy(binding);
}

BindingText BindingTable::TextOf(const Binding& binding) {
  std::string_view lines = bytes_.View(binding.text, reading_.data());
  BindingText text;
  for (const auto field : kBindingFields) text.*field = TakeLine(lines);
  return text;
}

void BindingTable::RunTimers(size_t budget) {
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    while (Binding* due = bindings_.timers().PopDue(priority, context_.now, budget)) Remove(*due);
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
