// The C interface: the engine.

#include <vector>

#include "rules/api/callback_host.h"
#include "rules/api/handles.h"
#include "rules/load/load.h"

namespace bluelight {
namespace {

constexpr size_t kTimersAtOnce = 256;

// An engine outside a pipeline. It queues what one role sends to another until the engine is free
// to take it.
class OwnEngine final : public bluelight_engine, private CallbackHost {
 public:
  OwnEngine(const bluelight_config& first, const bluelight_host& host)
      : bluelight_engine(first.config),
        CallbackHost(host),
        engine_(config, {first.key, NewIdentity(*config).instance}, *this, counters) {
    for (std::vector<char>* queue : {&queued_, &taken_}) queue->reserve(4 * kMaxStreamMessageSize);
  }

  Engine& engine() override { return engine_; }
  CallbackHost& host() override { return *this; }
  void Receive(std::string_view message, const Flow& source) override {
    if (config->MayComeFromTheWire(source.remote)) {
      engine_.Receive(message, source, now);
    } else {
      counters.Add(Counter::kDroppedBadSource);
    }
  }
  void Reconfigure() override { engine_.Reconfigure(config, now); }
  void Settle() override {
    while (!queued_.empty()) {
      taken_.clear();
      taken_.swap(queued_);
      Heading heading;
      for (size_t at = 0; at < taken_.size(); at += sizeof heading + heading.size) {
        std::memcpy(&heading, &taken_[at], sizeof heading);
        engine_.Receive({&taken_[at + sizeof heading], heading.size}, heading.flow, now);
      }
    }
  }

 private:
  struct Heading {
    Flow flow;
    size_t size = 0;
  };

  void Commit() override {
    const std::optional<Flow> arrival = config->ArrivalAtOwnRole(flow);
    if (!arrival) {
      CallbackHost::Commit();
      return;
    }
    const Heading heading = {*arrival, bytes.size()};
    const auto* first = reinterpret_cast<const char*>(&heading);
    queued_.insert(queued_.end(), first, first + sizeof heading);
    queued_.insert(queued_.end(), bytes.begin(), bytes.end());
  }

