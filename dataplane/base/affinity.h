// Which cores the calling thread may run on.

#ifndef BLUELIGHT_DATAPLANE_BASE_AFFINITY_H_
#define BLUELIGHT_DATAPLANE_BASE_AFFINITY_H_

#include <sched.h>

#include "dataplane/base/descriptor.h"

namespace bluelight {

// Restores the thread's affinity when it goes out of scope.
class ScopedAffinity {
 public:
  ScopedAffinity() { sched_getaffinity(0, sizeof before_, &before_); }
  ScopedAffinity(const ScopedAffinity&) = delete;
  ScopedAffinity& operator=(const ScopedAffinity&) = delete;
  ~ScopedAffinity() { sched_setaffinity(0, sizeof before_, &before_); }

  // Pins the calling thread. Memory that it touches first is then on that core's NUMA node, and a
  // thread that it starts stays on that core.
  static void MoveTo(size_t core) {
    cpu_set_t only{};
    CPU_SET(core, &only);
    if (sched_setaffinity(0, sizeof only, &only) != 0) {
      throw StartError("dataplane.cores: this process may not run on core " + std::to_string(core));
    }
  }

 private:
  cpu_set_t before_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_AFFINITY_H_
