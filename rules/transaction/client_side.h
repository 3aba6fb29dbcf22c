// Client transactions (RFC 3261 17.1, 9.1; RFC 6026): what we send downstream, the ACK and CANCEL
// that go with it, and timers A to F.

#ifndef BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_
#define BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_

#include "rules/base/buckets.h"
#include "rules/base/scratch.h"
#include "rules/transaction/outbox.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

// What is expected of the server that a request goes to. `Target` explains the first three.
struct Expectation {
  Duration patience{};
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  Duration patience_after_trying{};
  bool is_probe = false;      // It is given up when its patience ends.
  uint64_t registration = 0;  // Of the handset that it goes to, to follow that if it moves.
};

class ClientSide {
 public:
  // What a timer means for the transaction that waits for a branch.
  enum class Verdict : uint8_t {
    kNothing,
    kImpatient,    // The target's patience has run out. The branch is still there.
    kTimedOut,     // Timer B or F. The branch is gone, or abandoned.
    kUndelivered,  // It could not be delivered. The branch may be gone.
    kStreamEnded,  // Its connection has ended, and a new one is not to be tried.
  };

  ClientSide(Context& context, TransactionTable& table, Outbox& outbox, Reach& reach)
      : context_(context),
        table_(table),
        outbox_(outbox),
        reach_(reach),
        on_streams_(1 + (context.config->limits.transactions / 8)) {}

  // Sends a request whose top Via carries `token`. False if it is too large. If there is no room
  // for an ordinary branch, it is sent once and forgotten.
  template <typename Text>
  bool Start(const RoutingToken& token, Method method, Text& request,
             const Expectation& expectation = {}) {
    Branch* branch = Create(token, Branch::KindOf(method));
    const std::optional<Flow> flow = outbox_.Send(token.downstream, token.priority, request,
                                                  branch != nullptr ? &branch->message : nullptr);
    if (branch != nullptr && flow) Arm(*branch, *flow, expectation);
    if (branch != nullptr && !flow) table_.Destroy(*branch);
    return flow.has_value();
  }
  // Sends it by UDP instead of its stream. False if it may not, or is too large for that.
  [[nodiscard]] bool FallBack(Branch& branch);
  // Sets the timers of those that wait for a response on it.
  void OnStreamEnded(const EndedStream& stream);

  [[nodiscard]] Branch* Current(const Transaction& transaction) const {
    return table_.branches.Find(
        Branch::KeyOf(transaction.key, transaction.attempt, Branch::KindOf(transaction.method)));
  }

  // False if the response is a repeat. The branch may be gone afterwards.
  [[nodiscard]] bool OnResponse(Branch& branch, const Message& response);
  [[nodiscard]] Verdict OnTimer(Branch& branch);

  // Cancels an INVITE now, or as soon as it has had a provisional response. `cause` is the CANCEL
  // that we received, if any.
  void Cancel(Branch& branch, const Message* cause = nullptr);
  // Stops repeating the request, and cancels it if it ever proves to have arrived.
  void Abandon(Branch& branch);

 private:
  [[nodiscard]] const SideTimers& TimersOf(const Branch& branch) const;
  [[nodiscard]] Branch* Create(const RoutingToken& token, BranchKind kind);
  void Arm(Branch& branch, const Flow& flow, const Expectation& expectation);
  void MoveTo(Branch& branch, const Flow& flow);
  void Reschedule(Branch& branch);
  [[nodiscard]] Time GraceOf(const Branch& branch) const;
  [[nodiscard]] Verdict Reconnect(Branch& branch);
  void Resend(Branch& branch);
  void OnProvisional(Branch& branch, uint16_t status);
  void Acknowledge(Branch& branch, const Message& failure);
  [[nodiscard]] bool WriteCompanion(Writer& out, const Branch& invite, Method method,
                                    const Message* other);

  Context& context_;
  TransactionTable& table_;
  Outbox& outbox_;
  Reach& reach_;
  Buckets<Branch, ByPeer> on_streams_;
  Message sent_;
  Scratch sent_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_
