#include "rules/base/endpoint.h"

#include <arpa/inet.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "parser/text.h"

namespace bluelight {
namespace {

std::optional<IpAddress> ParseV4(std::string_view text) {
  std::array<uint8_t, 4> octets{};
  size_t index = 0;
  unsigned value = 0;
  unsigned digits = 0;
  for (const char c : text) {
    if (c == '.' && digits > 0 && index < 3) {
      ++index;
      value = digits = 0;
      continue;
    }
    value = (value * 10) + static_cast<uint8_t>(c - '0');
    if (!IsDigit(c) || ++digits > 3 || value > UINT8_MAX) return std::nullopt;
    octets[index] = static_cast<uint8_t>(value);
  }
  if (index != 3 || digits == 0) return std::nullopt;
  return IpAddress::FromOctets(octets);
}

void Append(AddressText& text, char c) { text.chars[text.size++] = c; }

void Append(AddressText& text, unsigned number, int base) {
  char* begin = &text.chars[text.size];
  text.size += std::to_chars(begin, text.chars.end(), number, base).ptr - begin;
}

// RFC 5952: the first longest run of two or more zero groups becomes "::".
void AppendV6(AddressText& text, const IpAddress& address) {
  const auto group = [&address](size_t i) {
    return (address.bytes[2 * i] * 256U) + address.bytes[(2 * i) + 1];
  };
  size_t gap_end = 0;
  size_t gap_size = 1;
  for (size_t i = 0, run = 0; i < 8; ++i) {
    run = group(i) == 0 ? run + 1 : 0;
    if (run > gap_size) {
      gap_size = run;
      gap_end = i + 1;
    }
  }
  for (size_t i = 0; i < 8; ++i) {
    if (gap_size > 1 && i == gap_end - gap_size) {
      Append(text, ':');
      Append(text, ':');
      i = gap_end - 1;
      continue;
    }
    if (i != 0 && i != gap_end) Append(text, ':');
    Append(text, group(i), 16);
  }
}

void Append(AddressText& text, const IpAddress& address) {
  if (!address.is_v4()) {
    AppendV6(text, address);
    return;
  }
  for (const uint8_t octet : address.octets()) {
    Append(text, octet, 10);
    Append(text, '.');
  }
  --text.size;
}

}  // namespace

std::optional<IpAddress> IpAddress::Parse(std::string_view text) {
  if (const std::optional<IpAddress> v4 = ParseV4(text)) return v4;
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  std::array<char, INET6_ADDRSTRLEN> terminated{};
  if (text.size() >= terminated.size() || text.find('\0') != std::string_view::npos) {
    return std::nullopt;
  }
  std::ranges::copy(text, terminated.begin());
  IpAddress address;
  if (inet_pton(AF_INET6, terminated.data(), address.bytes.data()) != 1) return std::nullopt;
  return address;
}

bool IpAddress::is_unicast() const {
  constexpr uint8_t kFirstMulticast = 224;
  if (is_v4()) return bytes[12] != 0 && bytes[12] < kFirstMulticast;
  return bytes[0] != 0xFF && *this != IpAddress();
}

AddressText IpAddress::Text() const {
  AddressText text{};
  Append(text, *this);
  return text;
}

std::optional<Subnet> Subnet::Parse(std::string_view text) {
  const size_t slash = text.find('/');
  const std::optional<IpAddress> base = IpAddress::Parse(text.substr(0, slash));
  if (!base) return std::nullopt;
  if (slash == std::string_view::npos) return Subnet{*base};
  const uint32_t width = base->is_v4() ? 32 : 128;
  const std::optional<uint32_t> bits = ParseDecimal(text.substr(slash + 1), width);
  if (!bits) return std::nullopt;
  return Subnet{*base, static_cast<uint8_t>(128 - width + *bits)};
}

bool Subnet::Contains(const IpAddress& address) const {
  const auto ours = std::bit_cast<std::array<uint64_t, 2>>(base.bytes);
  const auto theirs = std::bit_cast<std::array<uint64_t, 2>>(address.bytes);
  const auto leading_zeros = [](uint64_t word) {
    return std::countl_zero(__builtin_bswap64(word));
  };
  const int same = ours[0] != theirs[0] ? leading_zeros(ours[0] ^ theirs[0])
                                        : 64 + leading_zeros(ours[1] ^ theirs[1]);
  return same >= bits && address.is_v4() == base.is_v4();
}

std::optional<Endpoint> Endpoint::Parse(std::string_view text, uint16_t default_port) {
  if (const std::optional<IpAddress> alone = IpAddress::Parse(text)) {
    return Endpoint{*alone, default_port};
  }
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::optional<IpAddress> address = IpAddress::Parse(text.substr(0, colon));
  const uint32_t port = ParseDecimal(text.substr(colon + 1), UINT16_MAX).value_or(0);
  if (!address || port == 0) return std::nullopt;
  return Endpoint{*address, static_cast<uint16_t>(port)};
}

AddressText Endpoint::Text() const {
  AddressText text{};
  if (!address.is_v4()) Append(text, '[');
  Append(text, address);
  if (!address.is_v4()) Append(text, ']');
  Append(text, ':');
  Append(text, port, 10);
  return text;
}

std::string_view TransportName(Transport transport) {
  constexpr std::array<std::string_view, 3> kNames = {"UDP", "TCP", "TLS"};
  return kNames[static_cast<size_t>(transport)];
}

}  // namespace bluelight
