#include "bluelight/engine.h"

#include "rules/ecscf/ecscf.h"
#include "rules/pcscf/pcscf.h"
#include "rules/proxy/proxy.h"

namespace bluelight {

struct Engine::Parts {
  Parts(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
        Counters& counters)
      : context(std::move(config), identity, host, counters),
        destinations(context),
        pcscf(context, destinations),
        ecscf(context),
        proxy(context, destinations, {&pcscf, &ecscf}) {}

  Context context;
  Destinations destinations;
  Pcscf pcscf;
  Ecscf ecscf;
  Proxy proxy;
  Message message;
};

Engine::Engine(std::shared_ptr<const Config> config, const EngineIdentity& identity, Host& host,
               Counters& counters)
    : parts_(std::make_unique<Parts>(std::move(config), identity, host, counters)) {}

Engine::~Engine() = default;

void Engine::Receive(std::string_view bytes, const Flow& flow, Time now) {
  const Context& context = parts_->context;
  Message& message = parts_->message;
  message.Scan(bytes, flow.reliable() ? Framing::kStream : Framing::kDatagram);
  Receive(message, TriageMessage(*context.config, context.signer, message, flow), flow, now);
}

void Engine::Receive(const Message& message, const Triage& triage, const Flow& flow, Time now) {
  parts_->context.now = now;
  parts_->proxy.Receive(message, triage, flow);
}

void Engine::OnUndeliverable(std::string_view bytes, const Flow& flow, Time now) {
  parts_->context.now = now;
  parts_->message.Scan(bytes, Framing::kStream);
  parts_->proxy.OnUndeliverable(parts_->message, flow);
}

void Engine::OnResolved(const NameAnswer& answer, Time now) {
  parts_->context.now = now;
  parts_->destinations.names().OnAnswer(answer);
}

void Engine::RunTimers(Time now, size_t budget) {
  parts_->context.now = now;
  parts_->proxy.RunTimers(Priority::kEmergency, SIZE_MAX);
  parts_->proxy.RunTimers(Priority::kOrdinary, budget);
  parts_->pcscf.bindings().RunTimers(budget);
}

Time Engine::NextDeadline() const {
  return std::min(parts_->proxy.NextDeadline(), parts_->pcscf.bindings().NextDeadline());
}

void Engine::ForEachCall(const std::function<void(const CallInfo&)>& visit) {
  parts_->proxy.calls().ForEach(visit);
}

void Engine::ForEachRegistration(const std::function<void(const RegistrationInfo&)>& visit) {
  parts_->pcscf.bindings().ForEach(visit);
}

size_t Engine::records_in_use() const { return parts_->proxy.records_in_use(); }

}  // namespace bluelight
