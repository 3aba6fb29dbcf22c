// An emergency call outlives a node. One that shares the key can pass its requests on by their
// token, so they go there when the next hop is dead or silent (RFC 3263 4.3).

#include <algorithm>

#include "rules/proxy/proxy.h"

namespace bluelight {

bool Proxy::MayPassToSibling(const DialogMatch& match) const {
  return match.token.priority == Priority::kEmergency && context_.config->key &&
         !match.token.downstream_is_handset();
}

// Nodes of the next hop's role. None unless that hop has signed its Route entry with our key.
Destinations::Flows Proxy::FindSiblings(const Request& request, const DialogMatch& match,
                                        const Hops& hops) {
  SiblingList siblings(*context_.config, destinations_, request);
  Address entry;
  RoutingToken theirs;
  if (Cursor routes(hops.route.route_set);
      Read(routes, entry) &&
      context_.signer.Verify(entry.uri.user, TokenKind::kDialog, request.triage.call, theirs))
    RoleOf(request.role).ListSiblings(match.token.direction, entry.uri, hops.next, siblings);
  return siblings.flows();
}

// The turns are the call's own node, each live sibling, and its own node again, which may only have
// been slow. Moves `turn` on to the one that it chooses.
std::optional<Flow> Proxy::ChooseNode(const Request& request, const DialogMatch& match,
                                      const Hops& hops, uint8_t& turn) {
  if (!MayPassToSibling(match)) return std::nullopt;
  const bool may_be_first = turn == 0 && !destinations_.IsDead(hops.next);
  if (may_be_first && match.call != nullptr) return hops.next;
  const Destinations::Flows siblings = FindSiblings(request, match, hops);
  const auto own =
      static_cast<size_t>(std::ranges::count(siblings, hops.next.remote, &Flow::remote));
  // A call that we have taken over may have gone on to a role in the same dead process.
  if (may_be_first && own != 0) return hops.next;
  if (siblings.size() == own) return std::nullopt;
  for (turn = std::max<uint8_t>(turn, 1); turn <= siblings.size(); ++turn) {
    const Flow& sibling = siblings[turn - 1];
    if (sibling.remote != hops.next.remote && !destinations_.IsDead(sibling)) return sibling;
  }
  return turn == siblings.size() + 1 ? std::optional(hops.next) : std::nullopt;
}

// Returns whether the request has been sent again.
bool Proxy::TrySibling(ServerTransaction& transaction) {
  if (transaction.priority != Priority::kEmergency || !context_.config->key) return false;
  bool sent = false;
  WithOriginal(transaction, [&](const Request& request) {
    DialogMatch match;
    if (!MatchDialog(request, match)) return;
    uint8_t turn = transaction.sibling_turn + 1;
    const std::optional<Flow> next =
        ChooseNode(request, match, RouteInDialog(request, match), turn);
    ClientTransaction* silent = client_.Current(transaction);
    if (!next || (silent != nullptr && silent->flow.remote == next->remote)) return;
    if (silent != nullptr) client_.Abandon(*silent);
    transaction.sibling_turn = turn;
    context_.counters.Add(Counter::kFailover);
    SendInDialog(request, match, *next, &transaction);
    sent = true;
  });
  return sent;
}

}  // namespace bluelight
