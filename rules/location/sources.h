// Goes through what a request says of where its caller is, from the best source to the worst
// (TS 24.229 5.11.2 step 5).

#ifndef BLUELIGHT_RULES_LOCATION_SOURCES_H_
#define BLUELIGHT_RULES_LOCATION_SOURCES_H_

#include <absl/functional/function_ref.h>

#include <variant>

#include "rules/config/place_keys.h"
#include "rules/location/body_decoder.h"
#include "rules/location/fetches.h"
#include "rules/location/findings.h"
#include "rules/location/geolocation.h"
#include "rules/location/pidf.h"

namespace bluelight {

struct LocationObject {
  std::string_view content;
  std::string_view charset;
  std::string_view uri;  // By which Geolocation names it, if it is in the request's body.
};

// One place that the caller is said to be at.
struct Source {
  Counter located_by;
  std::variant<const Place*, Cell, const PlaceKey*> where;
  Writer& description;           // It may be added to.
  std::string_view geolocation;  // The Geolocation value that led to it, if one did.
  LocationObject object;
};

class Sources {
 public:
  enum class Verdict : uint8_t { kGoOn, kDone, kWait };
  using Taker = absl::FunctionRef<Verdict(const Source&)>;

  Sources(Context& context, XmlReader& xml, Fetches& fetches, Findings& findings)
      : context_(context), xml_(xml), fetches_(fetches), findings_(findings) {}

  // Offers each to `take`, until that or a fetch gives another verdict than to go on.
  [[nodiscard]] Verdict Offer(const Message& request, Taker take);
  // After that: the first readable location object of the caller's, even one that may not route.
  [[nodiscard]] std::optional<LocationObject> CallersObject();

 private:
  enum class Reporter : uint8_t { kNetwork, kHandset, kLastCell, kSubscription };

  // Where a location object has come from.
  struct Origin {
    Counter located_by;
    std::string_view name;
    std::string_view geolocation;
    LocationObject object;
  };

  // A position that ranks below the access identifiers.
  struct Doubtful {
    Origin origin;
    std::string_view holder;
    std::string_view form;
    Position position;
    Counter cause;
  };

  [[nodiscard]] BodyReader Parts();
  [[nodiscard]] bool MayUseGeolocation() const;
  [[nodiscard]] Verdict OfferGeolocation(Taker take);
  [[nodiscard]] Verdict OfferReferences(const GeolocationValues& values, Taker take);
  [[nodiscard]] LocationObject ObjectIn(const BodyPart& part, std::string_view uri);
  [[nodiscard]] Verdict OfferPart(const BodyPart& part, Origin origin, Taker take);
  [[nodiscard]] Verdict OfferObject(const Origin& origin, bool doubts, Taker take);
  // Whether the position is too vague or too old. It then completes the description.
  [[nodiscard]] std::optional<Counter> Doubt(const PidfReader::Found& found);
  [[nodiscard]] Verdict OfferDoubtful(Taker take);
  [[nodiscard]] Verdict OfferAccessNetwork(Reporter reporter, Taker take);
  [[nodiscard]] Verdict OfferIdentifier(Reporter reporter, std::string_view access_type,
                                        const Parameter& parameter, Taker take);
  [[nodiscard]] Verdict OfferLastResorts(Taker take);
  void Describe(std::string_view name, std::string_view holder, const Place& place);

  Context& context_;
  XmlReader& xml_;
  Fetches& fetches_;
  Findings& findings_;
  PidfReader pidf_;
  BodyDecoder body_;

  // The state of the last call to `Offer`.
  const Message* request_ = nullptr;
  bool has_decoded_ = false;
  std::optional<LocationObject> first_object_;
  bool has_trusted_object_ = false;  // `first_object_` is neither too vague nor too old.
  boost::container::static_vector<const char*, GeolocationValues::static_capacity + 1> tried_parts_;
  boost::container::static_vector<Doubtful, 4> doubtful_;
  std::array<char, 512> description_storage_{};
  Writer description_{description_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_SOURCES_H_
