#include "rules/roles/router.h"

#include "rules/transaction/extensions.h"

namespace bluelight {
namespace {

// The roles want their tables, but a router puts nothing in them.
constexpr Limits kUnusedTables = {
    .transactions = 16, .calls = 16, .registrations = 16, .subscriptions = 16};

}  // namespace

Router::Router(std::shared_ptr<const Config> config, const EngineIdentity& identity)
    : context_(std::move(config), identity, *this, counters_, kUnusedTables) {
  if (context_.config->pcscf) pcscf_.emplace(context_, layer_.destinations, calls_);
  if (context_.config->ecscf) ecscf_.emplace(context_, layer_.agent, calls_);
}

Router::Outcome Router::Decide(std::string_view bytes, const Question& question) {
  if ((question.as_pcscf && !pcscf_) || (question.as_ecscf && !ecscf_)) return Outcome::kLacksRole;
  result_ = {};
  context_.now = Time(question.waited);
  if (!Receive(bytes, question.as_pcscf ? RoleKind::kPcscf : RoleKind::kEcscf))
    return Outcome::kNoEmergency;
  // So each attempt at one request gets the same charging and call identifiers.
  serial_ = context_.signer.Hash(triage_.call, request_->cseq.number, request_->from_tag);

  if (question.as_pcscf) AdmitAtPcscf(question);
  if (question.as_ecscf && !result_.refusal) {
    if (question.as_pcscf && !Receive(PassToEcscf(), RoleKind::kEcscf)) return Outcome::kTooLarge;
    AdmitAtEcscf(question);
  }
  result_.service = ReportedService(triage_.emergency, service_);
  const EmergencyIdentifiers& identifiers = context_.config->emergency;
  if (triage_.calls_for_help())
    result_.number = identifiers.NumberFor(identifiers.Nearest(triage_.emergency->service));
  result_.time_left = std::max(Duration(), context_.config->location.timeout - question.waited);
  if (!result_.refusal && result_.plan->targets.empty())
    result_.refusal = {.status = 500, .cause = "no next hop can be reached"};
  if (result_.refusal && message_.Find(HeaderId::kVia) != nullptr) {
    Writer out = written_.NewWriter();
    WriteReply(out, *request_, *result_.refusal,
               context_.config->listeners[request_->source.listener].Advertised(Transport::kUdp));
    if (!out.overflowed()) result_.response = out.text();
  }
  return Outcome::kDecided;
}

// The host has its own dialogs, so no token is looked for. The request comes from the role's own
// address, which the E-CSCF trusts.
bool Router::Receive(std::string_view bytes, RoleKind role) {
  if (message_.Scan(bytes, FramingFor(bytes.size())) != ScanStatus::kComplete ||
      !message_.is_request())
    return false;
  const Config& config = *context_.config;
  triage_ = {.call = context_.signer.HashText(message_.Value(HeaderId::kCallId)),
             .emergency = config.emergency.Match(message_.start().target)};
  if (triage_.calls_for_help()) triage_.lane = Lane::kEmergency;
  const uint8_t listener = config.FirstListener(role);
  Request& request =
      request_.emplace(context_, message_, triage_,
                       Flow{.remote = config.listeners[listener].endpoint, .listener = listener});
  request.via_needs_stamp = false;
  const Method method = request.method;
  return triage_.emergency && method != Method::kAck && method != Method::kCancel &&
         method != Method::kRegister && (method == Method::kInvite || !request.IsInDialog());
}

Plan& Router::NewPlan() {
  Plan& plan = result_.plan.emplace(plan_texts_.NewWriter());
  plan.serial = serial_;
  return plan;
}

void Router::AdmitAtPcscf(const Question& question) {
  Plan& plan = NewPlan();
  result_.refusal = pcscf_->Admit(*request_, plan);
  if (!question.identities.empty()) plan.identities = question.identities;
}

// To our own E-CSCF, whichever ones `pcscf.ecscf` lists.
std::string_view Router::PassToEcscf() {
  const Config& config = *context_.config;
  const std::string_view route = result_.plan->room.AddPiece(
      "<sip:", config.listeners[config.FirstListener(RoleKind::kEcscf)].host_port, ";lr>");
  return Write({.route = route}, {}, screened_);
}

// A role that is told that it has seen these results before leaves its cache of LoST mappings, and
// its suspicions of servers, as they are.
Lookups Router::LookupsOf(const Question& question) {
  Writer log = log_.NewWriter();
  Lookups::NoteResult(log, Lookups::kDetour, {});
  for (const auto& [key, body] : question.answers) {
    const bool is_usable = key == Lookups::kRedirection
                               ? StartsWithIgnoreCase(Trim(body), "SIP/2.0 3")
                               : body.size() <= context_.config->location.max_size;
    Lookups::NoteResult(log, key, is_usable && Lookups::HasRoom(log, body) ? body : "");
  }
  Lookups lookups(log.text(), 1 + question.answers.size());
  lookups.again = true;
  lookups.first_fetch = Time();
  return lookups;
}

void Router::AdmitAtEcscf(const Question& question) {
  const Lookups lookups = LookupsOf(question);
  for (const bool may_fetch : {true, false}) {
    may_fetch_ = may_fetch;
    Plan& plan = NewPlan();
    plan.lookups = lookups;
    plan.needs_listener = false;
    plan.may_ask_redirect_server = question.asks_lrf;
    result_.refusal = ecscf_->Admit(*request_, plan);
    if (plan.lookups.fetch == nullptr) return;

    // The host makes one fetch at a time, so each has only until it is due.
    FetchRequest& fetch = result_.fetch.emplace(*plan.lookups.fetch);
    Writer texts = result_texts_.NewWriter();
    fetch.id = plan.lookups.awaited;
    fetch.url = texts.AddPiece(Verbatim{fetch.url});
    fetch.body = texts.AddPiece(Verbatim{fetch.body});
    fetch.timeout = *plan.lookups.due - context_.now;
  }
}

std::string_view Router::Apply(size_t target, Additions allowed) {
  return Write(result_.plan->targets[target], allowed, written_);
}

std::string_view Router::Write(const Target& target, Additions allowed, Scratch& room) {
  Role& role = request_->role == RoleKind::kPcscf ? static_cast<Role&>(*pcscf_) : *ecscf_;
  const Plan& plan = *result_.plan;
  const Flow next = {.transport = Transport::kTcp, .listener = request_->source.listener};
  editor_.Reset(message_);
  role.EditAttempt(*request_, plan, target, next, editor_);
  if (plan.has_additions) std::ignore = role.AddOptional(plan, target, allowed, {}, editor_);
  if (request_->is_emergency()) RemoveUnsupported(*context_.config, editor_);
  RemoveToTag(editor_);
  MakeUnambiguous(editor_, next);
  const size_t size = editor_.Finish().value_or(SIZE_MAX);
  if (size > room.size()) return {};
  editor_.WriteTo(room.data());
  const std::string_view bytes(room.data(), size);
  return checked_.Scan(bytes, FramingFor(size)) == ScanStatus::kComplete ? bytes : "";
}

}  // namespace bluelight
