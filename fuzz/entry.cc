// The function that fuzzing engines call.

#include <cstddef>
#include <cstdint>

#include "fuzz/property.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  bluelight::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
