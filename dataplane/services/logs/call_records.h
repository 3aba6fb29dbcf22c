// Puts the workers' notes together, one record for each emergency call however many of the node's
// roles it passes. docs/operating.md describes the line that is made of it.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_RECORDS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_RECORDS_H_

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/call_note.h"
#include "rules/load/operations_config.h"

namespace bluelight {

class CallRecords {
 public:
  using Taker = std::function<void(std::string line)>;

  // False if there is no room for another call.
  [[nodiscard]] bool Note(const Envelope& envelope);
  // Gives out the calls that are over.
  void TakeDue(Time now, const CallLogConfig& settings, const Taker& take);
  // Gives out those that began before that time, as they stand.
  void TakeOlderThan(Time limit, const CallLogConfig& settings, const Taker& take);
  [[nodiscard]] bool any_is_ending() const { return !ending_.empty(); }

 private:
  using Texts = CallNote::Texts;

  // The call's way through one role.
  struct Pass {
    uint64_t transaction = 0;
    RoleKind role = RoleKind::kPcscf;
    std::optional<CallState> state;  // Nothing for a request that makes no session.
    uint16_t status = 0;
    bool is_over = false;
  };
  struct Attempt {
    RoleKind role;
    std::string uri;
    bool to_psap;
    Time time;
  };
  struct Call {
    std::string call_id;
    std::string method;
    std::string service;
    std::string located_by;
    std::string passed_over;
    std::string identity;
    std::string icid;
    std::string orig_ioi;
    std::string term_ioi;
    std::optional<std::array<double, 2>> position;
    std::vector<Pass> passes;
    std::vector<Attempt> attempts;
    Time received = Time::max();
    std::optional<Time> ringing;
    std::optional<Time> answered;
    std::optional<Time> ended;
  };
  using Calls = std::map<std::string, Call>;

  [[nodiscard]] static Pass& PassOf(Call& call, const CallNote& note);
  static void Learn(Call& call, const CallNote& note, const Texts& texts, Time time);
  static void Advance(Call& call, Pass& pass, const CallNote& note, Time time);
  [[nodiscard]] static std::string Line(const Call& call, const CallLogConfig& settings);
  Calls::iterator Take(Calls::iterator call, const CallLogConfig& settings, const Taker& take);

  Calls calls_;  // By Call-ID, From tag and CSeq, so that a second try is another call.
  std::unordered_map<uint64_t, Calls::iterator> by_transaction_;
  std::deque<std::pair<Time, std::string>> ending_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_RECORDS_H_
