// Bindings on their way to and from other nodes. Each node lets one expire by itself.

#ifndef BLUELIGHT_RULES_PCSCF_SHARED_BINDINGS_H_
#define BLUELIGHT_RULES_PCSCF_SHARED_BINDINGS_H_

#include "rules/pcscf/bindings.h"
#include "rules/shared_record.h"

namespace bluelight {

class SharedBindings {
 public:
  static constexpr std::string_view kKind = "registration";

  SharedBindings(Context& context, BindingTable& table) : context_(context), table_(table) {}

  // Notes that it has been made or ended just now.
  void Date(Binding& binding) const {
    if (context_.sharing) binding.made = static_cast<uint32_t>(CalendarSeconds(context_));
  }
  // With no lifetime, it has ended.
  void Publish(const Binding& binding, const BindingText& text, Duration lifetime);
  void PublishAll(Page& page);
  [[nodiscard]] bool Restore(RecordReader& record);

 private:
  Context& context_;
  BindingTable& table_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PCSCF_SHARED_BINDINGS_H_
