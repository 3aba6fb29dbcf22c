// RFC 3261 12 and 16.12; TS 24.229 5.2.6.3.5 and 5.2.6.3.9.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

using Dialogs = RunningLab;

TEST_F(Dialogs, RequestsPassBothWaysWithPriority) {
  const Established call = Establish();
  handset.InDialog(call.answer, "INFO", 2);
  const Sip info = north.Expect("INFO");
  EXPECT_EQ(info.uri(), north.uri);
  EXPECT_EQ(info["Route"] + info["Record-Route"], "");
  north.Reply(info, 200);
  EXPECT_EQ(handset.Expect(200).priority, Priority::kEmergency);
  north.InDialog(call.invite, "BYE", 9);
  const Sip bye = handset.Expect("BYE");
  EXPECT_EQ(bye.priority, Priority::kEmergency);
  handset.Reply(bye, 200);
  EXPECT_EQ(north.Expect(200)["CSeq"], "9 BYE");
}

TEST_F(Dialogs, AfterByeTheDialogIsOver) {
  const Established call = Establish();
  handset.InDialog(call.answer, "BYE", 2);
  north.Reply(north.Expect("BYE"), 200);
  handset.InDialog(call.answer, "INFO", 3);
  EXPECT_THAT(handset.Drain(), ElementsAre("200", "481"));
}

TEST_F(Dialogs, EachEarlyDialogHasItsOwnTarget) {
  Peer& desk = NewPeer("203.0.113.40");
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  const Sip invite = north.Expect("INVITE");
  north.Reply(invite, 183);
  const Sip first = handset.Expect(183);
  north.Reply(invite, 183,
              {"To: <urn:service:sos>;tag=" + desk.tag, "Contact: <" + desk.uri + ">"});
  handset.InDialog(handset.Expect(183), "PRACK", 2);
  handset.InDialog(first, "PRACK", 2);
  EXPECT_THAT(north.Drain(), ElementsAre("PRACK"));
  desk.Reply(desk.Expect("PRACK"), 200);
  handset.Expect(200);
  desk.InDialog(invite, "UPDATE", 1);
  handset.Expect("UPDATE");
}

TEST_F(Dialogs, MoreForksThanWeKeepStillPass) {
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  const Sip invite = north.Expect("INVITE");
  for (int fork = 0; fork < 20; ++fork)
    north.Reply(invite, 183, {"To: <urn:service:sos>;tag=" + std::to_string(fork)});
  for (int fork = 0; fork < 20; ++fork) handset.InDialog(handset.Expect(183), "PRACK", 2);
  EXPECT_THAT(north.Drain(), SizeIs(20));
}

TEST_F(Dialogs, AHandsetCannotSteerByRouteOrRequestUri) {
  const Established call = Establish();
  const std::string ours = call.answer.All("Record-Route").back();
  Sip request = handset.ComposeInDialog(call.answer, "INFO", 2,
                                        {"Route: " + ours + ", <" + core.uri + ";lr>"});
  request.raw.replace(5, north.uri.size(), south.uri);
  handset.Send(kPcscf, request.raw);
  const Sip info = north.Expect("INFO");
  EXPECT_EQ(info.uri(), north.uri);
  EXPECT_EQ(info["Route"], "");
  EXPECT_THAT(core.Drain() + south.Drain(), IsEmpty());
}

TEST_F(Dialogs, AHandsetCannotSteerByContactOrRecordRoute) {
  handset.Request(
      kPcscf, {.headers = {"Contact: <" + core.uri + ">", "Record-Route: <" + south.uri + ";lr>"}});
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 200);
  fallback.InDialog(invite, "BYE", 1);
  EXPECT_EQ(handset.Expect("BYE").uri(), core.uri);
  EXPECT_THAT(core.Drain() + south.Drain(), IsEmpty());
}

