// A node with a P-CSCF, an E-CSCF and an S-CSCF. Every password is "secret".

#ifndef BLUELIGHT_TESTS_SUPPORT_REGISTRAR_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_REGISTRAR_LAB_H_

#include <absl/strings/str_cat.h>

#include "rules/sip/digest.h"
#include "rules/sip/header_values.h"
#include "tests/support/lab.h"

namespace bluelight {

inline const Endpoint kScscf = At("192.0.2.1:5080");

class RegistrarLab : public Lab {
 public:
  static std::string Secret(const std::string& user, size_t algorithm,
                            const std::string& password = "secret") {
    return std::string(DigestSum(algorithm, {user, "op.example", password}).text());
  }
  static NodeSetup Setup(const std::string& ecscf = "") {
    return {.pcscf = "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.1:5080'",
            .ecscf = ecscf,
            .routing =
                "psap = [{ uri = 'sip:north@203.0.113.21', cells = '001-01-0A1B' }, { uri = "
                "'sip:south@203.0.113.22', lines = 'location-info=Ring 7' }]",
            .tables = "[scscf]\nlisten = '192.0.2.1:5080'\nsubscribers = 'users.csv'",
            .files = {
                {"users.csv",
                 absl::StrCat("user,name,identities,barred,md5,sha256,ccf,location\n",
                              "alice,\"Alice \"\"A\"\"\",sip:alice@op.example "
                              "tel:+15555550142,sip:imsi@op.example,",
                              Secret("alice", 1), ",", Secret("alice", 0),
                              ",cdf.op.example,Ring 7\n", "bob,,sip:bob@op.example,,",
                              Secret("bob", 1), "\neve,,,sip:eve@op.example,", Secret("eve", 1))}}};
  }
  void SetUp() override { Start(Setup()); }

  static std::string Authorization(const Sip& challenge, const std::string& user,
                                   size_t algorithm = 1, const std::string& count = "00000001",
                                   const std::string& password = "secret") {
    const std::string nonce = challenge.raw.substr(challenge.raw.find("nonce=\"") + 7, 48);
    const DigestSum response = DigestResponse(algorithm, Secret(user, algorithm, password),
                                              {"REGISTER", "sip:op.example", nonce, count, "c"});
    return absl::StrCat(
        "Authorization: Digest username=\"", user,
        R"(", realm="op.example", uri="sip:op.example", cnonce="c", qop=auth, nonce=")", nonce,
        "\", nc=", count, ", algorithm=", std::string(kDigestAlgorithms[algorithm].name),
        ", response=\"", std::string(response.text()), "\"");
  }
  // Returns the final response.
  Sip Try(Peer& peer, const std::string& user, const Lines& headers = {}) {
    peer.Drain();
    peer.Request(&peer == &core ? kScscf : kPcscf,
                 {"sip:op.example", "REGISTER",
                  Merge({"To: <sip:" + user + "@op.example>"}, headers) +
                      Lines(std::ranges::count(headers, "Contact:"), "Contact:")});
    return std::exchange(peer.inbox, {}).at(0);
  }
  Sip Register(Peer& peer, const std::string& user, const Lines& headers = {}) {
    const Sip challenge = Try(peer, user, headers);
    return challenge.kind() != "401"
               ? challenge
               : Try(peer, user, headers + Lines{Authorization(challenge, user)});
  }

  Peer& other = NewPeer("198.51.100.11");
  Peer& third = NewPeer("198.51.100.12");
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_REGISTRAR_LAB_H_
