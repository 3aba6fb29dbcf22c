#include "rules/transaction/tried_targets.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <array>

namespace bluelight {
namespace {

using TriedKeys = std::array<uint64_t, TriedTargets::kMaxCount>;

// Returns how many keys there are.
size_t LoadKeys(const ByteStore& store, const Blob& blob, TriedKeys& keys) {
  store.CopyTo(blob, reinterpret_cast<char*>(keys.data()));
  return blob.size / sizeof keys[0];
}

}  // namespace

// A peer's own connection and a new one to its `reconnect_port` count as one server.
uint64_t TriedTargets::KeyOf(Stage stage, std::string_view uri, std::string_view route,
                             const Flow& server) {
  const bool reconnects = server.reconnect_port != 0 && server.reconnect_port != Flow::kNoReconnect;
  return absl::HashOf(stage, uri, route,
                      std::bit_cast<std::array<uint64_t, 2>>(server.remote.address.bytes),
                      reconnects ? server.reconnect_port : server.remote.port, server.transport) |
         1U;
}

bool TriedTargets::Has(const ByteStore& store, uint64_t key) const {
  if (key == last || count == kMaxCount) return true;
  if (earlier.empty()) return false;
  TriedKeys keys;
  return std::ranges::count(std::span(keys).first(LoadKeys(store, earlier, keys)), key) != 0;
}

void TriedTargets::Add(ByteStore& store, uint64_t key, Priority priority) {
  if (last != 0) {
    TriedKeys keys;
    const size_t known = LoadKeys(store, earlier, keys);
    keys[known] = last;
    store.Assign(earlier, {reinterpret_cast<const char*>(keys.data()), (known + 1) * sizeof last},
                 priority);
  }
  last = key;
  ++count;
  ++in_stage;
}

}  // namespace bluelight
