// A P-CSCF whose I-CSCF and S-CSCF are `core`, and whose E-CSCF is `ecscf`.

#ifndef BLUELIGHT_TESTS_SUPPORT_REGISTERED_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_REGISTERED_LAB_H_

#include "tests/support/lab.h"

namespace bluelight {

inline const std::string kAlice = "sip:alice@op.example";
inline const std::string kAliceAtWork = "sip:alice.work@op.example";
inline const std::string kAliceNumber = "tel:+15555550142";
inline const std::string kServiceRoute = "sip:orig@192.0.2.30;lr";

class RegisteredLab : public Lab {
 public:
  struct Registering {
    std::string contact;  // The value. By default the peer's URI.
    Lines request;
    Lines response;
    int status = 200;
  };

  void SetUp() override { StartWith(""); }
  void StartWith(const std::string& pcscf, const std::string& limits = NodeSetup().limits) {
    Start({.pcscf =
               "ecscf = 'sip:192.0.2.40'\nicscf = ['sip:192.0.2.30', 'sip:192.0.2.31']\n" + pcscf,
           .limits = limits});
  }

  static Sip SendRegister(Peer& peer, const Registering& how) {
    const std::string contact =
        "Contact: " + (how.contact.empty() ? "<" + peer.uri + ">" : how.contact);
    return peer.Request(kPcscf, {"sip:op.example", "REGISTER",
                                 Merge({"To: <" + kAlice + ">", contact}, how.request)});
  }

  // Returns the REGISTER as the core got it.
  Sip Register(Peer& peer, const Registering& how) {
    SendRegister(peer, how);
    Sip request = core.Expect("REGISTER");
    const Lines usual = request.Copy({"Contact", "Path"}) +
                        Lines{"Expires: 600", "Service-Route: <" + kServiceRoute + ">",
                              "P-Associated-URI: \"Alice, A\" <" + kAlice + ">, <" + kAliceNumber +
                                  ">, <" + kAliceAtWork + ">"};
    core.Reply(request, how.status, Merge(usual, how.response));
    last_answer = peer.Expect(how.status);
    return request;
  }
  Sip Register() { return Register(handset, {}); }

  // What becomes of an ordinary request: "forwarded", or our status.
  std::string Outcome(Peer& peer, const Lines& headers = {}) {
    DrainAll();
    peer.Request(kPcscf, {"sip:bob@op.example", "MESSAGE", headers});
    return core.inbox.empty() ? peer.inbox.at(0).kind() : "forwarded";
  }

  Peer& second_core = NewPeer("192.0.2.31");
  Peer& ecscf = NewPeer("192.0.2.40");
  Sip last_answer;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_REGISTERED_LAB_H_
