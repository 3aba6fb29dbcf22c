#include "rules/location/locator.h"

#include <sodium/utils.h>

#include <algorithm>

#include "rules/location/reference_location.h"

namespace bluelight {
namespace {

constexpr std::string_view kGetLocation = "5.11.2 step 5";
constexpr std::string_view kSelectPsap = "5.11.2 step 6";
constexpr size_t kMaxFetches = 6;
constexpr size_t kLongestName = 160;

constexpr std::string_view kHeldRequest =
    R"(<?xml version="1.0" encoding="UTF-8"?><locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held")"
    R"( responseTime="emergencyRouting"><locationType exact="false">geodetic civic</locationType></locationRequest>)";

void Describe(Writer& out, const PidfReader::Found& found) {
  out.Add("the ", found.holder, "'s ", found.place.form, " ");
  if (const auto* position = std::get_if<Position>(&found.place.where)) {
    out.Add("at ");
    position->WriteTo(out);
    return;
  }
  out.Add("in");
  for (const std::string_view element : {"country", "A1", "A2", "A3", "PC"}) {
    const std::string_view text = std::get<CivicAddress>(found.place.where)[element];
    if (!text.empty()) out.Add(" ", text.substr(0, 48));
  }
}

}  // namespace

const PsapChoice* Locator::Choose(const Message& request, std::string_view service,
                                  Lookups& lookups) {
  const Config& config = *context_.config;
  lookups_ = &lookups;
  service_ = service;
  matcher_.emplace(config, config.emergency.Nearest(service));
  choice_ = {};
  fetches_ = 0;
  tried_parts_.clear();

  const Outcome outcome = TrySources(request);
  if (outcome == Outcome::kWait) return nullptr;
  if (outcome == Outcome::kNoMatch) {
    matcher_->MatchNowhere();
    const bool by_service = !matcher_->matches().empty();
    located_ = by_service ? Counter::kLocatedByService : Counter::kLocatedByDefault;
    reason_.Clear();
    reason_.Add(std::string_view(by_service ? "it answers for this service everywhere"
                                            : "no location matches a PSAP"));
  }
  Conclude();
  return &choice_;
}

Locator::Outcome Locator::TryGeolocation(const Message& request) {
  GeolocationValues values = ReadGeolocation(request);
  if (values.empty()) {
    context_.Step(kGetLocation, "the request has no Geolocation");
  } else if (!MayUseGeolocation(request)) {
    PassOver("Geolocation", "Geolocation-Routing does not allow it", std::nullopt);
    values.clear();
  }
  for (const bool by_value : {true, false}) {
    for (const GeolocationValue& value : values) {
      if (value.is_cid() != by_value) continue;
      located_ = by_value ? Counter::kLocatedByValue : Counter::kLocatedByReference;
      const Outcome outcome = by_value ? TryValue(request, value) : TryReference(value);
      if (outcome == Outcome::kMatch) choice_.geolocation = value.text;
      if (outcome != Outcome::kNoMatch) return outcome;
    }
  }
  return Outcome::kNoMatch;
}

Locator::Outcome Locator::TrySources(const Message& request) {
  if (const Outcome outcome = TryGeolocation(request); outcome != Outcome::kNoMatch) return outcome;
  for (const Reporter reporter :
       {Reporter::kNetwork, Reporter::kHandset, Reporter::kLastCell, Reporter::kSubscription}) {
    located_ = reporter == Reporter::kSubscription ? Counter::kLocatedBySubscription
                                                   : Counter::kLocatedByAccess;
    if (const Outcome outcome = TryAccessNetwork(request, reporter); outcome != Outcome::kNoMatch)
      return outcome;
  }
  if (const Subscriber* subscriber = FindFixedLine(*context_.config, request)) {
    reason_.Clear();
    reason_.Add("the subscription's ");
    const Outcome outcome =
        TryIdentifier({}, {.name = "location-info", .value = subscriber->location});
    if (outcome != Outcome::kNoMatch) return outcome;
  }
  // A location object that nothing points to may be somebody else's, so it only beats the default.
  const bool may_look = choice_.document.empty() && MayUseGeolocation(request);
  const std::optional<BodyPart> stray =
      may_look ? FindFirstPidf(BodyReader(request)) : std::nullopt;
  if (!stray) return Outcome::kNoMatch;
  located_ = Counter::kLocatedByValue;
  return TryPart(*stray, "a body part that Geolocation does not name");
}

// RFC 6442 4.2 takes any word but "yes" for "no". Release 16 also takes an absent header for "no"
// (5.11.2 step 5A).
bool Locator::MayUseGeolocation(const Message& request) const {
  const GeolocationRouting policy = context_.config->location.geolocation_routing;
  const std::string_view word = request.Value(HeaderId::kGeolocationRouting);
  return policy == GeolocationRouting::kIgnore || EqualsIgnoreCase(word, "yes") ||
         (policy == GeolocationRouting::kHonour && word.empty());
}

