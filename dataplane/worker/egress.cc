#include "dataplane/worker/egress.h"

#include "dataplane/queues/fetch_order.h"
#include "dataplane/queues/records.h"

namespace bluelight {

void Egress::Flush() {
  port_.Flush();
  ingress_.WakeOwners();
  reporter_.WakeReaders();
  if (std::exchange(queued_for_streams_, false)) services_.streams->wakeup().Notify();
}

char* Egress::Reserve(const Flow& flow, size_t size, Priority priority) {
  char* room = ReserveAtExit(flow, size, priority);
  sending_ = {room, size};
  sending_flow_ = flow;
  sending_priority_ = priority;
  return room;
}

char* Egress::ReserveAtExit(const Flow& flow, size_t size, Priority priority) {
  constexpr size_t kLargestUdpPayload = 65507;
  if (const std::optional<Flow> arrival = config_->ArrivalAtOwnRole(flow)) {
    exit_ = Exit::kOwnRole;
    arrival_flow_ = *arrival;
    return scratch_.data();
  }
  if (services_.embedder != nullptr &&
      (flow.association != 0 || (flow.reliable() && HasStreams()))) {
    exit_ = Exit::kEmbedder;
    return services_.embedder->Reserve(flow, size, priority);
  }
  if (!flow.reliable() || (!HasStreams() && size <= kLargestUdpPayload)) {
    exit_ = Exit::kPort;
    return port_.Reserve(flow, size, priority);
  }
  stream_ring_ = HasStreams() ? &services_.streams->ring(index_, priority) : nullptr;
  char* room = stream_ring_ != nullptr ? stream_ring_->Reserve(flow, size) : nullptr;
  exit_ = room != nullptr ? Exit::kStream : Exit::kNowhere;
  return room != nullptr ? room : scratch_.data();
}

void Egress::Commit() {
  reporter_.OnSending(config_->RoleAt(sending_flow_), sending_priority_);
  // What goes to another of our roles is traced as it arrives there.
  if (exit_ != Exit::kOwnRole)
    reporter_.Trace(Content::kSent, sending_flow_, sending_, sending_priority_, now_);
  if (services_.on_sent) services_.on_sent(sending_flow_, sending_);
  switch (exit_) {
    case Exit::kPort:
      port_.Commit();
      break;
    case Exit::kStream:
      stream_ring_->Commit();
      queued_for_streams_ = true;
      break;
    case Exit::kOwnRole:
      ingress_.LoopBack(sending_, arrival_flow_);
      break;
    case Exit::kEmbedder:
      services_.embedder->Commit();
      break;
    case Exit::kNowhere:
      counters_.Add(Counter::kDroppedStreamQueueFull);
      break;
  }
}

void Egress::KeepStream(const Flow& flow, Time until) {
  if (services_.embedder != nullptr) services_.embedder->KeepStream(flow, until);
  if (services_.streams == nullptr) return;
  ByteRing& ring = services_.streams->ring(index_, Priority::kOrdinary);
  if (!ring.Push(flow, "", Content::kKeepStream, until))
    counters_.Add(Counter::kDroppedStreamQueueFull);
  queued_for_streams_ = true;
}

void Egress::QueueForControl(std::string_view bytes, Content content, Priority priority) {
  if (services_.control == nullptr) return;
  if (!services_.control->ring(index_, priority).Push({}, bytes, content))
    counters_.Add(Counter::kDroppedLookupQueueFull);
  services_.control->wakeup().Notify();
}

void Egress::Resolve(const NameQuery& query) {
  if (services_.embedder != nullptr) services_.embedder->Resolve(query);
  QueueForControl(BytesOf(query), Content::kName, Priority::kOrdinary);
}

void Egress::Fetch(const FetchRequest& request) {
  if (services_.embedder != nullptr) services_.embedder->Fetch(request);
  Writer entry = scratch_.NewWriter();
  FetchOrder::Pack(request, entry);
  QueueForControl(entry.text(), Content::kFetch, request.priority);
}

void Egress::OnReference(const ReferenceInfo& reference) {
  if (services_.embedder != nullptr) services_.embedder->OnReference(reference);
  if (!config_->lrf->http_listen) return;
  Writer entry = scratch_.NewWriter();
  PackWithBody(entry, PublishedLocation{reference.secret, reference.number,
                                        reference.expires ? reference.location : ""});
  QueueForControl(entry.text(), Content::kLocation, Priority::kEmergency);
}

void Egress::Share(const SharedRecord& record) {
  Writer entry = scratch_.NewWriter();
  PackWithBody(entry, RecordChange{record.name, record.bytes});
  if (entry.overflowed() || !services_.redis->ring(index_, record.priority)
                                 .Push({}, entry.text(), Content::kRecord, now_ + record.lifetime))
    counters_.Add(Counter::kDroppedSharedRecord);
  services_.redis->wakeup().Notify();
}

void Egress::OnDecision(const Decision& decision) {
  reporter_.OnDecision(decision, now_);
  if (services_.embedder != nullptr) services_.embedder->OnDecision(decision);
  if (services_.on_decision) services_.on_decision(decision);
}

}  // namespace bluelight
