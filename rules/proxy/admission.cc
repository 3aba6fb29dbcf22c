#include "rules/proxy/admission.h"

#include "rules/transaction/extensions.h"

namespace bluelight {

Disposition Admission::Decide(Workspace& work, const Request& request, Plan& plan) {
  Disposition disposition = {.reply = roles_[request.role].Serve(request)};
  if (!disposition.reply && !TraitsOf(request.role).is_redirect_server)
    disposition.reply = request.CheckForwardable(*context_.config, work.NewWriter());
  if (disposition.reply) return disposition;
  CountTolerated(request);

  const bool in_dialog = request.IsInDialog();
  if ((in_dialog || request.triage.keeps_route) && matcher_.Match(request, disposition.match)) {
    disposition.reply = router_.Check(work, request, disposition.match);
    if (!disposition.reply) disposition.action = Disposition::Action::kForwardInDialog;
  } else if (!in_dialog || (request.method == Method::kInvite && request.triage.emergency)) {
    // A handset that tries again after a failure may keep that failure's To tag.
    DecideInitial(request, plan, disposition);
  } else {
    disposition.reply = {403, Counter::kRefusedStranger, "the sender is in no such dialog"};
  }
  return disposition;
}

void Admission::CountTolerated(const Request& request) {
  if (request.tolerable) {
    context_.counters.Add(Counter::kToleratedMalformedHeader);
    context_.Step("RFC 3261 16.3",
                  "routed in spite of a fault: ", HeaderName(request.tolerable.header), " ",
                  Describe(request.tolerable.reason));
  }
  if (request.is_emergency() && !TraitsOf(request.role).is_redirect_server &&
      RequiresUnsupported(*context_.config, request.message)) {
    context_.counters.Add(Counter::kToleratedExtension);
    context_.Step("RFC 3261 16.3", "routed without the extensions in Proxy-Require that we lack");
  }
}

void Admission::DecideInitial(const Request& request, Plan& plan, Disposition& disposition) {
  // A draining node still takes calls to its registered handsets, which have no other Path.
  if (context_.draining && !request.is_emergency() && !request.triage.has_path) {
    disposition.reply = kDraining;
    return;
  }
  plan.serial = ++serial_;
  disposition.reply = roles_[request.role].Admit(request, plan);
  if (disposition.reply) return;
  disposition.action = Disposition::Action::kForwardInitial;
  if (request.method == Method::kRegister) return;
  disposition.call_key = calls_.KeyOf(request.triage.call, request.from_tag,
                                      request.source.remote.address, request.role, plan.traits);
  if (Call* call = MakesDialog(request.method) ? calls_.Find(disposition.call_key) : nullptr;
      call != nullptr && !call->finished)
    MeetLiveCall(request, *call, disposition);
}

// A call with the request's Call-ID and tag is in progress.
void Admission::MeetLiveCall(const Request& request, Call& call, Disposition& disposition) {
  if (call.priority < request.priority) {
    calls_.End(call, CallState::kExpired);
  } else if (call.priority > request.priority) {
    disposition.action = Disposition::Action::kRespond;
    disposition.reply = {482, Counter::kRefusedStranger,
                         "an emergency call has this Call-ID and tag"};
  } else if (call.answered && call.transaction == request.key &&
             request.method == Method::kInvite) {
    // Under overload an answered transaction may be evicted before its caller has heard the answer.
    // The callee repeats that, and a second INVITE would be a second call.
    disposition.action = Disposition::Action::kAbsorb;
    if (call.traits.has(CallTraits::kCallerIsHandset)) tracker_.FollowHandset(call, request);
  }
}

}  // namespace bluelight
