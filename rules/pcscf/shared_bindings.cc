#include "rules/pcscf/shared_bindings.h"

#include <algorithm>

#include "rules/triage.h"

namespace bluelight {

void SharedBindings::Publish(const Binding& binding, const BindingText& text, Duration lifetime) {
  if (!context_.sharing) return;
  const bool emergency = binding.priority == Priority::kEmergency;
  RecordWriter record(context_, scratch_.NewWriter(), kKind,
                      ShareOfHandset(context_.signer, binding.flow.remote.address), lifetime);
  record.Add(binding.key, binding.address_of_record, binding.contact,
             static_cast<unsigned>(emergency), binding.made);
  record.AddFlow(binding.flow);
  for (const auto field : kBindingFields) record.Add(text.*field);
  record.Share(
      context_.signer.Hash(binding.key, binding.address_of_record, emergency ? 0 : binding.contact),
      binding.priority);
}

void SharedBindings::PublishAll(Page& page) {
  table_.ForEachBinding(page, [this](const Binding& binding) {
    if (binding.due > context_.now)
      Publish(binding, table_.TextOf(binding), binding.due - context_.now);
  });
}

// A record that was held up by an outage does not undo what has happened here since.
bool SharedBindings::Restore(RecordReader& record) {
  Binding binding;
  binding.key = record.Number();
  binding.address_of_record = record.Number();
  binding.contact = record.Number();
  binding.priority = record.Number() != 0 ? Priority::kEmergency : Priority::kOrdinary;
  binding.made = static_cast<uint32_t>(record.Number());
  const std::optional<Flow> flow = record.ReadFlow(*context_.config, RoleKind::kPcscf);
  if (!flow) return false;
  binding.flow = *flow;
  BindingText text;
  for (const auto field : kBindingFields) text.*field = record.Line();

  BindingTable::List owned;
  table_.Collect(binding.key, owned);
  const auto old = std::ranges::find_if(
      owned, [&binding](const Binding* other) { return binding.Replaces(*other); });
  if (old != owned.end() && (*old)->made > binding.made) return true;
  if (const Duration lifetime = record.Lifetime(context_); lifetime > Duration()) {
    table_.Put(binding, text, lifetime);
  } else if (old != owned.end()) {
    table_.Remove(**old);
  }
  return true;
}

}  // namespace bluelight
