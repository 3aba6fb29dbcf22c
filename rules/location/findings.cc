#include "rules/location/findings.h"

#include <algorithm>

namespace bluelight {

void Findings::PassOver(std::string_view name, std::string_view why, Counter counter) {
  constexpr size_t kLongestName = 400;
  if (is_closed_) return;
  context_.Step("5.11.2 step 5", "not used: ", name.substr(0, kLongestName),
                std::string_view(why.empty() ? "" : ": "), why);
  if (counters_.size() < counters_.capacity()) counters_.push_back(counter);
}

void Findings::Retract(Counter counter) {
  const auto found = std::ranges::find(counters_, counter);
  if (found != counters_.end() && !is_closed_) counters_.erase(found);
}

std::string_view Findings::Causes() {
  constexpr size_t kPrefixSize = std::string_view("tolerated_").size();
  Writer out(text_);
  for (auto counter = counters_.begin(); counter != counters_.end(); ++counter) {
    if (std::find(counters_.begin(), counter, *counter) != counter) continue;
    out.Add(std::string_view(out.size() != 0 ? " " : ""),
            AllCounters()[static_cast<size_t>(*counter)].name.substr(kPrefixSize));
  }
  return out.text();
}

}  // namespace bluelight
