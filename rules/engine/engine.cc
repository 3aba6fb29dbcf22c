#include "rules/engine/engine.h"

#include "rules/core/shared_record.h"
#include "rules/core/throttle.h"
#include "rules/proxy/proxy.h"
#include "rules/roles/ecscf/ecscf.h"
#include "rules/roles/lrf/lrf.h"
#include "rules/roles/pcscf/pcscf.h"
#include "rules/roles/scscf/scscf.h"

namespace bluelight {

namespace {

constexpr size_t kEmergencyTimerBatch = 32;

}  // namespace

struct Engine::Parts {
  Parts(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
        Counters& counters)
      : context(std::move(config), identity, host, counters),
        destinations(context),
        proxy(context, destinations) {
    if (context.config->pcscf) {
      proxy.Attach(RoleKind::kPcscf, pcscf.emplace(context, destinations, proxy.calls()));
      proxy.reach().Attach(pcscf->ownership());
    }
    if (context.config->ecscf)
      proxy.Attach(RoleKind::kEcscf, ecscf.emplace(context, proxy.agent(), proxy.calls()));
    if (context.config->lrf) proxy.Attach(RoleKind::kLrf, lrf.emplace(context, proxy.agent()));
    if (context.config->scscf) proxy.Attach(RoleKind::kScscf, scscf.emplace(context));
  }

