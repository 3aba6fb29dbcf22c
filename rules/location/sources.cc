#include "rules/location/sources.h"

#include <algorithm>
#include <utility>

#include "rules/location/held.h"
#include "rules/location/reference_location.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kLongestName = 160;

constexpr std::string_view kHeldRequest =
    R"(<?xml version="1.0" encoding="UTF-8"?><locationRequest xmlns="urn:ietf:params:xml:ns:geopriv:held")"
    R"( responseTime="emergencyRouting"><locationType exact="false">geodetic civic</locationType></locationRequest>)";

FetchRequest HeldRequestTo(std::string_view url) {
  return {.url = url,
          .accept = "application/pidf+xml, application/held+xml",
          .content_type = kHeldType,
          .body = kHeldRequest,
          .get_will_do = true};
}

}  // namespace

Sources::Verdict Sources::Offer(const Message& request, Taker take) {
  request_ = &request;
  has_decoded_ = false;
  first_object_.reset();
  has_trusted_object_ = false;
  tried_parts_.clear();
  doubtful_.clear();
  Verdict verdict = OfferGeolocation(take);
  for (const Reporter reporter : {Reporter::kNetwork, Reporter::kHandset, Reporter::kLastCell}) {
    if (verdict == Verdict::kGoOn) verdict = OfferAccessNetwork(reporter, take);
  }
  if (verdict == Verdict::kGoOn) verdict = OfferDoubtful(take);
  return verdict == Verdict::kGoOn ? OfferLastResorts(take) : verdict;
}

BodyReader Sources::Parts() {
  if (!std::exchange(has_decoded_, true)) body_.Reset(*request_);
  return body_.Parts();
}

// RFC 6442 4.2 takes any word but "yes" for "no". Release 16 also takes an absent header for "no"
// (5.11.2 step 5A).
bool Sources::MayUseGeolocation() const {
  const GeolocationRouting policy = context_.config->location.geolocation_routing;
  const std::string_view word = request_->Value(HeaderId::kGeolocationRouting);
  return policy == GeolocationRouting::kIgnore || EqualsIgnoreCase(word, "yes") ||
         (policy == GeolocationRouting::kHonour && word.empty());
}

Sources::Verdict Sources::OfferGeolocation(Taker take) {
  if (request_->Find(HeaderId::kGeolocation) == nullptr) {
    context_.Step("5.11.2 step 5", "the request has no Geolocation");
    return Verdict::kGoOn;
  }
  if (!MayUseGeolocation()) {
    findings_.PassOver("Geolocation", "Geolocation-Routing does not allow it",
                       Counter::kToleratedRoutingForbidden);
    return Verdict::kGoOn;
  }
  const GeolocationValues values = ReadGeolocation(*request_);
  const auto is_listed = [this](const GeolocationValue& value) {
    return context_.config->location.servers.Allows(value.uri);
  };
  if (std::ranges::any_of(values, is_listed)) fetches_.GiveLost(2);
  GeolocationValues references;
  for (const GeolocationValue& value : values) {
    if (const std::optional<BodyPart> part = FindBodyPart(Parts(), value.uri)) {
      const Verdict verdict =
          OfferPart(*part, {Counter::kLocatedByValue, value.uri, value.text}, take);
      if (verdict != Verdict::kGoOn) return verdict;
    } else if (value.is_cid()) {
      findings_.PassOver(value.uri,
                         body_.is_readable() ? "no body part has this Content-ID"
                                             : "the body's Content-Encoding cannot be undone",
                         Counter::kToleratedBadLocation);
    } else if (std::ranges::count(references, value.uri, &GeolocationValue::uri) == 0) {
      references.push_back(value);
    }
  }
  return OfferReferences(references, take);
}