TEST_F(Dialogs, AStrangerIsRefusedEvenWithTheToken) {
  const Established call = Establish();
  Peer& stranger = NewPeer("198.51.100.66");
  stranger.InDialog(call.answer, "BYE", 2);
  stranger.tag = north.tag;
  stranger.InDialog(call.invite, "BYE", 2);
  stranger.Request(kPcscf,
                   {core.uri, "BYE", {"To: <sip:a>;tag=1", "Route: <" + core.uri + ";lr>"}});
  stranger.Request(kPcscf, {core.uri, "ACK", {"To: <sip:a>;tag=1"}});
  EXPECT_THAT(stranger.Drain(), ElementsAre("403", "403", "403"));
  core.InDialog(call.answer, "BYE", 2);
  EXPECT_THAT(core.Drain(), ElementsAre("403"));
  EXPECT_THAT(north.Drain() + handset.Drain(), IsEmpty());
}

TEST_F(Dialogs, AHandsetCannotPoseAsThePsap) {
  const Established call = Establish();
  handset.InDialog(call.answer, "INFO", 2,
                   {"From: " + call.answer["To"], "To: " + call.answer["From"]});
  EXPECT_THAT(handset.Drain(), ElementsAre("403"));
}

TEST_F(Dialogs, ACallerThatIgnoresRecordRouteStillReachesThePsap) {
  const Established call = Establish();
  handset.Send(kPcscf, handset.ComposeInDialog(call.answer, "BYE", 2, {"Route:"}).raw);
  EXPECT_EQ(north.Expect("BYE").priority, Priority::kEmergency);
}

TEST_F(Dialogs, AnEmergencyInviteWithAStaleToTagIsANewCall) {
  handset.Request(kPcscf, {.headers = {"To: <urn:service:sos>;tag=old", kNorthCell}});
  north.Reply(north.Expect("INVITE"), 200);
  handset.InDialog(handset.Expect(200), "ACK", 1);
  north.Expect("ACK");
}

TEST_F(Dialogs, ProxiesBeyondUsAreFollowedLooseOrStrict) {
  Peer& router = NewPeer("203.0.113.41");
  for (const bool loose : {true, false}) {
    handset.Request(kPcscf, {.headers = {kNorthCell}});
    const Sip invite = north.Expect("INVITE");
    const std::string route = router.uri + (loose ? ";lr" : "");
    north.Reply(invite, 200,
                {"Record-Route: <sip:far.example;lr>, <" + route + ">, " + invite["Record-Route"]});
    handset.InDialog(handset.Expect(200), "ACK", 1);
    const Sip ack = router.Expect("ACK");
    EXPECT_EQ(ack.uri(), loose ? north.uri : route);
    EXPECT_EQ(ack.Uris("Route"), (loose ? Lines{route, "sip:far.example;lr"}
                                        : Lines{"sip:far.example;lr", north.uri}));
  }
}

// RFC 3261 16.4.
TEST_F(Dialogs, ARequestFromAStrictRouterIsUnderstoodWithOrWithoutOurRecord) {
  const Established call = Establish();
  const Lines routes = call.invite.All("Record-Route");
  for (const int cseq : {1, 2}) {
    Sip info = north.ComposeInDialog(call.invite, "INFO", cseq,
                                     {"Route: " + routes[1] + ", <" + handset.uri + ">"});
    north.Send(kEcscf, info.raw.replace(5, handset.uri.size(), UriOf(routes[0])));
    info = handset.Expect("INFO");
    EXPECT_EQ(info.uri(), handset.uri);
    EXPECT_EQ(info["Route"], "");
    Start();
  }
}

TEST_F(Dialogs, ATargetRefreshCountsOnceItSucceeds) {
  Peer& desk = NewPeer("203.0.113.40");
  const Established call = Establish();
  for (const int status : {488, 200}) {
    north.InDialog(call.invite, "UPDATE", status, {"Contact: <" + desk.uri + ">"});
    handset.Reply(handset.Expect("UPDATE"), status);
    handset.InDialog(call.answer, "INFO", 1000 - status);
    (status == 200 ? desk : north).Expect("INFO");
  }
}

TEST_F(Dialogs, AContactThatIsANameLeadsToTheHopThatAnswered) {
  const Established call = Establish({"Contact: <sip:desk@psap.example>"});
  handset.InDialog(call.answer, "BYE", 2);
  EXPECT_EQ(north.Expect("BYE").uri(), "sip:desk@psap.example");
}

