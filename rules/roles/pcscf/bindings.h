// The handsets that are registered through us (TS 24.229 5.2.2.1). ownership.h says who may use
// each binding.

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_BINDINGS_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_BINDINGS_H_

#include <boost/container/static_vector.hpp>

#include "rules/base/byte_store.h"
#include "rules/base/packed_text.h"
#include "rules/base/record_table.h"
#include "rules/base/scratch.h"
#include "rules/transaction/request.h"

namespace bluelight {

// A claim is a lookup key by which a request finds a binding. A binding has at most one of each
// kind below. 0 stands for none.
enum class Claim : uint8_t {
  kDatagrams,    // The last UDP source. Also a security association, or the flow that a host gave.
  kStream,       // The connection that it was registered on, while that lasts.
  kOtherStream,  // Another connection that the handset has been proved to be on.
  kSentBy,       // The source's address with the sent-by of Via.
  kInstance,     // The source's address with `+sip.instance`.
};
inline constexpr size_t kClaimCount = 5;

[[nodiscard]] constexpr bool IsFlow(Claim claim) { return claim <= Claim::kOtherStream; }

struct Claims {
  [[nodiscard]] uint64_t& operator[](Claim claim) { return keys[static_cast<size_t>(claim)]; }

  std::array<uint64_t, kClaimCount> keys{};
};

struct BindingFacts {
  uint64_t address_of_record = 0;  // These four are hashes.
  uint64_t contact = 0;
  uint64_t private_identity = 0;  // 0 if the REGISTER named none.
  uint32_t private_host = 0;      // Of sent-by's host, if that is not the source's address.
  uint32_t made = 0;  // When it was last changed, in seconds since 1970, if it is shared.
  Flow flow;
  bool by_sent_by = false;   // No NAT stands between, so the source port does not matter.
  bool is_outbound = false;  // RFC 5626.
  bool is_supplied = false;  // Given by an embedding host, which also knows where the handset is.
  bool is_vouched_for = false;  // A refresh is marked as coming over its IP association.
  // From a shared record of version 1, whose Path names only the sent-by.
  bool shares_path = false;
};

// What a binding keeps as text.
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

// One contact of one address of record. Its key is in its Path, which the contacts of one REGISTER
// share. With emergency priority it is an emergency registration.
struct Binding : Record, BindingFacts {
  Flow other_stream;
  uint64_t sighted = 0;  // When it last moved, by `Context::sightings`.
  Stored<BindingText> text;
};

// In the order in which they are shared with other nodes.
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

  // `on_expiry` is to remove the binding.
  BindingTable(Context& context, std::function<void(Binding&)> on_expiry);

  [[nodiscard]] bool empty() const { return bindings_.in_use() == 0; }
  [[nodiscard]] List WithKey(uint64_t key) const;
  [[nodiscard]] Binding* Find(uint64_t key, Priority priority, const BindingFacts& like) const;
  // Adds to `list` the bindings that have `key` as a claim, and for which `wanted(binding, claim)`
  // holds.
  template <typename Predicate>
  void Collect(uint64_t key, List& list, Predicate wanted) {
    std::ignore = claimed_.FindIf(key, [&](const Claimed& claimed) {
      const auto slot = static_cast<size_t>(&claimed - claims_.data());
      Binding& binding = bindings_.At(slot / kClaimCount);
      if (binding.due > context_.now && wanted(binding, static_cast<Claim>(slot % kClaimCount)))
        Add(list, &binding);
      return list.size() == List::capacity();
    });
  }
  [[nodiscard]] List OnFlow(uint64_t key) {
    List list;
    Collect(key, list, [](const Binding& /*binding*/, Claim claim) { return IsFlow(claim); });
    return list;
  }
  // Does nothing if the binding is in the list already, or the list is full.
  static void Add(List& list, Binding* binding) {
    if (list.size() < List::capacity() && std::ranges::count(list, binding) == 0)
      list.push_back(binding);
  }

  [[nodiscard]] uint64_t ClaimOf(const Binding& binding, Claim claim) const {
    return claims_[SlotOf(binding, claim)].key;
  }
  void SetClaim(const Binding& binding, Claim claim, uint64_t key);

  [[nodiscard]] bool HasRoom(Priority priority) const;
  // Makes a binding, or refreshes the one that `Find` gives. Null if there is no room.
  Binding* Put(uint64_t key, Priority priority, const BindingFacts& facts, const Claims& claims,
               const BindingText& text, Duration lifetime);
  void Remove(Binding& binding);

  // The views last until the next call.
  [[nodiscard]] BindingText TextOf(const Binding& binding);
  // Whether two bindings have the same private identity or, if either has none, a public one in
  // common. It invalidates the views of `TextOf`.
  [[nodiscard]] bool AreOfOnePerson(const Binding& binding, const BindingFacts& other,
                                    std::string_view identities);
  [[nodiscard]] bool AreOfOnePerson(const Binding& binding, const Binding& other);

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
  struct Claimed {
    uint64_t key = 0;
  };

  [[nodiscard]] size_t SlotOf(const Binding& binding, Claim claim) const {
    return (bindings_.IndexOf(binding) * kClaimCount) + static_cast<size_t>(claim);
  }
  void Destroy(Binding& binding);

  Context& context_;
  std::function<void(Binding&)> on_expiry_;
  RecordTable<Binding> bindings_;
  Slab<Claimed> claims_;
  HashIndex<Claimed> claimed_;
  ByteStore bytes_;
  Scratch reading_;
  Scratch writing_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_BINDINGS_H_
