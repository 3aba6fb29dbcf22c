// A received request, with the parts that every role needs read once (RFC 3261 16.3, 18.2.1).

#ifndef BLUELIGHT_RULES_TRANSACTION_REQUEST_H_
#define BLUELIGHT_RULES_TRANSACTION_REQUEST_H_

#include <optional>
#include <string_view>

#include "rules/core/context.h"
#include "rules/core/triage.h"
#include "rules/transaction/reply.h"

namespace bluelight {

[[nodiscard]] constexpr bool MakesDialog(Method method) {
  return method == Method::kInvite || method == Method::kSubscribe || method == Method::kRefer;
}

[[nodiscard]] constexpr bool RefreshesTarget(Method method) {
  return MakesDialog(method) || method == Method::kUpdate || method == Method::kNotify;
}

// Whether a message is from that peer. Ports are not compared: a NAT may have moved it to another.
[[nodiscard]] inline bool ComesFrom(const Flow& source, const Flow& peer) {
  return source.remote.address == peer.remote.address &&
         (peer.association == 0 || source.association == peer.association);
}

// Whether a NAT stands between the sender of that Via and `source`. A sender that has learned its
// public address may still have the wrong port, and then asks for `rport`.
[[nodiscard]] bool IsBehindNat(const Via& via, const Endpoint& source, bool over_stream);

struct Request {
  // The message has a Via, and may be malformed in any other way.
  Request(const Context& context, const Message& received, const Triage& its_triage,
          const Flow& its_source);

  // Step 1 of RFC 3261 16.3. An emergency request is refused only for what a transaction cannot do
  // without.
  [[nodiscard]] std::optional<Reply> CheckSyntax() const;
  // Steps 2 to 5 of RFC 3261 16.3. Header lines for the reply go to `scratch`.
  [[nodiscard]] std::optional<Reply> CheckForwardable(const Config& config, Writer scratch) const;

  // The top Via with `received` and `rport` filled in (RFC 3261 18.2.1; RFC 3581 4).
  void WriteStampedVia(Writer& out) const;
  // All its Via lines, as a response must have them.
  void WriteVias(Writer& out) const;

  // Like `ComesFrom`, but for a request through a dispatcher it compares the real sender.
  [[nodiscard]] bool IsFrom(const Flow& peer) const {
    if (peer.origin != 0) return source.origin == peer.origin;
    return ComesFrom({.remote = sender(), .association = source.association}, peer);
  }
  [[nodiscard]] const Endpoint& sender() const {
    return triage.behind ? *triage.behind : source.remote;
  }
  // A party that gave no tag has a null one (RFC 3261 12.1), so To need not show it.
  [[nodiscard]] bool IsInDialog() const {
    if (!to_tag.empty() || triage.has_token) return method != Method::kRegister;
    return !triage.emergency &&
           (method == Method::kBye || method == Method::kPrack || method == Method::kUpdate);
  }
  [[nodiscard]] bool is_emergency() const { return priority == Priority::kEmergency; }

  const Message& message;
  const Triage& triage;
  Flow source;
  Flow reply_to;
  RoleKind role;
  Method method;
  Priority priority;
  bool trusted;

  Via via;
  std::string_view via_text;
  bool via_well_formed = false;
  bool via_needs_stamp = false;
  CSeq cseq;
  std::string_view from_tag;
  std::string_view to_tag;
  std::optional<uint32_t> max_forwards;
  // The transaction's key (RFC 3261 17.2.3). ACK and CANCEL have the key of their INVITE.
  uint64_t key = 0;
  // Set when a stored request is read again: the key of the registration that its sender was found
  // to have, or 0 for none. It is not looked up anew, since the handset may have moved.
  std::optional<uint64_t> registration;
  // Set with `registration`: when the request last arrived, by `Context::sightings`.
  uint64_t sighted = 0;
  mutable std::optional<Flow> contact_flow;  // Caches the flow to a handset's Contact.

  ParseError fatal;      // An error for which any request is refused.
  ParseError tolerable;  // An error for which only an ordinary request is refused.

 private:
  [[nodiscard]] bool IsStraightFromHandset(const Config& config) const;
  void ReadVia(bool from_handset);
  void ReadMandatoryHeaders();
  void ReadMaxForwards();
  [[nodiscard]] std::string_view ReadTag(HeaderId id);
  [[nodiscard]] uint64_t TransactionKey(const Signer& signer) const;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_REQUEST_H_
