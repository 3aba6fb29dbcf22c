// What our code needs of Highway's library, which Debian has in no static form: which instruction
// sets this processor has. The message target switches between them.

#include <hwy/targets.h>

#include <cstdlib>

namespace hwy {
namespace {

int64_t pretended_targets = 0;

}  // namespace

int64_t SupportedTargets() {
  if (pretended_targets != 0) return pretended_targets;
  int64_t targets = HWY_SCALAR | HWY_EMU128 | HWY_STATIC_TARGET;
#if HWY_ARCH_X86
  if (__builtin_cpu_supports("ssse3")) targets |= HWY_SSSE3;
  if (__builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("aes")) targets |= HWY_SSE4;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) targets |= HWY_AVX2;
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) targets |= HWY_AVX3;
#endif
  return targets;
}

ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

void SetSupportedTargetsForTest(int64_t targets) {
  pretended_targets = targets;
  GetChosenTarget().DeInit();
}

// NOLINTNEXTLINE(cert-dcl50-cpp): Highway declares it.
void Abort(const char* /*file*/, int /*line*/, const char* /*format*/, ...) { std::abort(); }

}  // namespace hwy
