// What we keep of each call (TS 24.229 5.2.6.3.3 step 8, 5.11.2 step 10): who the parties are, and
// the route set and remote target of each. A later request follows this record, and not the route
// that it brings.

#ifndef BLUELIGHT_RULES_PROXY_CALLS_H_
#define BLUELIGHT_RULES_PROXY_CALLS_H_

#include <array>
#include <functional>
#include <ranges>

#include "rules/base/buckets.h"
#include "rules/base/byte_store.h"
#include "rules/base/eviction_guard.h"
#include "rules/base/packed_text.h"
#include "rules/base/record_table.h"
#include "rules/base/scratch.h"
#include "rules/proxy/role.h"
#include "rules/transaction/reach.h"
#include "rules/transaction/request.h"
#include "rules/transaction/route_set.h"

namespace bluelight {

struct PartyText {
  std::string_view identity;  // Its From or To value, with the tag.
  DialogRoute route;
};

struct CallText {
  std::string_view call_id;
  RoleData role_data;
};

struct Party {
  Stored<PartyText> text;
  Flow flow;
  uint32_t cseq = 0;
};

// One dialog of a call. There are several when the request forks beyond us, or we fail over.
struct Dialog {
  enum class State : uint8_t { kUnused, kEarly, kConfirmed, kEnded };
  // What the dialog is in use for (RFC 5057). It ends with the last of them.
  enum Usage : uint8_t { kSession = 1, kSubscription = 2 };

  uint64_t tag = 0;  // The hash of the callee's tag.
  Party callee;
  // The hash of the address that the callee responded from, if that is not the one we sent to.
  uint64_t other_address = 0;
  State state = State::kUnused;
  uint8_t usages = 0;
  uint8_t flags = 0;  // The `CallTraits` flags of the attempt that made it.
};

struct ByRegistration;

struct Call : Record, Linked<ByRegistration> {
  static constexpr size_t kMaxDialogs = 6;

  RoleKind role{};
  CallTraits traits;
  CallState state = CallState::kTrying;
  // Set after a refused BYE: how the call ends unless more is heard of it.
  std::optional<CallState> ending;
  bool has_role_data = false;
  bool is_session = false;  // It began with an INVITE, and not with a SUBSCRIBE or a REFER.
  bool answered = false;
  bool awaits_last_notify = false;  // A subscription that has ended with its registration.
  bool lost_a_dialog = false;       // There were more dialogs than `kMaxDialogs`.
  uint8_t answered_attempt = 0;
  uint8_t pending = 0;       // How many initial requests are trying to set the call up.
  uint64_t transaction = 0;  // The key of the transaction that set it up.
  uint64_t serial = 0;
  uint64_t call_id = 0;  // The keyed hash of the Call-ID.
  Time subscribed_until{};
  Time session_ends{};  // Zero without a session timer.
  Stored<CallText> text;
  Party caller;
  // At the P-CSCF: where the party that is a handset was last heard, in any of the dialogs.
  struct {
    Flow flow;
    Sighting sighting;
    bool is_lost = false;  // Another device has that flow now.
  } handset;
  std::array<Dialog, kMaxDialogs> dialogs;
};

class CallTable {
 public:
  // `on_change` is told when an emergency call changes its state. The call can still be described.
  CallTable(Context& context, std::function<void(const Call&)> on_change);

  // The caller's address is part of the key, so a stranger cannot take over a call's record. The
  // key also tells the two passes of a call apart: one between two of our handsets, or one that
  // comes back from an EATF, passes us twice.
  [[nodiscard]] uint64_t KeyOf(uint64_t call_id_hash, std::string_view caller_tag,
                               const IpAddress& caller, RoleKind role, CallTraits traits) const {
    const bool second_pass =
        traits.has(CallTraits::kCalleeIsHandset) || traits.has(CallTraits::kBackFromDetour);
    return context_.signer.Hash(call_id_hash, caller, role, second_pass, caller_tag) |
           1U;  // Never 0.
  }
  [[nodiscard]] Call* Find(uint64_t key) const { return key != 0 ? calls_.Find(key) : nullptr; }
  void Prefetch(uint64_t key) const { calls_.Prefetch(key); }
  [[nodiscard]] Dialog* FindDialog(Call& call, std::string_view callee_tag) const;

  template <typename Predicate>
  Call* FindNewest(std::initializer_list<EvictionClass> among, Predicate wanted) {
    for (const EvictionClass eviction_class : among) {
      for (Call& call : std::views::reverse(calls_.OfClass(eviction_class))) {
        if (wanted(call)) return &call;
      }
    }
    return nullptr;
  }

