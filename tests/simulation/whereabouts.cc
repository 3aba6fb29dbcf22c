#include "tests/simulation/whereabouts.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include <algorithm>

namespace bluelight {

Whereabouts Whereabouts::Draw(World& world) {
  const auto mood = [&world](Mood last) {
    return world.Chance(50) ? Mood::kPrompt
                            : static_cast<Mood>(world.Below(static_cast<uint64_t>(last) + 1));
  };
  return {static_cast<Given>(world.Below(3)),
          world.Chance(60),
          world.Chance(15),
          mood(Mood::kJunk),
          {mood(Mood::kMapsToNothing), mood(Mood::kMapsToNothing)}};
}

std::string Whereabouts::PositionOf(size_t caller) const {
  return absl::StrFormat("%d.%06d 16.500000", is_north ? 49 : 47, 100000 + caller);
}

size_t Whereabouts::CallerAt(const std::string& position) {
  return std::stoul(position.substr(3, 6)) - 100000;
}

std::string Whereabouts::LocationObjectOf(size_t caller) const {
  return absl::StrCat("<presence><tuple><gp:location-info><gs:Circle><gml:pos>", PositionOf(caller),
                      "</gml:pos><gs:radius>", is_vague ? 9000 : 20,
                      "</gs:radius></gs:Circle></gp:location-info></tuple></presence>");
}

std::string Whereabouts::EndOfInvite(size_t caller) const {
  const std::string body = given == Given::kByValue ? LocationObjectOf(caller) : "";
  const std::array<std::string, 3> lines = {
      "", "Geolocation: <cid:here@ue>\r\nContent-Type: application/pidf+xml\r\n",
      absl::StrCat("Geolocation: <https://lis.example/", caller, ">\r\n")};
  return absl::StrCat(lines[static_cast<size_t>(given)], "Content-Length: ", body.size(),
                      "\r\n\r\n", body);
}

// Whichever LoST server is asked first, its share of the time leaves enough for the other.
bool Whereabouts::MustBeMapped() const {
  return (given == Given::kByValue ||
          (given == Given::kByReference && location_server == Mood::kPrompt)) &&
         std::ranges::count(lost_servers, Mood::kPrompt) != 0 &&
         std::ranges::count(lost_servers, Mood::kMapsToNothing) == 0;
}

}  // namespace bluelight