Locator::Outcome Locator::TryValue(const Message& request, const GeolocationValue& value) {
  if (const std::optional<BodyPart> part = FindBodyPart(BodyReader(request), value.uri))
    return TryPart(*part, value.uri);
  PassOver(value.uri, "no body part has this Content-ID", Counter::kToleratedBadLocation);
  return Outcome::kNoMatch;
}

Locator::Outcome Locator::TryPart(const BodyPart& part, std::string_view name) {
  std::string_view document = part.content;
  if (std::ranges::count(tried_parts_, document.data()) != 0) return Outcome::kNoMatch;
  tried_parts_.push_back(document.data());
  size_t size = 0;
  if (choice_.document.data() != decoded_.data() &&
      EqualsIgnoreCase(PartHeader(part, "Content-Transfer-Encoding"), "base64") &&
      sodium_base642bin(reinterpret_cast<uint8_t*>(decoded_.data()), kMaxStreamMessageSize,
                        document.data(), document.size(), " \t\r\n", &size, nullptr,
                        sodium_base64_VARIANT_ORIGINAL) == 0) {
    document = {decoded_.data(), size};
  }
  return TryDocument(document, name);
}

Locator::Outcome Locator::TryReference(const GeolocationValue& value) {
  if (!context_.config->location.servers.Allows(value.uri)) {
    PassOver(value.uri,
             HttpUrl::Parse(value.uri) ? "its server is not in location.servers"
                                       : "it is no cid, http or https URL",
             Counter::kToleratedUnlistedServer);
    return Outcome::kNoMatch;
  }
  const std::optional<std::string_view> body =
      Fetch({.url = value.uri,
             .accept = "application/pidf+xml, application/held+xml",
             .content_type = "application/held+xml",
             .body = kHeldRequest,
             .get_will_do = true});
  if (!body) return Outcome::kWait;
  return body->empty() ? Outcome::kNoMatch : TryDocument(*body, value.uri);
}

Locator::Outcome Locator::TryDocument(std::string_view document, std::string_view name) {
  if (const std::string_view error = pidf_.Read(xml_, document); !error.empty()) {
    PassOver(name, error, Counter::kToleratedBadLocation);
    return Outcome::kNoMatch;
  }
  if (choice_.document.empty()) choice_.document = document;
  for (const PidfReader::Found& found : pidf_.places()) {
    reason_.Clear();
    reason_.Add(name.substr(0, kLongestName), ": ");
    Describe(reason_, found);
    const auto* position = std::get_if<Position>(&found.place.where);
    Outcome outcome = AskLost(found.place);
    if (outcome == Outcome::kNoMatch)
      outcome = Settle(matcher_->Match(found.place),
                       position != nullptr ? " is within a boundary" : " matches a civic rule");
    if (outcome == Outcome::kNoMatch) continue;
    choice_.document = document;
    if (position != nullptr) choice_.position = *position;
    return outcome;
  }
  return Outcome::kNoMatch;
}

// A value with a broken parameter may still hold a good identifier, so it is read as far as it
// goes.
Locator::Outcome Locator::TryAccessNetwork(const Message& request, Reporter reporter) {
  constexpr std::array<std::string_view, 4> kSources = {"the network's ", "", "the last seen ",
                                                        "the subscription's "};
  const bool last_cell = reporter == Reporter::kLastCell;
  for (ValueReader<Token> reader(
           request, last_cell ? HeaderId::kCellularNetworkInfo : HeaderId::kPAccessNetworkInfo);
       reader.Next();) {
    std::string_view parameters = reader.text();
    if (reporter <= Reporter::kHandset &&
        FindParameter(parameters, "network-provided").has_value() !=
            (reporter == Reporter::kNetwork))
      continue;
    const std::optional<Parameter> age =
        last_cell ? FindParameter(parameters, "cell-info-age") : std::nullopt;
    if (age && std::chrono::seconds(ParseDecimal(age->value).value_or(0)) >
                   context_.config->location.max_cell_age) {
      PassOver("Cellular-Network-Info", "it is older than location.max_cell_age", std::nullopt);
      continue;
    }
    Parameter access_type;
    if (!TakeParameter(parameters, access_type)) continue;
    for (Parameter parameter; TakeParameter(parameters, parameter);) {
      if (EqualsIgnoreCase(parameter.name, "location-info") !=
          (reporter == Reporter::kSubscription))
        continue;
      reason_.Clear();
      reason_.Add(kSources[static_cast<size_t>(reporter)]);
      if (const Outcome outcome = TryIdentifier(access_type.name, parameter);
          outcome != Outcome::kNoMatch)
        return outcome;
    }
  }
  return Outcome::kNoMatch;
}

