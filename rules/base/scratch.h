// Working memory that is taken once and reused for every message.

#ifndef BLUELIGHT_RULES_BASE_SCRATCH_H_
#define BLUELIGHT_RULES_BASE_SCRATCH_H_

#include <cstddef>
#include <cstring>
#include <memory>

#include "parser/message.h"
#include "parser/writer.h"
#include "rules/base/slab.h"

namespace bluelight {

class Scratch {
 public:
  explicit Scratch(size_t size = kMaxStreamMessageSize)
      : bytes_(SlabAllocator<char>().allocate(size), Free{size}) {
    // Now, so that no page faults while a message waits.
    if (!kBuiltForFuzzing) std::memset(data(), 0, size);
  }

  [[nodiscard]] char* data() { return bytes_.get(); }
  [[nodiscard]] const char* data() const { return bytes_.get(); }
  [[nodiscard]] size_t size() const { return bytes_.get_deleter().size; }
  // Writes over whatever the last user left.
  [[nodiscard]] Writer NewWriter() { return Writer({data(), size()}); }

 private:
  struct Free {
    void operator()(char* bytes) const { SlabAllocator<char>().deallocate(bytes, size); }
    size_t size;
  };

  std::unique_ptr<char, Free> bytes_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_SCRATCH_H_
