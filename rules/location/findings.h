// Why sources of location have been passed over for one request. A role is run several times for a
// request, so they are counted only when it says so.

#ifndef BLUELIGHT_RULES_LOCATION_FINDINGS_H_
#define BLUELIGHT_RULES_LOCATION_FINDINGS_H_

#include <boost/container/static_vector.hpp>

#include "rules/core/context.h"

namespace bluelight {

class Findings {
 public:
  explicit Findings(Context& context) : context_(context) {}

  void Reset() {
    counters_.clear();
    is_closed_ = false;
  }
  // The choice is made, and what follows is not noted.
  void Close() { is_closed_ = true; }

  // `counter` is one of the tolerated ones.
  void PassOver(std::string_view name, std::string_view why, Counter counter);
  // A source that was passed over for that cause has been used after all.
  void Retract(Counter counter);

  void Count() const {
    for (const Counter counter : counters_) context_.counters.Add(counter);
  }
  // Each cause once, with spaces between them, such as "vague_position fetch_failure".
  [[nodiscard]] std::string_view Causes();

 private:
  Context& context_;
  boost::container::static_vector<Counter, 64> counters_;
  bool is_closed_ = false;
  std::array<char, 256> text_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_FINDINGS_H_
