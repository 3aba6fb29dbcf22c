// The Internet checksum (RFC 1071). Sums are in host order, and can be added before folding.

#ifndef BLUELIGHT_DATAPLANE_NET_CHECKSUM_H_
#define BLUELIGHT_DATAPLANE_NET_CHECKSUM_H_

#include "dataplane/net/wire.h"

namespace bluelight {

[[nodiscard]] constexpr uint16_t Fold(uint64_t sum) {
  sum = (sum & 0xFFFFFFFF) + (sum >> 32U);
  sum = (sum & 0xFFFF) + (sum >> 16U);
  sum = (sum & 0xFFFF) + (sum >> 16U);
  return static_cast<uint16_t>(sum + (sum >> 16U));
}

// `bytes` is at most 64 KB and begins on an even offset of what is being summed.
[[nodiscard]] uint32_t SumOf(Octets bytes);

[[nodiscard]] uint32_t PseudoHeaderSum(const IpAddress& source, const IpAddress& destination,
                                       uint8_t protocol, size_t length);

// What to write in a checksum field that was zero while it was summed.
[[nodiscard]] constexpr uint16_t Complement(uint64_t sum) {
  return static_cast<uint16_t>(~Fold(sum));
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_CHECKSUM_H_
