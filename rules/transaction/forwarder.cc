#include "rules/transaction/forwarder.h"

#include "parser/tolerant.h"
#include "rules/transaction/extensions.h"
#include "rules/transaction/outbox.h"

namespace bluelight {
namespace {

void DecrementMaxForwards(Editor& editor, const Request& request) {
  const Message& message = request.message;
  const Field* field = message.Find(HeaderId::kMaxForwards);
  if (request.max_forwards && message.Next(*field) == nullptr) {
    editor.Replace(message.Value(*field), *request.max_forwards - 1);
    return;
  }
  editor.RemoveAll(HeaderId::kMaxForwards);
  editor.AddHeader(HeaderId::kMaxForwards, request.max_forwards.value_or(71) - 1);
}

}  // namespace

void RemoveToTag(Editor& editor) {
  const std::optional<Parameter> tag = FindTag(editor.message().Value(HeaderId::kTo));
  if (tag) editor.Remove(tag->text);
}

// Each side gets an entry that it can reach, when the two differ (RFC 5658 3.2).
void Forwarder::AddRecordRoute(Editor& editor, const RoutingToken& dialog, uint64_t call,
                               std::string_view seal, bool backwards) const {
  const TokenText token = context_.signer.Sign(dialog, call);
  const auto add = [&](const Flow& side, std::string_view parameter) {
    editor.AddHeader(HeaderId::kRecordRoute, "<sip:", Verbatim{token.view()}, "@",
                     Verbatim{context_.config->listeners[side.listener].Advertised(side.transport)},
                     Verbatim{parameter}, Verbatim{TransportParameter(side.transport)}, ";lr>");
  };
  add(backwards ? dialog.upstream : dialog.downstream, seal);
  if (dialog.upstream.listener != dialog.downstream.listener ||
      dialog.upstream.transport != dialog.downstream.transport) {
    add(backwards ? dialog.downstream : dialog.upstream, "");
  }
}

void Forwarder::AddHop(Editor& editor, const Request& request, const RoutingToken& branch) {
  DecrementMaxForwards(editor, request);
  if (request.is_emergency()) RemoveUnsupported(*context_.config, editor);
  WithVia(branch, request.triage.call,
          [&editor](const auto&... parts) { editor.AddHeader(HeaderId::kVia, parts...); });
  if (request.via_needs_stamp) {
    Writer stamped = scratch_.NewWriter();
    request.WriteStampedVia(stamped);
    editor.Replace(request.via_text, Verbatim{stamped.text()});
  }
  MakeUnambiguous(editor, branch.downstream);
}

}  // namespace bluelight
