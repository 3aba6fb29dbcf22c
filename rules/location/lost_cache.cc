#include "rules/location/lost_cache.h"

#include <algorithm>
#include <utility>

#include "rules/base/date_time.h"
#include "rules/location/civic.h"

namespace bluelight {
namespace {

constexpr size_t kCachedMappings = kBuiltForFuzzing ? 4 : 256;
// No response that we take has more. The cache has room for a few such, or many usual ones.
constexpr size_t kMostVertices = kBuiltForFuzzing ? 256 : 16384;
constexpr size_t kCachedVertices = 8 * kMostVertices;
constexpr Duration kLongestCaching = std::chrono::hours(24);
constexpr Duration kBoundaryTimeout = std::chrono::seconds(5);
constexpr Duration kAskForBoundaryAgain = std::chrono::minutes(1);

}  // namespace

bool LostCache::Holds(const Entry& entry, const Place& place) {
  if (entry.place.where.index() != place.where.index()) return false;
  if (const auto* address = std::get_if<CivicAddress>(&place.where))
    return IsWithin(*address, std::get<CivicAddress>(entry.place.where));
  const Position at = std::get<Position>(place.where);
  return at.latitude >= entry.south_west.latitude && at.latitude <= entry.north_east.latitude &&
         at.longitude >= entry.south_west.longitude && at.longitude <= entry.north_east.longitude &&
         IsWithin(at, entry.rings);
}

// Where boundaries overlap, the newest mapping is taken.
std::optional<LostMapping> LostCache::Find(const Place& place, std::string_view service) const {
  if (entries_.empty() || generation_ != context_.generation) return std::nullopt;
  const uint64_t wanted = context_.signer.HashText(service);
  for (size_t age = 1; age <= entries_.size(); ++age) {
    const Entry& entry = entries_[(next_ + entries_.size() - age) % entries_.size()];
    if (entry.service != wanted || !entry.has_boundary || context_.now >= entry.expires ||
        !Holds(entry, place))
      continue;
    const std::string_view text(entry.text.data(), entry.text_size);
    return LostMapping{text.substr(0, entry.uris_size), text.substr(entry.uris_size)};
  }
  return std::nullopt;
}

// The calendar is read to the second, so the last second is given up.
std::optional<Time> LostCache::ExpiryOf(std::string_view expires) const {
  if (expires == "NO-EXPIRATION") return context_.now + kLongestCaching;
  const std::optional<std::chrono::sys_seconds> date = ParseDateTime(expires);
  if (!date) return std::nullopt;
  const std::chrono::seconds left = *date - context_.host.CalendarTime() - std::chrono::seconds(1);
  if (left <= std::chrono::seconds()) return std::nullopt;
  return context_.now + std::min(left, std::chrono::ceil<std::chrono::seconds>(kLongestCaching));
}

LostCache::Entry& LostCache::NewEntry() {
  if (std::exchange(generation_, context_.generation) != context_.generation) {
    entries_.clear();
    next_ = vertices_used_ = 0;
  }
  entries_.reserve(kCachedMappings);
  vertices_.resize(kCachedVertices);
  if (entries_.size() < kCachedMappings) entries_.emplace_back();
  return entries_[std::exchange(next_, (next_ + 1) % kCachedMappings)];
}

void LostCache::Keep(const Answer& answer) {
  const LostResponse& response = answer.response;
  const LostMapping& mapping = answer.mapping;
  const std::optional<Time> expires = ExpiryOf(response.expires);
  if (!expires || (!response.has_boundary && response.boundary_key.empty()) ||
      mapping.uris.size() + mapping.service.size() > sizeof(Entry::text) ||
      Find(answer.place, answer.service))
    return;
  const uint64_t service = context_.signer.HashText(answer.service);
  const uint64_t reference =
      response.has_boundary
          ? 0
          : context_.signer.Hash(answer.question.url, answer.question.lost_name,
                                 response.boundary_key, service, context_.generation);
  const auto was_asked = [&](const Entry& entry) {
    return entry.reference == reference && context_.now < entry.asks_again;
  };
  if (reference != 0 && std::ranges::any_of(entries_, was_asked)) return;

  Entry fresh = {
      .service = service, .reference = reference, .expires = *expires, .place = answer.place};
  Writer text(fresh.text);
  fresh.uris_size = text.AddPiece(Verbatim{mapping.uris}).size();
  text.Add(mapping.service);
  fresh.text_size = text.size();
  Entry& entry = NewEntry() = fresh;
  if (response.has_boundary) {
    ReadBoundary(entry, answer.document);
  } else {
    entry.asks_again = context_.now + kAskForBoundaryAgain;
    FetchBoundary(entry, answer);
  }
}

void LostCache::FetchBoundary(const Entry& entry, const Answer& answer) {
  std::array<char, 4096> storage;
  Writer body(storage);
  WriteGetServiceBoundary(body, answer.response.boundary_key);
  FetchRequest fetch = answer.question;
  fetch.body = body.text();
  fetch.timeout = kBoundaryTimeout;
  fetch.priority = Priority::kOrdinary;
  fetch.id = context_.fetches.Add({.key = entry.reference, .role = role_}, fetch.priority);
  context_.host.Fetch(fetch);
}

void LostCache::OnBoundary(uint64_t key, std::string_view document) {
  for (Entry& entry : entries_) {
    if (entry.reference != key || entry.has_boundary || context_.now >= entry.asks_again) continue;
    ReadBoundary(entry, document);
    if (entry.has_boundary) entry.asks_again = std::min(entry.asks_again, entry.expires);
  }
}

// A boundary that does not hold the place that it was given for has been misread, or miswritten.
void LostCache::ReadBoundary(Entry& entry, std::string_view document) {
  if (const auto* address = std::get_if<CivicAddress>(&entry.place.where)) {
    const std::optional<CivicAddress> boundary = reader_.ReadCivic(xml_, document, *address);
    entry.has_boundary = boundary.has_value();
    if (boundary) entry.place.where = *boundary;
    return;
  }
  // The vertices are used round and round, and the mappings whose vertices are overwritten go.
  if (vertices_.size() - vertices_used_ < kMostVertices) vertices_used_ = 0;
  const std::span room = std::span(vertices_).subspan(vertices_used_, kMostVertices);
  for (Entry& other : entries_) {
    if (other.rings.empty() || other.rings.data() >= room.data() + room.size() ||
        other.rings.data() + other.rings.size() <= room.data())
      continue;
    other.has_boundary = false;
    other.rings = {};
  }
  const std::span rings = room.first(reader_.ReadRings(xml_, document, room));
  if (!IsWithin(std::get<Position>(entry.place.where), rings)) return;
  const auto [south, north] = std::ranges::minmax(rings, {}, &Position::latitude);
  const auto [west, east] = std::ranges::minmax(rings, {}, &Position::longitude);
  entry.south_west = {south.latitude, west.longitude};
  entry.north_east = {north.latitude, east.longitude};
  entry.rings = rings;
  entry.has_boundary = true;
  vertices_used_ += rings.size();
}

}  // namespace bluelight