  Engine engine_;
  std::vector<char> queued_;
  std::vector<char> taken_;
};

template <typename Work>
bluelight_result WithFlow(bluelight_engine* engine, const bluelight_flow* flow, bluelight_time now,
                          Work work) {
  const std::optional<Flow> checked =
      engine != nullptr ? FromC(flow, *engine->config) : std::nullopt;
  return checked ? engine->Enter(now, [&] { return work(*checked); }) : BLUELIGHT_BAD_ARGUMENT;
}

template <typename Work>
bluelight_result WithEngine(bluelight_engine* engine, bluelight_time now, Work work) {
  return engine != nullptr ? engine->Enter(now, [&] { return work(engine->engine()); })
                           : BLUELIGHT_BAD_ARGUMENT;
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_engine_new(const bluelight_config* config, const bluelight_host* host,
                                      bluelight_engine** engine) {
  const std::optional<bluelight_host> callbacks = ReadSized(host);
  if (engine != nullptr) *engine = nullptr;
  if (config == nullptr || !callbacks || callbacks->send == nullptr || engine == nullptr)
    return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    auto made = std::make_unique<OwnEngine>(*config, *callbacks);
    made->host().Check(*config->config);
    *engine = made.release();
    return BLUELIGHT_OK;
  });
}

void bluelight_engine_free(bluelight_engine* engine) {
  if (engine == nullptr || engine->is_borrowed) return;
  if (engine->busy) {
    engine->FreeLater([engine] { delete engine; });
  } else {
    delete engine;
  }
}

bluelight_result bluelight_engine_receive(bluelight_engine* engine, bluelight_text bytes,
                                          const bluelight_flow* flow, bluelight_time now) {
  if (!IsValid(bytes)) return BLUELIGHT_BAD_ARGUMENT;
  return WithFlow(engine, flow, now, [&](const Flow& source) {
    engine->Receive(FromC(bytes).substr(0, kMaxStreamMessageSize),
                    {.remote = source.remote,
                     .transport = source.transport,
                     .listener = source.listener,
                     .association = source.association});
    return BLUELIGHT_OK;
  });
}

bluelight_time bluelight_engine_next_deadline(const bluelight_engine* engine) {
  return engine != nullptr ? const_cast<bluelight_engine*>(engine)->engine().NextDeadline().count()
                           : INT64_MAX;
}

bluelight_result bluelight_engine_run_timers(bluelight_engine* engine, bluelight_time now) {
  return WithEngine(engine, now, [&](Engine& inner) {
    inner.RunTimers(engine->now, kTimersAtOnce);
    return BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_undeliverable(bluelight_engine* engine, bluelight_text bytes,
                                                const bluelight_flow* flow, bluelight_time now) {
  if (!IsValid(bytes)) return BLUELIGHT_BAD_ARGUMENT;
  return WithFlow(engine, flow, now, [&](const Flow& failed) {
    engine->engine().OnUndeliverable(FromC(bytes), failed, engine->now);
    return BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_stream_ended(bluelight_engine* engine, const bluelight_flow* flow,
                                               bluelight_time now) {
  return WithFlow(engine, flow, now, [&](const Flow& ended) {
    engine->engine().OnStreamEnded({.flow = ended, .when = engine->now}, engine->now);
    return BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_resolved(bluelight_engine* engine, uint64_t id,
                                           const bluelight_server* servers, size_t count,
                                           uint32_t seconds_to_live, bluelight_time now) {
  if (servers == nullptr && count != 0) return BLUELIGHT_BAD_ARGUMENT;
  NameAnswer answer = {.key = id, .time_to_live = std::chrono::seconds(seconds_to_live)};
  for (const bluelight_server& server :
       std::span(servers, std::min(count, NameAnswer::kMaxServers))) {
    const Endpoint endpoint = FromC(server.endpoint);
    if (server.transport > BLUELIGHT_TLS || !endpoint.address.is_unicast() || endpoint.port == 0)
      return BLUELIGHT_BAD_ARGUMENT;
    answer.servers[answer.count++] = {endpoint, static_cast<Transport>(server.transport),
                                      server.priority, server.weight};
  }
  return WithEngine(engine, now, [&](Engine& inner) {
    std::ranges::sort(std::span(answer.servers).first(answer.count), {},
                      &NameAnswer::Server::priority);
    inner.OnResolved(answer, engine->now);
    return BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_fetched(bluelight_engine* engine, uint64_t id,
                                          bluelight_text body, bluelight_time now) {
  if (!IsValid(body)) return BLUELIGHT_BAD_ARGUMENT;
  return WithEngine(engine, now, [&](Engine& inner) {
    inner.OnFetched(id, FromC(body), engine->now);
    return BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_register(bluelight_engine* engine,
                                           const bluelight_registration* registration,
                                           bluelight_time now, bluelight_text* path) {
  const std::optional<bluelight_registration> given = ReadSized(registration);
  if (Uri contact; !given || given->seconds == 0 || FromC(given->identities).empty() ||
                   !IsAddressList(given->identities) || !IsAddressList(given->service_route) ||
                   !Parse(FromC(given->contact), contact))
    return BLUELIGHT_BAD_ARGUMENT;
  return WithFlow(engine, &given->flow, now, [&](Flow flow) {
    if (engine->config->RoleAt(flow) != RoleKind::kPcscf) return BLUELIGHT_BAD_ARGUMENT;
    if (!engine->host().HasRegistrations() && engine->config->pcscf->icscf.empty()) {
      engine->host().Complain(
          true, "there is no table of registrations: the host has not set `has_registrations`");
      return BLUELIGHT_BAD_ARGUMENT;
    }
    if (flow.reliable() && flow.reconnect_port == 0) flow.reconnect_port = Flow::kNoReconnect;
    const std::string_view uri = engine->engine().Register(
        {given->is_emergency, flow, engine->now + std::chrono::seconds(given->seconds),
         FromC(given->contact), FromC(given->identities), FromC(given->service_route)},
        engine->now);
    if (path != nullptr) *path = ToC(uri);
    return uri.empty() ? BLUELIGHT_TOO_LARGE : BLUELIGHT_OK;
  });
}

bluelight_result bluelight_engine_unregister(bluelight_engine* engine, const bluelight_flow* flow,
                                             bluelight_time now) {
  return WithFlow(engine, flow, now, [&](const Flow& owner) {
    return engine->engine().Unregister(owner, engine->now) != 0 ? BLUELIGHT_OK
                                                                : BLUELIGHT_NOT_FOUND;
  });
}

bluelight_result bluelight_engine_release(bluelight_engine* engine, bluelight_text call_id,
                                          bluelight_time now) {
  if (!IsValid(call_id)) return BLUELIGHT_BAD_ARGUMENT;
  return WithEngine(engine, now, [&](Engine& inner) {
    const auto ends_it = [&](RoleKind role) {
      return inner.Release(role, FromC(call_id), engine->now) != 0;
    };
    return ends_it(RoleKind::kPcscf) || ends_it(RoleKind::kEcscf) ? BLUELIGHT_OK
                                                                  : BLUELIGHT_NOT_FOUND;
  });
}

bluelight_result bluelight_engine_reconfigure(bluelight_engine* engine,
                                              const bluelight_config* config,
                                              bluelight_complainer complain, void* user,
                                              bluelight_time now) {
  if (config == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  return WithEngine(engine, now, [&](Engine& /*inner*/) {
    if (const std::string cause = NeedsRestart(*engine->config, *config->config); !cause.empty()) {
      if (complain != nullptr) complain(user, true, cause.c_str());
      return BLUELIGHT_NEEDS_RESTART;
    }
    engine->config = config->config;
    engine->Reconfigure();
    engine->host().Check(*engine->config);
    return BLUELIGHT_OK;
  });
}

// Each name is a whole literal, and so ends in a NUL.
const char* bluelight_counter_name(size_t index) {
  return index < AllCounters().size() ? AllCounters()[index].name.data() : nullptr;
}

uint64_t bluelight_engine_counter(const bluelight_engine* engine, const char* name) {
  const auto found =
      std::ranges::find(AllCounters(), name != nullptr ? name : "", &CounterInfo::name);
  return engine != nullptr && found != AllCounters().end() ? engine->counters[found->counter] : 0;
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
