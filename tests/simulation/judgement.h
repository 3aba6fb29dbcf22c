// What the judge has found.

#ifndef BLUELIGHT_TESTS_SIMULATION_JUDGEMENT_H_
#define BLUELIGHT_TESTS_SIMULATION_JUDGEMENT_H_

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace bluelight {

struct Violation {
  std::string where;
  std::string what;
};

struct Excuse {
  bool applies;
  const char* what;
};

struct Judgement {
  // If it does not hold, the first excuse that applies is counted.
  void Demand(size_t call, bool holds, const std::string& violation,
              std::initializer_list<Excuse> excuses = {}) {
    if (holds) return;
    const auto* excuse = std::ranges::find_if(excuses, &Excuse::applies);
    if (excuse != excuses.end()) {
      ++totals[absl::StrCat("excused: ", violation, ", as ", excuse->what)];
    } else {
      violations.push_back({absl::StrCat("call ", call), violation});
    }
  }

  std::vector<Violation> violations;
  std::map<std::string, uint64_t> totals;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_JUDGEMENT_H_
