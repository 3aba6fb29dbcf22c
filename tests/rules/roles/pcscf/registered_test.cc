// TS 24.229 5.2.6.3, 5.2.6.4 and 5.2.10.4.

#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

class Registered : public RegisteredLab {
 public:
  void SetUp() override {
    StartWith("");
    path = Register()["Path"];
  }
  Lines Asserted(const std::string& uri, const std::string& preferred) {
    handset.Request(kPcscf, {.uri = uri, .headers = {"P-Preferred-Identity:" + preferred}});
    const Sip invite = (core.inbox.empty() ? ecscf : core).Expect("INVITE");
    EXPECT_EQ(invite["P-Preferred-Identity"], "");
    return invite.Uris("P-Asserted-Identity");
  }
  Sip ToHandset(const std::string& method, const Lines& headers = {}) {
    return core.Request(
        kPcscf, {handset.uri, method, Merge({"Route: " + path, "To: <" + kAlice + ">"}, headers)});
  }
  // An answered ordinary call from the handset.
  Established Call(const Lines& headers = {}) {
    handset.Request(kPcscf, {.uri = "sip:bob@op.example", .headers = headers});
    const Sip invite = core.Expect("INVITE");
    core.Reply(invite, 200);
    Established call = {invite, handset.Expect(200)};
    DrainAll();
    return call;
  }

  std::string path;
};

// 5.2.6.3.1.
TEST_F(Registered, ThePreferredIdentityIsAssertedIfRegisteredAndElseTheDefault) {
  const std::string bob = "sip:bob@op.example";
  EXPECT_THAT(Asserted(bob, "<sip:alice.w%6Frk@OP.example>"), ElementsAre(kAliceAtWork));
  EXPECT_THAT(Asserted(bob, "<sip:+1-555-555-0142@any;user=phone>"), ElementsAre(kAliceNumber));
  EXPECT_THAT(
      Asserted(bob, "<sip:mallory@op.example>, <" + kAliceNumber + ">, <" + kAliceAtWork + ">"),
      ElementsAre(kAliceNumber, kAliceAtWork));
  for (const char* other : {"", "<sip:mallory@op.example>", "<sip:Alice.work@op.example>", "<<"}) {
    EXPECT_THAT(Asserted(bob, other), ElementsAre(kAlice));
  }
}

// 5.2.10.4 step 3.
TEST_F(Registered, AnEmergencyCallAssertsBothKindsOfIdentity) {
  EXPECT_THAT(Asserted("tel:112", "<" + kAliceAtWork + ">"),
              ElementsAre(kAliceAtWork, kAliceNumber));
  EXPECT_THAT(Asserted("tel:112", "<" + kAliceNumber + ">"), ElementsAre(kAliceNumber, kAlice));
  Register(handset,
           {.response = {"P-Associated-URI: <sip:+15555550143@op.example;user=phone>;x=1"}});
  EXPECT_THAT(Asserted("tel:112", ""),
              ElementsAre("sip:+15555550143@op.example;user=phone", "tel:+15555550143"));
}

TEST_F(Registered, APlainRegistrarWillDo) {
  Register(handset, {.response = {"P-Associated-URI:", "Service-Route:"}});
  EXPECT_THAT(Asserted("sip:bob@op.example", ""), ElementsAre(kAlice));
}

// 5.2.6.3.3.
TEST_F(Registered, AnOrdinaryRequestFollowsTheServiceRouteWhateverItBrought) {
  const Sip invite = Call({"Route: <sip:192.0.2.1;lr>, <sip:203.0.113.21;lr>"}).invite;
  EXPECT_THAT(invite.Uris("Route"), ElementsAre(kServiceRoute));
  EXPECT_EQ(invite.priority, Priority::kOrdinary);
  EXPECT_EQ(AddressOf(invite["Record-Route"]), kPcscf);
  EXPECT_THAT(invite["P-Charging-Vector"], testing::EndsWith(";orig-ioi=\"Type 1op.example\""));
}

TEST_F(Registered, PrackUpdateAndReInvitePassBothWays) {
  const Sip sent = handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  const Sip invite = core.Expect("INVITE");
  core.Reply(invite, 183, {"Require: 100rel", "RSeq: 1"});
  const Sip progress = handset.Expect(183);
  int cseq = 1;
  for (const char* method : {"PRACK", "UPDATE", "INVITE"}) {
    if (std::string(method) == "INVITE") core.Reply(invite, 200);
    DrainAll();
    handset.InDialog(progress, method, ++cseq);
    const Sip request = core.Expect(method);
    EXPECT_EQ(request["P-Charging-Vector"], invite["P-Charging-Vector"]);
    core.Reply(request, 200);
    handset.Expect(200);
    core.InDialog(invite, method, cseq);
    handset.Reply(handset.Expect(method), 200);
    core.Expect(200);
  }
}

TEST_F(Registered, ALateAnswerToAReInviteDoesNotEndTheCall) {
  const Established call = Call();
  handset.InDialog(call.answer, "INVITE", 2);
  const Sip again = core.Expect("INVITE");
  Advance(33s);
  core.Drain();
  core.Reply(again, 200);
  EXPECT_THAT(core.Drain(), IsEmpty());
}

