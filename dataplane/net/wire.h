// Bytes in network order, and the numbers that frames are made of.

#ifndef BLUELIGHT_DATAPLANE_NET_WIRE_H_
#define BLUELIGHT_DATAPLANE_NET_WIRE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "rules/load/dataplane_config.h"

namespace bluelight {

using Octets = std::span<const uint8_t>;

inline constexpr uint16_t kEtherIpv4 = 0x0800;
inline constexpr uint16_t kEtherArp = 0x0806;
inline constexpr uint16_t kEtherVlan = 0x8100;
inline constexpr uint16_t kEtherOuterVlan = 0x88A8;
inline constexpr uint16_t kEtherIpv6 = 0x86DD;

inline constexpr uint8_t kProtocolHopByHop = 0;
inline constexpr uint8_t kProtocolIcmp = 1;
inline constexpr uint8_t kProtocolTcp = 6;
inline constexpr uint8_t kProtocolUdp = 17;
inline constexpr uint8_t kProtocolFragment = 44;
inline constexpr uint8_t kProtocolIcmpv6 = 58;

inline constexpr size_t kEthernetHeader = 14;
inline constexpr size_t kVlanTag = 4;
inline constexpr size_t kIpv4Header = 20;
inline constexpr size_t kIpv6Header = 40;
inline constexpr size_t kFragmentHeader = 8;
inline constexpr size_t kUdpHeader = 8;

inline constexpr MacAddress kBroadcast = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};

[[nodiscard]] inline uint16_t Load16(Octets bytes, size_t at) {
  return static_cast<uint16_t>((bytes[at] << 8U) | bytes[at + 1]);
}

[[nodiscard]] inline uint32_t Load32(Octets bytes, size_t at) {
  return (uint32_t{Load16(bytes, at)} << 16U) | Load16(bytes, at + 2);
}

[[nodiscard]] inline MacAddress LoadMac(Octets bytes, size_t at) {
  MacAddress mac{};
  std::memcpy(mac.data(), &bytes[at], mac.size());
  return mac;
}

[[nodiscard]] inline std::string_view AsText(Octets bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

[[nodiscard]] inline Octets AsOctets(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

// Writes fields one after another. The caller has made room.
class FieldWriter {
 public:
  explicit FieldWriter(uint8_t* at) : at_(at) {}

  FieldWriter& U8(size_t value) {
    *at_++ = static_cast<uint8_t>(value);
    return *this;
  }
  FieldWriter& U16(size_t value) { return U8(value >> 8U).U8(value); }
  FieldWriter& U32(size_t value) { return U16(value >> 16U).U16(value); }
  FieldWriter& Bytes(Octets bytes) {
    at_ = std::ranges::copy(bytes, at_).out;
    return *this;
  }
  [[nodiscard]] uint8_t* at() const { return at_; }

 private:
  uint8_t* at_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_WIRE_H_
