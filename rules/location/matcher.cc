#include "rules/location/matcher.h"

#include <algorithm>

namespace bluelight {
namespace {

using CivicParts = PlaceKey::CivicParts;

constexpr size_t kLongestPostcode = 15;

}  // namespace

// The service asked for comes before its parents, whatever the size of the areas: a fire call goes
// to the region's fire PSAP rather than to the general one of its cell.
template <typename MatchService>
bool Matcher::ForServiceAndParents(MatchService match) {
  matches_.clear();
  site_ = nullptr;
  site_decides_ = false;
  bool matched = false;
  for (std::optional<ServiceId> service = service_; service;
       service = config_.emergency.Parent(*service)) {
    matched |= match(*service);
    for (const auto& [served, psap] : table_.everywhere) {
      if (served == *service) Add(psap, served);
    }
  }
  return matched;
}

bool Matcher::Match(const Place& place) {
  if (const auto* address = std::get_if<CivicAddress>(&place.where)) {
    const bool matched =
        ForServiceAndParents([&](ServiceId service) { return AddCivicRules(*address, service); });
    site_ = nullptr;  // An address is where the caller is, and says more than the site of its rule.
    site_decides_ = false;
    return matched;
  }
  table_.boundary_index.Find(std::get<Position>(place.where), hits_);
  return ForServiceAndParents([this](ServiceId service) { return AddBoundaries(service); });
}

// An entry that says which kind of area it has comes before one that does not.
bool Matcher::Match(const Cell& cell, Cell& matched) {
  Cell whole = cell;
  if (cell.lacks_area()) whole.area = table_.cell_areas.Find(cell).value_or(Cell::kAnyArea);
  bool any = false;
  return ForServiceAndParents([&](ServiceId service) {
    Cell wider = whole;
    do {
      if (!table_.cell_forms[wider.breadth()]) continue;
      for (const AreaKind kind : {AreaKind::kTracking, AreaKind::kLocation, AreaKind::kEither}) {
        const bool fits =
            kind == cell.kind || kind == AreaKind::kEither || cell.kind == AreaKind::kEither;
        if (!fits || !table_.cell_kinds[static_cast<size_t>(kind)]) continue;
        wider.kind = kind;
        const auto found = table_.cells.find(CellKey(wider, service));
        if (found != table_.cells.end() && AddListing(found->second, service) &&
            !std::exchange(any, true))
          matched = wider;
      }
    } while (wider.Widen());
    return any;
  });
}

bool Matcher::Match(PlaceKey line) {
  return ForServiceAndParents(
      [&](ServiceId service) { return AddListed(table_.lines, line, service); });
}

void Matcher::MatchNowhere() {
  ForServiceAndParents([](ServiceId /*service*/) { return false; });
}

bool Matcher::AddBoundaries(ServiceId service) {
  bool matched = false;
  for (const BoundaryIndex::Hit& hit : hits_) {
    const Boundary& boundary = table_.boundaries[hit.boundary];
    if (std::ranges::find(boundary.services, service) == boundary.services.end()) continue;
    Add(boundary.psap, service);
    matched = true;
  }
  return matched;
}

// Each form of rule that the table has is tried, the most specific first. A postcode is tried
// whole, without what follows a hyphen (ZIP+4), and then by ever shorter prefixes.
bool Matcher::AddCivicRules(const CivicAddress& address, ServiceId service) {
  const CivicParts whole = {
      {address["country"], address["A1"], address["A2"], address["A3"], address["PC"]}};
  bool matched = false;
  for (unsigned form = table_.civic_forms.size(); form-- > 0;) {
    if (!table_.civic_forms[form] || (form & ~whole.given()) != 0) continue;
    CivicParts parts = whole;
    for (unsigned part = CivicParts::kRegion; part < CivicParts::kCount; ++part) {
      if ((form >> (part - 1)) % 2 == 0) parts.texts[part] = {};
    }
    const auto try_postcode = [&](std::string_view postcode) {
      parts.texts[CivicParts::kPostcode] = postcode;
      matched |= AddListed(table_.civic, PlaceKey::OfCivic(parts), service);
    };
    const std::string_view postcode =
        parts.texts[CivicParts::kPostcode].substr(0, kLongestPostcode);
    try_postcode(postcode);
    if (postcode.find('-') != std::string_view::npos)
      try_postcode(postcode.substr(0, postcode.find('-')));
    std::array<char, kLongestPostcode + 1> prefix{};
    std::ranges::copy(postcode, prefix.begin());
    for (size_t length = postcode.size(); length > 0; --length) {
      prefix[length] = '*';
      try_postcode({prefix.data(), length + 1});
    }
  }
  return matched;
}

bool Matcher::AddListed(const absl::flat_hash_map<std::string, Listing>& table, PlaceKey key,
                        ServiceId service) {
  const std::string_view bytes = key.For(service);
  const auto found = table.find(absl::string_view(bytes.data(), bytes.size()));
  return found != table.end() && AddListing(found->second, service);
}

// A site that is listed for `sos` serves for every sub-service's boundaries as well.
bool Matcher::AddListing(const Listing& listing, ServiceId service) {
  const bool is_first = site_ == nullptr && matches_.empty();
  if (site_ == nullptr) site_ = &table_.sites[listing.row];
  if (listing.psap != Listing::kByPosition) {
    Add(listing.psap, service);
    return true;
  }
  site_decides_ |= is_first;
  table_.boundary_index.Find(table_.sites[listing.row].position, hits_);
  bool matched = false;
  for (std::optional<ServiceId> wanted = service_; wanted;
       wanted = config_.emergency.Parent(*wanted)) {
    matched |= AddBoundaries(*wanted);
    if (*wanted == service) break;
  }
  return matched;
}

void Matcher::Add(PsapId psap, ServiceId service) {
  if (matches_.size() < matches_.capacity() &&
      std::ranges::find(matches_, psap) == matches_.end()) {
    services_[matches_.size()] = service;
    matches_.push_back(psap);
  }
}

}  // namespace bluelight
