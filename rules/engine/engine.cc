#include "rules/engine/engine.h"

#include "rules/core/shared_record.h"
#include "rules/core/throttle.h"
#include "rules/proxy/proxy.h"
#include "rules/roles/role_set.h"

namespace bluelight {

namespace {

constexpr size_t kEmergencyTimerBatch = 32;

}  // namespace

struct Engine::Parts {
  Parts(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
        Counters& counters)
      : context(std::move(config), identity, host, counters) {}

  Context context;
  TransactionLayer layer{context};
  Proxy proxy{layer};
  RoleSet roles{layer, proxy};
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
  for (const auto& role : parts_->roles.all()) role->OnStreamEnded(stream.flow);
  parts_->layer.client.OnStreamEnded(stream);
}

void Engine::OnResolved(const NameAnswer& answer, Time now) {
  parts_->context.now = now;
  parts_->layer.destinations.names().OnAnswer(answer);
}

void Engine::OnFetched(uint64_t id, std::string_view body, Time now) {
  parts_->context.now = now;
  parts_->proxy.OnFetched(id, body);
}

void Engine::OnPost(std::string_view bytes, Time now) {
  parts_->context.now = now;
  if (bytes.starts_with(static_cast<char>(PostTopic::kProxy))) {
    parts_->proxy.OnPost(bytes.substr(1));
  } else if (!bytes.empty()) {
    for (const auto& role : parts_->roles.all()) role->OnPost(bytes.substr(1));
  }
}

size_t Engine::Release(RoleKind role, std::string_view call_id, Time now) {
  parts_->context.now = now;
  return parts_->proxy.ReleaseCalls(role, call_id);
}

bool Engine::Release(uint64_t key, Time now) {
  parts_->context.now = now;
  return parts_->proxy.ReleaseCall(key);
}

void Engine::RunTimers(Time now, size_t budget) {
  Parts& parts = *parts_;
  parts.context.now = now;
  parts.proxy.RunTimers(Priority::kEmergency, std::max(budget, kEmergencyTimerBatch));
  for (const auto& role : parts.roles.all()) role->RunTimers(Priority::kEmergency, budget);
  parts.proxy.RunTimers(Priority::kOrdinary, budget);
  for (const auto& role : parts.roles.all()) role->RunTimers(Priority::kOrdinary, budget);
}

Time Engine::NextDeadline() const {
  Time next = parts_->proxy.NextDeadline();
  for (const auto& role : parts_->roles.all()) next = std::min(next, role->NextDeadline());
  return next;
}

void Engine::Reconfigure(std::shared_ptr<const Config> config, Time now) {
  Context& context = parts_->context;
  context.now = now;
  context.config.swap(config);
  ++context.generation;
  context.signer.SignWith(context.config->signing_keys);
  parts_->layer.destinations.names().PinConfigured();
  parts_->proxy.prober().WatchConfigured();
}

void Engine::SetDraining(bool draining) { parts_->context.draining = draining; }

std::string_view Engine::Register(const RegistrationInfo& registration, Time now) {
  parts_->context.now = now;
  HostBindings* bindings = parts_->roles.bindings();
  return bindings != nullptr ? bindings->Register(registration) : "";
}

size_t Engine::Unregister(const Flow& flow, Time now) {
  parts_->context.now = now;
  HostBindings* bindings = parts_->roles.bindings();
  return bindings != nullptr ? bindings->Unregister(flow) : 0;
}

void Engine::Restore(std::string_view record, Time now) {
  Parts& parts = *parts_;
  parts.context.now = now;
  RecordReader reader(record);
  const bool is_authentic = reader.HasValidMac(parts.context.signer);
  if (is_authentic && reader.heading().writer == parts.context.identity.instance[0]) return;
  const std::optional<RoleKind> owner =
      is_authentic ? RoleSet::OwnerOf(reader.heading()) : std::nullopt;
  StatefulRole* role = owner ? parts.roles.Find(*owner) : nullptr;
  if (owner && role == nullptr) return;  // The record is for nodes that have that role.
  const bool usable = role != nullptr && role->Restore(reader);
  parts.context.counters.Add(usable ? Counter::kRecordRestored : Counter::kDroppedForeignRecord);
}

Page Engine::ShareAll(RoleKind role, Page page, Time now) {
  parts_->context.now = now;
  page.was_last = true;
  if (StatefulRole* owner = parts_->roles.Find(role)) owner->ShareAll(page);
  return page;
}

size_t Engine::LeaseNumbers(std::span<const NumberLease> leases, Time now) {
  parts_->context.now = now;
  LeasedNumbers* numbers = parts_->roles.numbers();
  return numbers != nullptr ? numbers->LeaseNumbers(leases) : 0;
}

void Engine::CompareStocks(std::span<NumberStock> stocks, Time now) {
  parts_->context.now = now;
  if (LeasedNumbers* numbers = parts_->roles.numbers()) numbers->CompareStocks(stocks);
}

std::optional<uint32_t> Engine::GiveBackNumber(uint32_t pool, bool even_guarded) {
  LeasedNumbers* numbers = parts_->roles.numbers();
  return numbers != nullptr ? numbers->GiveBackNumber(pool, even_guarded) : std::nullopt;
}

Page Engine::ForEachCall(const std::function<void(const CallInfo&)>& visit, Page page) {
  parts_->proxy.calls().ForEach(visit, page);
  return page;
}

Page Engine::ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit,
                                 Page page) {
  page.was_last = true;
  if (HostBindings* bindings = parts_->roles.bindings()) bindings->ForEachRegistration(visit, page);
  return page;
}

Page Engine::ForEachNextHop(const std::function<void(const NextHopInfo&)>& visit, Time now,
                            Page page) {
  parts_->context.now = now;
  parts_->layer.destinations.ForEach(visit, page);
  return page;
}

void Engine::ForEachPool(const std::function<void(const PoolUsage&)>& visit) const {
  visit(parts_->layer.table.servers.Usage("transactions"));
  visit(parts_->layer.table.clients.Usage("branches"));
  visit(parts_->proxy.calls().usage());
  for (const auto& role : parts_->roles.all()) role->ForEachPool(visit);
}

size_t Engine::records_in_use() const {
  const TransactionTable& table = parts_->layer.table;
  return table.servers.in_use() + table.clients.in_use() + parts_->proxy.calls().in_use();
}

size_t Engine::bytes_in_use() const {
  size_t bytes = parts_->layer.table.bytes.in_use() + parts_->proxy.calls().bytes_in_use();
  for (const auto& role : parts_->roles.all()) bytes += role->bytes_in_use();
  return bytes;
}

}  // namespace bluelight
