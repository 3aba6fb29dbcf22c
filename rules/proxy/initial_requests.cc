#include <bit>

#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

// Later requests reach a handset where it sent from, whatever its Contact says. Only a handset
// that neither asked for that nor is behind a NAT may name another port of its own.
Flow WayBackTo(const Request& request, bool is_handset) {
  Flow flow = request.reply_to;
  Uri contact;
  if (is_handset && !flow.reliable() && request.via.rport.empty() &&
      Parse(ContactUri(request.message), contact)) {
    const std::optional<Endpoint> endpoint = EndpointOf(contact);
    if (endpoint && endpoint->address == flow.remote.address) flow.remote = *endpoint;
  }
  return flow;
}

}  // namespace

void Proxy::OnInitialRequest(const Request& request) {
  Plan plan(memo_bytes_.NewWriter());
  plan.serial = ++serial_;
  if (const std::optional<Reply> refusal = RoleOf(request.role).Admit(request, plan)) {
    Refuse(request, *refusal);
    return;
  }
  const bool from_handset = plan.traits.has(CallTraits::kCallerIsHandset);
  const bool makes_dialog = request.method == Method::kInvite;
  if (makes_dialog && !calls_.MakeRoom(request.priority, 1)) {
    Refuse(request, {503, Counter::kRefusedTableFull, "too many calls"});
    return;
  }
  Transaction* transaction = Begin(request, from_handset);
  if (transaction == nullptr) return;
  transaction->serial = plan.serial;
  table_.bytes.Assign(transaction->memo, plan.memo.text(), request.priority);
  transaction->call = calls_.KeyOf(request.triage.call, request.from_tag,
                                   request.source.remote.address, request.role);
  Call* call = makes_dialog ? calls_.Open(transaction->call, request,
                                          WayBackTo(request, from_handset), plan.memo.text())
                            : nullptr;
  if (call != nullptr && call->transaction == request.key) {
    call->traits = plan.traits;
    call->serial = plan.serial;
  }
  if (const std::optional<Reply> failure = TryNext(request, plan, *transaction)) {
    Report(request, *failure);
    Fail(request, *failure, *transaction);
  }
}

// Sends the request to the best target that has not been tried, or says why it cannot.
std::optional<Reply> Proxy::TryNext(const Request& request, const Plan& plan,
                                    Transaction& transaction) {
  Reply failure = {500, Counter::kRefusedNoNextHop, "no next hop can be reached"};
  for (size_t index = 0; index < plan.targets.size(); ++index) {
    const uint64_t bit = uint64_t{1} << index;
    if ((transaction.tried & bit) != 0) continue;
    transaction.tried |= bit;
    const Target& target = plan.targets[index];
    const std::optional<Flow> next =
        context_.config->FlowTo(request.source.listener, target.hop->endpoint, Transport::kUdp);
    if (!next) continue;
    if (Attempt(request, plan, target, *next, transaction)) return std::nullopt;
    failure = {513, Counter::kRefusedTooLarge, "the request would be too large for the next hop"};
  }
  return failure;
}

bool Proxy::Attempt(const Request& request, const Plan& plan, const Target& target,
                    const Flow& next, Transaction& transaction) {
  editor_.Reset(request.message);
  RoleOf(request.role).EditAttempt(request, plan, target, editor_);

  RoutingToken token = BranchToken(request, next);
  token.traits = plan.traits;
  token.attempt = static_cast<uint8_t>(std::popcount(transaction.tried) - 1);
  RoutingToken dialog = token;
  dialog.kind = TokenKind::kDialog;
  dialog.id = transaction.call;
  dialog.upstream = WayBackTo(request, transaction.from_handset);
  dialog.epoch = request.method == Method::kInvite ? epoch_ : 0;
  forwarder_.AddRecordRoute(editor_, request, dialog);
  forwarder_.AddHop(editor_, request, token);
  context_.Step("RFC 3261 16.6", "Record-Route and Via are added, and it goes to ",
                next.remote.Text().view());
  if (!client_.Start(token, request.method, editor_, target)) return false;

  transaction.attempt = token.attempt;
  context_.counters.Add(Counter::kSentRequest);
  context_.host.OnDecision({.role = request.role,
                            .priority = request.priority,
                            .request = &request.message,
                            .service = request.triage.emergency.value_or(EmergencyMatch{}).service,
                            .next_hop = target.hop->uri,
                            .located_by = plan.located_by,
                            .reason = plan.reason});
  return true;
}

// Returns true if it has dealt with the failure, by another attempt or by an answer of the role's.
bool Proxy::OnAttemptFailed(Transaction& transaction, uint16_t status) {
  if (transaction.cancelled || transaction.tried == 0) return false;
  bool dealt_with = false;
  WithOriginal(transaction, [&](const Request& request) {
    Role& role = RoleOf(request.role);
    Branch* failed = client_.Current(transaction);
    Plan plan(memo_bytes_.NewWriter());
    plan.attempt = transaction.attempt + 1;
    plan.serial = transaction.serial;
    if (role.TriesNextAfter(request, status) && !role.Admit(request, plan) &&
        !TryNext(request, plan, transaction)) {
      context_.counters.Add(Counter::kFailover);
      dealt_with = true;
    } else if (const std::optional<Reply> reply = role.Conclude(request, status)) {
      transaction.attempt = Transaction::kNoAttempt;
      Report(request, *reply);
      Fail(request, *reply, transaction);
      dealt_with = true;
    }
    if (dealt_with && failed != nullptr) client_.Abandon(*failed);
  });
  return dealt_with;
}

void Proxy::Fail(const Request& request, const Reply& reply, Transaction& transaction) {
  server_.Answer(request, reply, &transaction);
  Call* call = calls_.Find(transaction.call);
  if (call == nullptr || call->finished) return;
  if (call->transaction == transaction.key) {
    calls_.OnFailure(*call);
  } else if (request.method == Method::kBye) {
    // RFC 3261 15.1.1: a BYE ends the dialog even if it is never answered.
    for (const std::string_view tag : {request.to_tag, request.from_tag}) {
      if (Leg* leg = calls_.FindLeg(*call, tag)) calls_.EndLeg(*call, *leg);
    }
  }
}

}  // namespace bluelight
