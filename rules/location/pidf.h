// Reads and writes location objects (PIDF-LO: RFC 4119, RFC 5139, RFC 5491).

#ifndef BLUELIGHT_RULES_LOCATION_PIDF_H_
#define BLUELIGHT_RULES_LOCATION_PIDF_H_

#include <boost/container/static_vector.hpp>
#include <chrono>

#include "rules/location/shape.h"
#include "rules/location/uncertainty.h"

namespace bluelight {

inline constexpr std::string_view kPidfType = "application/pidf+xml";

// The document may be wrapped in another, such as a HELD response.
class PidfReader final : private XmlHandler {
 public:
  static constexpr size_t kMaxPlaces = 6;

  struct Found {
    Place place;
    std::string_view holder;  // "device", "tuple" or "person".
    unsigned rank;
    Uncertainty uncertainty;                       // Of a position.
    std::optional<std::chrono::sys_seconds> time;  // The holder's timestamp.
    size_t holder_number;                          // This and the next count in document order.
    size_t info_number;
  };
  using Places = boost::container::static_vector<Found, kMaxPlaces>;

  // Returns why the document gives no place. Empty if it gives one.
  [[nodiscard]] std::string_view Read(XmlReader& xml, std::string_view document,
                                      std::string_view charset = {});
  // Best first: of a device, a tuple, a person (RFC 5491 3); for each, shapes before addresses.
  [[nodiscard]] const Places& places() const { return places_; }

 private:
  void OnDocument() override;
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override;
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override;
  void Keep(const Place& place, const Uncertainty& uncertainty = {});
  void OnTimestamp(std::string_view text);
  void OnInfoEnd();

  Places places_;
  size_t holder_ = 0;
  size_t holder_depth_ = 0;
  size_t holders_ = 0;
  size_t infos_ = 0;
  std::optional<std::chrono::sys_seconds> time_;
  Uncertainty stated_;                // What the current location-info says of confidence.
  std::optional<size_t> item_depth_;  // Inside location-info, the depth at which a place begins.
  std::optional<Shape> shape_;
  std::optional<CivicAddress> address_;
  bool saw_bad_shape_ = false;
};

struct PlaceTypes {
  bool geodetic = true;
  bool civic = true;
};

// Writes the `presence` element of a document again, in UTF-8 and standing on its own. It has no
// XML declaration, so it can be wrapped in another. False if there is none, or no room.
[[nodiscard]] bool CopyPidf(XmlReader& xml, std::string_view document, Writer& out,
                            std::string_view charset = {}, PlaceTypes kept = {});

// A document of our own. `method` is such as "Cell" (RFC 4119 6.1).
void WritePidf(Writer& out, const Site& site, std::string_view method, std::string_view domain);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_PIDF_H_
