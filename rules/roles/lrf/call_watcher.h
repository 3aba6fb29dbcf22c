// Subscribes to a call's dialogs at the E-CSCF, to learn when its reference can be let go
// (TS 24.229 5.12.3.1). It keeps the subscription up for as long as the call (RFC 6665 4.1).

#ifndef BLUELIGHT_RULES_ROLES_LRF_CALL_WATCHER_H_
#define BLUELIGHT_RULES_ROLES_LRF_CALL_WATCHER_H_

#include "rules/roles/lrf/reference.h"
#include "rules/transaction/agent.h"

namespace bluelight {

// Each function may change `Reference::Subscription::next`.
class CallWatcher {
 public:
  enum class News : uint8_t { kNone, kGoesOn, kIsOver };

  CallWatcher(Context& context, Agent& agent, ByteStore& bytes)
      : context_(context), agent_(agent), bytes_(bytes) {}

  // Ends any subscription, and has a new one begin at that time.
  void Restart(Reference& reference, Time when);
  // Call it from a timer, when it is due.
  void Subscribe(Reference& reference);

  // Whether a NOTIFY or a response is of the reference's present subscription.
  [[nodiscard]] bool IsOf(const Reference& reference, const Message& message);
  void OnResponse(Reference& reference, const Message& response);
  [[nodiscard]] News OnNotify(Reference& reference, const Message& notify);

 private:
  std::string_view WriteCallId(Writer& out, const Reference& reference) const;
  [[nodiscard]] Duration PauseAfter(unsigned failures) const;
  // Takes the number of seconds that the E-CSCF has granted.
  void NoteGrant(Reference::Subscription& subscription, std::string_view seconds) const;
  void FollowState(Reference& reference, const Message& notify);

  Context& context_;
  Agent& agent_;
  ByteStore& bytes_;
  uint64_t serial_ = 0;
  XmlReader xml_;
  Scratch call_bytes_;
  Scratch notifier_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_CALL_WATCHER_H_
