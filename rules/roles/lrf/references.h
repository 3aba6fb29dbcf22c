// The LRF's references: for each call, its number and its location (TS 24.229 5.12.2 step 4).
//
// A number that is taken back too soon would show a PSAP another caller's location. So only the
// word "terminated", or the end of its lifetime, ends a call's hold on one. It is then guarded: it
// stays the caller's, and goes to another only when no number is free.

#ifndef BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_
#define BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_

#include "rules/core/shared_record.h"
#include "rules/roles/lrf/call_watcher.h"
#include "rules/roles/lrf/number_pool.h"

namespace bluelight {

class References {
 public:
  static constexpr std::string_view kKind = "reference";
  static constexpr unsigned kVersion = 2;

  References(Context& context, Agent& agent);

  // Whether `Hold` would give the request a better number after a moment's wait. `pool` is that of
  // its PSAP.
  [[nodiscard]] bool ShouldWait(const Request& request, uint32_t pool);
  // Keeps the location, and a number if there is one. A call that asks again has the same ones.
  // Nothing if there is neither to keep, or no room. The views last until the next call.
  [[nodiscard]] std::optional<ReferenceInfo> Hold(const Request& request, uint32_t pool,
                                                  std::string_view location);
  [[nodiscard]] Reply OnNotify(const Request& notify);
  void OnResponse(const Message& response);

  void RunTimers();
  [[nodiscard]] Time NextDeadline() const { return references_.timers().NextDeadline(); }
  [[nodiscard]] size_t bytes_in_use() const { return bytes_.in_use(); }
  [[nodiscard]] NumberPool& numbers() { return numbers_; }

  // shared_references.cc
  void PublishAll(Page& page);
  [[nodiscard]] bool Restore(RecordReader& record);
  // Ends the lease of a guarded number. Its record goes on guarding it at the next holder.
  [[nodiscard]] std::optional<uint32_t> GiveBackGuarded(uint32_t pool);

 private:
  using Phase = Reference::Phase;

  // Whose request it is, as `Reference` has it.
  struct Claimant {
    uint64_t key;
    uint64_t caller;
    uint64_t device;
    uint64_t icid;
    std::optional<Uri> asserted;

    // The E-CSCF may have asserted a non-dialable number, which no reference may equal (step 4).
    [[nodiscard]] const Uri* unwanted() const { return asserted ? &*asserted : nullptr; }
  };

  // The last reference of a caller.
  struct Caller : Record {
    uint64_t reference = 0;
  };

  [[nodiscard]] Claimant ClaimantOf(const Request& request) const;
  [[nodiscard]] Reference* LastOf(uint64_t caller) const;
  // The reference that serves the request too, or whose number and URL it is to take over.
  [[nodiscard]] Reference* FindEarlier(const Claimant& claimant, bool is_call, uint32_t pool) const;
  void MakeRoom(size_t bytes);
  [[nodiscard]] Reference* Create(const Request& request, const Claimant& claimant, uint32_t pool);
  [[nodiscard]] std::optional<uint32_t> TakeNumber(const Claimant& claimant, uint32_t pool);
  void NoteEcscf(Reference& reference, const Flow& ecscf);
  // Puts it into a phase until that time, and tells the host.
  void Enter(Reference& reference, Phase phase, Time until);
  void Schedule(Reference& reference);
  [[nodiscard]] ReferenceInfo Describe(const Reference& reference);
  // The call is over at its E-CSCF. It may go on at another.
  void EndAttempt(Reference& reference, Duration guard_time);
  void Destroy(Reference& reference, bool withdraws = true);

  // shared_references.cc
  // Shares a reference with other LRFs. A zero lifetime says that it is gone.
  void Publish(const Reference& reference, Phase phase, Duration lifetime);
  void RestoreEnd(Reference& reference, const Flow& ecscf, Duration guard_time);
  // Destroys what another LRF's new reference has taken the place of. False if it is itself the one
  // that has been replaced.
  [[nodiscard]] bool Supersede(const Reference& successor, Phase phase, std::string_view secret);

  Context& context_;
  RecordTable<Reference> references_;
  RecordTable<Caller> callers_;
  std::vector<uint64_t> holders_;  // For each number, the key of the last reference to have it.
  std::vector<LinkedList<Reference, ByGuard>> guarded_;  // For each pool, the oldest first.
  ByteStore bytes_;
  NumberPool numbers_{context_};
  CallWatcher watcher_;
  uint64_t secrets_ = 0;
  Scratch call_bytes_;
  Scratch location_bytes_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_REFERENCES_H_
