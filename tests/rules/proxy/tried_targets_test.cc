// RFC 3261 16.5: each target is tried, and once, whatever changes meanwhile.

#include "tests/support/registrar_lab.h"

namespace bluelight {
namespace {

class TargetSet : public RegistrarLab {
 public:
  Peer& first = NewPeer("192.0.2.40");
  Peer& second = NewPeer("192.0.2.41");
};

// TS 24.229 5.2.10.2.
TEST_F(TargetSet, AReloadNeitherRepeatsAnEcscfNorLosesOne) {
  for (const char* after : {"['sip:192.0.2.40', 'sip:192.0.2.41']",
                            "['sip:192.0.2.41', 'sip:192.0.2.40']", "'sip:192.0.2.41'"}) {
    Start({.pcscf = "ecscf = ['sip:192.0.2.40', 'sip:192.0.2.41']"});
    handset.Request(kPcscf);
    Reload({.pcscf = std::string("ecscf = ") + after});
    first.Reply(first.Expect("INVITE"), 480);
    second.Reply(second.Expect("INVITE"), 480);
    EXPECT_THAT(first.Drain() + second.Drain() + handset.Drain(),
                ElementsAre("ACK", "ACK", "100", "380"));
  }
}

// TS 24.229 5.11.3.
TEST_F(TargetSet, WhatTheLrfHasSaidOutlastsAReloadThatAddsAnotherQuestion) {
  Start({.ecscf = "lrf = 'sip:192.0.2.40'"});
  core.Request(kEcscf);
  first.Reply(first.Expect("INVITE"), 300, {"Contact: <" + north.uri + ">, <" + south.uri + ">"});
  Reload({.ecscf = "lrf = ['sip:192.0.2.41', 'sip:192.0.2.40']\neatf = 'sip:192.0.2.41'"});
  north.Reply(north.Expect("INVITE"), 486);
  south.Expect("INVITE");
  EXPECT_THAT(first.Drain() + second.Drain() + north.Drain(), ElementsAre("ACK", "ACK"));
}

TEST_F(TargetSet, ANewDnsAnswerInAnotherOrderHidesNoServer) {
  Start({.pcscf = "ecscf = 'sip:ecscf.example'\necscf_timeout = '31s'"});
  Advance(10ms);
  Answer("ecscf.example",
         {{first.address, Transport::kUdp, 1}, {second.address, Transport::kUdp, 2}});
  handset.Request(kPcscf);
  const Sip invite = first.Expect("INVITE");
  first.Reply(invite, 100);
  Advance(31s);
  Answer("ecscf.example",
         {{second.address, Transport::kUdp, 1}, {first.address, Transport::kUdp, 2}});
  first.Reply(invite, 503);
  EXPECT_THAT(first.Drain() + second.Drain(), ElementsAre("ACK", "INVITE"));
}

TEST_F(TargetSet, ARefreshDuringACallbackHidesNoContact) {
  Register(other, "bob");
  Register(third, "bob");
  core.Request(kScscf, {.uri = "sip:bob@op.example", .headers = {"Priority: psap-callback"}});
  const Sip invite = third.Expect("INVITE");
  Register(other, "bob");
  third.Reply(invite, 480);
  other.Reply(other.Expect("INVITE"), 480);
  EXPECT_THAT(third.Drain() + core.Drain(), ElementsAre("ACK", "100", "480"));
}

// RFC 4320 4.1.
TEST_F(TargetSet, ATextThatIsAnsweredLateHasBeenDelivered) {
  for (const char* ecscfs : {"'sip:192.0.2.40'", "['sip:192.0.2.40', 'sip:192.0.2.41']"}) {
    DrainAll();
    Start({.pcscf = std::string("ecscf = ") + ecscfs});
    handset.Request(kPcscf, {.method = "MESSAGE"});
    Advance(7500ms);
    first.Reply(first.Expect("MESSAGE"), 200);
    Advance(40s);
    EXPECT_THAT(handset.Drain(), ElementsAre("200"));

    handset.Request(kPcscf, {.method = "MESSAGE"});
    Advance(10100ms);
    EXPECT_THAT(handset.Drain(), ElementsAre("380"));
  }
}

}  // namespace
}  // namespace bluelight
