#include "dataplane/worker/worker.h"

#include "dataplane/queues/fetch_order.h"
#include "dataplane/queues/records.h"

namespace bluelight {
namespace {

// Far more is taken in than is served in a round. Under overload the loss is thus in our ordinary
// lane, and not in the port or the kernel, which know no priority.
constexpr size_t kBurstsPerRound = 8;
constexpr size_t kEmergencyBatch = 64;

}  // namespace

Worker::Worker(std::shared_ptr<const NodeConfig> config, const EngineIdentity& identity, Port& port,
               Inboxes& inboxes, Counters& counters, WorkerServices services)
    : config_(std::move(config)),
      signer_(identity.key, config_->signing_keys),
      index_(identity.worker),
      port_(port),
      inbox_(inboxes[index_]),
      steering_(inboxes, index_, counters),
      counters_(counters),
      services_(std::move(services)),
      reporter_(services_.outputs, identity, counters),
      engine_(config_, identity, *this, counters) {}

bool Worker::Poll(Time now) {
  size_t handled = 0;
  size_t emergencies = 0;
  for (size_t burst = 0; burst < kBurstsPerRound; ++burst) {
    const size_t received = TakeIn(now);
    emergencies = Serve(Lane::kEmergency, kEmergencyBatch);
    Transmit();
    handled += received + emergencies;
    if (received < Port::kBurst) break;
  }
  const bool emergencies_wait = emergencies == kEmergencyBatch;
  engine_.RunTimers(now, emergencies_wait ? 0 : 2 * batch_);
  if (!emergencies_wait) handled += ServeOrdinary();
  inbox_.task_slot().RunIfWaiting(now);
  Transmit();
  return handled != 0;
}

// Work in progress comes first. New work and the excess take turns at what is left.
size_t Worker::ServeOrdinary() {
  size_t served = Serve(Lane::kContinuing, batch_);
  if (served == batch_) return served;
  excess_goes_first_ = !excess_goes_first_;
  served += Serve(excess_goes_first_ ? Lane::kExcess : Lane::kNew, batch_ - served);
  return served + Serve(excess_goes_first_ ? Lane::kNew : Lane::kExcess, batch_ - served);
}

void Worker::Run(const std::atomic<bool>& stop) {
  while (!stop.load(std::memory_order_relaxed)) {
    if (Poll(MonotonicNow())) continue;
    inbox_.wakeup().SleepUnless([&] { return stop.load() || !inbox_.empty(); },
                                [this](int wakeup) {
                                  const Duration left = engine_.NextDeadline() - MonotonicNow();
                                  if (left > Duration()) port_.Wait(wakeup, left);
                                });
  }
}

void Worker::Transmit() {
  port_.Flush();
  steering_.WakeOwners();
  reporter_.WakeReaders();
  if (std::exchange(queued_for_streams_, false)) services_.streams->wakeup().Notify();
}

Triage Worker::Examine(Message& message, std::string_view bytes, const Flow& flow) const {
  message.Scan(bytes, FramingOf(flow));
  return TriageMessage(*config_, signer_, message, flow);
}

// The cheap way to lose a message: without checksum, scan or MAC.
bool Worker::Sheds(std::string_view datagram, const Flow& flow) {
  const IpAddress& source = flow.remote.address;
  const size_t owner = WorkerOfHandset(config_->workers, signer_, source);
  if (!steering_.HasRoom(Lane::kNew, owner, datagram.size()) && !steering_.MayRefuse(now_) &&
      IsSurelyNewAndOrdinary(*config_, datagram, flow)) {
    counters_.Add(Counter::kDroppedOrdinaryLaneFull);
    return true;
  }
  const bool floods = !steering_.HasRoom(Lane::kExcess, owner, datagram.size()) &&
                      throttle_.IsOverRate(source, now_) && !config_->Trusts(flow.remote);
  if (floods) counters_.Add(Counter::kDroppedExcessLaneFull);
  return floods;
}

void Worker::Deliver(std::string_view datagram, const Flow& flow) {
  if (!config_->MayComeFromTheWire(flow.remote)) {
    counters_.Add(Counter::kDroppedBadSource);
    return;
  }
  if (config_->RoleAt(flow) == RoleKind::kPcscf &&
      IsSurelyNewAndOrdinary(*config_, datagram, flow)) {
    steering_.Steer({.worker = WorkerOfHandset(config_->workers, signer_, flow.remote.address)},
                    false, flow, datagram, now_);
    return;
  }
  Triage triage = Examine(message_, datagram, flow);
  throttle_.Charge(*config_, flow, now_, triage);
  // An emergency message with none ahead of it is handled where it lies.
  if (triage.lane == Lane::kEmergency && steering_.OwnerOf(triage) == index_ &&
      inbox_.NextFilled(Lane::kEmergency) == nullptr) {
    Handle(triage, flow, now_);
  } else {
    steering_.Steer(triage, true, flow, datagram, now_);
  }
}

Priority Worker::Classify(std::string_view beginning, const Flow& flow) {
  if (IsSurelyNewAndOrdinary(*config_, beginning, flow)) return Priority::kOrdinary;
  return Examine(message_, beginning, flow).priority();
}

void Worker::Handle(const Triage& triage, const Flow& flow, Time arrived) {
  reporter_.OnReceived(config_->RoleAt(flow), message_, triage, flow, now_ - arrived, now_);
  engine_.Receive(message_, triage, flow, now_);
}

void Worker::Open(const Envelope& envelope, Lane lane) {
  std::string_view bytes = envelope.bytes();
  Triage triage;
  switch (envelope.content) {
    case Content::kMessage:
      triage = Examine(message_, bytes, envelope.flow);
      if (lane == Lane::kExcess) triage.lane = lane;
      Handle(triage, envelope.flow, envelope.time);
      break;
    case Content::kTriaged:
      bytes.remove_suffix(sizeof triage);
      std::memcpy(&triage, bytes.end(), sizeof triage);
      message_.Scan(bytes, FramingOf(envelope.flow));
      Handle(triage, envelope.flow, envelope.time);
      break;
    case Content::kShed:
      engine_.Shed(message_, Examine(message_, bytes, envelope.flow), envelope.flow, now_);
      break;
    case Content::kUndeliverable:
      engine_.OnUndeliverable(
          envelope.bytes(), envelope.flow, now_,
          lane == Lane::kEmergency ? Priority::kEmergency : Priority::kOrdinary);
      break;
    case Content::kStreamEnded:
      engine_.OnStreamEnded(envelope.As<EndedStream>(), now_);
      break;
    case Content::kName:
      engine_.OnResolved(envelope.As<NameAnswer>(), now_);
      break;
    case Content::kFetch:
      engine_.OnFetched(envelope.As<uint64_t>(), envelope.bytes().substr(sizeof(uint64_t)), now_);
      break;
    case Content::kPost:
      engine_.OnPost(envelope.bytes(), now_);
      break;
    case Content::kKeepStream:
    case Content::kLocation:
    case Content::kRecord:
    case Content::kSent:
      break;
  }
}

size_t Worker::Serve(Lane lane, size_t at_most) {
  size_t served = 0;
  for (; served < at_most; ++served) {
    ByteRing* ring = inbox_.NextFilled(lane);
    if (ring == nullptr) break;
    Open(*ring->Front(), lane);
    ring->Pop();
  }
  return served;
}

char* Worker::Reserve(const Flow& flow, size_t size, Priority priority) {
  char* room = ReserveAtExit(flow, size, priority);
  sending_ = {room, size};
  sending_flow_ = flow;
  sending_priority_ = priority;
  return room;
}

char* Worker::ReserveAtExit(const Flow& flow, size_t size, Priority priority) {
  constexpr size_t kLargestUdpPayload = 65507;
  if (const std::optional<Flow> arrival = config_->ArrivalAtOwnRole(flow)) {
    exit_ = Exit::kOwnRole;
    handover_flow_ = *arrival;
    return handover_bytes_.data();
  }
  if (services_.embedder != nullptr &&
      (flow.association != 0 || (flow.reliable() && HasStreams()))) {
    exit_ = Exit::kOuter;
    return services_.embedder->Reserve(flow, size, priority);
  }
  if (!flow.reliable() || (!HasStreams() && size <= kLargestUdpPayload)) {
    exit_ = Exit::kPort;
    return port_.Reserve(flow, size, priority);
  }
  stream_ring_ = HasStreams() ? &services_.streams->ring(index_, priority) : nullptr;
  char* room = stream_ring_ != nullptr ? stream_ring_->Reserve(flow, size) : nullptr;
  exit_ = room != nullptr ? Exit::kStream : Exit::kNowhere;
  return room != nullptr ? room : handover_bytes_.data();
}

void Worker::Commit() {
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
      steering_.Steer(Examine(handover_, sending_, handover_flow_), true, handover_flow_, sending_,
                      now_);
      break;
    case Exit::kOuter:
      services_.embedder->Commit();
      break;
    case Exit::kNowhere:
      counters_.Add(Counter::kDroppedStreamQueueFull);
      break;
  }
}

