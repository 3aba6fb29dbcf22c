// The transaction-stateful proxy that every role runs on (RFC 3261 16). Its parts follow a call:
//
//   requests.cc           any request: validation, repeats, ACK, CANCEL, OPTIONS
//   initial_requests.cc   the role's plan, each attempt, and failover
//   inquiries.cc          what a role waits for before it can plan
//   dialog_requests.cc    later requests of a call, checked against its parties
//   siblings.cc           another node for such a request, if the call's own has died
//   dialog_state.cc       what requests and responses do to a call's record
//   responses.cc          responses and timeouts
//   handset_paths.cc      the Via, Route and Record-Route that a handset may have changed
//   hanging_up.cc         a 2xx from an attempt that we had given up, and release
//   late_cancel.cc        a CANCEL for an INVITE that we have forgotten
//   undeliverable.cc      a message that its stream could not carry

#ifndef BLUELIGHT_RULES_PROXY_PROXY_H_
#define BLUELIGHT_RULES_PROXY_PROXY_H_

#include <array>
#include <memory>

#include "rules/proxy/calls.h"
#include "rules/proxy/role.h"
#include "rules/proxy/route_seal.h"
#include "rules/transaction/agent.h"
#include "rules/transaction/client_side.h"
#include "rules/transaction/forwarder.h"
#include "rules/transaction/prober.h"
#include "rules/transaction/server_side.h"

namespace bluelight {

class Proxy {
 public:
  Proxy(Context& context, Destinations& destinations);

  // Each role that has a listener must be attached.
  void Attach(RoleKind kind, Role& role) { roles_[static_cast<size_t>(kind)] = &role; }

  void Receive(const Message& message, const Triage& triage, const Flow& source);
  void Shed(const Message& message, const Triage& triage, const Flow& source);
  void OnUndeliverable(const Message& message, const Flow& flow, Priority sent_as);
  void OnStreamEnded(const EndedStream& stream) { client_.OnStreamEnded(stream); }
  void OnFetched(uint64_t id, std::string_view body);
  size_t Release(RoleKind role, std::string_view call_id);
  bool Release(uint64_t key);
  void RunTimers(Priority priority, size_t budget);
  [[nodiscard]] Time NextDeadline() const;

  [[nodiscard]] CallTable& calls() { return calls_; }
  [[nodiscard]] Reach& reach() { return reach_; }
  [[nodiscard]] Agent& agent() { return agent_; }
  [[nodiscard]] Prober& prober() { return prober_; }
  void ForEachPool(const std::function<void(const PoolUsage&)>& visit) const {
    for (const PoolUsage& pool :
         {table_.servers.Usage("transactions"), table_.clients.Usage("branches"), calls_.usage()})
      visit(pool);
  }
  [[nodiscard]] size_t records_in_use() const;
  [[nodiscard]] size_t bytes_in_use() const {
    return table_.bytes.in_use() + calls_.bytes_in_use();
  }

 private:
  // A response, and what its token leads to.
  struct Response {
    [[nodiscard]] uint16_t status() const { return message.start().status; }
    [[nodiscard]] bool BeginsDialog() const {
      return token.direction == Direction::kInitial && MakesDialog(method) && status() < 300;
    }

    const Message& message;
    const RoutingToken& token;
    const Flow& source;
    uint64_t call_id_hash;
    RoleKind role;
    CSeq cseq;
    Method method;
    ServerTransaction* transaction = nullptr;
  };

  // A request inside a dialog, and what we know of that dialog.
  struct DialogMatch {
    // Null without a record of it. The caller is the same in all dialogs of a call.
    [[nodiscard]] const Party* Addressee() const {
      if (token.direction == Direction::kFromCaller)
        return dialog != nullptr ? &dialog->callee : nullptr;
      return call != nullptr && !call->finished ? &call->caller : nullptr;
    }
    [[nodiscard]] uint64_t Registration() const {
      return call != nullptr ? call->handset.sighting.registration : 0;
    }

    RoutingToken token;  // The call's, with the direction of this request.
    Call* call = nullptr;
    Dialog* dialog = nullptr;
  };

  // Where a request inside a dialog is to go. The way lasts until another is looked up.
  struct Hops {
    Flow next;
    DialogRoute route;
  };

