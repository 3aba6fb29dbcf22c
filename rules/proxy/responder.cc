#include "rules/proxy/responder.h"

namespace bluelight {

void Responder::Report(const Request& request, const Reply& reply) const {
  if (request.IsInDialog() && !request.triage.emergency) return;
  std::array<char, 768> storage{};
  Writer reason(storage);
  if (!reply.subject.empty()) reason.Add(reply.subject, ": ");
  reason.Add(reply.cause, reply.reason);
  ServiceRoom service;
  context_.host.OnDecision({.role = request.role,
                            .priority = request.priority,
                            .request = &request.message,
                            .service = ReportedService(request.triage.emergency, service),
                            .located_by = reply.located_by,
                            .status = reply.status,
                            .reason = reason.text(),
                            .transaction = request.key,
                            .passed_over = reply.passed_over});
}

void Responder::Fail(const Request& request, const Reply& reply, ServerTransaction& transaction) {
  Call* call = calls_.Find(transaction.call);
  if (call != nullptr)
    layer_.server.Follow(transaction, call->handset.flow, call->handset.sighting);
  layer_.server.Respond(request, reply, &transaction);
  if (call != nullptr) tracker_.NoteOwnResponse(*call, request, transaction, reply.status);
}

void Responder::Abort(Workspace& work, const Reply& reply, ServerTransaction& transaction) {
  if (ClientTransaction* client = layer_.client.Current(transaction))
    layer_.client.Abandon(*client);
  transaction.attempt = ServerTransaction::kNoAttempt;
  Fail(work, reply, transaction);
}

}  // namespace bluelight
