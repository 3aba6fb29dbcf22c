// Nodes that share a key: rotating it, standing in for each other, and standing behind a
// dispatcher.

#include <absl/strings/str_replace.h>

#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

NodeSetup Keyed(const std::string& top = "",
                const std::string& pcscf = "ecscf = 'sip:192.0.2.1:5070'") {
  return {.top = "secret_file = 'node.key'\n" + top,
          .pcscf = pcscf,
          .probes = "enabled = true",
          .files = {{"node.key", "the key of the nodes"},
                    {"a.key", "the first signing key"},
                    {"b.key", "the second signing key"}}};
}

class Siblings : public Lab {
 public:
  // "forwarded" with priority, or our status.
  std::string Info(const Established& call) {
    DrainAll();
    handset.InDialog(call.answer, "INFO", ++cseq_);
    if (north.inbox.empty()) return handset.inbox.at(0).kind();
    const Sip info = north.Expect("INFO");
    north.Reply(info, 200);
    return info.priority == Priority::kEmergency ? "forwarded" : "ordinary";
  }

 private:
  int cseq_ = 1;
};

TEST_F(Siblings, SigningKeysAreRotatedInThreeReloadsAndNoCallIsLost) {
  Start(Keyed("signing_key_files = 'a.key'"));
  const Established old_call = Establish();
  const Sip ringing = handset.Request(kPcscf, {.headers = {kNorthCell}});
  north.Reply(north.Expect("INVITE"), 180);
  Reload(Keyed("signing_key_files = ['a.key', 'b.key']"));
  Reload(Keyed("signing_key_files = ['b.key', 'a.key']"));
  handset.Cancel(kPcscf, ringing);
  EXPECT_EQ(north.Expect("CANCEL")["Call-ID"], ringing["Call-ID"]);
  DrainAll();
  const Established new_call = Establish();
  EXPECT_EQ(Info(old_call), "forwarded");
  Start(Keyed("signing_key_files = ['b.key', 'a.key']"));
  EXPECT_EQ(Info(old_call), "forwarded");
  Reload(Keyed("signing_key_files = 'b.key'"));
  EXPECT_EQ(Info(old_call), "403");
  EXPECT_EQ(Info(new_call), "forwarded");
}

TEST_F(Siblings, APsapThatRingsAcrossARestartIsCancelledWhenItNextSaysSo) {
  Start(Keyed());
  const Sip sent = handset.Request(kPcscf, {.headers = {kNorthCell}});
  const Sip invite = north.Expect("INVITE");
  north.Reply(invite, 180);
  Start(Keyed());
  north.Reply(invite, 180);
  EXPECT_THAT(north.Drain(), IsEmpty());
  handset.Cancel(kPcscf, sent);
  for (int role = 0; role < 2; ++role) north.Reply(invite, 180);
  const Sip cancel = north.Expect("CANCEL");
  EXPECT_EQ(cancel["Via"], invite.All("Via").at(0));
  EXPECT_EQ(cancel["To"], invite["To"]);
  north.Reply(invite, 487);
  EXPECT_EQ(handset.Expect(487)["CSeq"], "1 INVITE");
}

TEST_F(Siblings, ACallOfAnotherProcessGoesThroughBothOfOurRolesAtOnce) {
  NodeSetup first = Keyed("", "ecscf = 'sip:192.0.2.1:5070'\nadvertise = 'pcscf.op.example'");
  first.ecscf = "advertise = '192.0.2.9:5070'";
  Start(first);
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  const Sip invite = north.Expect("INVITE");
  EXPECT_THAT(invite.Uris("Record-Route"), ElementsAre(testing::EndsWith("@192.0.2.9:5070;lr"),
                                                       testing::EndsWith("@pcscf.op.example;lr")));
  north.Reply(invite, 200);
  const Sip answer = handset.Expect(200);
  handset.Send(kPcscf, handset.ComposeInDialog(answer, "INFO", 2).raw);
  EXPECT_EQ(north.Expect("INFO").All("Via").size(), 3);
  Start(first);
  north.Send(kEcscf, north.ComposeInDialog(invite, "BYE", 1).raw);
  EXPECT_EQ(handset.Expect("BYE").priority, Priority::kEmergency);
}

TEST_F(Siblings, OurOwnFailedAttemptDoesNotEndTheCallThatAnotherProcessSetUp) {
  Start(Keyed());
  const Sip sent = handset.Request(kPcscf, {.headers = {kNorthCell}});
  north.Reply(north.Expect("INVITE"), 200);
  const Sip answer = handset.Expect(200);
  Start(Keyed());
  DrainAll();
  handset.Send(kPcscf, sent.raw);
  north.Reply(north.Expect("INVITE"), 603);
  handset.Expect(603);
  handset.InDialog(answer, "BYE", 2);
  EXPECT_EQ(north.Expect("BYE").priority, Priority::kEmergency);
}

