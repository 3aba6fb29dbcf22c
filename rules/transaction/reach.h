// How a handset is reached, by responses and requests alike (TS 24.229 5.2.2.1, 5.2.6.3;
// RFC 3261 18; RFC 5626): over its live connection, else at its last UDP source if it is behind a
// NAT, else at its Contact. It is never sent anything at an address that it has not itself sent
// from.

#ifndef BLUELIGHT_RULES_TRANSACTION_REACH_H_
#define BLUELIGHT_RULES_TRANSACTION_REACH_H_

#include <optional>

#include "rules/transaction/request.h"

namespace bluelight {

// The flow to the sender of a request, for requests of ours. `contact` is the URI that it gave.
[[nodiscard]] Flow FlowToSender(const Request& request, std::string_view contact);
// Sets the flow's port and transports from a Contact, as far as the Contact can be believed. The
// address never changes.
void AimAtContact(Flow& flow, std::string_view contact);
// Updates the flow `known`, now that its handset has been proved to be at `seen` too.
void Follow(Flow& known, const Flow& seen);
// Where to send a response that was meant for `known`, if requests to its handset now go to
// `newer`.
[[nodiscard]] Flow ResponseFlow(const Flow& known, const Flow& newer);
// How to reach the peer once its connection is gone: by a new one, by UDP, or not at all.
[[nodiscard]] std::optional<Flow> WithoutConnection(const Flow& flow);
// The UDP flow that stands in for a stream, if there is one.
[[nodiscard]] std::optional<Flow> ByDatagram(const Flow& stream);

// When a handset was seen on a flow. It is kept beside that flow, to tell whether the handset's
// registration has learned a newer one since.
struct Sighting {
  uint64_t registration = 0;  // The registration's key, or 0.
  uint64_t order = 0;         // A reading of the logical clock `Context::sightings`.
};

// What the P-CSCF knows of its handsets.
class Registrations {
 public:
  enum class Relation : uint8_t { kUnknown, kOwner, kSomebodyElse };

  virtual ~Registrations() = default;

  // The registration's present flow, if it has moved since `last` or the connection `known` has
  // ended.
  [[nodiscard]] virtual std::optional<Flow> FlowSince(const Flow& known, const Sighting& last) = 0;
  // Whether the sender of a request is the handset that made a registration.
  [[nodiscard]] virtual Relation Recognise(const Request& request, uint64_t registration) = 0;
};

class Reach {
 public:
  explicit Reach(Context& context) : context_(context) {}
  void Attach(Registrations& registrations) { registrations_ = &registrations; }

  [[nodiscard]] Sighting Now(uint64_t registration) { return {registration, ++context_.sightings}; }

  // The flow for a dialog that a handset begins on `seen`. A connection also gets the UDP source
  // that the registration knows, to fall back on.
  [[nodiscard]] Flow ForDialog(const Flow& seen, uint64_t registration) const;
  // The `For` functions return `known`, unless the handset has moved or reconnected since `last`.
  [[nodiscard]] Flow ForRequest(const Flow& known, const Sighting& last) const {
    return Newer(known, last).value_or(known);
  }
  [[nodiscard]] bool HasNews(const Flow& known, const Sighting& last) const {
    return Newer(known, last).has_value();
  }
  [[nodiscard]] Flow ForResponse(const Flow& known, const Sighting& last) const;
  // A request that has been sent keeps its transport, and so does its CANCEL.
  [[nodiscard]] Flow ForRepeat(const Flow& known, const Sighting& last) const;

  [[nodiscard]] Registrations::Relation Recognise(const Request& request,
                                                  uint64_t registration) const {
    return registration != 0 ? registrations_->Recognise(request, registration)
                             : Registrations::Relation::kUnknown;
  }

 private:
  [[nodiscard]] std::optional<Flow> Newer(const Flow& known, const Sighting& last) const;

  Context& context_;
  Registrations* registrations_ = nullptr;
};

// Whether a move from `known` to `seen` would give up TLS, which we never do.
[[nodiscard]] inline bool LosesTls(const Flow& known, const Flow& seen) {
  return known.transport == Transport::kTls && seen.transport != Transport::kTls;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_REACH_H_
