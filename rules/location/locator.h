// Chooses the PSAPs for an emergency request (TS 24.229 5.11.2 steps 5 and 6).

#ifndef BLUELIGHT_RULES_LOCATION_LOCATOR_H_
#define BLUELIGHT_RULES_LOCATION_LOCATOR_H_

#include <boost/container/static_vector.hpp>

#include "rules/context.h"

namespace bluelight {

struct PsapChoice {
  static constexpr size_t kMaxCandidates = 8;

  // Best first. The default PSAP is always there, and last unless it matched in its own right.
  boost::container::static_vector<PsapId, kMaxCandidates> candidates;
  std::string_view located_by;
  std::string_view reason;
};

class Locator {
 public:
  explicit Locator(Context& context) : context_(context) {}

  // Tries each source of location in turn. The first that matches a PSAP decides. The result lasts
  // until the next call. `counted` is false when a request is located again for another attempt.
  [[nodiscard]] const PsapChoice& Choose(const Message& request, ServiceId service, bool counted);

 private:
  // Each of these returns whether it matched a PSAP.
  bool TryAccessNetwork(const Message& request, bool network_provided);
  bool TryCell(const Cell& cell);
  template <typename Matcher>
  bool ForServiceAndParents(Matcher match);

  void AddCandidate(PsapId psap);
  void Conclude(std::string_view located_by, Counter counter);
  void Count(Counter counter);

  Context& context_;
  PsapChoice choice_;
  ServiceId service_ = kSos;
  bool counted_ = false;
  std::array<char, 256> reason_storage_{};
  Writer reason_{reason_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOCATOR_H_
