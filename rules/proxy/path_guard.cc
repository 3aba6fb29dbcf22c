#include "rules/proxy/path_guard.h"

#include "rules/proxy/own_tokens.h"

namespace bluelight {

std::string_view PathGuard::SealFor(const Request& request, const RoutingToken& branch,
                                    uint64_t call) {
  return branch.downstream_is_handset() ? seal_.MakeFor(call, request.message) : "";
}

// Puts a digest of the Vias into our branch, to check the handset's response by. Only an emergency
// needs it: no other response of a handset passes without its transaction.
void PathGuard::SealVias(const Request& request, RoutingToken& branch) const {
  if (branch.downstream_is_handset() && request.is_emergency())
    branch.epoch = DigestOfVias(context_.signer, request.message, 0);
}

// A token of release 0.1.0 has no seal, and is believed as it was then.
bool PathGuard::IsSteered(Workspace& work, const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  if (!token.upstream_is_handset() || match.Addressee() != nullptr || !token.is_sealed() ||
      token.priority == Priority::kEmergency)
    return false;
  Writer scratch = work.NewWriter();
  const RouteSeal::Verdict seal =
      seal_.Check(OwnRouteParameters(request.message, token.id), token.id,
                  RouteBeyondUs(scratch, request.message, token.id));
  return !seal.routes_hold || !seal.target_holds;
}

// A target refresh is enough to spoil the seal of the remote target. So the request is not refused,
// but gets a target that leads no further than the next hop.
DialogRoute PathGuard::SealedRoute(const Request& request, const DialogMatch& match,
                                   const Flow& next, Writer& scratch) {
  const RoutingToken& token = match.token;
  DialogRoute route = RouteBeyondUs(scratch, request.message, token.id);
  if (request.triage.has_token && !token.is_sealed()) return route;
  const RouteSeal::Verdict seal =
      seal_.Check(OwnRouteParameters(request.message, token.id), token.id, route);
  if (!seal.routes_hold) route.route_set = {};
  if (seal.target_holds) return route;
  const size_t start = scratch.size();
  if (token.priority == Priority::kEmergency && token.direction == Direction::kFromCaller) {
    scratch.Add(kServiceUrnPrefix, context_.config->emergency.Name(kSos));
  } else {
    scratch.Add("sip:", next.remote.Text().view());
  }
  route.remote_target = scratch.text().substr(start);
  return route;
}

// TS 24.229 5.2.6.4.4.
bool PathGuard::RestorePath(Workspace& work, const Response& response) {
  const ServerTransaction* transaction = response.transaction;
  if (transaction == nullptr || transaction->request.empty()) {
    const bool is_late = response.token.priority == Priority::kOrdinary;
    if (!is_late && RestorePathBySeal(work, response)) return true;
    context_.counters.Add(is_late ? Counter::kDroppedLateResponse
                                  : Counter::kDroppedMalformedResponse);
    return false;
  }
  work.WithOriginal(*transaction, [&](const Request& request) {
    Writer lines = work.NewWriter();
    request.WriteVias(lines);
    work.editor.RemoveAll(HeaderId::kVia);
    work.editor.InsertAfter(
        response.message.Line(*response.message.Find(HeaderId::kVia)).substr(0, 0),
        Verbatim{lines.text()});
    if (!response.BeginsDialog()) return;
    work.editor.RemoveAll(HeaderId::kRecordRoute);
    layer_.forwarder.AddRecordRoute(
        work.editor, DialogToken(context_, request, response.token, *transaction),
        response.call_id_hash, SealFor(request, response.token, transaction->call));
    lines.Clear();
    WriteRoutesToSender(lines, request.message);
    if (lines.size() != 0) work.editor.AddHeader(HeaderId::kRecordRoute, lines.text());
  });
  return true;
}

bool PathGuard::RestorePathBySeal(Workspace& work, const Response& response) {
  const Message& message = response.message;
  const RoutingToken& branch = response.token;
  work.editor.RemoveFirstValue(HeaderId::kVia);
  if (branch.epoch == 0) return true;  // A token of release 0.1.0.
  if (branch.epoch != DigestOfVias(context_.signer, message, 1)) return false;
  if (!response.BeginsDialog()) return true;

  Address ours;
  RoutingToken dialog;
  if (!message.ReadFirst(HeaderId::kRecordRoute, ours) ||
      !context_.signer.Verify(ours.uri.user, TokenKind::kDialog, response.call_id_hash, dialog))
    return false;
  Writer routes = work.NewWriter();
  WriteRoutesOfOthers(routes, message, HeaderId::kRecordRoute, dialog.id);
  if (!seal_.Check(ours.uri.parameters, dialog.id, {.route_set = routes.text()}).routes_hold)
    return false;
  dialog.upstream.listener = branch.upstream.listener;
  dialog.downstream.listener = branch.downstream.listener;
  work.editor.RemoveAll(HeaderId::kRecordRoute);
  layer_.forwarder.AddRecordRoute(work.editor, dialog, response.call_id_hash, "");
  if (routes.size() != 0) work.editor.AddHeader(HeaderId::kRecordRoute, routes.text());
  return true;
}

}  // namespace bluelight
