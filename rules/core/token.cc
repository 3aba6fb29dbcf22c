#include "rules/core/token.h"

#include <sodium.h>
#include <sodium/crypto_shorthash_siphash24.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace bluelight {
namespace {

constexpr char kVersion = '1';
constexpr size_t kIdOffset = 9;
constexpr size_t kFixedSize = 17;
constexpr size_t kMacSize = sizeof(uint64_t);
constexpr size_t kMaxSize = kFixedSize + size_t{2} * 30 + kMacSize;

constexpr uint8_t kV6 = 4;
constexpr uint8_t kReconnects = 8;
constexpr uint8_t kProtected = 16;
constexpr uint8_t kDispatched = 32;

// Base64url. The libraries' versions allocate or run in constant time, and this is on every path.
constexpr std::string_view kAlphabet =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

constexpr std::array<int8_t, 256> kSextets = [] {
  std::array<int8_t, 256> sextets{};
  sextets.fill(-1);
  for (size_t i = 0; i < kAlphabet.size(); ++i) {
    sextets[static_cast<uint8_t>(kAlphabet[i])] = static_cast<int8_t>(i);
  }
  return sextets;
}();

// A token's bytes. The call's hash takes the MAC's place while the MAC is computed.
struct Bytes {
  template <typename T>
  void Put(const T& value) {
    std::memcpy(&data[size], &value, sizeof value);
    size += sizeof value;
  }
  template <typename T>
  [[nodiscard]] T Take() {
    T value;
    std::memcpy(&value, &data[size], sizeof value);
    size += sizeof value;
    return value;
  }

  [[nodiscard]] std::string_view view() const {
    return {reinterpret_cast<const char*>(data.data()), size};
  }

  std::array<uint8_t, kMaxSize + 5> data{};
  size_t size = 0;
};

void PutFlow(Bytes& bytes, const Flow& flow) {
  const IpAddress& address = flow.remote.address;
  bytes.Put(static_cast<uint8_t>(
      static_cast<uint8_t>(flow.transport) | (address.is_v4() ? 0 : kV6) |
      (flow.reconnect_port != 0 ? kReconnects : 0) | (flow.association != 0 ? kProtected : 0) |
      (flow.origin != 0 ? kDispatched : 0)));
  bytes.Put(flow.listener);
  bytes.Put(flow.remote.port);
  if (flow.reconnect_port != 0) bytes.Put(flow.reconnect_port);
  if (flow.association != 0) bytes.Put(flow.association);
  if (flow.origin != 0) bytes.Put(flow.origin);
  if (address.is_v4()) {
    bytes.Put(
        std::array{address.bytes[12], address.bytes[13], address.bytes[14], address.bytes[15]});
  } else {
    bytes.Put(address.bytes);
  }
}

void TakeFlow(Bytes& bytes, Flow& flow) {
  const auto shape = bytes.Take<uint8_t>();
  flow.transport = static_cast<Transport>(shape % kV6);
  flow.listener = bytes.Take<uint8_t>();
  flow.remote.port = bytes.Take<uint16_t>();
  flow.reconnect_port = (shape & kReconnects) != 0 ? bytes.Take<uint16_t>() : 0;
  flow.association = (shape & kProtected) != 0 ? bytes.Take<uint32_t>() : 0;
  flow.origin = (shape & kDispatched) != 0 ? bytes.Take<uint32_t>() : 0;
  flow.remote.address = (shape & kV6) != 0
                            ? bytes.Take<IpAddress>()
                            : IpAddress::FromOctets(bytes.Take<std::array<uint8_t, 4>>());
}

TokenText Encode(const Bytes& bytes) {
  TokenText text;
  char* out = text.chars.data();
  *out++ = kVersion;
  for (size_t at = 0; at < bytes.size; at += 3) {
    const uint32_t group =
        (bytes.data[at] << 16U) | (bytes.data[at + 1] << 8U) | bytes.data[at + 2];
    for (unsigned shift = 24; shift > 0; shift -= 6)
      *out++ = kAlphabet[(group >> (shift - 6)) % 64];
  }
  text.size = 1 + (((bytes.size * 4) + 2) / 3);
  return text;
}

// Four characters make three bytes. False if one is not of the alphabet.
bool DecodeGroups(std::string_view text, uint8_t* out) {
  int32_t invalid = 0;
  for (const char* in = text.begin(); in != text.end(); in += 4, out += 3) {
    const auto sextet = [in](size_t at) -> int32_t {
      return kSextets[static_cast<uint8_t>(in[at])];
    };
    const int32_t group = (sextet(0) << 18) | (sextet(1) << 12) | (sextet(2) << 6) | sextet(3);
    invalid |= group;
    const uint32_t in_order = __builtin_bswap32(static_cast<uint32_t>(group) << 8U);
    std::memcpy(out, &in_order, sizeof in_order);
  }
  return invalid >= 0;
}

// How many bytes a text stands for, or 0 if it cannot be a token.
size_t DecodedSize(std::string_view text) {
  const size_t size = (text.size() - 1) * 3 / 4;
  const bool fits = size >= kFixedSize + kMacSize && size <= kMaxSize && text.size() % 4 != 2;
  return fits && text.starts_with(kVersion) ? size : 0;
}

bool Decode(std::string_view text, Bytes& bytes) {
  bytes.size = DecodedSize(text);
  if (bytes.size == 0) return false;
  text.remove_prefix(1);
  const size_t whole = text.size() / 4;
  std::array last = {'A', 'A', 'A', 'A'};
  for (size_t at = 0; at < text.size() % 4; ++at) last[at] = text[(4 * whole) + at];
  // Spare bits in the last character must be zero, so that a token has one spelling.
  return DecodeGroups(text.substr(0, 4 * whole), bytes.data.data()) &&
         DecodeGroups({last.data(), last.size()}, &bytes.data[3 * whole]) &&
         bytes.data[bytes.size] == 0;
}

}  // namespace

