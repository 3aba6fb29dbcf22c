// Handsets behind one NAT, all with the same private address.

#ifndef BLUELIGHT_TESTS_SUPPORT_NAT_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_NAT_LAB_H_

#include <absl/strings/str_cat.h>

#include "tests/support/registered_lab.h"

namespace bluelight {

class NatLab : public RegisteredLab {
 public:
  static constexpr const char* kPrivate = "192.168.1.2:5060";

  Peer& Inside(int port, Transport transport = Transport::kUdp,
               const std::string& nat = "198.51.100.77") {
    Peer& peer = NewPeer(absl::StrCat(nat, ":", port));
    peer.transport = transport;
    peer.sent_by = kPrivate;
    peer.uri = absl::StrCat("sip:", kPrivate);
    return peer;
  }
  static std::string Identity(const std::string& user) { return "sip:" + user + "@op.example"; }
  static std::string Instance(const std::string& user) {
    return ";+sip.instance=\"<urn:uuid:" + user + ">\"";
  }
  static Lines Proof(const Peer& peer, const std::string& user) {
    return {"From: <" + Identity(user) + ">;tag=" + peer.tag,
            "Contact: <" + peer.uri + ">" + Instance(user)};
  }

  // Returns the Path.
  std::string LogIn(Peer& peer, const std::string& user, const Lines& request = {},
                    const Lines& response = {}) {
    const Lines own = Proof(peer, user) + Lines{"To: <" + Identity(user) + ">"};
    const Lines set = {
        absl::StrCat("P-Associated-URI: <", Identity(user), ">, <", Identity(user + ".work"), ">")};
    return Register(peer,
                    {.request = Merge(own, request), .response = Merge(set, response)})["Path"];
  }
  // The user whom its emergency call is asserted as, or "nobody".
  std::string AssertedAs(Peer& peer, const Lines& headers = {}) {
    peer.Request(kPcscf, {.headers = headers});
    const Sip invite = ecscf.Expect("INVITE");
    ecscf.Reply(invite, 200);
    DrainAll();
    const std::string identity = invite["P-Asserted-Identity"];
    return identity.empty() ? "nobody" : identity.substr(5, identity.find('@') - 5);
  }
  Established Call(Peer& caller, const Lines& headers = {}) {
    caller.Request(kPcscf, {.headers = headers});
    const Sip invite = ecscf.Expect("INVITE");
    ecscf.Reply(invite, 200);
    return {invite, caller.Expect(200)};
  }
  Sip CallBack(const std::string& path, const Lines& headers = {}, const std::string& body = "") {
    DrainAll();
    return core.Request(kPcscf,
                        {absl::StrCat("sip:", kPrivate), "INVITE",
                         headers + Lines{"Route: " + path, "Priority: psap-callback"}, body});
  }
  void Disconnect(const Peer& peer) { EndStream({peer.address, peer.transport}); }
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_NAT_LAB_H_
