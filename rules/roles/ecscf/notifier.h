// The E-CSCF as notifier of the dialog event package (TS 24.229 5.11.4; RFC 4235; RFC 6665).
//
// A change only sets a subscription's timer. NOTIFY is sent from there, one at a time, so a call is
// never held up by those who watch it.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_NOTIFIER_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_NOTIFIER_H_

#include "rules/base/packed_text.h"
#include "rules/roles/ecscf/dialog_feed.h"
#include "rules/transaction/agent.h"

namespace bluelight {

class Notifier {
 public:
  Notifier(Context& context, Agent& agent, CallTable& calls);

  // Nothing unless the request is a SUBSCRIBE for us.
  [[nodiscard]] std::optional<Reply> Serve(const Request& request);
  void OnResponse(uint64_t id, const Message& response);
  void OnCallChange(const Call& call);
  void OnPost(std::string_view bytes) { feed_.OnPost(bytes); }

  void RunTimers();
  [[nodiscard]] Time NextDeadline() const { return subscriptions_.timers().NextDeadline(); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }

 private:
  struct SubscriptionText {
    std::string_view call_id;
    std::string_view local;  // This and `remote` include their tags.
    std::string_view remote;
    DialogRoute route;
    std::string_view entity;
    std::string_view event;
    std::string_view vector;  // A P-Charging-Vector value.
  };

  // A subscription to one call has that call's key.
  struct Subscription : Record {
    uint64_t call_id = 0;  // The hash of the subscription's own Call-ID.
    uint64_t tag = 0;      // Our tag in its dialog.
    Flow flow;
    Stored<SubscriptionText> text;
    Blob element;  // If it watches one call: that call's `dialog` element.
    DialogFeed::Backlog* backlog = nullptr;  // If it watches all calls.
    uint32_t sent = 0;
    bool changed = true;
    bool wants_full_state = true;
    std::string_view end_reason;
    Time expires{};
    std::optional<Time> waits_until;  // For the workers' calls, or for the response to a NOTIFY.
    bool awaits_response = false;
  };

  [[nodiscard]] Reply Subscribe(const Request& request, const Token& event, Duration lifetime);
  [[nodiscard]] Reply Refresh(const Request& request, Duration lifetime);
  [[nodiscard]] Reply Accept(const Request& request, Subscription& subscription, Duration lifetime);
  [[nodiscard]] const Call* FindWatchedCall(const Token& event);
  void Note(Subscription& subscription, const Call& call, std::string_view element);
  void Wake(Subscription& subscription) {
    subscriptions_.timers().Schedule(subscription, context_.now);
  }
  void Advance(Subscription& subscription);
  // Returns whether this NOTIFY has ended the subscription.
  bool SendNotify(Subscription& subscription);
  void Destroy(Subscription& subscription);

  Context& context_;
  Agent& agent_;
  CallTable& calls_;
  DialogFeed feed_;
  RecordTable<Subscription> subscriptions_;
  ByteStore bytes_;
  Scratch text_;
  Scratch element_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_NOTIFIER_H_