void Worker::KeepStream(const Flow& flow, Time until) {
  if (services_.embedder != nullptr) services_.embedder->KeepStream(flow, until);
  if (services_.streams == nullptr) return;
  ByteRing& ring = services_.streams->ring(index_, Priority::kOrdinary);
  if (!ring.Push(flow, "", Content::kKeepStream, until))
    counters_.Add(Counter::kDroppedStreamQueueFull);
  queued_for_streams_ = true;
}

void Worker::QueueForControl(std::string_view bytes, Content content, Priority priority) {
  if (services_.control == nullptr) return;
  if (!services_.control->ring(index_, priority).Push({}, bytes, content))
    counters_.Add(Counter::kDroppedLookupQueueFull);
  services_.control->wakeup().Notify();
}

void Worker::Resolve(const NameQuery& query) {
  if (services_.embedder != nullptr) services_.embedder->Resolve(query);
  QueueForControl(BytesOf(query), Content::kName, Priority::kOrdinary);
}

void Worker::Fetch(const FetchRequest& request) {
  if (services_.embedder != nullptr) services_.embedder->Fetch(request);
  Writer entry = handover_bytes_.NewWriter();
  FetchOrder::Pack(request, entry);
  QueueForControl(entry.text(), Content::kFetch, Priority::kEmergency);
}

