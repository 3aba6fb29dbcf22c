// What the LRF keeps of each call: its reference number and its location (TS 24.229 5.12.2 step 4).
// It subscribes to the call's dialog at the E-CSCF to learn when it can let go (5.12.3.1).
//
// A number that is taken back too soon would show a PSAP another caller's location. So only the
// word "terminated", or the end of its lifetime, frees one.

#ifndef BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_
#define BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_

#include "rules/base/packed_text.h"
#include "rules/base/xml.h"
#include "rules/core/shared_record.h"
#include "rules/roles/lrf/number_pool.h"
#include "rules/transaction/agent.h"

namespace bluelight {

class References {
 public:
  static constexpr std::string_view kKind = "reference";
  static constexpr unsigned kVersion = 1;

  References(Context& context, Agent& agent);

  // Keeps the location, and a number if one is free. A call that asks again has the same ones.
  // Nothing if there is neither to keep, or no room. The views last until the next call.
  [[nodiscard]] std::optional<ReferenceInfo> Hold(const Request& request,
                                                  std::string_view location);
  [[nodiscard]] Reply OnNotify(const Request& notify);

  void RunTimers();
  [[nodiscard]] Time NextDeadline() const { return references_.timers().NextDeadline(); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }
  [[nodiscard]] NumberPool& numbers() { return numbers_; }

  // shared_references.cc
  void PublishAll(Page& page);
  [[nodiscard]] bool Restore(RecordReader& record);

 private:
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

  // A reference without a number is marked finished, so that it can be evicted.
  struct Reference : Record {
    std::optional<uint32_t> number;
    Time expires{};
    Flow ecscf;
    // After a failover between E-CSCFs, the other one. Either may have the answered call.
    std::optional<Flow> other_ecscf;
    uint64_t subscription = 0;  // The serial number in its Call-ID.
    uint32_t cseq = 0;
    Stored<CallText> call;
    Stored<NotifierText> notifier;
    Blob location;
  };

  [[nodiscard]] Reference* Create(uint64_t key);
  [[nodiscard]] ReferenceInfo Describe(const Reference& reference);
  void WriteCallId(Writer& out, const Reference& reference) const;
  void Subscribe(Reference& reference);
  void EndAttempt(Reference& reference);
  void Destroy(Reference& reference, Counter cause);
  // Shares a reference with other LRFs. A zero lifetime says that it has ended.
  void Publish(const Reference& reference, Duration lifetime);

  Context& context_;
  Agent& agent_;
  RecordTable<Reference> references_;
  ByteStore bytes_;
  NumberPool numbers_{context_};
  uint64_t serial_ = 0;
  XmlReader xml_;
  Scratch call_bytes_;
  Scratch other_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_
