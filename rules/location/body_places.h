// Lists the positions and addresses that a message carries by value, whether or not they may route.

#ifndef BLUELIGHT_RULES_LOCATION_BODY_PLACES_H_
#define BLUELIGHT_RULES_LOCATION_BODY_PLACES_H_

#include "rules/location/body_decoder.h"
#include "rules/location/pidf.h"

namespace bluelight {

class BodyPlaces {
 public:
  struct Result {
    const PidfReader::Found* found = nullptr;  // It lasts until the next call.
    std::string_view fault;  // Set if there are location objects, and none can be read.
  };

  // Those of the parts that Geolocation names, in its order, or else those of the first location
  // object.
  [[nodiscard]] Result InMessage(const Message& message, size_t index);
  [[nodiscard]] Result InDocument(std::string_view document, size_t index);

 private:
  XmlReader xml_;
  PidfReader pidf_;
  BodyDecoder body_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_BODY_PLACES_H_
