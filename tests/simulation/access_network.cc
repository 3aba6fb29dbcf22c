#include "tests/simulation/access_network.h"

#include <absl/strings/str_cat.h>

#include "tests/simulation/addresses.h"

namespace bluelight {
namespace {

// Longer than a packet is under way.
constexpr Duration kQuarantine = 2s;

}  // namespace

uint64_t PlaceOf(const Endpoint& source, Transport transport) {
  if (!IsNat(source)) return 2 * KeyOf({source.address});
  return (2 * KeyOf(source)) + (transport == Transport::kUdp ? 0 : 1);
}

Endpoint AccessNetwork::Lease(int nat, Transport transport) {
  Stock& stock = stocks_[{nat, transport}];
  if (!stock.freed.empty() && stock.freed.front().first + kQuarantine <= world_.now() &&
      (world_.Chance(70) || stock.freed.size() > 20)) {
    const Endpoint endpoint = stock.freed.front().second;
    stock.freed.pop_front();
    return endpoint;
  }
  const unsigned number = stock.made++;
  return *Endpoint::Parse(nat == 0 ? absl::StrCat("198.18.", number / 250, ".", 1 + (number % 250))
                                   : absl::StrCat("198.51.100.", nat, ":", 10000 + number));
}

void AccessNetwork::Free(int nat, Transport transport, const Endpoint& endpoint) {
  stocks_[{nat, transport}].freed.emplace_back(world_.now(), endpoint);
}

}  // namespace bluelight
