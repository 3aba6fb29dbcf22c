// The handsets that are registered through us (TS 24.229 5.2.2.1), and who may use each binding.

#ifndef BLUELIGHT_RULES_PCSCF_BINDINGS_H_
#define BLUELIGHT_RULES_PCSCF_BINDINGS_H_

#include <boost/container/static_vector.hpp>

#include "rules/proxy/request.h"
#include "rules/state/byte_store.h"
#include "rules/state/record_table.h"
#include "rules/state/scratch.h"

namespace bluelight {

// One contact of one address of record. Its key names its owner, who may have several. It is an
// emergency registration if its priority is.
struct Binding : Record {
  // Whether the two cannot stand side by side. An owner has one emergency registration for an
  // address of record.
  [[nodiscard]] bool Replaces(const Binding& other) const {
    return other.priority == priority && other.address_of_record == address_of_record &&
           (priority == Priority::kEmergency || other.contact == contact);
  }

  uint64_t address_of_record = 0;  // These two are hashes.
  uint64_t contact = 0;
  Flow flow;
  Blob text;
  uint32_t made = 0;  // In seconds since 1970, if it is shared.
};

// What a binding keeps in writing.
struct BindingText {
  std::string_view identities;
  std::string_view service_route;
  std::string_view path;  // The URI that we put in Path.
  std::string_view contact;
  std::string_view public_gruu;
  std::string_view temporary_gruu;
  std::string_view charging_addresses;
  std::string_view term_ioi;
};

// In the order in which they are kept and shared.
inline constexpr std::array kBindingFields = {&BindingText::identities,
                                              &BindingText::service_route,
                                              &BindingText::path,
                                              &BindingText::contact,
                                              &BindingText::public_gruu,
                                              &BindingText::temporary_gruu,
                                              &BindingText::charging_addresses,
                                              &BindingText::term_ioi};

class BindingTable {
 public:
  static constexpr size_t kMaxPerOwner = 32;
  using List = boost::container::static_vector<Binding*, 2 * kMaxPerOwner>;

  explicit BindingTable(Context& context);

  // The two kinds of owner: the source's address with the Via sent-by, and a flow (RFC 5626). A
  // security association stands in for both.
  [[nodiscard]] uint64_t KeyOfSender(const Request& request) const;
  [[nodiscard]] uint64_t KeyOfFlow(const Flow& flow) const;

  // Adds the bindings of one owner to `list`.
  void Collect(uint64_t owner, List& list) const;
  // Those that the sender of a request may use.
  [[nodiscard]] List OfSender(const Request& request) const;

  [[nodiscard]] bool HasRoom(Priority priority) const;
  // It takes the place of that owner's bindings which it `Replaces`. False if there is no room.
  bool Put(const Binding& identity, const BindingText& text, Duration lifetime);
  void Remove(Binding& binding);

  // The views last until the next call.
  [[nodiscard]] BindingText TextOf(const Binding& binding);

  void RunTimers(size_t budget);
  [[nodiscard]] Time NextDeadline() const { return bindings_.timers().NextDeadline(); }
  void ForEach(const std::function<void(const RegistrationInfo&)>& visit, Page& page);
  [[nodiscard]] PoolUsage usage() const { return bindings_.Usage("registrations"); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }
  template <typename Visit>
  void ForEachBinding(Page& page, Visit visit) {
    bindings_.ForEach(page, visit);
  }

 private:
  void Destroy(Binding& binding);

  Context& context_;
  RecordTable<Binding> bindings_;
  ByteStore bytes_;
  Scratch reading_;
  Scratch writing_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PCSCF_BINDINGS_H_
