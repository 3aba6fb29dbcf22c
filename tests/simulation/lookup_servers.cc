#include "tests/simulation/lookup_servers.h"

#include "tests/simulation/addresses.h"
#include "tests/simulation/sip_text.h"

namespace bluelight {

LookupServers::LookupServers(World& world, const Ledger& ledger, std::string north_uri,
                             std::string default_uri)
    : world_(world),
      ledger_(ledger),
      uris_{std::move(default_uri), std::move(north_uri)},
      boundary_percent_(world.Chance(40) ? 20 : 0),
      dns_trouble_percent_(world.Below(60)) {}

LookupServers::Reply<std::string> LookupServers::InMood(Whereabouts::Mood mood, std::string good,
                                                        Duration timeout) {
  const Duration soon = 1ms + world_.UpTo(40ms);
  switch (mood) {
    case Whereabouts::Mood::kSlow:
      return {world_.UpTo(timeout), std::move(good)};
    case Whereabouts::Mood::kLate:
      return {timeout + world_.UpTo(3s), std::move(good)};
    case Whereabouts::Mood::kDead:
      return {timeout + soon, ""};
    case Whereabouts::Mood::kFails:
      return {world_.UpTo(timeout), ""};
    case Whereabouts::Mood::kJunk:
      return {soon,
              world_.Chance(50) ? good.substr(0, good.size() / 2) : "<errors><loop/></errors>"};
    default:
      return {soon, std::move(good)};
  }
}

std::string LookupServers::Mapping(const std::string& uri, bool is_north, bool has_boundary) {
  const int south = is_north ? 49 : 47;
  const std::string boundary = absl::StrCat(
      "<serviceBoundary><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>", south, " 16 ",
      south, " 17 ", south + 1, " 17 ", south + 1, " 16 ", south,
      " 16</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></serviceBoundary>");
  // The nodes' calendar stands still, so this is ten seconds from whenever it is read.
  return absl::StrCat(
      "<findServiceResponse xmlns='urn:ietf:params:xml:ns:lost1'>"
      "<mapping expires='1970-01-01T00:00:10Z'>",
      has_boundary ? boundary : "", "<uri>", uri, "</uri></mapping></findServiceResponse>");
}

LookupServers::Reply<std::string> LookupServers::Fetch(const FetchRequest& request) {
  const std::string url(request.url);
  if (Has(url, "lis.example")) {
    const size_t caller = std::stoul(url.substr(url.rfind('/') + 1));
    const Whereabouts& where = ledger_.at(caller).whereabouts;
    return InMood(where.location_server, where.LocationObjectOf(caller), request.timeout);
  }
  const size_t caller = Whereabouts::CallerAt(Between(std::string(request.body), "<pos>", "<"));
  const Whereabouts& where = ledger_.at(caller).whereabouts;
  const bool is_first = Has(url, "a.example");
  const Whereabouts::Mood mood = where.lost_servers[is_first ? 0 : 1];
  std::string answer =
      Mapping(uris_[where.is_north ? 1 : 0], where.is_north, world_.Chance(boundary_percent_));
  if (mood == Whereabouts::Mood::kMapsToNothing)
    answer = Mapping("sip:gone.example", where.is_north, false);
  if (mood == Whereabouts::Mood::kRedirects)
    answer = absl::StrCat("<redirect target='", is_first ? "b" : "a", ".example'/>");
  return InMood(mood, std::move(answer), request.timeout);
}

std::optional<LookupServers::Reply<NameAnswer>> LookupServers::Resolve(const NameQuery& query) {
  Reply<NameAnswer> reply = {1ms + world_.UpTo(40ms), {.key = query.key, .time_to_live = 20s}};
  if (query.name() == kNorthName) {
    reply.answer.servers[reply.answer.count++] = {kNorthPsapAddress,
                                                  query.transport.value_or(Transport::kUdp)};
  }
  if (!world_.Chance(dns_trouble_percent_)) return reply;
  const uint64_t trouble = world_.Below(3);
  if (trouble == 0) return std::nullopt;
  if (trouble == 1) reply.after = world_.UpTo(5s);
  if (trouble == 2) reply.answer = {.key = query.key, .complete = false};
  return reply;
}

}  // namespace bluelight