  // Evicts calls until there is room for the texts of one message.
  EvictionGuard MakeRoom(Priority priority) {
    std::ignore = EvictFor(priority, 0);
    return KeepAll();
  }
  // The same, and for the call that a request begins. An INVITE may evict subscriptions. Ordinary
  // work may still find no room, as `HasRoom` then tells.
  EvictionGuard MakeRoomFor(const Request& request);
  // For an event that needs no room.
  EvictionGuard KeepAll() { return EvictionGuard(is_guarded_); }
  [[nodiscard]] bool HasRoom(Priority priority, size_t new_calls) const;

  // Call `MakeRoomFor` first.
  void Open(uint64_t key, const Request& request, const Flow& caller, const Plan& plan);
  // Notes a 1xx or 2xx to the initial request, which went out with the Via token `branch`.
  void OnProgress(Call& call, const Message& response, const RoutingToken& branch,
                  const IpAddress& source);
  // A NOTIFY has begun a dialog, ahead of any 2xx or from another fork (RFC 6665 4.4.1).
  Dialog& OnFirstNotify(Call& call, const Request& notify, const Flow& flow);
  // A target refresh has succeeded, and `message` is what that party sent for it.
  // Returns the new target, or nothing if it is the same.
  std::string_view Refresh(Call& call, Party& party, const Message& message);
  // Puts off the call's expiry. `granted` is the time that a subscription has just been given.
  void Touch(Call& call, std::optional<Duration> granted = std::nullopt);
  // An initial request has failed.
  void OnFailure(Call& call, uint16_t status);
  // A BYE has had its final response. A refused BYE may be sent again after `retry_after`.
  void OnByeResponse(Call& call, Dialog& dialog, bool by_caller, uint16_t status,
                     Duration retry_after = {});
  void EndUsage(Call& call, Dialog& dialog, Dialog::Usage usage, bool by_caller);
  void End(Call& call, CallState how);
  // TS 24.229 5.2.8.1.4. A last NOTIFY is let through only if the handset `is_still_there`.
  void EndSubscriptionsOf(uint64_t registration, bool is_still_there);
  // Another device has registered where the handset of that registration was.
  void OnFlowLost(uint64_t registration, const Endpoint& place);
  void SetRoleData(Call& call, const RoleData& role_data);
  void SetChargingVector(Call& call, std::string_view vector);

  // Each view lasts until the next call of the same function.
  [[nodiscard]] PartyText View(const Party& party);
  [[nodiscard]] RoleData RoleDataOf(const Call& call);
  // Invalidates the views of `View` and `RoleDataOf`. Without `dialog`, the callee is that of the
  // first confirmed dialog, or of the first early one if the call is unanswered.
  [[nodiscard]] CallInfo Describe(const Call& call, const Dialog* dialog = nullptr);

  void RunTimers(Priority priority, size_t& budget);
  [[nodiscard]] Time NextDeadline() const { return calls_.timers().NextDeadline(); }
  void ForEach(const std::function<void(const CallInfo&)>& visit, Page& page);
  [[nodiscard]] PoolUsage usage() const { return calls_.Usage("calls"); }
  // Whether the record of an emergency call has ever been given up before that call was over.
  [[nodiscard]] bool has_forgotten_emergency() const { return forgot_emergency_; }
  [[nodiscard]] size_t in_use() const { return calls_.in_use(); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }

 private:
  // Returns whether there is room.
  [[nodiscard]] bool EvictFor(Priority priority, size_t new_calls);
  void Evict(Priority priority, size_t new_calls);
  [[nodiscard]] Dialog& ClaimDialog(Call& call, std::string_view tag) const;
  [[nodiscard]] static Dialog& SpareDialog(Call& call);
  void SetSender(const Call& call, Party& party, const Message& request);
  void SetState(Call& call, CallState state);
  void ReleaseTexts(Call& call);
  void Destroy(Call& call, CallState how);

  Context& context_;
  std::function<void(const Call&)> on_change_;
  RecordTable<Call> calls_;
  Buckets<Call, ByRegistration> by_registration_;
  ByteStore bytes_;
  bool forgot_emergency_ = false;
  bool is_guarded_ = false;
  Scratch party_bytes_;
  Scratch callee_bytes_;
  Scratch call_bytes_;
  Scratch routes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_CALLS_H_
