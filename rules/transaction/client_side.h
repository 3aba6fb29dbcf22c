// Client transactions (RFC 3261 17.1, 9.1; RFC 6026): what we send downstream, the ACK and CANCEL
// that go with it, and timers A to F.

#ifndef BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_
#define BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_

#include "rules/base/buckets.h"
#include "rules/base/scratch.h"
#include "rules/transaction/outbox.h"
#include "rules/transaction/transactions.h"

namespace bluelight {

// What is expected of the server that a request goes to.
struct Expectation {
  Duration timeout{};  // How long to wait for `sign_of_life`. Zero leaves it to timers B and F.
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  Duration timeout_after_trying{};  // For `kTryingThenRinging`.
  bool is_probe = false;            // A probe is given up when its timeout ends.
  uint64_t registration = 0;        // The target handset's registration, to follow it if it moves.
};

class ClientSide {
 public:
  // What a timer means for the server transaction that waits for the response.
  enum class Verdict : uint8_t {
    kNothing,
    kTargetTimeout,  // The target's timeout has run out. The client transaction is still there.
    kTimedOut,       // Timer B or F. The client transaction is gone, or abandoned.
    kUndelivered,    // It could not be delivered. The client transaction may be gone.
    kStreamEnded,    // Its connection has ended, and a new one is not to be tried.
  };

  ClientSide(Context& context, TransactionTable& table, Outbox& outbox, Reach& reach)
      : context_(context),
        table_(table),
        outbox_(outbox),
        reach_(reach),
        on_streams_(1 + (context.sizes.transactions / 8)) {}

  // Sends a request whose top Via carries `token`. False if it is too large. If there is no room
  // for an ordinary client transaction, it is sent once and forgotten.
  template <typename Text>
  bool Start(const RoutingToken& token, Method method, Text& request,
             const Expectation& expectation = {}, const Decision* decision = nullptr) {
    ClientTransaction* client = Create(token, ClientTransaction::KindOf(method));
    const std::optional<Flow> flow =
        outbox_.Send(token.downstream, token.priority, request,
                     client != nullptr ? &client->message : nullptr, decision);
    if (client != nullptr && flow) Arm(*client, *flow, expectation);
    if (client != nullptr && !flow) table_.Destroy(*client);
    return flow.has_value();
  }
  // Sends the request by UDP instead of its stream. False if that is not allowed, or the request is
  // too large.
  [[nodiscard]] bool FallBack(ClientTransaction& client);
  // Makes the timer due for each transaction that waits for a response on that connection.
  void OnStreamEnded(const EndedStream& stream);

  [[nodiscard]] ClientTransaction* Current(const ServerTransaction& transaction) const {
    return table_.FindClient(transaction.key, transaction.attempt, transaction.method);
  }

  // False if the response is a repeat. The client transaction may be gone afterwards.
  [[nodiscard]] bool OnResponse(ClientTransaction& client, const Message& response);
  [[nodiscard]] Verdict OnTimer(ClientTransaction& client);
  // The server cannot ring before `until`, so its timeouts count from then.
  void Prolong(ClientTransaction& client, Time until);

  // Cancels an INVITE now, or as soon as it has had a provisional response. `cause` is the CANCEL
  // that we received, if any.
  void Cancel(ClientTransaction& client, const Message* cause = nullptr);
  // Stops repeating the request, and cancels it if it ever proves to have arrived.
  void Abandon(ClientTransaction& client);

 private:
  [[nodiscard]] const SideTimers& TimersOf(const ClientTransaction& client) const;
  [[nodiscard]] ClientTransaction* Create(const RoutingToken& token, ClientKind kind);
  void Arm(ClientTransaction& client, const Flow& flow, const Expectation& expectation);
  void MoveTo(ClientTransaction& client, const Flow& flow);
  void Reschedule(ClientTransaction& client);
  [[nodiscard]] Time ReconnectNotBefore(const ClientTransaction& client) const;
  [[nodiscard]] Verdict Reconnect(ClientTransaction& client);
  void Resend(ClientTransaction& client);
  void OnProvisional(ClientTransaction& client, uint16_t status);
  void Acknowledge(ClientTransaction& client, const Message& failure);
  [[nodiscard]] const Message& SentRequest(const ClientTransaction& client);

  Context& context_;
  TransactionTable& table_;
  Outbox& outbox_;
  Reach& reach_;
  Buckets<ClientTransaction, ByPeer> on_streams_;
  Message sent_;
  Scratch sent_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_CLIENT_SIDE_H_
