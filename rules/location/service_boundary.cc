#include "rules/location/service_boundary.h"

#include <algorithm>
#include <cmath>

#include "parser/text.h"
#include "rules/base/numbers.h"
#include "rules/location/civic.h"

namespace bluelight {
namespace {

bool IsSame(Position a, Position b) {
  return a.latitude == b.latitude && a.longitude == b.longitude;
}

}  // namespace

// By counting the edges to the east, which takes care of holes. Where two polygons overlap it says
// no, and the server is asked again.
bool IsWithin(Position position, std::span<const Position> rings) {
  bool is_inside = false;
  size_t first = 0;
  for (size_t at = 1; at < rings.size(); ++at) {
    const Position from = rings[at - 1];
    const Position to = rings[at];
    if ((from.latitude > position.latitude) != (to.latitude > position.latitude)) {
      const double share = (position.latitude - from.latitude) / (to.latitude - from.latitude);
      if (position.longitude < from.longitude + (share * (to.longitude - from.longitude)))
        is_inside = !is_inside;
    }
    if (IsSame(to, rings[first])) first = ++at;
  }
  return is_inside;
}

size_t ServiceBoundaryReader::ReadRings(XmlReader& xml, std::string_view document,
                                        std::span<Position> room) {
  room_ = room;
  address_ = nullptr;
  return xml.Read(document, *this).empty() && !is_broken_ ? size_ : 0;
}

std::optional<CivicAddress> ServiceBoundaryReader::ReadCivic(XmlReader& xml,
                                                             std::string_view document,
                                                             const CivicAddress& address) {
  room_ = {};
  address_ = &address;
  return xml.Read(document, *this).empty() ? found_ : std::nullopt;
}

void ServiceBoundaryReader::OnDocument() {
  in_boundary_ = in_ring_ = is_broken_ = false;
  size_ = 0;
  civic_.reset();
  found_.reset();
}

void ServiceBoundaryReader::OnStart(const XmlName& name, XmlAttributes attributes,
                                    size_t /*depth*/) {
  in_boundary_ |= name.local == "serviceBoundary";
  if (!in_boundary_) return;
  if (name.local == "civicAddress") civic_.emplace();
  const std::string_view system = Trim(attributes["srsName"]);
  is_broken_ |= (!system.empty() && !system.ends_with("4326")) ||
                attributes["srsDimension"] == "3" || name.local == "Ring";
  if (name.local != "LinearRing") return;
  in_ring_ = true;
  ring_begin_ = size_;
}

void ServiceBoundaryReader::OnEnd(const XmlName& name, std::string_view text, size_t /*depth*/) {
  if (name.local == "serviceBoundary") {
    in_boundary_ = false;
  } else if (civic_ && name.local == "civicAddress") {
    if (address_ != nullptr && IsWithin(*address_, *civic_)) found_ = civic_;
    civic_.reset();
  } else if (civic_) {
    // Without one of its elements, the boundary would be too wide.
    const size_t before = civic_->lines().size();
    AddCivicElement(*civic_, name, text);
    if (civic_->lines().size() == before) civic_.reset();
  } else if (in_ring_ && name.local == "LinearRing") {
    EndRing();
  } else if (in_ring_) {
    is_broken_ |= name.local != "pos" && name.local != "posList";
    AddVertices(text);
  }
}

void ServiceBoundaryReader::AddVertices(std::string_view text) {
  const auto take = [&text] {
    const std::string_view word = text.substr(0, text.find_first_of(" \t\r\n"));
    text = Trim(text.substr(word.size()));
    return ParseReal(word).value_or(NAN);
  };
  for (text = Trim(text); !text.empty() && !is_broken_;) {
    const Position vertex = {take(), take()};
    const bool is_first = size_ == ring_begin_;
    if (!is_first && IsSame(vertex, room_[size_ - 1])) continue;
    // An edge across the 180th meridian would be taken the long way round.
    is_broken_ = size_ == room_.size() || !(std::abs(vertex.latitude) <= 90) ||
                 !(std::abs(vertex.longitude) <= 180) ||
                 (!is_first && std::abs(vertex.longitude - room_[size_ - 1].longitude) > 180);
    if (!is_broken_) room_[size_++] = vertex;
  }
}

// A ring is closed, and passes its first vertex nowhere else.
void ServiceBoundaryReader::EndRing() {
  in_ring_ = false;
  const std::span ring = room_.subspan(ring_begin_, size_ - ring_begin_);
  const auto is_first = [ring](Position vertex) { return IsSame(vertex, ring.front()); };
  is_broken_ |=
      ring.size() < 4 || !is_first(ring.back()) || std::ranges::count_if(ring, is_first) != 2;
}

}  // namespace bluelight
