// A lab in which every PSAP but the default is at north's address, and is told by its user part.

#ifndef BLUELIGHT_TESTS_SUPPORT_ROUTING_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_ROUTING_LAB_H_

#include "tests/support/lab.h"
#include "tests/support/located.h"

namespace bluelight {

class RoutingLab : public Lab {
 public:
  // The PSAPs that the request at hand is tried at, if each of them refuses.
  Lines Refused() {
    Lines tried;
    for (Peer* psap = &north; psap == &north; psap->Drain()) {
      if (north.inbox.empty()) psap = &fallback;
      while (!psap->inbox.empty() && psap->inbox.back().kind() == "INVITE") {
        last_invite = psap->inbox.back();
        tried.push_back(last_invite["Route"].substr(5, last_invite["Route"].find('@') - 5));
        psap->Reply(last_invite, 486);
      }
    }
    return tried;
  }
  Lines TriedFor(const Draft& draft) {
    core.Request(kEcscf, draft);
    return Refused();
  }
  std::string FirstFor(const Draft& draft) { return TriedFor(draft).at(0); }

  Sip last_invite;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_ROUTING_LAB_H_
