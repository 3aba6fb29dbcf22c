// A lab for the E-CSCF alone. `core` plays the P-CSCF, and `hop` whichever helper or border is set.

#ifndef BLUELIGHT_TESTS_SUPPORT_ECSCF_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_ECSCF_LAB_H_

#include "tests/support/lab.h"
#include "tests/support/located.h"

namespace bluelight {

inline const Lines kChargingHeaders = {
    R"(P-Charging-Vector: icid-value=c1;orig-ioi=home.example;eps-info="a;b")",
    "P-Charging-Function-Addresses: ccf=cdf.op.example"};
inline const std::string kCallerIdentity = "P-Asserted-Identity: <tel:+15555550142>";
inline const std::string kWithImei =
    R"(Contact: <sip:+15555550142@192.0.2.30:5060>;+sip.instance="<urn:gsma:imei:35693803-564380-0>")";

class EcscfLab : public Lab {
 public:
  // The request as `at` gets it.
  Sip Routed(Peer& at, const Draft& draft) {
    core.Request(kEcscf, draft);
    return at.Expect(draft.method);
  }
  std::string StoredVector() {
    std::string vector;
    engine().ForEachCall([&vector](const CallInfo& call) { vector = call.charging; });
    return vector;
  }

  Peer& hop = NewPeer("192.0.2.31");
  Peer& other_hop = NewPeer("192.0.2.32");
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_ECSCF_LAB_H_