  // A branch that has had no final response in time. The branch itself may be gone.
  struct Timeout {
    static Timeout Of(const ClientTransaction& branch, ClientSide::Verdict verdict) {
      return {branch.transaction,
              branch.attempt,
              verdict,
              branch.flow,
              branch.is_probe,
              branch.state == ClientTransaction::State::kCalling && !branch.to_handset};
    }

    uint64_t transaction;
    uint8_t attempt;
    ClientSide::Verdict verdict;
    Flow flow;
    bool is_probe = false;
    bool blames_server = false;
  };

  static constexpr Reply kTooLargeToForward = {513, Counter::kRefusedTooLarge,
                                               "the request would be too large for the next hop"};
  static constexpr Reply kDraining = {503, Counter::kRefusedDraining, "the node is draining"};

  [[nodiscard]] Role& RoleOf(RoleKind kind) { return *roles_[static_cast<size_t>(kind)]; }

  // requests.cc
  void OnRequest(Request& request);
  void CountTolerated(const Request& request);
  void OnAck(Request& request);
  void OnCancel(const Request& request);
  [[nodiscard]] bool IsProbe(const Request& request) const;
  void Respond(const Request& request, const Reply& reply);
  void Report(const Request& request, const Reply& reply);
  [[nodiscard]] ServerTransaction* Begin(const Request& request, bool from_handset,
                                         uint64_t registration);
  void FollowSender(ServerTransaction& transaction, const Request& request);
  [[nodiscard]] bool StemFlood(const Request& request);
  [[nodiscard]] RoutingToken BranchToken(const Request& request, const Flow& next) const;
  template <typename Use>
  void WithOriginal(const ServerTransaction& transaction, Use use);

  // initial_requests.cc
  void OnInitialRequest(const Request& request);
  [[nodiscard]] bool MeetLiveCall(const Request& request, Call& call);
  [[nodiscard]] std::optional<Reply> TryNext(const Request& request, const Plan& plan,
                                             ServerTransaction& transaction);
  [[nodiscard]] bool FindServers(const Request& request, const Target& target,
                                 Destinations::Flows& flows);
  [[nodiscard]] Duration TimeoutFor(const Request& request, const Plan& plan, const Target& target,
                                    const ServerTransaction& transaction);
  [[nodiscard]] bool Attempt(const Request& request, const Plan& plan, const Target& target,
                             const Flow& next, ServerTransaction& transaction);
  void ReportAttempt(const Request& request, const Plan& plan, const Target& target,
                     bool is_failover);
  [[nodiscard]] RoutingToken DialogToken(const Request& request, const RoutingToken& branch,
                                         const ServerTransaction& transaction) const;
  [[nodiscard]] std::optional<Reply> Replan(const Request& request, ServerTransaction& transaction,
                                            bool again = true);
  [[nodiscard]] bool OnAttemptFailed(ServerTransaction& transaction, Failure cause,
                                     std::string_view response = {});
  void GiveUp(const Request& request, const Reply& failure, ServerTransaction& transaction);
  void Fail(const Request& request, const Reply& reply, ServerTransaction& transaction);

  // inquiries.cc
  [[nodiscard]] std::optional<Reply> Pursue(const Request& request, const Plan& plan,
                                            ServerTransaction& transaction);
  [[nodiscard]] std::optional<Reply> Learn(const Request& request, std::string_view answer,
                                           ServerTransaction& transaction);
  void Resume(ServerTransaction& transaction, std::string_view fetched = {});

  // dialog_requests.cc
  [[nodiscard]] bool OnDialogRequest(Request& request);
  [[nodiscard]] bool MatchDialog(const Request& request, DialogMatch& match);
  [[nodiscard]] bool ComesFromItsParty(const Request& request, const DialogMatch& match);
  [[nodiscard]] bool ComesFromItsHandset(const Request& request, const Call* call,
                                         bool from_its_address);
  [[nodiscard]] bool IsOutOfReach(const DialogMatch& match) const;
  [[nodiscard]] bool IsOver(const DialogMatch& match) const;
  [[nodiscard]] Hops RouteInDialog(const Request& request, const DialogMatch& match);