// They share their time, and a server that hangs must leave some to ask LoST about the cell's site.
Sources::Verdict Sources::OfferReferences(const GeolocationValues& values, Taker take) {
  const LocationConfig& settings = context_.config->location;
  const Time limit = fetches_.Deadline(settings.lost.empty() ? 4 : fetches_.has_any() ? 3 : 2);
  fetches_.GiveLost(4);
  const auto is_listed = [&settings](const GeolocationValue& value) {
    return settings.servers.Allows(value.uri);
  };
  auto left = static_cast<size_t>(std::ranges::count_if(values, is_listed));

  bool is_any_awaited = false;
  for (const GeolocationValue& value : values) {
    if (!is_listed(value)) {
      findings_.PassOver(value.uri,
                         HttpUrl::Parse(value.uri) ? "its server is not in location.servers"
                                                   : "it is no cid, http or https URL",
                         Counter::kToleratedUnlistedServer);
      continue;
    }
    const FetchRequest question = HeldRequestTo(value.uri);
    const auto [state, body] = fetches_.Find(question);
    if (state == Fetches::State::kNotMade && !is_any_awaited &&
        fetches_.Start(question, limit, left))
      return Verdict::kWait;
    --left;
    is_any_awaited |= state == Fetches::State::kAwaited;

    if (state != Fetches::State::kAnswered) {
      findings_.PassOver(value.uri,
                         state == Fetches::State::kNotMade
                             ? "it is not fetched here, or no time is left"
                             : "no answer came in time, or it was an error",
                         Counter::kToleratedFetchFailure);
    } else if (const Verdict verdict = OfferObject(
                   {Counter::kLocatedByReference, value.uri, value.text, {body}}, true, take);
               verdict != Verdict::kGoOn) {
      return verdict;
    }
  }
  return fetches_.has_open() && fetches_.Wait(limit) ? Verdict::kWait : Verdict::kGoOn;
}

// A part whose encoding cannot be undone may only be mislabelled.
LocationObject Sources::ObjectIn(const BodyPart& part, std::string_view uri) {
  return {body_.ContentOf(part).value_or(part.content), ValueOf(part.type.parameters, "charset"),
          uri};
}

Sources::Verdict Sources::OfferPart(const BodyPart& part, Origin origin, Taker take) {
  if (std::ranges::count(tried_parts_, part.content.data()) != 0) return Verdict::kGoOn;
  tried_parts_.push_back(part.content.data());
  const bool is_named = !origin.geolocation.empty();
  origin.object = ObjectIn(part, is_named ? origin.name : "");
  return OfferObject(origin, is_named, take);
}

Sources::Verdict Sources::OfferObject(const Origin& origin, bool doubts, Taker take) {
  const std::string_view error = pidf_.Read(xml_, origin.object.content, origin.object.charset);
  if (!error.empty()) {
    findings_.PassOver(origin.name, error, Counter::kToleratedBadLocation);
    return Verdict::kGoOn;
  }
  if (!first_object_) first_object_ = origin.object;
  for (const PidfReader::Found& found : pidf_.places()) {
    Describe(origin.name, found.holder, found.place);
    if (const std::optional<Counter> cause = doubts ? Doubt(found) : std::nullopt) {
      findings_.PassOver(description_.text(), {}, *cause);
      if (doubtful_.size() < doubtful_.capacity()) {
        doubtful_.push_back({origin, found.holder, found.place.form,
                             std::get<Position>(found.place.where), *cause});
      }
      continue;
    }
    if (!std::exchange(has_trusted_object_, true)) first_object_ = origin.object;
    const Verdict verdict =
        take({origin.located_by, &found.place, description_, origin.geolocation, origin.object});
    if (verdict != Verdict::kGoOn) return verdict;
  }
  return Verdict::kGoOn;
}

std::optional<Counter> Sources::Doubt(const PidfReader::Found& found) {
  if (!std::holds_alternative<Position>(found.place.where)) return std::nullopt;
  const LocationConfig& settings = context_.config->location;
  const double radius = found.uncertainty.RadiusAt(static_cast<double>(settings.confidence) / 100);
  if (radius > static_cast<double>(settings.max_uncertainty)) {
    description_.Add(" is uncertain by ", Fixed{std::min(radius, 1e9), 0}, " m at ",
                     settings.confidence, "%, which is more than location.max_uncertainty");
    return Counter::kToleratedVaguePosition;
  }
  if (!settings.max_position_age || !found.time) return std::nullopt;
  const std::chrono::seconds age = context_.host.CalendarTime() - *found.time;
  if (age <= std::chrono::floor<std::chrono::seconds>(*settings.max_position_age))
    return std::nullopt;
  description_.Add(" is ", static_cast<uint64_t>(age.count()),
                   " s old, which is more than location.max_position_age");
  return Counter::kToleratedOldLocation;
}

Sources::Verdict Sources::OfferDoubtful(Taker take) {
  for (const auto& [origin, holder, form, position, cause] : doubtful_) {
    const Place place = {form, position};
    Describe(origin.name, holder, place);
    findings_.Retract(cause);
    const Verdict verdict =
        take({origin.located_by, &place, description_, origin.geolocation, origin.object});
    if (verdict != Verdict::kGoOn) return verdict;
  }
  return Verdict::kGoOn;
}