Locator::Outcome Locator::TryIdentifier(std::string_view access_type, const Parameter& parameter) {
  std::array<char, 48> storage{};
  Writer how(storage);
  bool matched = false;
  const bool is_cell = Cell::IsCellParameter(parameter.name);
  if (is_cell) {
    const std::optional<Cell> cell = Cell::Decode(access_type, parameter);
    if (!cell) {
      PassOver(parameter.text.substr(1), "it is not a cell identity",
               Counter::kToleratedBadLocation);
      return Outcome::kNoMatch;
    }
    reason_.Add("cell ");
    cell->WriteTo(reason_);
    Cell entry;
    matched = matcher_->Match(*cell, entry);
    how.Add(" matches ");
    entry.WriteTo(how);
  } else if (const std::optional<PlaceKey> line =
                 PlaceKey::OfLine(parameter.name, parameter.value)) {
    reason_.Add(parameter.name, " ", parameter.value.substr(0, kLongestName));
    matched = matcher_->Match(*line);
    how.Add(" is listed");
  } else {
    return Outcome::kNoMatch;
  }

  const Site* site = matcher_->site();
  if (site != nullptr && (matched || choice_.site == nullptr)) {
    choice_.site = site;
    choice_.site_is_cell = is_cell;
  }
  if (!matcher_->site_decides()) return Settle(matched, how.text());
  reason_.Add(", whose site is at ");
  site->position.WriteTo(reason_);
  reason_.Add(",");
  Outcome outcome = AskLost({"Point", site->position});
  if (outcome == Outcome::kNoMatch) outcome = Settle(matched, " is within a boundary");
  if (outcome == Outcome::kMatch) choice_.position = site->position;
  return outcome;
}

Locator::Outcome Locator::AskLost(const Place& place) {
  const std::string& server = context_.config->location.lost;
  if (server.empty()) return Outcome::kNoMatch;
  Writer question = question_.NewWriter();
  WriteFindService(question, place, service_.substr(0, kLongestName));
  const std::optional<std::string_view> body = Fetch(
      {.url = server, .accept = kLostType, .content_type = kLostType, .body = question.text()});
  if (!body) return Outcome::kWait;
  if (body->empty()) return Outcome::kNoMatch;
  if (const std::string_view error = lost_.Read(xml_, *body); !error.empty()) {
    PassOver(server, error, Counter::kToleratedFetchFailure);
    return Outcome::kNoMatch;
  }
  for (const std::string_view uri : lost_.uris())
    AddCandidate(uri, context_.config->routing.Find(uri));
  return Settle(true, " is mapped by LoST");
}

Locator::Outcome Locator::Settle(bool matched, std::string_view how) {
  reason_.Add(matched ? how : " matches no PSAP");
  context_.Step(kGetLocation, std::string_view(matched ? "used: " : "not used: "), reason_.text());
  return matched ? Outcome::kMatch : Outcome::kNoMatch;
}

std::optional<std::string_view> Locator::Fetch(FetchRequest request) {
  if (!context_.host.CanFetch() || ++fetches_ > kMaxFetches) {
    PassOver(request.url, "it is not fetched here", Counter::kToleratedFetchFailure);
    return std::string_view();
  }
  const std::optional<std::string_view> body =
      lookups_->ResultOf(context_.signer.Hash(request.url, request.body, fetches_));
  // A location server that hangs must leave time to ask LoST about the cell's site.
  const LocationConfig& settings = context_.config->location;
  request.timeout =
      settings.timeout / (settings.lost.empty() || request.url == settings.lost ? 1 : 2);
  if (!body) lookups_->fetch = request;
  if (body && body->empty())
    PassOver(request.url, "no answer came in time, or it was an error",
             Counter::kToleratedFetchFailure);
  return body;
}

void Locator::PassOver(std::string_view name, std::string_view why,
                       std::optional<Counter> counter) {
  context_.Step(kGetLocation, "not used: ", name.substr(0, kLongestName), ": ", why);
  if (counter && lookups_->is_news()) context_.counters.Add(*counter);
}

void Locator::AddCandidate(std::string_view uri, const Psap* configured) {
  auto& candidates = choice_.candidates;
  if (std::ranges::find(candidates, uri, &PsapChoice::Candidate::uri) == candidates.end()) {
    candidates.push_back({uri, configured});
  }
}

void Locator::Conclude() {
  const std::vector<Psap>& psaps = context_.config->routing.psaps;
  if (choice_.candidates.empty()) {
    for (const PsapId psap : matcher_->matches()) AddCandidate(psaps[psap].hop.uri, &psaps[psap]);
  }
  const Psap* last = &psaps[RoutingTable::kDefault];
  AddCandidate(last->hop.uri, last);
  choice_.located_by = AllCounters()[static_cast<size_t>(located_)].name.substr(
      std::string_view("located_by_").size());
  choice_.reason = reason_.text();
  if (!lookups_->again) context_.counters.Add(located_);
  for (size_t i = 0; i < choice_.candidates.size(); ++i) {
    const PsapChoice::Candidate& candidate = choice_.candidates[i];
    context_.Step(kSelectPsap, "candidate ", i + 1, ": ", candidate.uri,
                  std::string_view(candidate.configured == last ? " (the default)" : ""));
  }
}

}  // namespace bluelight