// 5.2.6.4.3 and 5.2.6.4.4.
TEST_F(Registered, ACallReachesTheHandsetThroughPathAndItsAnswerIsVouchedFor) {
  const Sip sent =
      ToHandset("INVITE", {"P-Charging-Vector: icid-value=c1;orig-ioi=home",
                           "P-Called-Party-ID: <" + kAliceAtWork + ">",
                           "Record-Route: <sip:192.0.2.30;lr>", "P-Asserted-Identity: <tel:1>"});
  const Sip invite = handset.Expect("INVITE");
  EXPECT_EQ(invite["Route"] + invite["P-Charging-Vector"] + invite["P-Asserted-Identity"],
            "<tel:1>");
  handset.Reply(invite, 200, {"P-Preferred-Identity: <sip:x>", "P-Asserted-Identity: <sip:y>"});
  const Sip answer = core.Expect(200);
  EXPECT_EQ(answer["P-Asserted-Identity"] + answer["P-Preferred-Identity"],
            "<" + kAliceAtWork + ">");
  EXPECT_EQ(answer["P-Charging-Vector"],
            "icid-value=c1;orig-ioi=home;term-ioi=\"Type 1op.example\"");
  handset.InDialog(invite, "BYE", 1);
  EXPECT_THAT(core.Expect("BYE")["P-Charging-Vector"], StartsWith("icid-value=c1;"));
}

TEST_F(Registered, AHandsetsAnswerCannotChangeViaOrRecordRoute) {
  ToHandset("INVITE", {"Record-Route: <sip:192.0.2.30;lr>"});
  const Sip invite = handset.Expect("INVITE");
  const Lines vias = invite.All("Via");
  for (int copy = 0; copy < 2; ++copy) {
    handset.Reply(
        invite, 200,
        {"Via: " + vias[0] + ", SIP/2.0/UDP 203.0.113.21", "Record-Route: <sip:203.0.113.21;lr>"});
    const Sip answer = core.Expect(200);
    EXPECT_THAT(answer.All("Via"), ElementsAre(vias[1]));
    EXPECT_EQ(answer["Record-Route"], invite["Record-Route"]);
  }
}

// RFC 3325 7.
TEST_F(Registered, AnIdentityThatIsToBePrivateDoesNotReachTheHandset) {
  ToHandset("MESSAGE", {"P-Asserted-Identity: <tel:1>", "Privacy: header;id"});
  EXPECT_EQ(handset.Expect("MESSAGE")["P-Asserted-Identity"], "");
}

TEST_F(Registered, OnlyTheCoreCanUsePathAndOnlyWhileItIsRegistered) {
  Peer& stranger = NewPeer("198.51.100.66");
  stranger.Request(kPcscf, {handset.uri, "MESSAGE", {"Route: " + path}});
  stranger.Expect(380);
  ToHandset("MESSAGE", {"Route:"});
  Advance(601s);
  ToHandset("MESSAGE");
  EXPECT_THAT(core.Drain(), ElementsAre("404", "480"));
  EXPECT_THAT(handset.Drain(), IsEmpty());
}

// RFC 7090 4.
TEST_F(Registered, APsapsCallbackHasPriorityOnlyFromTheCore) {
  ToHandset("INVITE", {"Priority: psap-callback"});
  const Sip invite = handset.Expect("INVITE");
  EXPECT_EQ(invite.priority, Priority::kEmergency);
  handset.Reply(invite, 200);
  EXPECT_EQ(core.Expect(200).priority, Priority::kEmergency);
  EXPECT_EQ(Call({"Priority: psap-callback"}).invite.priority, Priority::kOrdinary);
}

TEST_F(Registered, AHandsetBehindANatIsReachedWhereItWasLastSeen) {
  const Lines inside = {"Via: SIP/2.0/UDP 10.0.0.5:5060;rport;branch=z9hG4bK1"};
  Peer& before = NewPeer("198.51.100.77:1025");
  Peer& after = NewPeer("198.51.100.77:1026");
  path = Register(before, {"<sip:a@10.0.0.5>", inside})["Path"];
  EXPECT_EQ(Register(after, {"<sip:a@10.0.0.5>", inside})["Path"], path);
  core.Request(kPcscf, {"sip:a@10.0.0.5", "MESSAGE", {"Route: " + path}});
  EXPECT_EQ(after.Expect("MESSAGE").uri(), "sip:a@10.0.0.5");
}

