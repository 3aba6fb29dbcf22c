// Where a caller is, how its call says so, and how each server will treat the questions about it.

#ifndef BLUELIGHT_TESTS_SIMULATION_WHEREABOUTS_H_
#define BLUELIGHT_TESTS_SIMULATION_WHEREABOUTS_H_

#include <array>
#include <string>

#include "tests/simulation/world.h"

namespace bluelight {

struct Whereabouts {
  enum class Given : uint8_t { kNot, kByValue, kByReference };
  enum class Mood : uint8_t {
    kPrompt,
    kSlow,  // It may or may not be in time.
    kLate,
    kDead,
    kFails,
    kJunk,
    kRedirects,     // This and the next are only of a LoST server. It names the other one.
    kMapsToNothing  // The PSAP that it names has no address.
  };

  [[nodiscard]] static Whereabouts Draw(World& world);

  // Each caller has a position of its own, so a position tells whose it is.
  [[nodiscard]] std::string PositionOf(size_t caller) const;
  [[nodiscard]] static size_t CallerAt(const std::string& position);
  [[nodiscard]] std::string LocationObjectOf(size_t caller) const;
  // The last header lines of its INVITE, and the body.
  [[nodiscard]] std::string EndOfInvite(size_t caller) const;

  // Whether answers that come in time must give the position's PSAP, if the position is asked
  // about.
  [[nodiscard]] bool MustBeMapped() const;

  Given given = Given::kNot;
  bool is_north = false;
  bool is_vague = false;
  Mood location_server = Mood::kPrompt;
  std::array<Mood, 2> lost_servers{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_WHEREABOUTS_H_
