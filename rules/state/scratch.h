// Working memory that is taken once and reused for every message.

#ifndef BLUELIGHT_RULES_STATE_SCRATCH_H_
#define BLUELIGHT_RULES_STATE_SCRATCH_H_

#include <vector>

#include "bluelight/message.h"
#include "bluelight/writer.h"

namespace bluelight {

class Scratch {
 public:
  explicit Scratch(size_t size = kMaxStreamMessageSize) : bytes_(size) {}

  [[nodiscard]] char* data() { return bytes_.data(); }
  // Writes over whatever the last user left.
  [[nodiscard]] Writer NewWriter() { return Writer(bytes_); }

 private:
  std::vector<char> bytes_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_STATE_SCRATCH_H_
