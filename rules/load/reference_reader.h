// Reads the LRF's reference numbers into their pools. No number may be in two.

#ifndef BLUELIGHT_RULES_LOAD_REFERENCE_READER_H_
#define BLUELIGHT_RULES_LOAD_REFERENCE_READER_H_

#include <absl/container/flat_hash_set.h>

#include "rules/config/config.h"
#include "rules/load/section.h"

namespace bluelight {

class ReferenceReader {
 public:
  ReferenceReader(const Config& config, LrfConfig& lrf) : config_(config), lrf_(lrf) {}

  // Each item is a URI or a range.
  void Read(const std::vector<Setting>& items, uint32_t pool);

 private:
  // Why it cannot be a reference number. Empty if it can.
  [[nodiscard]] std::string Check(const std::string& reference);

  const Config& config_;
  LrfConfig& lrf_;
  absl::flat_hash_set<std::string> seen_;
  size_t noted_ = 0;  // How many of the LRF's numbers are in `seen_`.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_REFERENCE_READER_H_
