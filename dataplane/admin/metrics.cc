#include "dataplane/admin/metrics.h"

#include <sstream>

#include "dataplane/services/logs/names.h"

namespace bluelight {
namespace {

// No label's value comes from a message, so none needs escaping.
class Exposition {
 public:
  Exposition() {
    out_.imbue(std::locale::classic());
    out_.precision(12);
  }

  void Begin(std::string_view name, std::string_view type, std::string_view help) {
    name_ = "bluelight_" + std::string(name);
    out_ << "# HELP " << name_ << " " << help << "\n# TYPE " << name_ << " " << type << "\n";
  }
  template <typename Number>
  void Add(Number value,
           std::initializer_list<std::pair<std::string_view, std::string_view>> labels = {},
           std::string_view suffix = "") {
    out_ << name_ << suffix;
    char before = '{';
    for (const auto& [label, text] : labels)
      out_ << std::exchange(before, ',') << label << "=\"" << text << '"';
    out_ << (labels.size() != 0 ? "} " : " ") << value << "\n";
  }
  [[nodiscard]] std::string text() const { return out_.str(); }

 private:
  std::ostringstream out_;
  std::string name_;
};

// The rest of a counter's name, after its family's prefix, is its label.
void AddCounters(Exposition& out, const Node& node) {
  struct Family {
    std::string_view prefix, name, label, help;
  };
  constexpr auto kFamilies = std::to_array<Family>(
      {{"dropped_", "dropped_total", "reason", "What was dropped."},
       {"refused_", "refused_total", "reason", "Requests that we refused ourselves."},
       {"located_by_", "located_total", "source",
        "Emergency requests by the source of location that chose their PSAP."},
       {"tolerated_", "tolerated_total", "fault", "Faults in spite of which a request was routed."},
       {"evicted_", "evicted_total", "record", "Records in use that had to make room."},
       {"", "events_total", "event", "Everything else that is counted."}});
  for (const Family& family : kFamilies) {
    out.Begin(family.name, "counter", family.help);
    for (const CounterInfo& info : AllCounters()) {
      const auto* own = std::ranges::find_if(
          kFamilies, [&info](const Family& each) { return info.name.starts_with(each.prefix); });
      if (own == &family)
        out.Add(node.Total(info.counter), {{family.label, info.name.substr(family.prefix.size())}});
    }
  }
}

void AddMessages(Exposition& out, const Snapshot& snapshot,
                 Tallies::ByRoleAndPriority Tallies::* which) {
  for (size_t role = 0; role < kRoleCount; ++role) {
    for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
      uint64_t total = 0;
      for (const Snapshot::OfWorker& worker : snapshot.workers)
        total += (worker.tallies.*which)[role][static_cast<size_t>(priority)];
      out.Add(total,
              {{"role", RoleName(static_cast<RoleKind>(role))}, {"class", ClassName(priority)}});
    }
  }
}

void AddDelays(Exposition& out, const Snapshot& snapshot) {
  constexpr auto kEnds =
      std::to_array<std::string_view>({"1e-05", "0.0001", "0.001", "0.01", "0.1", "+Inf"});
  static_assert(kEnds.size() == Tallies::kDelayMicroseconds.size() + 1);
  out.Begin("lane_delay_seconds", "histogram", "How long messages waited in a lane.");
  for (size_t lane = 0; lane < kLaneCount; ++lane) {
    uint64_t count = 0;
    for (size_t bucket = 0; bucket < kEnds.size(); ++bucket) {
      for (const Snapshot::OfWorker& worker : snapshot.workers)
        count += worker.tallies.delays[lane].buckets[bucket];
      out.Add(count, {{"lane", kLaneNames[lane]}, {"le", kEnds[bucket]}}, "_bucket");
    }
    std::chrono::duration<double> sum{};
    for (const Snapshot::OfWorker& worker : snapshot.workers)
      sum += worker.tallies.delays[lane].sum;
    out.Add(sum.count(), {{"lane", kLaneNames[lane]}}, "_sum");
    out.Add(count, {{"lane", kLaneNames[lane]}}, "_count");
  }
}

void AddWorkers(Exposition& out, const Snapshot& snapshot) {
  const auto for_each = [&](std::string_view name, std::string_view help, const auto& add) {
    out.Begin(name, "gauge", help);
    for (size_t index = 0; index < snapshot.workers.size(); ++index)
      add(snapshot.workers[index], std::to_string(index));
  };
  const auto of_pools = [&out](size_t PoolUsage::* figure) {
    return [&out, figure](const Snapshot::OfWorker& worker, const std::string& index) {
      for (const PoolUsage& pool : worker.pools)
        out.Add(pool.*figure, {{"worker", index}, {"pool", pool.name}});
    };
  };
  for_each("worker_up", "Whether the worker answered within a second.",
           [&out](const Snapshot::OfWorker& worker, const std::string& index) {
             out.Add(worker.responds, {{"worker", index}});
           });
  for_each("lane_depth_bytes", "What waits in a lane.",
           [&out](const Snapshot::OfWorker& worker, const std::string& index) {
             for (size_t lane = 0; lane < kLaneCount; ++lane)
               out.Add(worker.lane_bytes[lane], {{"worker", index}, {"lane", kLaneNames[lane]}});
           });
  for_each("pool_in_use", "Records of work that is in progress.", of_pools(&PoolUsage::in_use));
  for_each("pool_capacity", "How many records there are.", of_pools(&PoolUsage::capacity));
  for_each("pool_reserve", "How many of them only emergencies may use.",
           of_pools(&PoolUsage::reserve));
}

}  // namespace

std::string MetricsText(const Node& node, const Snapshot& snapshot, bool draining) {
  Exposition out;
  out.Begin("messages_received_total", "counter", "Messages that reached a role.");
  AddMessages(out, snapshot, &Tallies::received);
  out.Begin("messages_sent_total", "counter", "Messages that a role sent.");
  AddMessages(out, snapshot, &Tallies::sent);
  AddCounters(out, node);
  AddDelays(out, snapshot);
  AddWorkers(out, snapshot);
  out.Begin("next_hop_up", "gauge", "Whether a next hop is taken to be alive.");
  for (const auto& [hop, up] : snapshot.next_hops)
    out.Add(up, {{"role", RoleName(hop.first)}, {"address", hop.second}});
  out.Begin("draining", "gauge", "Whether the node refuses new ordinary work.");
  out.Add(draining);
  if (const std::optional<bool> in_step = node.in_step_with_redis()) {
    out.Begin("redis_up", "gauge", "Whether Redis answers, and what it holds has been read.");
    out.Add(*in_step);
  }
  return out.text();
}

}  // namespace bluelight
