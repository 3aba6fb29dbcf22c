// Bindings on their way to and from other nodes. Each node lets one expire by itself.

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_SHARED_BINDINGS_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_SHARED_BINDINGS_H_

#include "rules/core/shared_record.h"
#include "rules/roles/pcscf/bindings.h"

namespace bluelight {

class SharedBindings {
 public:
  static constexpr std::string_view kKind = "registration";
  static constexpr unsigned kVersion = 2;

  // `on_end` is to remove a binding that has ended at another node.
  SharedBindings(Context& context, BindingTable& table, std::function<void(Binding&)> on_end)
      : context_(context), table_(table), on_end_(std::move(on_end)) {}

  // Stamps a binding that has just been made, moved or ended, so that nodes can tell which is
  // newer.
  void Date(BindingFacts& binding) const {
    if (context_.sharing) binding.made = static_cast<uint32_t>(CalendarSeconds(context_));
  }
  void Publish(const Binding& binding);
  void PublishEnd(Binding& binding);
  void PublishAll(Page& page);
  [[nodiscard]] bool Restore(RecordReader& record);

 private:
  void Publish(const Binding& binding, const BindingText& text, Duration lifetime);
  [[nodiscard]] uint64_t NameOf(uint64_t key, Priority priority, const BindingFacts& facts) const;
  void Upgrade(uint64_t owner, const BindingText& text, BindingFacts& facts, Claims& claims) const;

  Context& context_;
  BindingTable& table_;
  std::function<void(Binding&)> on_end_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_SHARED_BINDINGS_H_
