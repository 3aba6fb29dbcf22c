// Addresses, and the flows that messages travel on.
//
//   std::optional<Endpoint> peer = Endpoint::Parse("[2001:db8::1]:5060");
//   Flow from_handset = {.remote = *peer, .listener = 0};

#ifndef BLUELIGHT_RULES_BASE_ENDPOINT_H_
#define BLUELIGHT_RULES_BASE_ENDPOINT_H_

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace bluelight {

// An address in writing, without an allocation.
struct AddressText {
  [[nodiscard]] std::string_view view() const { return {chars.data(), size}; }

  std::array<char, 56> chars;
  size_t size;
};

// IPv4 is held in its IPv6-mapped form, so one type serves both.
struct IpAddress {
  // IPv6 may be in brackets.
  [[nodiscard]] static std::optional<IpAddress> Parse(std::string_view text);
  // `octets` has 4 or 16 bytes in network order.
  [[nodiscard]] static IpAddress FromOctets(std::span<const uint8_t> octets) {
    IpAddress address;
    if (octets.size() == 4) {
      address.bytes[10] = address.bytes[11] = 0xFF;
      std::memcpy(&address.bytes[12], octets.data(), 4);
    } else {
      std::memcpy(address.bytes.data(), octets.data(), 16);
    }
    return address;
  }

  [[nodiscard]] bool is_v4() const {
    return std::memcmp(bytes.data(), "\0\0\0\0\0\0\0\0\0\0\xFF\xFF", 12) == 0;
  }
  [[nodiscard]] std::span<const uint8_t> octets() const {
    return std::span(bytes).subspan(is_v4() ? 12 : 0);
  }
  // Neither unspecified, multicast nor broadcast.
  [[nodiscard]] bool is_unicast() const;
  // Without brackets.
  [[nodiscard]] AddressText Text() const;

  bool operator==(const IpAddress& other) const {
    return std::memcmp(bytes.data(), other.bytes.data(), bytes.size()) == 0;
  }

  std::array<uint8_t, 16> bytes{};
};

struct Subnet {
  // "192.0.2.0/24", "2001:db8::/32", or a single address.
  [[nodiscard]] static std::optional<Subnet> Parse(std::string_view text);
  [[nodiscard]] bool Contains(const IpAddress& address) const;
  bool operator==(const Subnet&) const = default;

  IpAddress base;
  uint8_t bits = 128;  // The prefix length in the 16-byte form.
};

struct Endpoint {
  // "192.0.2.1:5060" or "[2001:db8::1]:5060". The port may be left out.
  [[nodiscard]] static std::optional<Endpoint> Parse(std::string_view text,
                                                     uint16_t default_port = 5060);
  [[nodiscard]] AddressText Text() const;
  [[nodiscard]] std::string ToString() const { return std::string(Text().view()); }
  bool operator==(const Endpoint&) const = default;

  IpAddress address;
  uint16_t port = 0;
};

enum class Transport : uint8_t { kUdp, kTcp, kTls };

// As Via spells it: "UDP", "TCP" or "TLS".
[[nodiscard]] std::string_view TransportName(Transport transport);

// One of our addresses, a peer, and the transport between them (RFC 5626 3.1).
struct Flow {
  static constexpr uint16_t kNoReconnect = UINT16_MAX;

  [[nodiscard]] bool reliable() const { return transport != Transport::kUdp; }
  bool operator==(const Flow&) const = default;

  Endpoint remote;
  Transport transport = Transport::kUdp;
  uint8_t listener = 0;  // An index into the configuration's listeners.
  // For a connection that the peer opened: the port at which we can open a new one, or
  // `kNoReconnect`. Else 0.
  uint16_t reconnect_port = 0;
  // The peer has named no transport, so either UDP or TCP will do.
  bool udp_or_tcp = false;
  // The embedding host's id for the security association that protects this flow. 0 for none.
  uint32_t association = 0;
  // If `remote` is a dispatcher (a load balancer in front of us): a keyed hash of the address of
  // the sender behind it. Else 0.
  uint32_t origin = 0;
  // The last two fields are set only for a handset, and tokens do not carry them.
  uint16_t datagram_port = 0;  // With `udp_or_tcp`: the handset's UDP port.
  bool behind_nat = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_ENDPOINT_H_