// A value with a broken parameter may still hold a good identifier, so it is read as far as it
// goes.
Sources::Verdict Sources::OfferAccessNetwork(Reporter reporter, Taker take) {
  const bool last_cell = reporter == Reporter::kLastCell;
  for (ValueReader<Token> reader(
           *request_, last_cell ? HeaderId::kCellularNetworkInfo : HeaderId::kPAccessNetworkInfo);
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
      findings_.PassOver("Cellular-Network-Info", "it is older than location.max_cell_age",
                         Counter::kToleratedOldLocation);
      continue;
    }
    Parameter access_type;
    if (!TakeParameter(parameters, access_type)) continue;
    for (Parameter parameter; TakeParameter(parameters, parameter);) {
      if (EqualsIgnoreCase(parameter.name, "location-info") !=
          (reporter == Reporter::kSubscription))
        continue;
      const Verdict verdict = OfferIdentifier(reporter, access_type.name, parameter, take);
      if (verdict != Verdict::kGoOn) return verdict;
    }
  }
  return Verdict::kGoOn;
}

Sources::Verdict Sources::OfferIdentifier(Reporter reporter, std::string_view access_type,
                                          const Parameter& parameter, Taker take) {
  constexpr std::array<std::string_view, 4> kWhose = {"the network's ", "", "the last seen ",
                                                      "the subscription's "};
  const Counter located_by = reporter == Reporter::kSubscription ? Counter::kLocatedBySubscription
                                                                 : Counter::kLocatedByAccess;
  description_.Clear();
  description_.Add(kWhose[static_cast<size_t>(reporter)]);
  if (!Cell::IsCellParameter(parameter.name)) {
    const std::optional<PlaceKey> line = PlaceKey::OfLine(parameter.name, parameter.value);
    if (!line) return Verdict::kGoOn;
    description_.Add(parameter.name, " ", parameter.value.substr(0, kLongestName));
    return take({located_by, &*line, description_});
  }
  const std::optional<Cell> cell = Cell::Decode(access_type, parameter);
  if (!cell) {
    findings_.PassOver(parameter.text.substr(1), "it is not a cell identity",
                       Counter::kToleratedBadLocation);
    return Verdict::kGoOn;
  }
  description_.Add("cell ");
  cell->WriteTo(description_);
  return take({located_by, *cell, description_});
}

// A location object that nothing points to may be somebody else's, so it only beats the default.
Sources::Verdict Sources::OfferLastResorts(Taker take) {
  Verdict verdict = OfferAccessNetwork(Reporter::kSubscription, take);
  if (verdict != Verdict::kGoOn) return verdict;
  if (const Subscriber* subscriber = FindFixedLine(*context_.config, *request_)) {
    verdict = OfferIdentifier(Reporter::kSubscription, {},
                              {.name = "location-info", .value = subscriber->location}, take);
  }
  if (verdict != Verdict::kGoOn || first_object_ || !MayUseGeolocation()) return verdict;
  const std::optional<BodyPart> stray = FindFirstPidf(Parts());
  if (!stray) return verdict;
  return OfferPart(*stray, {Counter::kLocatedByValue, "a body part that Geolocation does not name"},
                   take);
}

std::optional<LocationObject> Sources::CallersObject() {
  if (first_object_) return first_object_;
  const auto readable = [this](const std::optional<BodyPart>& part, std::string_view uri) {
    const std::optional<LocationObject> object =
        part ? std::optional(ObjectIn(*part, uri)) : std::nullopt;
    return object && pidf_.Read(xml_, object->content, object->charset).empty() ? object
                                                                                : std::nullopt;
  };
  for (const GeolocationValue& value : ReadGeolocation(*request_)) {
    if (auto object = readable(FindBodyPart(Parts(), value.uri), value.uri)) return object;
  }
  return readable(FindFirstPidf(Parts()), {});
}

void Sources::Describe(std::string_view name, std::string_view holder, const Place& place) {
  description_.Clear();
  description_.Add(name.substr(0, kLongestName), ": the ", holder, "'s ", place.form, " ");
  if (const auto* position = std::get_if<Position>(&place.where)) {
    description_.Add("at ");
    position->WriteTo(description_);
    return;
  }
  description_.Add("in");
  for (const std::string_view element : {"country", "A1", "A2", "A3", "PC"}) {
    const std::string_view text = std::get<CivicAddress>(place.where)[element];
    if (!text.empty()) description_.Add(" ", text.substr(0, 48));
  }
}

}  // namespace bluelight
