// What a role decides. The proxy core does the rest: transactions, Via, Record-Route, failover.

#ifndef BLUELIGHT_RULES_PROXY_ROLE_H_
#define BLUELIGHT_RULES_PROXY_ROLE_H_

#include <boost/container/static_vector.hpp>
#include <optional>

#include "parser/editor.h"
#include "rules/proxy/failure.h"
#include "rules/proxy/lookups.h"
#include "rules/proxy/sibling_list.h"
#include "rules/transaction/reply.h"
#include "rules/transaction/request.h"
#include "rules/transaction/role_data.h"

namespace bluelight {

struct Call;

// What shows that a server has taken a request on.
enum class SignOfLife : uint8_t {
  kAnyResponse,
  kTryingThenRinging,  // 100 Trying does, but only for a while.
  kRinging,            // Any response but 100 Trying.
  kFinalResponse,
};

struct Target {
  [[nodiscard]] static Target At(const NextHop& hop, Duration timeout) {
    return {
        .uri = hop.uri, .route = hop.route, .destination = hop.destination(), .timeout = timeout};
  }

  std::string_view uri;    // To report it by.
  std::string_view route;  // For the role: the Route value that leads there.
  Destination destination;
  std::optional<Flow> flow;  // Instead of the destination, for a handset.
  // How long a server may be silent before the next is tried. Zero leaves it to timers B and F.
  Duration timeout{};
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  Duration timeout_after_trying{};  // For `kTryingThenRinging`.
  bool last_resort = false;         // With no live server after it, it gets all the time there is.
  uint8_t flags = 0;                // Added to the plan's traits.
  std::optional<std::string_view> request_uri;  // For the role: one to replace the received one.
  // For the role: the headers that a redirect server has embedded in its Contact, still escaped.
  std::string_view embedded_headers;
};

// What a plan's targets are for. When those of the first two kinds have failed, the role's lookup
// has an empty result, and the role is asked for another plan.
enum class Stage : uint8_t {
  kDetour,    // They may carry the call, but it can do without them. A dead one is passed over.
  kRedirect,  // Their 3xx is the result of the role's lookup.
  kDelivery,
};

// Where an initial request may go. It is made afresh from the original for each attempt, and its
// views last until the role makes another.
struct Plan {
  static constexpr size_t kMaxTargets = 16;

  explicit Plan(Writer room_for_texts) : room(room_for_texts) {}

  Lookups lookups;
  uint64_t serial = 0;  // Given to the role: unique in this engine, and the same for each attempt.
  uint64_t registration = 0;  // The key of the handset's, if it has one.

  boost::container::static_vector<Target, kMaxTargets> targets;  // Best first.
  Stage stage = Stage::kDelivery;
  CallTraits traits;
  RoleData role_data;

  // What the role has found out for its own edits.
  std::optional<std::string_view> identities;  // A registered caller's, as in P-Associated-URI.
  std::string_view geolocation;                // The value that has decided the targets, if any.
  const Message* redirection = nullptr;        // The 3xx that has named them, if any.

  Writer room;  // For the texts that the role makes for this plan.
  std::string_view located_by;
  std::optional<std::array<double, 2>> position;  // As in `Decision`.
  std::string_view reason;
};

// What a role is told of the call that a response, or a request inside a dialog, belongs to.
struct CallContext {
  Direction direction = Direction::kInitial;  // Of the request, also for its response.
  Priority priority = Priority::kOrdinary;
  CallTraits traits;
  bool from_handset = false;  // These two are of the message itself.
  bool to_handset = false;
  RoleData role_data;   // Empty if the record is gone.
  uint64_t serial = 0;  // That of the call's plan, or 0 likewise.
  // What the role writes here replaces the charging vector in its data. Null if there is no record.
  Writer* new_charging_vector = nullptr;
};

class Role {
 public:
  virtual ~Role() = default;

  // Answers a request that is for the role itself as a user agent, in a dialog or not.
  [[nodiscard]] virtual std::optional<Reply> Serve(const Request& /*request*/) {
    return std::nullopt;
  }
  // A final response to a request that it sent through `Agent`. It may send nothing from here.
  virtual void OnOwnResponse(uint64_t /*id*/, const Message& /*response*/) {}
  // One of its emergency calls has changed its state. It may send nothing from here.
  virtual void OnCallChange(const Call& /*call*/) {}

  // Fills the plan of an initial request, or answers it.
  [[nodiscard]] virtual std::optional<Reply> Admit(const Request& request, Plan& plan) = 0;

  // The rest is for a role that passes requests on.

  // Its own edits for one attempt, Route among them.
  virtual void EditAttempt(const Request& /*request*/, const Plan& /*plan*/,
                           const Target& /*target*/, const Flow& /*next*/, Editor& /*editor*/) {}
  // Whether a failure calls for the next target.
  [[nodiscard]] virtual bool TriesNextAfter(const Request& /*request*/, Failure /*failure*/) {
    return false;
  }
  // An answer of its own for when the last attempt has failed.
  [[nodiscard]] virtual std::optional<Reply> Conclude(const Request& /*request*/,
                                                      Failure /*failure*/) {
    return std::nullopt;
  }

  // Its response to an emergency request that the proxy cannot take on, for the cause in `refusal`.
  [[nodiscard]] virtual Reply RefuseEmergency(const Request& /*request*/, const Reply& refusal) {
    return refusal;
  }

  // Told of the 2xx to a REGISTER that it sent on `next`.
  virtual void OnRegistered(const Request& /*request*/, const Message& /*response*/,
                            const Flow& /*next*/) {}

  // The session timer that it asks for, in seconds (RFC 4028 8). 0 for none.
  [[nodiscard]] virtual uint32_t SessionInterval() const { return 0; }
  // Adds the nodes that can stand in for the next hop of a request in an emergency call. `entry` is
  // that hop's Route entry, and `next` the flow that it leads to.
  virtual void ListSiblings(Direction /*direction*/, const Uri& /*entry*/, const Flow& /*next*/,
                            SiblingList& /*siblings*/) const {}

  virtual void EditInDialog(const Request& /*request*/, const CallContext& /*call*/,
                            Editor& /*editor*/) {}
  virtual void EditResponse(const CallContext& /*call*/, Editor& /*editor*/) {}
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_ROLE_H_
