#include "dataplane/net/checksum.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dataplane/net/checksum.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bluelight::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Sums 16-bit words as this processor reads them. 64 KB of them fit in 32 bits.
// NOLINTNEXTLINE(misc-use-internal-linkage): HWY_EXPORT names it from outside.
uint64_t SumWords(const uint8_t* bytes, size_t size) {
  const hn::ScalableTag<uint32_t> tag;
  const size_t step = hn::Lanes(tag) * sizeof(uint32_t);
  // The 32-bit sum wraps, but subtracting the sum of the high halves still leaves that of the low.
  auto both = hn::Zero(tag);
  auto high = hn::Zero(tag);
  size_t at = 0;
  const auto add_vector = [&]() HWY_ATTR {
    const auto words = hn::LoadU(tag, reinterpret_cast<const uint32_t*>(bytes + at));
    both = hn::Add(both, words);
    high = hn::Add(high, hn::ShiftRight<16>(words));
    at += step;
  };
  while (at + (4 * step) <= size) {
    for (int i = 0; i < 4; ++i) add_vector();
  }
  while (at + step <= size) add_vector();
  uint64_t sum =
      hn::GetLane(hn::SumOfLanes(tag, hn::Add(high, hn::Sub(both, hn::ShiftLeft<16>(high)))));
  for (; at + sizeof(uint32_t) <= size; at += sizeof(uint32_t)) {
    uint32_t words = 0;
    std::memcpy(&words, bytes + at, sizeof words);
    sum += words;
  }
  for (; at < size; ++at) sum += uint32_t{bytes[at]} << (8 * (at % 2));
  return sum;
}

}  // namespace bluelight::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bluelight {

HWY_EXPORT(SumWords);

// Swapping the bytes of every word swaps those of the sum (RFC 1071 2).
uint32_t SumOf(Octets bytes) {
  return __builtin_bswap16(Fold(HWY_DYNAMIC_DISPATCH(SumWords)(bytes.data(), bytes.size())));
}

// The FFFF in front of a mapped IPv4 address is a zero in this arithmetic.
uint32_t PseudoHeaderSum(const IpAddress& source, const IpAddress& destination, uint8_t protocol,
                         size_t length) {
  std::array<uint32_t, 8> words{};
  std::memcpy(words.data(), source.bytes.data(), source.bytes.size());
  std::memcpy(&words[4], destination.bytes.data(), destination.bytes.size());
  uint64_t sum = 0;
  for (const uint32_t word : words) sum += word;
  return __builtin_bswap16(Fold(sum)) + protocol + static_cast<uint32_t>(length);
}

}  // namespace bluelight
#endif
