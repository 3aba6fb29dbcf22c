#include "dataplane/admin/commands.h"

#include "dataplane/services/logs/names.h"

namespace bluelight {
namespace {

Json NoResponse() { return {{"error", "a worker does not respond"}}; }

Json ToJson(const TraceConfig& trace) {
  if (!trace.is_on()) return {};
  return {{"file", TextOrNull(trace.file)},
          {"hep", trace.hep ? Json(trace.hep->ToString()) : Json()},
          {"emergency_only", trace.emergency_only}};
}

// A worker only copies each record and its texts. The rest is done here.
template <typename Info>
struct Copied {
  Copied(const Info& original, std::initializer_list<std::string_view> views)
      : info(original), texts(views.begin(), views.end()) {}

  Info info;  // Its views dangle; use `texts`.
  std::vector<std::string> texts;
};

}  // namespace

Json Commands::Run(const Json& request, const Sender& send) {
  const std::string command = request.at("command");
  if (command == "status") return Status();
  if (command == "calls") return ListCalls(send);
  if (command == "registrations") return ListRegistrations(send);
  if (command == "release") return Release(request.at("call_id"));
  if (command == "reload") return Reload();
  if (command == "trace") return Trace(request);
  if (command == "drain") return Drain(request.at("draining"));
  return {{"error", "this node has no command " + command}};
}

Json Commands::Status() {
  const Snapshot snapshot = snapshots_.Take(true);
  Json pools = Json::object();
  for (const Snapshot::OfWorker& worker : snapshot.workers) {
    for (const PoolUsage& pool : worker.pools) {
      Json& sum = pools[std::string(pool.name)];
      if (sum.is_null()) sum = Json::object();
      sum = {{"in_use", sum.value("in_use", size_t{0}) + pool.in_use},
             {"capacity", sum.value("capacity", size_t{0}) + pool.capacity}};
    }
  }
  Json listeners = Json::array();
  const std::shared_ptr<const NodeConfig> config = node_.config();
  for (const Listener& listener : config->listeners)
    listeners.push_back({{"role", RoleName(listener.role)}, {"address", listener.host_port}});
  Json next_hops = Json::array();
  for (const auto& [hop, up] : snapshot.next_hops)
    next_hops.push_back({{"role", RoleName(hop.first)}, {"address", hop.second}, {"up", up}});
  Json counters = Json::object();
  for (const CounterInfo& info : AllCounters())
    counters[std::string(info.name)] = node_.Total(info.counter);
  const std::optional<bool> redis_up = node_.in_step_with_redis();
  return {{"state", !snapshot.all_respond() ? "stalled"
                    : draining_             ? "draining"
                                            : "serving"},
          {"uptime_seconds", (MonotonicNow() - started_) / std::chrono::seconds(1)},
          {"workers", snapshot.workers.size()},
          {"listeners", listeners},
          {"pools", pools},
          {"next_hops", next_hops},
          {"trace", ToJson(node_.tracer().settings())},
          {"redis_up", redis_up ? Json(*redis_up) : Json()},
          {"counters", counters}};
}

Json Commands::ListCalls(const Sender& send) {
  std::vector<Copied<CallInfo>> calls;
  const auto list = [&calls](Engine& engine, Page page, Time /*now*/) {
    return engine.ForEachCall(
        [&calls](const CallInfo& call) {
          calls.push_back(
              {call, {call.call_id, call.service, call.caller.identity, call.callee.contact}});
        },
        page);
  };
  const auto take = [&] {
    for (const auto& [call, texts] : std::exchange(calls, {})) {
      send(JsonText({{"call_id", texts[0]},
                     {"role", RoleName(call.role)},
                     {"class", ClassName(call.priority)},
                     {"service", TextOrNull(texts[1])},
                     {"state", StateName(call.state)},
                     {"caller", texts[2]},
                     {"callee", TextOrNull(texts[3])}},
                    -1));
    }
  };
  return ListInPages(node_, list, take) ? Json::object() : NoResponse();
}

Json Commands::ListRegistrations(const Sender& send) {
  std::vector<Copied<RegistrationInfo>> bindings;
  const auto list = [&bindings](Engine& engine, Page page, Time /*now*/) {
    return engine.ForEachRegistration(
        [&bindings](const RegistrationInfo& each) {
          bindings.push_back({each, {each.identities, each.contact}});
        },
        page);
  };
  const auto take = [&] {
    for (const auto& [binding, texts] : std::exchange(bindings, {})) {
      send(JsonText(
          {{"identities", texts[0]},
           {"contact", texts[1]},
           {"address", binding.flow.remote.ToString()},
           {"transport", TransportName(binding.flow.transport)},
           {"emergency", binding.emergency},
           {"expires_seconds", (binding.expires - MonotonicNow()) / std::chrono::seconds(1)}},
          -1));
    }
  };
  return ListInPages(node_, list, take) ? Json::object() : NoResponse();
}

// Releasing a call at one role ends it at the others. The P-CSCF goes first: it could take the
// E-CSCF's 487 for a failure, and respond with 380.
Json Commands::Release(const std::string& call_id) {
  size_t released = 0;
  for (const RoleKind role : {RoleKind::kPcscf, RoleKind::kEcscf}) {
    std::vector<uint64_t> found;
    const auto list = [&](Engine& engine, Page page, Time now) {
      found.clear();
      page = engine.ForEachCall(
          [&](const CallInfo& call) {
            if (call.role == role && call.call_id == call_id) found.push_back(call.key);
          },
          page);
      for (const uint64_t key : found) released += engine.Release(key, now) ? 1 : 0;
      return page;
    };
    if (!ListInPages(node_, list, [] {})) return NoResponse();
    if (released == 0) continue;
    log_("released the call " + call_id);
    return {{"released", released}};
  }
  return {{"error", "no call has the Call-ID " + call_id}};
}

Json Commands::Reload() {
  const std::lock_guard lock(reloading_);
  LoadedConfig loaded = load_();
  Json diagnostics = Json::array();
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    diagnostics.push_back(diagnostic.ToString());
    log_(diagnostic.ToString());
  }
  const std::string error = node_.Reconfigure(std::move(loaded.config));
  Json result = {{"reloaded", error.empty()}, {"diagnostics", diagnostics}};
  if (!error.empty()) result["error"] = error + "; the old configuration stays in force";
  log_(result.value("error", "reloaded"));
  return result;
}

Json Commands::Trace(const Json& request) {
  TraceConfig trace = node_.config()->trace;
  trace.file = request.value("file", "");
  trace.hep = Endpoint::Parse(request.value("hep", ""), TraceConfig::kHepPort);
  trace.emergency_only = request.value("emergency_only", false);
  if (const std::string error = node_.tracer().Change(trace); !error.empty())
    return {{"error", error}};
  log_(trace.is_on() ? "tracing" : "not tracing");
  return {{"trace", ToJson(trace)}};
}

Json Commands::Drain(bool draining) {
  for (size_t index = 0; index < node_.workers(); ++index) {
    if (!node_.RunOnWorker(index, [draining](Worker& worker, Time /*now*/) {
          worker.engine().SetDraining(draining);
        }))
      return NoResponse();
  }
  if (draining_.exchange(draining) != draining) log_(draining ? "draining" : "serving again");
  return {{"draining", draining}, {"calls", Status()["pools"]["calls"]["in_use"]}};
}

}  // namespace bluelight