  void ForwardInDialog(const Request& request, const DialogMatch& match);
  void SendInDialog(const Request& request, const DialogMatch& match, const Flow& next,
                    ServerTransaction* transaction);

  // siblings.cc
  [[nodiscard]] bool MayPassToSibling(const DialogMatch& match) const;
  [[nodiscard]] Destinations::Flows FindSiblings(const Request& request, const DialogMatch& match,
                                                 const Hops& hops);
  [[nodiscard]] std::optional<Flow> ChooseNode(const Request& request, const DialogMatch& match,
                                               const Hops& hops, uint8_t& turn);
  [[nodiscard]] bool TrySibling(ServerTransaction& transaction);

  // dialog_state.cc
  void FollowHandset(Call& call, const Request& request);
  void FollowHandset(Call& call, const Response& response);
  void RefreshTarget(Call& call, Party& party, const Message& message, bool is_handset);
  void NoteRequest(const Request& request, const DialogMatch& match);
  [[nodiscard]] uint64_t KeyOfCall(const Response& response) const;
  Call* NoteResponse(const Response& response);
  void NoteResponseInDialog(Call& call, const Response& response);
  void TimeSession(const Request& request, ServerTransaction& transaction);
  static void NoteIntervalTooSmall(const Message& failure, ServerTransaction& transaction);

  // responses.cc
  void OnResponse(const Message& message, const Triage& triage, const Flow& source);
  void OnAcceptedByRedirector(const Response& response);
  void PreferAttempt(ServerTransaction& transaction, uint8_t attempt);
  void OnAnswer(const Response& response, bool from_orphan);
  void OnOtherResponse(const Response& response, bool from_orphan);
  void Relay(const Response& response);
  void EditForRole(const Response& response, Call* call);
  void OnTimeout(const Timeout& silence);

  // handset_paths.cc
  [[nodiscard]] std::string_view SealFor(const Request& request, const RoutingToken& branch,
                                         uint64_t call);
  void SealVias(const Request& request, RoutingToken& branch) const;
  [[nodiscard]] bool IsSteered(const Request& request, const DialogMatch& match);
  [[nodiscard]] DialogRoute BelieveHandset(const Request& request, const DialogMatch& match,
                                           const Flow& next, Writer& scratch);
  [[nodiscard]] bool RestorePath(const Response& response);
  [[nodiscard]] bool RestorePathBySeal(const Response& response);

  // hanging_up.cc
  void HangUp(const Response& answer);
  [[nodiscard]] Flow AimAtParty(DialogRoute& route, const Flow& known, bool is_handset,
                                Writer& scratch);
  void SendBye(const Call& call, const Dialog& dialog, Direction direction);
  void Withdraw(uint64_t transaction_key);

  // undeliverable.cc
  void OnTransportError(ClientTransaction& branch);

  // late_cancel.cc
  void NoteLateCancel(const Request& cancel);
  void CancelIfWanted(const Response& provisional);

  Context& context_;
  Destinations& destinations_;
  std::array<Role*, kRoleCount> roles_{};
  TransactionTable table_;
  CallTable calls_;
  Outbox outbox_;
  Reach reach_;
  ServerSide server_;
  ClientSide client_;
  Forwarder forwarder_;
  Agent agent_;
  Prober prober_;
  RouteSeal seal_{context_.signer};
  Editor editor_;
  uint32_t epoch_;
  uint64_t serial_ = 0;

  Message original_;
  Scratch original_bytes_;
  Scratch role_bytes_;
  Scratch answer_bytes_;
  Scratch route_bytes_;
  Scratch scratch_;
};

// Reads a transaction's request again, as it was received, and gives it to `use`.
template <typename Use>
void Proxy::WithOriginal(const ServerTransaction& transaction, Use use) {
  table_.bytes.CopyTo(transaction.request, original_bytes_.data());
  original_.Scan({original_bytes_.data(), transaction.request.size}, FramingOf(transaction.source));
  const Triage triage =
      TriageMessage(*context_.config, context_.signer, original_, transaction.source);
  Request request(context_, original_, triage, transaction.source);
  request.priority = transaction.priority;
  request.registration = transaction.handset.registration;
  request.sighted = transaction.handset.order;
  use(request);
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_PROXY_H_