void Worker::Post(uint8_t worker, std::string_view bytes) {
  steering_.Enqueue({.lane = Lane::kEmergency, .worker = worker}, {}, bytes, Content::kPost);
}

void Worker::OnReference(const ReferenceInfo& reference) {
  if (services_.embedder != nullptr) services_.embedder->OnReference(reference);
  if (!config_->lrf->http_listen) return;
  Writer entry = handover_bytes_.NewWriter();
  PackWithBody(entry,
               PublishedLocation{reference.secret, reference.expires ? reference.location : ""});
  QueueForControl(entry.text(), Content::kLocation, Priority::kEmergency);
}

void Worker::Share(const SharedRecord& record) {
  Writer entry = handover_bytes_.NewWriter();
  PackWithBody(entry, RecordChange{record.name, record.bytes});
  if (entry.overflowed() || !services_.redis->ring(index_, record.priority)
                                 .Push({}, entry.text(), Content::kRecord, now_ + record.lifetime))
    counters_.Add(Counter::kDroppedSharedRecord);
  services_.redis->wakeup().Notify();
}

void Worker::OnDecision(const Decision& decision) {
  reporter_.OnDecision(decision, now_);
  if (services_.embedder != nullptr) services_.embedder->OnDecision(decision);
  if (services_.on_decision) services_.on_decision(decision);
}

}  // namespace bluelight
