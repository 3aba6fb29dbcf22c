// The 380 that sends a handset to try its emergency call another way (TS 24.229 5.2.10.5, 7.6).

#ifndef BLUELIGHT_RULES_IMS_ALTERNATIVE_SERVICE_H_
#define BLUELIGHT_RULES_IMS_ALTERNATIVE_SERVICE_H_

#include "rules/transaction/reply.h"
#include "rules/transaction/request.h"

namespace bluelight {

struct AlternativeOptions {
  std::string_view identity;  // The URI that the response asserts. Empty means our plain one.
  bool asks_for_emergency_registration = false;
};

class AlternativeService {
 public:
  explicit AlternativeService(const Context& context) : context_(context) {}

  // The reply lasts until the next is made.
  [[nodiscard]] Reply Make(const Request& request, Counter counter, std::string_view reason,
                           const AlternativeOptions& options = {});

  // Refuses a request whose method the operator has listed (5.2.10.1 note 7; 5.11.2 note 8).
  [[nodiscard]] static bool RefusesMethod(const Config& config, const Request& request);

 private:
  const Context& context_;
  std::array<char, 512> headers_{};
  std::array<char, 1024> body_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_IMS_ALTERNATIVE_SERVICE_H_
