#include "rules/location/locator.h"

#include <algorithm>

namespace bluelight {
namespace {

constexpr std::string_view kGetLocation = "5.11.2 step 5";
constexpr std::string_view kSelectPsap = "5.11.2 step 6";

}  // namespace

const PsapChoice& Locator::Choose(const Message& request, ServiceId service, bool counted) {
  choice_.candidates.clear();
  reason_.Clear();
  service_ = service;
  counted_ = counted;

  if (TryAccessNetwork(request, true) || TryAccessNetwork(request, false)) {
    Conclude("access", Counter::kLocatedByAccess);
    return choice_;
  }
  ForServiceAndParents([](ServiceId) { return true; });
  if (choice_.candidates.empty()) {
    reason_.Add("no location matches a PSAP");
    Conclude("default", Counter::kLocatedByDefault);
  } else {
    reason_.Add("it answers for this service everywhere");
    Conclude("service", Counter::kLocatedByService);
  }
  return choice_;
}

// A value with a broken parameter may still hold a good cell, so it is read as far as it goes.
bool Locator::TryAccessNetwork(const Message& request, bool network_provided) {
  for (ValueReader<Token> reader(request, HeaderId::kPAccessNetworkInfo); reader.Next();) {
    std::string_view parameters = reader.text();
    if (FindParameter(parameters, "network-provided").has_value() != network_provided) continue;
    Parameter access_type;
    if (!TakeParameter(parameters, access_type)) continue;
    for (Parameter parameter; TakeParameter(parameters, parameter);) {
      if (!Cell::IsCellParameter(parameter.name)) continue;
      const std::optional<Cell> cell = Cell::Decode(access_type.name, parameter);
      if (cell && TryCell(*cell)) {
        context_.Step(kGetLocation, reason_.text(),
                      std::string_view(network_provided ? ", as the network reports"
                                                        : ", as the handset reports"));
        return true;
      }
      if (!cell) Count(Counter::kToleratedBadLocation);
      context_.Step(kGetLocation, parameter.name, " ", parameter.value,
                    std::string_view(cell ? " matches no PSAP" : " is not a cell identity"));
    }
  }
  return false;
}

bool Locator::TryCell(const Cell& cell) {
  const auto& cells = context_.config->routing.cells;
  return ForServiceAndParents([&](ServiceId service) {
    bool matched = false;
    CellKey key = {cell, service};
    do {
      const auto found = cells.find(key);
      if (found == cells.end()) continue;
      if (reason_.size() == 0) {
        reason_.Add("cell ");
        cell.WriteTo(reason_);
        reason_.Add(" matches ");
        key.cell.WriteTo(reason_);
      }
      AddCandidate(found->second);
      matched = true;
    } while (key.cell.Widen());
    return matched;
  });
}

// The service asked for comes before its parents, whatever the size of the areas: a fire call goes
// to the region's fire PSAP rather than to the general one of its cell.
template <typename Matcher>
bool Locator::ForServiceAndParents(Matcher match) {
  const Config& config = *context_.config;
  bool matched = false;
  for (std::optional<ServiceId> service = service_; service;
       service = config.emergency.Parent(*service)) {
    matched |= match(*service);
    for (const auto& [served, psap] : config.routing.everywhere) {
      if (served == *service) AddCandidate(psap);
    }
  }
  if (!matched) choice_.candidates.clear();
  return matched;
}

void Locator::AddCandidate(PsapId psap) {
  auto& candidates = choice_.candidates;
  if (candidates.size() + 1 < PsapChoice::kMaxCandidates &&
      std::ranges::find(candidates, psap) == candidates.end()) {
    candidates.push_back(psap);
  }
}

void Locator::Conclude(std::string_view located_by, Counter counter) {
  auto& candidates = choice_.candidates;
  if (std::ranges::find(candidates, RoutingTable::kDefault) == candidates.end()) {
    candidates.push_back(RoutingTable::kDefault);
  }
  choice_.located_by = located_by;
  choice_.reason = reason_.text();
  Count(counter);
  for (size_t i = 0; i < candidates.size(); ++i) {
    context_.Step(
        kSelectPsap, "candidate ", i + 1, ": ",
        context_.config->routing.psaps[candidates[i]].hop.uri,
        std::string_view(candidates[i] == RoutingTable::kDefault ? " (the default)" : ""));
  }
}

void Locator::Count(Counter counter) {
  if (counted_) context_.counters.Add(counter);
}

}  // namespace bluelight
