// The area in which a LoST mapping holds (RFC 5222 5.5).

#ifndef BLUELIGHT_RULES_LOCATION_SERVICE_BOUNDARY_H_
#define BLUELIGHT_RULES_LOCATION_SERVICE_BOUNDARY_H_

#include <optional>
#include <span>

#include "rules/base/xml.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

// Polygons, as their rings one after another. Each ring ends with its first vertex again.
[[nodiscard]] bool IsWithin(Position position, std::span<const Position> rings);

// Reads the `serviceBoundary` elements of a response.
class ServiceBoundaryReader final : private XmlHandler {
 public:
  // Returns how much of `room` the rings have filled. That is 0 unless all polygons can be read, so
  // that no hole is missed.
  [[nodiscard]] size_t ReadRings(XmlReader& xml, std::string_view document,
                                 std::span<Position> room);
  // The civic boundary that holds that address.
  [[nodiscard]] std::optional<CivicAddress> ReadCivic(XmlReader& xml, std::string_view document,
                                                      const CivicAddress& address);

 private:
  void OnDocument() override;
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override;
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override;
  void AddVertices(std::string_view text);
  void EndRing();

  std::span<Position> room_;
  const CivicAddress* address_ = nullptr;

  bool in_boundary_ = false;
  bool in_ring_ = false;
  bool is_broken_ = false;
  size_t size_ = 0;
  size_t ring_begin_ = 0;
  std::optional<CivicAddress> civic_;  // The one that is being read.
  std::optional<CivicAddress> found_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_SERVICE_BOUNDARY_H_