// RFC 3263 4.3.
TEST_F(Siblings, ARequestGoesToAnotherEcscfOnlyIfTheSilentOneHadOurKey) {
  Peer& first = NewPeer("192.0.2.40");
  Peer& second = NewPeer("192.0.2.41");
  for (const bool has_our_key : {true, false}) {
    Start(Keyed("", "ecscf = ['sip:192.0.2.40', 'sip:192.0.2.41']"));
    handset.Request(kPcscf);
    Sip invite = first.Expect("INVITE");
    // Our own E-CSCF role makes the entry that a sibling would.
    core.Send(kEcscf, invite.raw);
    const std::string entry = fallback.Expect("INVITE").All("Record-Route").at(0);
    const std::string route = has_our_key
                                  ? absl::StrReplaceAll(entry, {{"192.0.2.1:5070", "192.0.2.40"}})
                                  : "<sip:192.0.2.40;lr>";
    first.Reply(invite, 200, {"Record-Route: " + route + ", " + invite["Record-Route"]});
    const Sip answer = handset.Expect(200);
    DrainAll();
    handset.InDialog(answer, "BYE", 2);
    Advance(2100ms);
    EXPECT_EQ(first.inbox.at(0).kind(), "BYE");
    EXPECT_EQ(std::ranges::count(second.inbox, "BYE", &Sip::kind), has_our_key ? 1 : 0);
    if (!has_our_key) continue;
    second.Reply(second.Expect("BYE"), 200);
    EXPECT_EQ(handset.Expect(200)["CSeq"], "2 BYE");
    DrainAll();
  }
}

// `dispatcher` is inside the trusted network, as it usually would be.
class Dispatched : public RegisteredLab {
 public:
  void SetUp() override {
    Start({.top = "dispatchers = '192.0.2.9'",
           .pcscf =
               "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.30'\nadvertise = '192.0.2.9'"});
  }
  // As a proxy passes it on.
  void Pass(const Peer& sender, const Sip& request, const Endpoint& to = kPcscf,
            const std::string& forged = "") {
    std::string raw = absl::StrReplaceAll(
        request.raw, {{";rport", ";rport=5060;received=" +
                                     std::string(sender.address.address.Text().view()) + forged}});
    dispatcher.Send(to,
                    raw.insert(raw.find("\r\n") + 2, "Via: SIP/2.0/UDP 192.0.2.9;branch=z9hG4bKd" +
                                                         std::to_string(++passed) + "\r\n"));
  }
  Sip RegisterAlice() {
    Pass(handset,
         handset.Compose(kPcscf,
                         {"sip:op.example",
                          "REGISTER",
                          {"To: <" + kAlice + ">",
                           R"(Contact: <sip:198.51.100.10>;reg-id=1;+sip.instance="<urn:x:1>")"}}));
    Sip request = core.Expect("REGISTER");
    core.Reply(request, 200, request.Copy({"Contact"}) + Lines{"Require: outbound"});
    DrainAll();
    return request;
  }

  Peer& dispatcher = NewPeer("192.0.2.9");
  Peer& stranger = NewPeer("198.51.100.66");
  int passed = 0;
};

TEST_F(Dispatched, AHandsetBehindItInheritsNeitherItsTrustNorAnothersRegistration) {
  const std::string path = RegisterAlice()["Path"];
  EXPECT_THAT(path, testing::EndsWith("@192.0.2.9:5060;lr>"));
  Pass(handset, handset.Compose(kPcscf, {}));
  EXPECT_EQ(fallback.Expect("INVITE")["P-Asserted-Identity"], "<" + kAlice + ">");
  Pass(stranger, handset.Compose(kPcscf, {}));
  EXPECT_EQ(fallback.Expect("INVITE")["P-Asserted-Identity"], "");
  DrainAll();

  const Draft to_alice = {"sip:198.51.100.10", "MESSAGE", {"Route: " + path}};
  Pass(stranger, stranger.Compose(kPcscf, to_alice));
  Pass(stranger, stranger.Compose(kPcscf, to_alice), kPcscf, ";received=192.0.2.30");
  Pass(stranger, stranger.Compose(kEcscf, {.method = "MESSAGE"}), kEcscf);
  EXPECT_THAT(dispatcher.Drain(), ElementsAre("380", "400", "403"));
  Pass(core, core.Compose(kPcscf, to_alice));
  EXPECT_EQ(dispatcher.Expect("MESSAGE").uri(), "sip:198.51.100.10");
}

TEST_F(Dispatched, ASlowRequestShowsThatTheNodeLivesWhenItIsRepeated) {
  const Sip request = handset.Compose(kPcscf, {"sip:op.example", "REGISTER"});
  Pass(handset, request);
  --passed;
  Pass(handset, request);
  EXPECT_THAT(dispatcher.Drain(), ElementsAre("100"));
}

TEST_F(Dispatched, OnlyACallsOwnPartiesMaySpeakInItAlsoAfterARestart) {
  Pass(handset, handset.Compose(kPcscf, {.headers = {kNorthCell}}));
  const Sip invite = north.Expect("INVITE");
  north.Reply(invite, 200);
  const Sip answer = dispatcher.Expect(200);
  for (int cseq = 2; cseq < 4; ++cseq, SetUp()) {
    DrainAll();
    Pass(stranger, handset.ComposeInDialog(answer, "INFO", cseq));
    Pass(stranger, north.ComposeInDialog(invite, "INFO", cseq), kEcscf);
    EXPECT_THAT(dispatcher.Drain(), ElementsAre("403", "403"));
    Pass(handset, handset.ComposeInDialog(answer, "INFO", cseq));
    Pass(north, north.ComposeInDialog(invite, "INFO", cseq), kEcscf);
    EXPECT_THAT(north.Drain(), ElementsAre("INFO"));
    EXPECT_THAT(dispatcher.Drain(), ElementsAre("INFO"));
  }
}

}  // namespace
}  // namespace bluelight
