// What the LRF keeps of one call or text (TS 24.229 5.12.2 step 4).

#ifndef BLUELIGHT_RULES_ROLES_LRF_REFERENCE_H_
#define BLUELIGHT_RULES_ROLES_LRF_REFERENCE_H_

#include "rules/base/packed_text.h"
#include "rules/base/record_table.h"
#include "rules/ims/dialog_info.h"
#include "rules/transaction/route_set.h"

namespace bluelight {

struct ByGuard;

// One that is guarded, or has no number, is marked finished, so that it can be evicted.
struct Reference : Record, Linked<ByGuard> {
  // The values are those of a shared record.
  enum class Phase : uint8_t {
    kText,     // No dialog tells when the PSAP is done with it, so it is held for a time.
    kCall,     // Until the E-CSCF says that the call is over.
    kGuarded,  // Over. The PSAP may still ask, and the caller may call again.
  };

  struct CallText {
    std::string_view secret;  // The last part of its location's URL.
    std::string_view call_id;
    std::string_view caller_tag;
    std::string_view caller;  // The asserted URI, to subscribe to. It may be empty.
  };

  // The E-CSCF's end of our subscription, once it has sent a NOTIFY.
  struct NotifierText {
    std::string_view address;  // Its From value.
    DialogRoute route;
  };

  // Our subscription to the call's dialogs.
  struct Subscription {
    uint64_t serial = 0;  // In its Call-ID. 0 if there is none yet.
    uint32_t cseq = 0;
    uint8_t failures = 0;     // How many SUBSCRIBEs in a row have led to no active subscription.
    Time next = Time::max();  // When the next SUBSCRIBE is due.
    Time refresh_by = Time::max();
    Stored<NotifierText> notifier;
    DialogReport::Ids alive;
  };

  Phase phase = Phase::kCall;
  std::optional<uint32_t> number;
  Time expires{};       // Of the phase.
  uint64_t caller = 0;  // This and the next two are keyed hashes, and 0 if unknown.
  uint64_t device = 0;
  uint64_t icid = 0;
  Flow ecscf;
  // After a failover between E-CSCFs, the other one. Either may have the answered call.
  std::optional<Flow> other_ecscf;
  Subscription subscription;
  Stored<CallText> call;
  Blob location;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_REFERENCE_H_
