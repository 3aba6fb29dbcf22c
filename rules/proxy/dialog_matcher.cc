#include "rules/proxy/dialog_matcher.h"

namespace bluelight {

bool DialogMatcher::Match(const Request& request, DialogMatch& match) const {
  RoutingToken& token = match.token;
  const auto key_if_caller_is = [&](std::string_view tag, const Flow& caller) {
    return calls_.KeyOf(request.triage.call, tag, caller.remote.address, request.role,
                        token.traits);
  };
  if (request.triage.has_token) {
    token = request.triage.token;
    if (token.direction == Direction::kOwn) return false;
    const bool same_tags = request.from_tag == request.to_tag;
    if (key_if_caller_is(request.from_tag, token.upstream) == token.id &&
        (!same_tags || request.IsFrom(token.upstream))) {
      token.direction = Direction::kFromCaller;
    } else if (key_if_caller_is(request.to_tag, token.upstream) == token.id) {
      token.direction = Direction::kFromCallee;
    } else {
      return false;
    }
    match.call = calls_.Find(token.id);
    // Another call has had the same Call-ID and tag, and neither is to have the other's priority.
    if (match.call != nullptr && match.call->priority != token.priority) match.call = nullptr;
  } else {
    // Some callers ignore Record-Route and send everything to their outbound proxy.
    match.call = calls_.Find(key_if_caller_is(request.from_tag, request.source));
    if (match.call == nullptr) return false;
    token.id = match.call->key;
    token.direction = Direction::kFromCaller;
    token.priority = match.call->priority;
    token.traits = match.call->traits;
    token.upstream = match.call->caller.flow;
  }
  if (match.call != nullptr) {
    const bool from_caller = token.direction == Direction::kFromCaller;
    match.dialog = calls_.FindDialog(*match.call, from_caller ? request.to_tag : request.from_tag);
  }
  if (request.triage.has_token) {
    // The dialog was set up through another engine, and our record is of an attempt that lost to
    // it.
    if (match.dialog == nullptr && token.epoch != context_.epoch) match.call = nullptr;
    return true;
  }
  if (match.dialog == nullptr || (request.triage.emergency && IsOver(match))) return false;
  token.downstream = match.dialog->callee.flow;
  token.traits.flags = match.dialog->flags;
  return true;
}

bool DialogMatcher::ComesFromItsParty(const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  const bool from_caller = token.direction == Direction::kFromCaller;
  const bool from_its_address = request.IsFrom(from_caller ? token.upstream : token.downstream);
  if (token.upstream_is_handset())
    return ComesFromItsHandset(request, match.call, from_its_address);
  if (from_its_address) return true;
  // The hop before us is trusted, but only to speak for the caller.
  const bool is_hop_before = token.upstream.origin != 0 ? request.IsFrom(token.upstream)
                                                        : request.sender() == token.upstream.remote;
  if (request.trusted) return from_caller || !is_hop_before;
  // The next hop may have responded from another address, or have handed the call to a server that
  // it named in its response.
  if (from_caller || match.dialog == nullptr) return false;
  if (match.dialog->other_address == context_.signer.Hash(request.sender().address)) return true;
  return request.IsFrom(layer_.agent.FlowAlong(calls_.View(match.dialog->callee).route,
                                               token.downstream, token.priority));
}

// Only the handset knows its dialog, so the right dialog from the right address is enough, even
// from a new port. A registration overrides that: it can show that the handset has a new address,
// or that the sender is another device behind the same NAT.
bool DialogMatcher::ComesFromItsHandset(const Request& request, const Call* call,
                                        bool from_its_address) const {
  if (call == nullptr) return from_its_address;
  const Flow& known = call->handset.flow;
  const bool from_its_flow = request.source.remote == known.remote &&
                             request.source.transport == known.transport &&
                             request.source.origin == 0 && request.IsFrom(known);
  // A request with a Contact goes on to `Recognise`, which may move the registration to this flow.
  if (from_its_flow && request.message.Find(HeaderId::kContact) == nullptr) return true;
  const Registrations::Relation relation =
      layer_.reach.Recognise(request, call->handset.sighting.registration);
  return from_its_flow || relation == Registrations::Relation::kOwner ||
         (relation == Registrations::Relation::kUnknown &&
          (from_its_address || request.IsFrom(known)));
}

// A call passes by its token alone if its record was never here: it was set up by a sibling, or
// before a restart. So does an emergency call whose record we may have had to give up.
bool DialogMatcher::IsOver(const DialogMatch& match) const {
  if (match.call == nullptr) {
    const bool forgotten =
        match.token.priority == Priority::kEmergency && calls_.has_forgotten_emergency();
    return match.token.epoch == context_.epoch && !forgotten;
  }
  if (match.call->finished) return true;
  return match.dialog != nullptr ? match.dialog->state == Dialog::State::kEnded
                                 : !match.call->lost_a_dialog;
}

bool DialogMatcher::IsOutOfReach(const DialogMatch& match) const {
  return match.call != nullptr && match.call->handset.is_lost &&
         match.token.downstream_is_handset() &&
         !layer_.reach.HasNews(match.call->handset.flow, match.call->handset.sighting);
}

}  // namespace bluelight