TEST_F(Dialogs, ARestartedNodeCarriesACallToItsEndByTheTokens) {
  const Established call = Establish();
  handset.Request(kPcscf, {.headers = {kSouthCell}});
  Start();
  south.Reply(south.Expect("INVITE"), 200);
  handset.InDialog(handset.Expect(200), "ACK", 1);
  south.Expect("ACK");
  north.InDialog(call.invite, "BYE", 1);
  handset.Reply(handset.Expect("BYE"), 200);
  north.Expect(200);
  EXPECT_GT(Count(Counter::kToleratedForgottenCall), 0);
}

TEST_F(Dialogs, ATokenOpensNoDialogThatWasNeverSetUp) {
  const Established call = Establish();
  handset.InDialog(call.answer, "INVITE", 2, {"To: <sip:a>;tag=invented"});
  handset.Request(kPcscf, {.method = "MESSAGE", .headers = {kNorthCell}});
  north.Reply(north.Expect("MESSAGE"), 200);
  handset.InDialog(handset.Expect(200), "INVITE", 2);
  EXPECT_THAT(handset.Drain(), ElementsAre("481", "403"));

  handset.InDialog(call.answer, "BYE", 3);
  north.Reply(north.Expect("BYE"), 200);
  Advance(1h);
  DrainAll();
  handset.InDialog(call.answer, "INVITE", 4);
  EXPECT_THAT(handset.Drain(), ElementsAre("481"));
  EXPECT_THAT(north.Drain(), IsEmpty());
}

TEST_F(Dialogs, ARetryThatKeepsTheFailuresToTagIsANewCallWithoutIt) {
  const Sip first = handset.Request(kPcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 180);
  fallback.Reply(invite, 500);
  handset.Request(kPcscf, {.headers = first.Copy({"Call-ID"}) + handset.Expect(500).Copy({"To"})});
  EXPECT_EQ(fallback.Expect("INVITE")["To"], "<urn:service:sos>");
}

TEST_F(Dialogs, ASecondInviteThatFailsLeavesTheFirstAlone) {
  const Sip sent = handset.Request(kPcscf);
  const Sip first = fallback.Expect("INVITE");
  handset.Request(kPcscf, {.headers = sent.Copy({"Call-ID"})});
  fallback.Reply(fallback.Expect("INVITE"), 482);
  fallback.Drain();
  fallback.Reply(first, 200);
  handset.InDialog(handset.Expect(200), "ACK", 1);
  fallback.Expect("ACK");
}

TEST_F(Dialogs, WhatWasToleratedInTheInviteIsToleratedWithoutTheToken) {
  const Lines from = {"From: Bell, A <sip:a@b>;tag=1"};
  handset.Request(kPcscf, {.headers = from});
  fallback.Reply(fallback.Expect("INVITE"), 200);
  handset.Send(kPcscf,
               handset.ComposeInDialog(handset.Expect(200), "ACK", 1, from + Lines{"Route:"}).raw);
  fallback.Expect("ACK");
}

// TS 24.229 5.2.8.2; RFC 3261 15.1.1.
TEST_F(Dialogs, AByeThatWasRefusedCanBeSentAgainForAWhile) {
  const auto calls = [this] {
    size_t count = 0;
    engine().ForEachCall([&count](const CallInfo&) { ++count; });
    return count;
  };
  const Established call = Establish();
  handset.InDialog(call.answer, "BYE", 2);
  north.Reply(north.Expect("BYE"), 500, {"Retry-After: 100"});
  Advance(200s);
  north.InDialog(call.invite, "BYE", 1);
  handset.Reply(handset.Expect("BYE"), 491);
  EXPECT_EQ(calls(), 2);
  Advance(129s);
  EXPECT_EQ(calls(), 0);

  for (const int status : {408, 481}) {
    DrainAll();
    handset.InDialog(Establish().answer, "BYE", 2);
    north.Reply(north.Expect("BYE"), status);
    EXPECT_EQ(calls(), 0);
  }
}

}  // namespace
}  // namespace bluelight
