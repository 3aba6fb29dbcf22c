#include "rules/base/keyed_hash.h"

#include <sodium.h>

namespace bluelight {

uint64_t KeyedHash::Digest(const SecretKey& key, const void* bytes, size_t size) {
  uint64_t digest = 0;
  crypto_shorthash_siphash24(reinterpret_cast<unsigned char*>(&digest),
                             static_cast<const unsigned char*>(bytes), size, key.data());
  return digest;
}

}  // namespace bluelight
