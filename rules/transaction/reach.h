// How a handset is reached, by responses and requests alike (TS 24.229 5.2.2.1, 5.2.6.3; RFC 3261
// 18; RFC 5626): over its live connection, else at its last UDP source if it is behind a NAT, else
// at its Contact. It is never sent anything at an address that it has not itself sent from.

#ifndef BLUELIGHT_RULES_TRANSACTION_REACH_H_
#define BLUELIGHT_RULES_TRANSACTION_REACH_H_

#include <optional>

#include "rules/transaction/request.h"

namespace bluelight {

// The flow to the sender of a request, for requests of ours. `contact` is the URI that it gave.
[[nodiscard]] Flow FlowToSender(const Request& request, std::string_view contact);
// Takes the port and the transports of a Contact, as far as that is where the handset is.
void AimAtContact(Flow& flow, std::string_view contact);
// The handset of `known` has been proved to be at `seen` too.
void Follow(Flow& known, const Flow& seen);
// Where a response goes that was for `known`, if requests to its handset now go to `newer`.
[[nodiscard]] Flow ResponseFlow(const Flow& known, const Flow& newer);
// What is left of a flow once its connection is gone.
[[nodiscard]] std::optional<Flow> WithoutConnection(const Flow& flow);
// The UDP flow that stands in for a stream, if there is one.
[[nodiscard]] std::optional<Flow> ByDatagram(const Flow& stream);

// Goes with a flow to a handset, to tell whether its registration knows a better one.
struct Sighting {
  uint64_t registration = 0;  // Its key, or 0.
  uint64_t order = 0;         // From `Context::sightings`.
};

// What the P-CSCF knows of its handsets.
class Registrations {
 public:
  enum class Relation : uint8_t { kUnknown, kOwner, kSomebodyElse };

  virtual ~Registrations() = default;

  // Where that registration is reached, if it has been seen there since or `known` has ended.
  [[nodiscard]] virtual std::optional<Flow> FlowSince(const Flow& known, const Sighting& last) = 0;
  // Who the sender of a request is to a registration.
  [[nodiscard]] virtual Relation Recognise(const Request& request, uint64_t registration) = 0;
};

class Reach {
 public:
  explicit Reach(Context& context) : context_(context) {}
  void Attach(Registrations& registrations) { registrations_ = &registrations; }

  [[nodiscard]] Sighting Now(uint64_t registration) { return {registration, ++context_.sightings}; }

  // For a dialog that its handset begins on `seen`: with the UDP source that its registration
  // knows.
  [[nodiscard]] Flow ForDialog(const Flow& seen, uint64_t registration) const;
  // Each gives `known`, unless the handset has moved or reconnected since `last`.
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

// What has been kept secret is not to go on in the clear.
[[nodiscard]] inline bool LosesTls(const Flow& known, const Flow& seen) {
  return known.transport == Transport::kTls && seen.transport != Transport::kTls;
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_REACH_H_