  Context context;
  Destinations destinations;
  Proxy proxy;
  std::optional<Pcscf> pcscf;
  std::optional<Ecscf> ecscf;
  std::optional<Lrf> lrf;
  std::optional<Scscf> scscf;
  Throttle throttle;
  Message message;
};

Engine::Engine(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
               Counters& counters)
    : parts_(std::make_unique<Parts>(std::move(config), identity, host, counters)) {}

Engine::~Engine() = default;

void Engine::Receive(std::string_view bytes, const Flow& flow, Time now) {
  const Context& context = parts_->context;
  Message& message = parts_->message;
  message.Scan(bytes, FramingOf(flow));
  Triage triage = TriageMessage(*context.config, context.signer, message, flow);
  parts_->throttle.Charge(*context.config, flow, now, triage);
  Receive(message, triage, flow, now);
}

void Engine::Shed(const Message& message, const Triage& triage, const Flow& flow, Time now) {
  parts_->context.now = now;
  parts_->proxy.Shed(message, triage, flow);
}

void Engine::Receive(const Message& message, const Triage& triage, const Flow& flow, Time now) {
  parts_->context.now = now;
  parts_->proxy.Receive(message, triage, flow);
}

void Engine::OnUndeliverable(std::string_view bytes, const Flow& flow, Time now, Priority sent_as) {
  parts_->context.now = now;
  parts_->message.Scan(bytes, Framing::kStream);
  parts_->proxy.OnUndeliverable(parts_->message, flow, sent_as);
}

void Engine::OnStreamEnded(const EndedStream& stream, Time now) {
  parts_->context.now = now;
  if (parts_->pcscf) parts_->pcscf->flows().OnStreamEnded(stream.flow);
  parts_->proxy.OnStreamEnded(stream);
}

void Engine::OnResolved(const NameAnswer& answer, Time now) {
  parts_->context.now = now;
  parts_->destinations.names().OnAnswer(answer);
}

void Engine::OnFetched(uint64_t id, std::string_view body, Time now) {
  parts_->context.now = now;
  parts_->proxy.OnFetched(id, body);
}

void Engine::OnPost(std::string_view bytes, Time now) {
  parts_->context.now = now;
  if (parts_->ecscf) parts_->ecscf->notifier().OnPost(bytes);
}

size_t Engine::Release(RoleKind role, std::string_view call_id, Time now) {
  parts_->context.now = now;
  return parts_->proxy.Release(role, call_id);
}

bool Engine::Release(uint64_t key, Time now) {
  parts_->context.now = now;
  return parts_->proxy.Release(key);
}

void Engine::RunTimers(Time now, size_t budget) {
  Parts& parts = *parts_;
  parts.context.now = now;
  parts.proxy.RunTimers(Priority::kEmergency, std::max(budget, kEmergencyTimerBatch));
  if (parts.ecscf) parts.ecscf->notifier().RunTimers();
  if (parts.lrf) parts.lrf->references().RunTimers();
  parts.proxy.RunTimers(Priority::kOrdinary, budget);
  if (parts.pcscf) parts.pcscf->bindings().RunTimers(budget);
  if (parts.scscf) parts.scscf->RunTimers(budget);
}

Time Engine::NextDeadline() const {
  Parts& parts = *parts_;
  return std::min({parts.proxy.NextDeadline(),
                   parts.pcscf ? parts.pcscf->bindings().NextDeadline() : Time::max(),
                   parts.ecscf ? parts.ecscf->notifier().NextDeadline() : Time::max(),
                   parts.lrf ? parts.lrf->references().NextDeadline() : Time::max(),
                   parts.scscf ? parts.scscf->NextDeadline() : Time::max()});
}

void Engine::Reconfigure(std::shared_ptr<const Config> config, Time now) {
  Context& context = parts_->context;
  context.now = now;
  context.config.swap(config);
  ++context.generation;
  context.signer.SignWith(context.config->signing_keys);
  parts_->destinations.names().PinConfigured();
  parts_->proxy.prober().WatchConfigured();
}

void Engine::SetDraining(bool draining) { parts_->context.draining = draining; }

std::string_view Engine::Register(const RegistrationInfo& registration, Time now) {
  parts_->context.now = now;
  return parts_->pcscf ? parts_->pcscf->registration().Supply(registration) : "";
}

size_t Engine::Unregister(const Flow& flow, Time now) {
  parts_->context.now = now;
  return parts_->pcscf ? parts_->pcscf->registration().Withdraw(flow) : 0;
}

void Engine::Restore(std::string_view record, Time now) {
  Parts& parts = *parts_;
  parts.context.now = now;
  RecordReader reader(record);
  bool usable = reader.IsSealedBy(parts.context.signer);
  if (usable && reader.heading().writer == parts.context.identity.instance[0]) return;
  if (usable && reader.heading().kind == SharedBindings::kKind &&
      reader.heading().version <= SharedBindings::kVersion) {
    if (!parts.pcscf) return;
    usable = parts.pcscf->shared().Restore(reader);
  } else if (usable && reader.heading().kind == References::kKind &&
             reader.heading().version <= References::kVersion) {
    if (!parts.lrf) return;
    usable = parts.lrf->references().Restore(reader);
  } else {
    usable = false;
  }
  parts.context.counters.Add(usable ? Counter::kRecordRestored : Counter::kDroppedForeignRecord);
}

Page Engine::ShareAll(RoleKind role, Page page, Time now) {
  parts_->context.now = now;
  page.was_last = true;
  if (role == RoleKind::kPcscf && parts_->pcscf) parts_->pcscf->shared().PublishAll(page);
  if (role == RoleKind::kLrf && parts_->lrf) parts_->lrf->references().PublishAll(page);
  return page;
}

size_t Engine::LeaseNumbers(std::span<const NumberLease> leases, Time now) {
  parts_->context.now = now;
  return parts_->lrf ? parts_->lrf->references().numbers().Lease(leases) : 0;
}

std::optional<uint32_t> Engine::GiveBackNumber() {
  return parts_->lrf ? parts_->lrf->references().numbers().GiveBack() : std::nullopt;
}

Page Engine::ForEachCall(const std::function<void(const CallInfo&)>& visit, Page page) {
  parts_->proxy.calls().ForEach(visit, page);
  return page;
}

Page Engine::ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                                 Page page) {
  page.was_last = true;
  if (parts_->pcscf) parts_->pcscf->bindings().ForEach(visit, page);
  return page;
}

Page Engine::ForEachNextHop(const std::function<void(const NextHopInfo&)>& visit, Time now,
                            Page page) {
  parts_->context.now = now;
  parts_->destinations.ForEach(visit, page);
  return page;
}

void Engine::ForEachPool(const std::function<void(const PoolUsage&)>& visit) const {
  parts_->proxy.ForEachPool(visit);
  if (parts_->pcscf) visit(parts_->pcscf->bindings().usage());
  if (parts_->scscf) visit(parts_->scscf->contacts().usage());
}

size_t Engine::records_in_use() const { return parts_->proxy.records_in_use(); }

size_t Engine::bytes_in_use() const {
  Parts& parts = *parts_;
  return parts.proxy.bytes_in_use() + (parts.pcscf ? parts.pcscf->bindings().bytes_in_use() : 0) +
         (parts.ecscf ? parts.ecscf->notifier().bytes_in_use() : 0) +
         (parts.lrf ? parts.lrf->references().bytes_in_use() : 0) +
         (parts.scscf ? parts.scscf->contacts().bytes_in_use() : 0);
}

}  // namespace bluelight
