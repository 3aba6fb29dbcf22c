// A lab for the LRF. `core` plays the E-CSCF, unless the call comes through our own.

#ifndef BLUELIGHT_TESTS_SUPPORT_LRF_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_LRF_LAB_H_

#include "tests/support/ecscf_lab.h"

namespace bluelight {

inline const std::string kOneNumber = "references = 'tel:+12025550100'\n";

class LrfRole : public EcscfLab {
 public:
  void StartWith(const std::string& settings,
                 const std::string& ecscf = "lrf = 'sip:192.0.2.1:5075'") {
    Start(
        {.ecscf = ecscf,
         .routing = "cell_files = 'cells.csv'\npsap = [{ uri = 'sip:south@203.0.113.22', boundary "
                    "= 'south.geojson' " +
                    of_south + "}]",
         .tables = "[lrf]\nlisten = '192.0.2.1:5075'\n" + settings +
                   "\n[location]\nservers = 'lis.op.example'",
         .files = {{"cells.csv",
                    "cell;psap;lat;lon;radius\n001-01-0A1B;sip:north@203.0.113.21;49,5;16,25;1500"},
                   {"south.geojson", AreaFeature(kSouthSquare)}}});
  }
  Sip Ask(const Draft& draft = {}) {
    const Sip query = core.Request(kLrf, draft);
    Sip answer = core.Expect(300);
    if (draft.method == "INVITE") core.AckFailure(kLrf, query, answer);
    return answer;
  }
  std::string Number(const Draft& draft = {}) { return Ask(draft)["P-Asserted-Identity"]; }
  // Asks, and accepts the subscription that follows.
  Sip Subscription(const Draft& draft = {}, const Lines& accepted = {}) {
    last_number = Number(draft);
    Advance(20ms);
    Sip subscribe = core.Expect("SUBSCRIBE");
    core.Reply(subscribe, 200, accepted);
    return subscribe;
  }
  void Notify(const Sip& subscribe, const std::string& dialogs,
              const std::string& state = "terminated", const std::string& attributes = "") {
    core.Request(
        kLrf, {.uri = subscribe.Uris("Contact").at(0),
               .method = "NOTIFY",
               .headers = {"Route:", "To: " + subscribe["From"], "Call-ID: " + subscribe["Call-ID"],
                           "Event: dialog", "Subscription-State: " + state},
               .body = "<dialog-info xmlns='urn:ietf:params:xml:ns:dialog-info' " + attributes +
                       ">" + dialogs + "</dialog-info>"});
  }

  std::string last_number;
  std::string of_south;  // More keys of that PSAP.
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_LRF_LAB_H_
