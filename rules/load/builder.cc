#include "rules/load/builder.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include "rules/config/geometry/validity.h"
#include "rules/load/sections.h"

namespace bluelight {
namespace {

std::string InQuotes(std::string_view text) { return '"' + std::string(text.substr(0, 120)) + '"'; }

std::string Lowered(std::string_view text) { return absl::AsciiStrToLower(std::string(text)); }

}  // namespace

std::optional<PsapId> RoutingBuilder::AddPsap(std::string_view uri, bool via_ibcf, Origin origin) {
  if (const Psap* known = table_.Find(uri)) {
    const auto id = static_cast<PsapId>(known - table_.psaps.data());
    table_.psaps[id].via_ibcf |= via_ibcf;
    return id;
  }
  std::string error;
  Uri number;
  const bool is_tel = Parse(uri, number) && number.scheme == Scheme::kTel && number.headers.empty();
  std::optional<NextHop> hop =
      is_tel ? NextHop{.uri = std::string(uri)}
             : ParseNextHop(std::string(uri), config_, RoleKind::kEcscf, error);
  if (!hop) {
    load_.Error(
        origin,
        InQuotes(uri) + " " + error +
            (error.starts_with("is not") ? R"(, nor a tel URI, such as "tel:+15555550199")" : ""));
    return std::nullopt;
  }
  const auto id = static_cast<PsapId>(table_.psaps.size());
  table_.ids.emplace(uri, id);
  table_.psaps.push_back({std::move(*hop), via_ibcf});
  psap_origins_.push_back(origin);
  psap_errors_.push_back(error);
  return id;
}

void RoutingBuilder::Name(std::string_view name, PsapId psap, const std::string& services,
                          Origin origin) {
  const auto [entry, is_new] = names_.emplace(Lowered(name), Named{psap, services, origin});
  if (!is_new)
    load_.Error(origin, "the name " + InQuotes(name) + " is already given on " +
                            load_.Cite(entry->second.origin, origin));
  if (name.empty() || name.find(':') != std::string_view::npos)
    load_.Error(origin, "a name may not be empty or hold a colon");
}

std::optional<PsapId> RoutingBuilder::Resolve(const Assignment& assignment) {
  std::optional<PsapId> psap;
  std::string_view services = assignment.services;
  if (assignment.psap.empty()) {
    if (assignment.site) psap = Listing::kByPosition;
    if (!psap) load_.Error(assignment.origin, "it has neither a PSAP nor a position");
    if (!first_by_position_ && psap) first_by_position_ = assignment.origin;
  } else if (assignment.psap.find(':') != std::string_view::npos) {
    psap = AddPsap(assignment.psap, assignment.via_ibcf, assignment.origin);
  } else if (const auto named = names_.find(Lowered(assignment.psap)); named != names_.end()) {
    named->second.used = true;
    psap = named->second.psap;
    if (services.empty()) services = named->second.services;
  } else {
    load_.Error(assignment.origin,
                InQuotes(assignment.psap) + " is neither a URI nor the name of a [[routing.psap]]");
  }
  return ReadServices(services, assignment.origin) ? psap : std::nullopt;
}

bool RoutingBuilder::ReadServices(std::string_view list, Origin origin) {
  if (services_text_ == list) return true;
  services_text_.reset();
  services_.clear();
  for (const absl::string_view word :
       absl::StrSplit(std::string(list), absl::ByAnyChar(",; "), absl::SkipEmpty())) {
    const std::optional<std::string> name = ParseServiceName(std::string(word));
    const std::optional<ServiceId> service =
        name ? config_.emergency.AddService(*name) : std::nullopt;
    if (!service) {
      load_.Error(origin, name ? "there are too many services"
                               : InQuotes(std::string(word)) +
                                     R"( is not "sos" or one of its sub-services)");
      return false;
    }
    if (std::ranges::find(services_, *service) == services_.end()) services_.push_back(*service);
  }
  if (services_.empty()) services_.push_back(kSos);
  services_text_ = list;
  return true;
}

template <typename Table, typename KeyFor, typename DescribePlace>
void RoutingBuilder::List(Table& table, KeyFor key_for, DescribePlace describe,
                          const Assignment& assignment) {
  const std::optional<PsapId> psap = Resolve(assignment);
  if (!psap) return;
  const Listing listing = {*psap, static_cast<uint32_t>(table_.sites.size())};
  table_.sites.push_back(assignment.site.value_or(Site()));
  row_origins_.push_back(assignment.origin);
  for (const ServiceId service : services_) {
    const auto [entry, is_new] = table.emplace(key_for(service), listing);
    if (is_new) continue;
    const std::string twice = absl::StrCat(
        describe(), " is already listed for ", std::string(config_.emergency.Name(service)), " on ",
        load_.Cite(row_origins_[entry->second.row], assignment.origin));
    if (Describe(entry->second) == Describe(listing)) {
      load_.Warn(assignment.origin, twice);
    } else {
      load_.Error(assignment.origin, twice + ", with " + Describe(entry->second));
    }
  }
}

std::string RoutingBuilder::Describe(const Listing& listing) const {
  if (listing.psap != Listing::kByPosition) return table_.psaps[listing.psap].hop.uri;
  const Position& position = table_.sites[listing.row].position;
  return absl::StrFormat("the position %.6f %.6f", position.latitude, position.longitude);
}

void RoutingBuilder::AddCell(const Cell& cell, const Assignment& assignment) {
  const auto describe = [&cell] {
    std::array<char, 40> storage{};
    Writer text(storage);
    cell.WriteTo(text);
    return InQuotes(text.text());
  };
  table_.cell_forms.set(cell.breadth());
  table_.cell_kinds.set(static_cast<size_t>(cell.kind));
  table_.cell_areas.Add(cell);
  List(
      table_.cells, [&cell](ServiceId service) { return CellKey(cell, service); }, describe,
      assignment);
}

void RoutingBuilder::AddLine(std::string_view parameter, std::string_view id,
                             const Assignment& assignment) {
  std::optional<PlaceKey> key = PlaceKey::OfLine(Trim(parameter), id);
  if (!key) {
    const std::vector<std::string> known(PlaceKey::LineParameters().begin(),
                                         PlaceKey::LineParameters().end());
    load_.Error(assignment.origin,
                InQuotes(parameter) + " is not one of " + absl::StrJoin(known, ", "));
  } else if (key->For(kSos).size() <= 2) {
    load_.Error(assignment.origin, "the identifier is empty or too long");
  } else {
    List(
        table_.lines, [&key](ServiceId service) { return std::string(key->For(service)); },
        [id] { return InQuotes(id); }, assignment);
  }
}

void RoutingBuilder::AddCivic(const PlaceKey::CivicParts& parts, const Assignment& assignment) {
  PlaceKey key = PlaceKey::OfCivic(parts);
  const std::string_view country = parts.texts[PlaceKey::CivicParts::kCountry];
  const std::string_view postcode = parts.texts[PlaceKey::CivicParts::kPostcode];
  if (country.size() != 2 || !std::ranges::all_of(country, absl::ascii_isalpha)) {
    load_.Error(assignment.origin,
                "the country " + InQuotes(country) + R"( is not two letters, such as "AT")");
  } else if (key.For(kSos).empty() || postcode.size() > 15) {
    load_.Error(assignment.origin, "the address is too long");
  } else if (postcode.starts_with('*') || (postcode.find('*') != std::string_view::npos &&
                                           postcode.find('*') + 1 != postcode.size())) {
    load_.Error(assignment.origin, R"(a * may only follow the start of a postcode, as in "930*")");
  } else {
    table_.civic_forms.set(parts.given());
    List(
        table_.civic, [&key](ServiceId service) { return std::string(key.For(service)); },
        [] { return "this address"; }, assignment);
  }
}

void RoutingBuilder::AddBoundary(Outline outline, const Assignment& assignment) {
  const std::optional<PsapId> psap = Resolve(assignment);
  if (!psap) return;
  table_.boundaries.push_back({*psap, services_});
  table_.boundary_index.Add(std::move(outline));
  boundary_origins_.push_back(assignment.origin);
}

void RoutingBuilder::AddEverywhere(const Assignment& assignment) {
  const std::optional<PsapId> psap = Resolve(assignment);
  if (!psap) return;
  for (const ServiceId service : services_) table_.everywhere.emplace_back(service, *psap);
}

// A PSAP of an address family that we lack is the IBCF's business (5.11.2 step 8).
void RoutingBuilder::CheckReach() {
  const bool sip_references =
      config_.lrf && std::ranges::any_of(config_.lrf->references, [](const std::string& uri) {
        return !StartsWithIgnoreCase(uri, "tel:");
      });
  for (size_t id = 0; id < table_.psaps.size(); ++id) {
    Psap& psap = table_.psaps[id];
    const auto refuse = [&](const std::string& why) {
      load_.Error(psap_origins_[id], InQuotes(psap.hop.uri) + " " + why);
    };
    if (psap.is_pstn() && sip_references)
      refuse("is in the PSTN, so lrf.references may hold only tel URIs");
    if (!config_.ecscf) continue;
    const bool has_ibcf = !config_.ecscf->ibcf.empty();
    if (psap.is_pstn() && config_.ecscf->bgcf.empty())
      refuse("is in the PSTN, and so needs ecscf.bgcf");
    if (psap.via_ibcf && !has_ibcf) refuse("has via_ibcf, and so needs ecscf.ibcf");
    if (!psap_errors_[id].empty() && !has_ibcf) refuse(psap_errors_[id]);
    if (Uri uri; psap.via_ibcf && Parse(psap.hop.uri, uri))
      table_.behind_ibcf.insert(RoutingTable::WhereaboutsOf(uri));
    psap.via_ibcf |= !psap_errors_[id].empty();
  }
}

void RoutingBuilder::CheckBoundaries() {
  const auto compete = [this](size_t first, size_t second) {
    const Boundary& a = table_.boundaries[first];
    const Boundary& b = table_.boundaries[second];
    return a.psap != b.psap &&
           std::ranges::find_first_of(a.services, b.services) != a.services.end();
  };
  const auto uri_of = [this](size_t boundary) {
    return table_.psaps[table_.boundaries[boundary].psap].hop.uri;
  };
  for (const BoundaryWarning& warning :
       FindBoundaryWarnings(table_.boundary_index.outlines(), compete)) {
    const Origin origin = boundary_origins_[warning.boundary];
    const std::string other = "that of " + uri_of(warning.other) + " on " +
                              load_.Cite(boundary_origins_[warning.other], origin);
    const std::array causes = {
        "is not valid: " + std::string(warning.detail),
        absl::StrFormat(
            "overlaps %s, near latitude %.5f, longitude %.5f; the smaller is tried first", other,
            warning.near.y, warning.near.x),
        "cannot be compared with " + other,
        std::string("looks swapped: it is far from all others, and would not be the other way "
                    "round; GeoJSON has longitude first")};
    load_.Warn(origin, "the boundary of " + uri_of(warning.boundary) + " " +
                           causes[static_cast<size_t>(warning.kind)]);
  }
}

void RoutingBuilder::Finish() {
  CheckReach();
  for (const auto& [name, named] : names_) {
    if (!named.used)
      load_.Warn(named.origin, "nothing is listed for " + InQuotes(name) + ", so it gets no call");
  }
  if (first_by_position_ && table_.boundaries.empty() && config_.location.lost.empty()) {
    load_.Error(
        *first_by_position_,
        "it names no PSAP, and there is no boundary or LoST server to find one by its position");
  }
  table_.cell_areas.Build();
  table_.boundary_index.Build();
  if (load_.scrutiny == Scrutiny::kThorough) CheckBoundaries();
}

}  // namespace bluelight
