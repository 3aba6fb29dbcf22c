#include "dataplane/worker/reporter.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/base/packed_text.h"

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
  if (decision.service.empty() || !logs_calls() ||
      StartsWithIgnoreCase(decision.service, kTestPrefix))
    return;
  const Message& request = *decision.request;
  Address caller;
  if (!request.ReadFirst(HeaderId::kPAssertedIdentity, caller) ||
      decision.role == RoleKind::kPcscf) {
    if (!request.ReadFirst(HeaderId::kFrom, caller)) caller = {};
  }
  CSeq cseq;
  if (!request.ReadFirst(HeaderId::kCSeq, cseq)) cseq = {};
  Queue({.kind = CallNote::Kind::kDecision,
         .role = decision.role,
         .to_psap = decision.to_psap,
         .status = decision.status,
         .transaction = decision.transaction,
         .position = decision.position,
         .cseq = cseq.number},
        {.call_id = request.Value(HeaderId::kCallId),
         .from_tag = TagOf(request, HeaderId::kFrom),
         .method = request.start().method_name,
         .service = decision.service,
         .next_hop = decision.next_hop,
         .located_by = decision.located_by,
         .charging = decision.charging,
         .identity = caller.uri.text,
         .passed_over = decision.passed_over},
        now);
}

void Reporter::OnCallChange(const CallInfo& call, Time now) {
  if (call.service.empty()) return;
  Queue({.kind = CallNote::Kind::kChange,
         .role = call.role,
         .state = call.state,
         .transaction = call.transaction,
         .cseq = call.caller.cseq},
        {.call_id = call.call_id,
         .from_tag = TagOf(call.caller.identity),
         .service = call.service,
         .charging = call.charging},
        now);
}

void Reporter::Queue(const CallNote& note, const CallNote::Texts& texts, Time now) {
  constexpr size_t kLongestText = 960;
  Writer out = note_.NewWriter();
  out.Add(Verbatim{BytesOf(note)});
  auto shortened = std::bit_cast<FieldArray<CallNote::Texts>>(texts);
  for (std::string_view& text : shortened) text = text.substr(0, kLongestText);
  Pack(out, shortened);
  if (!outputs_->calls.ring(worker_, Priority::kEmergency)
           .Push({}, out.text(), Content::kMessage, now))
    counters_.Add(Counter::kDroppedCallRecord);
  noted_ = true;
}

}  // namespace bluelight
