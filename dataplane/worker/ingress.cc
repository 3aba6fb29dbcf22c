#include "dataplane/worker/ingress.h"

#include <cstring>

namespace bluelight {

Ingress::Ingress(std::shared_ptr<const NodeConfig> config, const EngineIdentity& identity,
                 Inboxes& inboxes, Engine& engine, Reporter& reporter, Counters& counters)
    : config_(std::move(config)),
      signer_(identity.key, config_->signing_keys),
      index_(identity.worker),
      inbox_(inboxes[index_]),
      steering_(inboxes, index_, counters),
      engine_(engine),
      reporter_(reporter),
      counters_(counters) {}

void Ingress::Reconfigure(std::shared_ptr<const NodeConfig> config) {
  config_ = std::move(config);
  signer_.SignWith(config_->signing_keys);
}

Triage Ingress::ScanAndTriage(Message& message, std::string_view bytes, const Flow& flow) const {
  message.Scan(bytes, FramingOf(flow));
  return TriageMessage(*config_, signer_, message, flow);
}

// The prefilter. A message whose lane is full is dropped here, before any checksum, scan or MAC.
bool Ingress::Sheds(std::string_view datagram, const Flow& flow) {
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

void Ingress::Deliver(std::string_view datagram, const Flow& flow) {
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
  Triage triage = ScanAndTriage(message_, datagram, flow);
  throttle_.Charge(*config_, flow, now_, triage);
  // An emergency message with none ahead of it is handled in place, and never copied.
  if (triage.lane == Lane::kEmergency && steering_.OwnerOf(triage) == index_ &&
      inbox_.NextFilled(Lane::kEmergency) == nullptr) {
    Handle(triage, flow, now_);
  } else {
    steering_.Steer(triage, true, flow, datagram, now_);
  }
}

Priority Ingress::Classify(std::string_view beginning, const Flow& flow) {
  if (IsSurelyNewAndOrdinary(*config_, beginning, flow)) return Priority::kOrdinary;
  return ScanAndTriage(message_, beginning, flow).priority();
}

void Ingress::Handle(const Triage& triage, const Flow& flow, Time arrived) {
  reporter_.OnReceived(config_->RoleAt(flow), message_, triage, flow, now_ - arrived, now_);
  engine_.Receive(message_, triage, flow, now_);
}

void Ingress::Dispatch(const Envelope& envelope, Lane lane) {
  std::string_view bytes = envelope.bytes();
  Triage triage;
  switch (envelope.content) {
    case Content::kMessage:
      triage = ScanAndTriage(message_, bytes, envelope.flow);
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
      engine_.Shed(message_, ScanAndTriage(message_, bytes, envelope.flow), envelope.flow, now_);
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

void Ingress::PostTo(uint8_t worker, std::string_view bytes) {
  steering_.Enqueue({.lane = Lane::kEmergency, .worker = worker}, {}, bytes, Content::kPost);
}

void Ingress::LoopBack(std::string_view bytes, const Flow& flow) {
  steering_.Steer(ScanAndTriage(looped_back_, bytes, flow), true, flow, bytes, now_);
}

}  // namespace bluelight
