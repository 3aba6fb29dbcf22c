// How a table shows its contents and its fill to an operator.

#ifndef BLUELIGHT_RULES_BASE_LISTING_H_
#define BLUELIGHT_RULES_BASE_LISTING_H_

#include <cstdint>
#include <string_view>

namespace bluelight {

struct PoolUsage {
  std::string_view name;
  size_t in_use = 0;
  size_t capacity = 0;
  size_t reserve = 0;  // The part of the capacity that only emergencies may use.
};

// A stretch of a table, so that a long table can be listed between messages. Listing a page moves
// it on to the next stretch.
struct Page {
  size_t slots = SIZE_MAX;
  size_t first = 0;
  bool was_last = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_LISTING_H_
