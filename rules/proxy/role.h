// What a role decides. The proxy core does the rest: transactions, Via, Record-Route, failover.

#ifndef BLUELIGHT_RULES_PROXY_ROLE_H_
#define BLUELIGHT_RULES_PROXY_ROLE_H_

#include <optional>

#include "parser/editor.h"
#include "rules/proxy/failure.h"
#include "rules/proxy/plan.h"
#include "rules/proxy/sibling_list.h"
#include "rules/transaction/reply.h"
#include "rules/transaction/request.h"

namespace bluelight {

struct Call;

// What a role is told of the call that a response, or a request inside a dialog, belongs to.
struct CallContext {
  // The direction of the request, also for its response.
  Direction direction = Direction::kInitial;
  Priority priority = Priority::kOrdinary;
  CallTraits traits;
  bool from_handset = false;  // This and `to_handset` describe the message itself.
  bool to_handset = false;
  RoleData role_data;   // Empty if the record is gone.
  uint64_t serial = 0;  // The `Plan::serial` of the call, or 0 if the record is gone.
  // What the role writes here replaces the charging vector in the call's role data. Null if there
  // is no record.
  Writer* new_charging_vector = nullptr;
};

class Role {
 public:
  virtual ~Role() = default;

  // Responds to a request that is for the role itself as a user agent, in a dialog or not.
  [[nodiscard]] virtual std::optional<Reply> Serve(const Request& /*request*/) {
    return std::nullopt;
  }
  // A final response to a request that the role sent through `Agent`. Send nothing from here.
  virtual void OnOwnResponse(uint64_t /*id*/, const Message& /*response*/) {}
  // The end of a fetch that no request waits for. `body` is empty if it has failed.
  virtual void OnOwnFetch(uint64_t /*key*/, std::string_view /*body*/) {}
  // One of the role's emergency calls has changed its state. Send nothing from here.
  virtual void OnCallChange(const Call& /*call*/) {}

  // Fills the plan of an initial request, or returns a response to it.
  [[nodiscard]] virtual std::optional<Reply> Admit(const Request& request, Plan& plan) = 0;

  // The rest is for a role that passes requests on.

  // Makes the role's edits for one attempt, Route among them.
  virtual void EditAttempt(const Request& /*request*/, const Plan& /*plan*/,
                           const Target& /*target*/, const Flow& /*next*/, Editor& /*editor*/) {}
  // Then adds what the request can do without, as far as `allowed` goes, and returns what that was.
  // A server that refuses it is tried again without. `history` is the text of an `AttemptHistory`.
  [[nodiscard]] virtual Additions AddOptional(const Plan& /*plan*/, const Target& /*target*/,
                                              Additions /*allowed*/, std::string_view /*history*/,
                                              Editor& /*editor*/) {
    return {};
  }
  // Whether a failure calls for the next target.
  [[nodiscard]] virtual bool TriesNextAfter(const Request& /*request*/, Failure /*failure*/) {
    return false;
  }
  // The role's own response, if it has one, for when the last attempt has failed.
  [[nodiscard]] virtual std::optional<Reply> Conclude(const Request& /*request*/,
                                                      Failure /*failure*/) {
    return std::nullopt;
  }

  // The response to an emergency request that the proxy cannot take on, for the cause in `refusal`.
  [[nodiscard]] virtual Reply RefuseEmergency(const Request& /*request*/, const Reply& refusal) {
    return refusal;
  }

  // Called with the 2xx to a REGISTER that the role forwarded on `next`.
  virtual void OnRegistered(const Request& /*request*/, const Message& /*response*/,
                            const Flow& /*next*/) {}

  // The session timer that the role asks for, in seconds (RFC 4028 8). 0 for none.
  [[nodiscard]] virtual uint32_t SessionInterval() const { return 0; }
  // Adds the nodes that can stand in for the next hop of a request in an emergency call. `entry` is
  // that hop's Route entry, and `next` the flow that it leads to.
  virtual void ListSiblings(Direction /*direction*/, const Uri& /*entry*/, const Flow& /*next*/,
                            SiblingList& /*siblings*/) const {}

  virtual void EditInDialog(const Request& /*request*/, const CallContext& /*call*/,
                            Editor& /*editor*/) {}
  virtual void EditResponse(const CallContext& /*call*/, Editor& /*editor*/) {}
};

// Each role that has a listener must be attached.
class Roles {
 public:
  void Attach(RoleKind kind, Role& role) { roles_[static_cast<size_t>(kind)] = &role; }
  [[nodiscard]] Role& operator[](RoleKind kind) const { return *roles_[static_cast<size_t>(kind)]; }

 private:
  std::array<Role*, kRoleCount> roles_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_ROLE_H_
