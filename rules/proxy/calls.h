// What we keep of each call (TS 24.229 5.2.6.3.3 step 8, 5.11.2 step 10): who the parties are and
// the way to each. A later request follows this record, and not the route that it brings.

#ifndef BLUELIGHT_RULES_PROXY_CALLS_H_
#define BLUELIGHT_RULES_PROXY_CALLS_H_

#include <array>
#include <functional>

#include "rules/proxy/request.h"
#include "rules/proxy/route_set.h"
#include "rules/state/byte_store.h"
#include "rules/state/record_table.h"
#include "rules/state/scratch.h"

namespace bluelight {

struct Party {
  Blob text;  // Identity, target and routes, a line each.
  Flow flow;
  uint32_t cseq = 0;
};

// One dialog of a call. There are several when the request forks beyond us, or we fail over.
struct Leg {
  enum class State : uint8_t { kUnused, kEarly, kConfirmed, kEnded };

  uint64_t tag = 0;  // The hash of the callee's.
  Party callee;
  State state = State::kUnused;
};

struct Call : Record {
  static constexpr size_t kMaxLegs = 6;

  RoleKind role = RoleKind::kPcscf;
  CallTraits traits;
  bool answered = false;
  bool lost_a_leg = false;  // There were more dialogs than legs.
  uint8_t answered_attempt = 0;
  uint64_t transaction = 0;  // The last that tried to set it up.
  uint64_t serial = 0;
  Blob text;  // Call-ID and the role's memo, a line each.
  Party caller;
  std::array<Leg, kMaxLegs> legs;
};

struct PartyView {
  std::string_view identity;
  Way way;
};

class CallTable {
 public:
  explicit CallTable(Context& context);

  // The caller's address is part of the key, so a stranger cannot take over a call's record.
  [[nodiscard]] uint64_t KeyOf(uint64_t call_id_hash, std::string_view caller_tag,
                               const IpAddress& caller, RoleKind role) const {
    return context_.signer.Hash(call_id_hash, caller, role, caller_tag) | 1U;  // Never 0.
  }
  [[nodiscard]] Call* Find(uint64_t key) const { return key != 0 ? calls_.Find(key) : nullptr; }
  void Prefetch(uint64_t key) const { calls_.Prefetch(key); }
  [[nodiscard]] Leg* FindLeg(Call& call, std::string_view callee_tag) const;

  // Recycles what it must to keep a message's head. No call may be held across this.
  bool MakeRoom(Priority priority, size_t new_calls);

  // Null if there is no room for an ordinary call.
  [[nodiscard]] Call* Open(uint64_t key, const Request& request, const Flow& caller,
                           std::string_view memo);
  // A 1xx or 2xx to the initial request, which went out on `flow`.
  void OnProgress(Call& call, const Message& response, const Flow& flow);
  // A target refresh has succeeded, and `message` is what that party sent for it.
  void Refresh(Call& call, Party& party, const Message& message);
  void Touch(Call& call);
  // The initial request has failed.
  void OnFailure(Call& call);
  void EndLeg(Call& call, Leg& leg);

  // Each view lasts until the next call of the same function.
  [[nodiscard]] PartyView View(const Party& party);
  [[nodiscard]] std::string_view Memo(const Call& call);

  void RunTimers(Priority priority, size_t& budget);
  [[nodiscard]] Time NextDeadline() const { return calls_.timers().NextDeadline(); }
  void ForEach(const std::function<void(const CallInfo&)>& visit);
  [[nodiscard]] size_t in_use() const { return calls_.in_use(); }

 private:
  [[nodiscard]] bool HasRoom(Priority priority, size_t new_calls) const;
  [[nodiscard]] Leg& ClaimLeg(Call& call);
  void End(Call& call);
  void ReleaseTexts(Call& call);
  void Destroy(Call& call);

  Context& context_;
  RecordTable<Call> calls_;
  ByteStore bytes_;
  Scratch party_bytes_;
  Scratch call_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_CALLS_H_
