#include "rules/proxy/siblings.h"

#include <algorithm>

namespace bluelight {

// Nodes of the next hop's role. None unless that hop has signed its Route entry with our key.
Destinations::Flows Siblings::Find(const Request& request, const DialogMatch& match,
                                   const Hops& hops) {
  SiblingList siblings(*context_.config, layer_.destinations, request);
  Address entry;
  RoutingToken theirs;
  if (Cursor routes(hops.route.route_set);
      Read(routes, entry) &&
      context_.signer.Verify(entry.uri.user, TokenKind::kDialog, request.triage.call, theirs))
    roles_[request.role].ListSiblings(match.token.direction, entry.uri, hops.next, siblings);
  return siblings.flows();
}

std::optional<Flow> Siblings::ChooseNode(const Request& request, const DialogMatch& match,
                                         const Hops& hops, uint8_t& turn) {
  if (!MayStandIn(match)) return std::nullopt;
  const bool may_be_first = turn == 0 && !layer_.destinations.IsDead(hops.next);
  if (may_be_first && match.call != nullptr) return hops.next;
  const Destinations::Flows siblings = Find(request, match, hops);
  const auto own =
      static_cast<size_t>(std::ranges::count(siblings, hops.next.remote, &Flow::remote));
  // A call that we have taken over may have gone on to a role in the same dead process.
  if (may_be_first && own != 0) return hops.next;
  if (siblings.size() == own) return std::nullopt;
  for (turn = std::max<uint8_t>(turn, 1); turn <= siblings.size(); ++turn) {
    const Flow& sibling = siblings[turn - 1];
    if (sibling.remote != hops.next.remote && !layer_.destinations.IsDead(sibling)) return sibling;
  }
  return turn == siblings.size() + 1 ? std::optional(hops.next) : std::nullopt;
}

}  // namespace bluelight