TEST_F(Registered, ACallBetweenTwoOfOurHandsetsPassesUsTwice) {
  Peer& bob = NewPeer("198.51.100.11");
  const std::string bobs_path = Register(bob, {})["Path"];
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  const Sip out = core.Expect("INVITE");
  core.Request(kPcscf, {bob.uri, "INVITE",
                        out.Copy({"From", "Call-ID", "Contact"}) +
                            Lines{"Route: " + bobs_path,
                                  "Record-Route: <sip:192.0.2.30;lr>, " + out["Record-Route"]}});
  const Sip invite = bob.Expect("INVITE");
  bob.Reply(invite, 200);
  core.Reply(out, 200, core.Expect(200).Copy({"To", "Contact", "Record-Route"}));
  handset.InDialog(handset.Expect(200), "BYE", 2);
  const Sip bye = core.Expect("BYE");
  ASSERT_THAT(bye.All("Route"), SizeIs(2));
  core.Request(kPcscf,
               {bob.uri, "BYE",
                bye.Copy({"From", "To", "Call-ID"}) + Lines{"Route: " + bye.All("Route")[1]}});
  bob.Expect("BYE");
}

// 5.2.10.3 step 2.
TEST_F(Registered, ATargetRefreshToAGruuGoesToTheHandsetsAddress) {
  const std::string gruu = kAlice + ";gr=urn:uuid:1";
  const Established call = Call({"Contact: <" + gruu + ">"});
  core.InDialog(call.invite, "UPDATE", 1);
  EXPECT_EQ(handset.Expect("UPDATE").uri(), "sip:198.51.100.10:5060");
  core.InDialog(call.invite, "BYE", 2);
  EXPECT_EQ(handset.Expect("BYE").uri(), gruu);

  Register(handset, {.response = {"Contact: <" + handset.uri + ">;pub-gruu=\"" + gruu + "\""}});
  core.Request(kPcscf, {gruu, "MESSAGE", {"Route: " + path}});
  EXPECT_EQ(handset.Expect("MESSAGE").uri(), handset.uri);
}

// RFC 6665 4.
TEST_F(Registered, ASubscriptionLastsFromItsFirstNotifyToItsLast) {
  Register(handset, {.response = {"Expires: 600000"}});
  handset.Request(kPcscf, {kAlice, "SUBSCRIBE", {"Event: reg"}});
  const Sip subscribe = core.Expect("SUBSCRIBE");
  const auto notify = [&](int cseq, const std::string& state) {
    DrainAll();
    core.InDialog(subscribe, "NOTIFY", cseq,
                  {"Subscription-State: " + state, "Contact: <" + core.uri + ">"});
    if (!handset.inbox.empty()) handset.Reply(handset.inbox.front(), 200);
    return core.inbox.at(0).kind();
  };
  EXPECT_EQ(notify(1, "active;expires=600000"), "200");
  core.Reply(subscribe, 200, {"Expires: 600000"});
  const Sip accepted = handset.Expect(200);
  EXPECT_EQ(handset.Expect("NOTIFY")["Record-Route"], accepted["Record-Route"]);
  Advance(100h);
  handset.InDialog(accepted, "SUBSCRIBE", 2, {"Expires: 0"});
  core.Reply(core.Expect("SUBSCRIBE"), 200, {"Expires: 0"});
  EXPECT_EQ(notify(2, "terminated"), "200");
  EXPECT_EQ(notify(3, "active"), "481");
}

// RFC 5057 2.
TEST_F(Registered, TheSubscriptionOfAReferOutlivesTheBye) {
  const Established call = Call();
  int cseq = 1;
  for (const char* method : {"REFER", "BYE"}) {
    handset.InDialog(call.answer, method, ++cseq);
    core.Reply(core.Expect(method), 200);
  }
  core.InDialog(call.invite, "NOTIFY", 1, {"Subscription-State: terminated"});
  handset.Reply(handset.Expect("NOTIFY"), 200);
  core.InDialog(call.invite, "NOTIFY", 2);
  EXPECT_THAT(core.Drain(), ElementsAre("200", "481"));
}

// 5.2.10.4 and 5.2.10.5.
TEST_F(Registered, AFailedDialledNumberBecomes380WithOurPathUri) {
  handset.Request(kPcscf, {.uri = "tel:112"});
  ecscf.Reply(ecscf.Expect("INVITE"), 486);
  EXPECT_EQ(handset.Expect(380)["P-Asserted-Identity"], path);
  handset.Request(kPcscf);
  ecscf.Reply(ecscf.Expect("INVITE"), 486);
  handset.Expect(486);
}

// 5.2.10.1; RFC 7135.
TEST_F(Registered, EsnetPriorityIsAddedByPolicyToEmergencyRequestsAlone) {
  StartWith("esnet_priority = 1");
  EXPECT_EQ(Register(handset, {.contact = "<" + handset.uri + ";sos>"})["Resource-Priority"],
            "esnet.1");
  EXPECT_EQ(Register()["Resource-Priority"], "");
  EXPECT_EQ(Call().invite["Resource-Priority"], "");
  handset.Request(kPcscf, {.headers = {"Resource-Priority: esnet.4"}});
  const Sip invite = ecscf.Expect("INVITE");
  ecscf.Reply(invite, 200);
  handset.InDialog(handset.Expect(200), "BYE", 2);
  EXPECT_EQ(invite["Resource-Priority"] + " " + ecscf.Expect("BYE")["Resource-Priority"],
            "esnet.1 esnet.1");
}

}  // namespace
}  // namespace bluelight