// Peers see some of our keyed hashes, so the MAC keys are derived, and never equal the hash key.
void Signer::SignWith(std::span<const SecretKey> keys) {
  signing_keys_.clear();
  for (const SecretKey& key : keys.empty() ? std::span<const SecretKey>(&key(), 1) : keys) {
    SecretKey& derived = signing_keys_.emplace_back();
    crypto_generichash_blake2b(derived.data(), derived.size(), key.data(), key.size(), nullptr, 0);
  }
}

bool Signer::HasMac(std::string_view bytes, uint64_t mac) const {
  return std::ranges::any_of(signing_keys_, [&](const SecretKey& key) {
    return Digest(key, bytes.data(), bytes.size()) == mac;
  });
}

TokenText Signer::Sign(const RoutingToken& token, uint64_t call) const {
  Bytes bytes;
  bytes.Put(static_cast<uint8_t>(static_cast<unsigned>(token.kind) |
                                 (static_cast<unsigned>(token.priority) << 2U) |
                                 (static_cast<unsigned>(token.direction) << 3U)));
  bytes.Put(token.worker);
  bytes.Put(token.attempt);
  bytes.Put(token.traits);
  bytes.Put(token.epoch);
  bytes.Put(token.id);
  // A Path token has a flow only where RFC 5626 asks for one. Otherwise it stays the same when a
  // NAT moves the handset.
  const bool is_path = token.kind == TokenKind::kPath;
  if (!is_path || token.upstream.remote.port != 0) PutFlow(bytes, token.upstream);
  if (!is_path) PutFlow(bytes, token.downstream);
  bytes.Put(call);
  const uint64_t mac = Mac(bytes.view());
  bytes.size -= kMacSize;
  bytes.Put(mac);
  return Encode(bytes);
}

bool Signer::Verify(std::string_view text, TokenKind kind, uint64_t call,
                    RoutingToken& token) const {
  Bytes bytes;
  if (!Decode(text, bytes) || bytes.data[0] % 4 != static_cast<unsigned>(kind)) return false;
  bytes.size -= kMacSize;
  const auto mac = bytes.Take<uint64_t>();
  bytes.size -= kMacSize;
  bytes.Put(call);
  if (!HasMac(bytes.view(), mac)) return false;

  const size_t flows_end = std::exchange(bytes.size, 0) - kMacSize;
  const auto head = bytes.Take<uint8_t>();
  token.kind = kind;
  token.priority = static_cast<Priority>((head >> 2U) % 2);
  token.direction = static_cast<Direction>((head >> 3U) % 4);
  token.worker = bytes.Take<uint8_t>();
  token.attempt = bytes.Take<uint8_t>();
  token.traits = bytes.Take<CallTraits>();
  token.epoch = bytes.Take<uint32_t>();
  token.id = bytes.Take<uint64_t>();
  for (Flow* flow : {&token.upstream, &token.downstream}) {
    *flow = {};
    if (bytes.size < flows_end) TakeFlow(bytes, *flow);
  }
  return true;
}

std::optional<uint64_t> Signer::ClaimedId(std::string_view text) {
  Bytes bytes;
  if (DecodedSize(text) == 0 ||
      !DecodeGroups(text.substr(1, (kFixedSize + 2) / 3 * 4), bytes.data.data()))
    return std::nullopt;
  bytes.size = kIdOffset;
  return bytes.Take<uint64_t>();
}

}  // namespace bluelight
