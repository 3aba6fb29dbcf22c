// SipHash-2-4 under a secret key.

#ifndef BLUELIGHT_RULES_BASE_KEYED_HASH_H_
#define BLUELIGHT_RULES_BASE_KEYED_HASH_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

namespace bluelight {

using SecretKey = std::array<uint8_t, 16>;

class KeyedHash {
 public:
  explicit KeyedHash(const SecretKey& key) : key_(key) {}

  // A keyed hash of texts and plain values, for table keys that a peer cannot predict.
  template <typename... Parts>
  [[nodiscard]] uint64_t Hash(const Parts&... parts) const {
    HashInput input;
    (Absorb(input, parts), ...);
    return Digest(key_, input.bytes.data(), input.size);
  }
  [[nodiscard]] uint64_t HashText(std::string_view text) const {
    return Digest(key_, text.data(), text.size());
  }

 protected:
  [[nodiscard]] static uint64_t Digest(const SecretKey& key, const void* bytes, size_t size);
  [[nodiscard]] const SecretKey& key() const { return key_; }

 private:
  struct HashInput {
    std::array<char, 512> bytes;
    size_t size = 0;
  };

  // Texts are prefixed with their length, so that moving a byte between two changes the hash.
  void Absorb(HashInput& input, std::string_view text) const {
    constexpr size_t kLongestInline = 64;
    Absorb(input, static_cast<uint8_t>(std::min(text.size(), kLongestInline + 1)));
    if (text.size() > kLongestInline) {
      Absorb(input, HashText(text));
    } else if (!text.empty()) {
      std::memcpy(&input.bytes[input.size], text.data(), text.size());
      input.size += text.size();
    }
  }
  template <typename T>
    requires std::has_unique_object_representations_v<T>
  static void Absorb(HashInput& input, const T& value) {
    std::memcpy(&input.bytes[input.size], &value, sizeof value);
    input.size += sizeof value;
  }

  SecretKey key_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_KEYED_HASH_H_
