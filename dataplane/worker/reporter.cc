#include "dataplane/worker/reporter.h"

#include <algorithm>

#include "parser/tolerant.h"

namespace bluelight {

void Reporter::OnReceived(RoleKind role, const Message& message, const Triage& triage,
                          const Flow& flow, Duration waited, Time now) {
  ++tallies_.received[static_cast<size_t>(role)][static_cast<size_t>(triage.priority())];
  Tallies::Delays& delays = tallies_.delays[static_cast<size_t>(triage.lane)];
  ++delays.buckets[std::ranges::count_if(Tallies::kDelayMicroseconds, [waited](int64_t limit) {
    return waited > std::chrono::microseconds(limit);
  })];
  delays.sum += std::max(waited, Duration());
  Trace(Content::kMessage, flow, message.bytes(), triage.priority(), now - waited);
}

void Reporter::OnDecision(const Decision& decision, Time now) {
  if (decision.service.empty() || !logs_calls()) return;
  const Message& request = *decision.request;
  Address caller;
  if (!request.ReadFirst(HeaderId::kPAssertedIdentity, caller) ||
      decision.role == RoleKind::kPcscf) {
    if (!request.ReadFirst(HeaderId::kFrom, caller)) caller = {};
  }
  CSeq cseq;
  if (!request.ReadFirst(HeaderId::kCSeq, cseq)) cseq = {};
  Queue({CallNote::Kind::kDecision,
         decision.role,
         {},
         decision.to_psap,
         decision.status,
         decision.transaction,
         decision.position,
         cseq.number},
        {request.Value(HeaderId::kCallId), TagOf(request, HeaderId::kFrom),
         request.start().method_name, decision.service, decision.next_hop, decision.located_by,
         decision.charging, caller.uri.text},
        now);
}

void Reporter::OnCallChange(const CallInfo& call, Time now) {
  if (call.service.empty()) return;
  Queue({.kind = CallNote::Kind::kChange,
         .role = call.role,
         .state = call.state,
         .transaction = call.transaction,
         .cseq = call.caller.cseq},
        {call.call_id, TagOf(call.caller.identity), {}, call.service, {}, {}, call.charging}, now);
}

void Reporter::Queue(const CallNote& note,
                     const std::array<std::string_view, CallNote::kTexts>& texts, Time now) {
  constexpr size_t kLongestText = 960;
  Writer out = note_.NewWriter();
  out.Add(Verbatim{BytesOf(note)});
  for (const std::string_view text : texts) out.Add(text.substr(0, kLongestText), "\n");
  if (!outputs_->calls.ring(worker_, Priority::kEmergency)
           .Push({}, out.text(), Content::kMessage, now))
    counters_.Add(Counter::kDroppedCallRecord);
  noted_ = true;
}

}  // namespace bluelight
