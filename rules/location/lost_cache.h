// LoST mappings, each kept for the places inside its boundary until it expires (RFC 5222 5.2, 5.5).
// A reload empties the cache. Its memory is taken when the first mapping is kept.

#ifndef BLUELIGHT_RULES_LOCATION_LOST_CACHE_H_
#define BLUELIGHT_RULES_LOCATION_LOST_CACHE_H_

#include <vector>

#include "rules/core/context.h"
#include "rules/location/lost.h"
#include "rules/location/service_boundary.h"

namespace bluelight {

class LostCache {
 public:
  LostCache(Context& context, XmlReader& xml, RoleKind role)
      : context_(context), xml_(xml), role_(role) {}

  // The views last until the next `Keep`.
  [[nodiscard]] std::optional<LostMapping> Find(const Place& place, std::string_view service) const;

  // What a server has said, and to which question.
  struct Answer {
    const Place& place;
    std::string_view service;
    const FetchRequest& question;
    std::string_view document;
    const LostResponse& response;
    LostMapping mapping;
  };
  // A boundary that is given by reference is fetched now, with no call waiting for it.
  void Keep(const Answer& answer);
  void OnBoundary(uint64_t key, std::string_view document);

 private:
  struct Entry {
    uint64_t service = 0;    // This and the next are hashes.
    uint64_t reference = 0;  // Of the boundary's key, if it was given so.
    Time expires{};
    Time asks_again{};  // While it has no boundary.
    bool has_boundary = false;
    Place place;  // The one that was asked about. A civic boundary then takes its place.
    std::span<const Position> rings;
    Position south_west;
    Position north_east;
    size_t uris_size = 0;
    size_t text_size = 0;
    std::array<char, 1024> text;  // The URIs, and then the service.
  };

  [[nodiscard]] std::optional<Time> ExpiryOf(std::string_view expires) const;
  [[nodiscard]] static bool Holds(const Entry& entry, const Place& place);
  [[nodiscard]] Entry& NewEntry();
  void ReadBoundary(Entry& entry, std::string_view document);
  void FetchBoundary(const Entry& entry, const Answer& answer);

  Context& context_;
  XmlReader& xml_;
  RoleKind role_;
  ServiceBoundaryReader reader_;
  uint32_t generation_ = 0;
  std::vector<Entry> entries_;
  size_t next_ = 0;
  std::vector<Position> vertices_;
  size_t vertices_used_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOST_CACHE_H_
