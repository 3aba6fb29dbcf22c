// What a page shows of one call.

#ifndef BLUELIGHT_TOOLS_PAGE_LADDER_H_
#define BLUELIGHT_TOOLS_PAGE_LADDER_H_

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "rules/base/role_kind.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

struct Step {
  std::string clause;
  std::string text;
};

struct Arrow {
  size_t from;  // These two index the lifelines.
  size_t to;
  std::string message;
  std::string note;  // Such as its time.
  // If a role of ours has passed it on: that role, and the message as it had come.
  std::optional<RoleKind> editor;
  std::string before;
  std::string clause;  // If the test handset has made it.
  std::vector<Step> steps;
};

struct Lifeline {
  bool operator==(const Lifeline&) const = default;

  std::string name;
  std::string address;
};

struct Ladder {
  // Adds the lifeline if it is new.
  size_t IndexOf(const Lifeline& lifeline) {
    if (std::ranges::find(lifelines, lifeline) == lifelines.end()) lifelines.push_back(lifeline);
    return std::ranges::find(lifelines, lifeline) - lifelines.begin();
  }

  std::string title;
  std::vector<std::string> summary;
  std::vector<Lifeline> lifelines;
  std::vector<Arrow> arrows;
  std::optional<Position> position;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_LADDER_H_
