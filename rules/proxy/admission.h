// Decides what is to become of a new request (RFC 3261 16.3 to 16.5). It opens no transaction or
// call and sends nothing, so the caller can make room before it acts on the decision.

#ifndef BLUELIGHT_RULES_PROXY_ADMISSION_H_
#define BLUELIGHT_RULES_PROXY_ADMISSION_H_

#include "rules/proxy/dialog_router.h"

namespace bluelight {

inline constexpr Reply kDraining = {503, Counter::kRefusedDraining, "the node is draining"};

struct Disposition {
  enum class Action : uint8_t {
    kRespond,          // Send `reply`.
    kAbsorb,           // A retransmitted INVITE whose call has been answered.
    kForwardInDialog,  // Forward in the dialog `match`.
    kForwardInitial,   // Forward by the plan. The call's key is `call_key`.
  };

  Action action = Action::kRespond;
  std::optional<Reply> reply;
  DialogMatch match;
  uint64_t call_key = 0;
};

class Admission {
 public:
  Admission(Context& context, CallTable& calls, const Roles& roles, DialogMatcher& matcher,
            DialogTracker& tracker, DialogRouter& router)
      : context_(context),
        calls_(calls),
        roles_(roles),
        matcher_(matcher),
        tracker_(tracker),
        router_(router) {}

  // `plan` is empty, and the role fills it for an initial request.
  [[nodiscard]] Disposition Decide(Workspace& work, const Request& request, Plan& plan);

 private:
  void CountTolerated(const Request& request);
  void DecideInitial(const Request& request, Plan& plan, Disposition& disposition);
  void MeetLiveCall(const Request& request, Call& call, Disposition& disposition);

  Context& context_;
  CallTable& calls_;
  const Roles& roles_;
  DialogMatcher& matcher_;
  DialogTracker& tracker_;
  DialogRouter& router_;
  uint64_t serial_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_ADMISSION_H_
