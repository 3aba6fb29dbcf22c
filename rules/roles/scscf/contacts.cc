#include "rules/roles/scscf/contacts.h"

#include <algorithm>
#include <functional>
#include <tuple>

namespace bluelight {
namespace {

constexpr size_t kBytesPerContact = 512;

Capacity ShareOfContacts(const Context& context, size_t each, size_t headroom) {
  const Limits& limits = context.sizes;
  return Capacity::Split(limits.registrations * each, limits.emergency_reserve_percent, headroom);
}

}  // namespace

ContactTable::ContactTable(Context& context)
    : context_(context),
      contacts_(ShareOfContacts(context, 1, 0)),
      bytes_(ShareOfContacts(context, kBytesPerContact, kLongestContact), 64) {}

ContactTable::List ContactTable::Of(uint64_t subscriber) const {
  List list;
  std::ignore = contacts_.FindIf(subscriber, [&](Contact& contact) {
    if (contact.due > context_.now) list.push_back(&contact);
    return list.size() == List::capacity();
  });
  std::ranges::sort(list, std::greater(), &Contact::serial);
  return list;
}

bool ContactTable::Put(const Contact& facts, const ContactText& text, Duration lifetime) {
  Writer packed = scratch_.NewWriter();
  if (Pack(packed, text).size() > kLongestContact) return false;
  const bool emergency = facts.priority == Priority::kEmergency;
  Priority claim = facts.priority;
  size_t kept = 0;
  for (Contact* old : Of(facts.key)) {
    if (old->priority != facts.priority ||
        (!emergency && old->name != facts.name && ++kept < kMaxPerSubscriber))
      continue;
    Remove(*old);
    claim = Priority::kEmergency;  // A refresh keeps its place.
  }
  LinkedList<Contact, ByAge>& emergencies = contacts_.OfClass(EvictionClass::kActiveEmergency);
  while (emergency && !emergencies.empty() &&
         (contacts_.available(claim) == 0 || bytes_.available(claim) < kLongestContact)) {
    context_.counters.Add(Counter::kEvictedRegistration);
    Remove(emergencies.front());
  }
  Contact* contact = contacts_.Create(facts.key, facts.priority, claim);
  if (contact == nullptr) return false;
  if (!bytes_.Assign(contact->text, packed.text(), claim)) {
    Remove(*contact);
    return false;
  }
  contact->name = facts.name;
  contact->instance = facts.instance;
  contact->call_id = facts.call_id;
  contact->cseq = facts.cseq;
  contact->serial = ++serial_;
  contact->flow = facts.flow;
  contacts_.timers().Schedule(*contact, context_.now + lifetime);
  return true;
}

void ContactTable::Remove(Contact& contact) {
  bytes_.Release(contact.text);
  contacts_.Destroy(contact);
}

ContactText ContactTable::TextOf(const Contact& contact) {
  return contact.text.View(bytes_, scratch_);
}

void ContactTable::RunTimers(size_t budget) {
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    while (Contact* due = contacts_.timers().PopDue(priority, context_.now, budget)) Remove(*due);
  }
}

}  // namespace bluelight
