// RFC 3261 17 and 16.10, with RFC 6026. `core` calls the E-CSCF, so one proxy is in the path.

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class Transactions : public RunningLab {
 public:
  // When each message in a peer's inbox was sent, in half seconds from `start`.
  static std::vector<int64_t> Beats(Peer& peer, const std::string& kind, Time start) {
    std::vector<int64_t> beats;
    for (const Sip& message : peer.inbox) {
      if (message.kind() == kind) beats.push_back((message.time - start) / 500ms);
    }
    return beats;
  }
};

TEST_F(Transactions, AnInviteGetsTryingWithoutAToTag) {
  core.Request(kEcscf, {.headers = {"Timestamp: 54"}});
  const Sip trying = core.Expect(100);
  EXPECT_EQ(trying["To"], "<urn:service:sos>");
  EXPECT_EQ(trying["Timestamp"], "54");
  fallback.Reply(fallback.Expect("INVITE"), 100);
  EXPECT_THAT(core.Drain(), IsEmpty());
}

TEST_F(Transactions, TimersAAndBRepeatAnInviteAndThenGiveUp) {
  const Time start = now();
  core.Request(kEcscf);
  Advance(32100ms);
  EXPECT_THAT(Beats(fallback, "INVITE", start), ElementsAre(0, 1, 3, 7, 15, 31, 63));
  EXPECT_EQ(fallback.inbox.front().raw, fallback.inbox.back().raw);
  EXPECT_THAT(Beats(core, "408", start), ElementsAre(64));
}

TEST_F(Transactions, TimersEAndFRepeatOtherRequestsUpToT2) {
  const Time start = now();
  core.Request(kEcscf, {.method = "MESSAGE"});
  Advance(40s);
  EXPECT_THAT(Beats(fallback, "MESSAGE", start),
              ElementsAre(0, 1, 3, 7, 15, 23, 31, 39, 47, 55, 63));
  EXPECT_THAT(core.Drain(), ElementsAre("408"));
}

TEST_F(Transactions, TimersGAndHRepeatAFailureUntilItsAck) {
  const Time start = now();
  core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 486);
  Advance(60s);
  EXPECT_THAT(Beats(core, "486", start), ElementsAre(0, 1, 3, 7, 15, 23, 31, 39, 47, 55, 63));

  DrainAll();
  const Sip invite = core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 486);
  core.AckFailure(kEcscf, invite, core.Expect(486));
  core.Send(kEcscf, invite.raw);
  Advance(60s);
  EXPECT_THAT(core.Drain(), ElementsAre("100"));
  EXPECT_THAT(fallback.Drain(), ElementsAre("ACK"));
}

// TS 24.229 7.7.
TEST_F(Transactions, EachSideHasItsOwnTimers) {
  const Time start = now();
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  Advance(47s);
  EXPECT_THAT(Beats(handset, "380", start), ElementsAre(0, 4, 12, 28, 60, 92));

  Start({.tables = "[timers.core]\nt1 = '1s'\n[timers.handset]\nt1 = '500ms'\nt2 = '1s'"});
  DrainAll();
  const Time restart = now();
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  core.Request(kEcscf);
  Advance(3200ms);
  EXPECT_THAT(Beats(handset, "380", restart), ElementsAre(0, 1, 3, 5));
  EXPECT_THAT(Beats(fallback, "INVITE", restart), ElementsAre(0, 2, 6));
}

TEST_F(Transactions, ARepeatedRequestGetsTheLastResponseAndGoesNoFurther) {
  const Sip invite = core.Request(kEcscf);
  core.Send(kEcscf, invite.raw);
  fallback.Reply(fallback.Expect("INVITE"), 180);
  core.Send(kEcscf, invite.raw);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "100", "180", "180"));

  const Sip message = core.Request(kEcscf, {.method = "MESSAGE"});
  const Sip forwarded = fallback.Expect("MESSAGE");
  fallback.Reply(forwarded, 202);
  fallback.Reply(forwarded, 202);
  Advance(31s);
  core.Send(kEcscf, message.raw);
  EXPECT_THAT(core.Drain(), ElementsAre("202", "202"));
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

// RFC 3261 17.2.3.
TEST_F(Transactions, RequestsWithoutABranchAreMatchedTheOldWay) {
  const Draft draft = {.headers = {"Via: SIP/2.0/UDP 192.0.2.30", "Call-ID: same"}};
  core.Request(kEcscf, draft);
  const Sip invite = core.Request(kEcscf, draft);
  fallback.Reply(fallback.Expect("INVITE"), 486);
  core.AckFailure(kEcscf, invite, core.Expect(486));
  core.Request(kEcscf, {.headers = draft.headers + Lines{"CSeq: 2 INVITE"}});
  EXPECT_THAT(fallback.Drain(), ElementsAre("ACK", "INVITE"));
}

// RFC 3261 17.1.1.3.
TEST_F(Transactions, AFailureIsAcknowledgedHopByHopEachTimeItComes) {
  core.Request(kEcscf, {.headers = {"CSeq: 7 INVITE"}});
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 486);
  const Sip ack = fallback.Expect("ACK");
  EXPECT_EQ(ack.uri(), invite.uri());
  EXPECT_THAT(ack.All("Via"), ElementsAre(invite.All("Via")[0]));
  EXPECT_EQ(ack["Route"], invite["Route"]);
  EXPECT_EQ(ack["To"], invite["To"] + ";tag=" + fallback.tag);
  EXPECT_EQ(ack["CSeq"], "7 ACK");
  fallback.Reply(invite, 486);
  EXPECT_EQ(fallback.Expect("ACK").raw, ack.raw);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "486"));
}

// RFC 6026 7.
TEST_F(Transactions, Every2xxIsForwardedAndTheInviteIsNotRepeated) {
  const Sip sent = core.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 200);
  fallback.Reply(invite, 200);
  fallback.Reply(invite, 200, {"To: <urn:service:sos>;tag=fork"});
  fallback.Reply(invite, 180);
  core.Send(kEcscf, sent.raw);
  Advance(60s);
  fallback.Reply(invite, 200);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "200", "200", "200", "200"));
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

// RFC 3261 9.1.
TEST_F(Transactions, CancelWaitsForAProvisionalResponse) {
  const Sip sent = core.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  core.Cancel(kEcscf, sent);
  EXPECT_EQ(core.Expect(200)["CSeq"], "1 CANCEL");
  EXPECT_THAT(fallback.Drain(), IsEmpty());
  fallback.Reply(invite, 100);
  const Sip cancel = fallback.Expect("CANCEL");
  EXPECT_THAT(cancel.All("Via"), ElementsAre(invite.All("Via")[0]));
  EXPECT_EQ(cancel["To"], invite["To"]);
  Advance(600ms);
  fallback.Reply(fallback.Expect("CANCEL"), 200);
  fallback.Reply(invite, 487);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "487"));
}

TEST_F(Transactions, CancelPassesItsReasonAndEndsTheCallEvenIfIgnored) {
  const Sip sent = core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 180);
  core.Cancel(kEcscf, sent, {"Reason: Q.850;cause=16"});
  EXPECT_EQ(fallback.Expect("CANCEL")["Reason"], "Q.850;cause=16");
  Advance(32100ms);
  core.Expect(487);
}

TEST_F(Transactions, A487BuiltFromTheCancelStillReachesTheCaller) {
  const Sip sent = core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 180);
  core.Cancel(kEcscf, sent);
  fallback.Reply(fallback.Expect("CANCEL"), 487, {"CSeq: 1 INVITE"});
  EXPECT_THAT(core.Expect(487).All("Via"), SizeIs(1));
}

TEST_F(Transactions, OnlyTheCallerCanCancel) {
  const Sip sent = handset.Request(kPcscf);
  fallback.Reply(fallback.Expect("INVITE"), 180);
  Peer& stranger = NewPeer("198.51.100.66");
  stranger.Cancel(kPcscf, sent);
  EXPECT_THAT(stranger.Expect(481).raw,
              StartsWith("SIP/2.0 481 Call/Transaction Does Not Exist\r\n"));
  EXPECT_THAT(stranger.Drain(), IsEmpty());
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

// RFC 3261 16.8.
TEST_F(Transactions, TimerCLetsAnEmergencyCallQueueForLong) {
  core.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  fallback.Reply(invite, 182);
  Advance(14min);
  fallback.Reply(invite, 182);
  Advance(14min);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
  Advance(61s);
  fallback.Expect("CANCEL");
}

TEST_F(Transactions, EveryRecordIsFreedInTheEnd) {
  const Established call = Establish();
  handset.InDialog(call.answer, "BYE", 2);
  Establish();
  handset.Request(kPcscf, {.headers = {kSouthCell}});
  handset.Request(kPcscf, {.uri = "tel:5"});
  EXPECT_GT(engine().records_in_use(), 0);
  Advance(13h);
  EXPECT_EQ(engine().records_in_use(), 0);
  EXPECT_EQ(engine().NextDeadline(), Time::max());
}

TEST_F(Transactions, AResponseForAnotherMethodEndsNothing) {
  core.Request(kEcscf, {.method = "MESSAGE"});
  fallback.Reply(fallback.Expect("MESSAGE"), 500, {"CSeq: 1 INFO"});
  Advance(33s);
  EXPECT_THAT(core.Drain(), ElementsAre("408"));
}

TEST_F(Transactions, TheLastPsapGetsTimerBAndIsThenCancelledOrHungUp) {
  core.Request(kEcscf);
  fallback.Reply(fallback.Expect("INVITE"), 100);
  Advance(32100ms);
  EXPECT_THAT(fallback.Drain(), ElementsAre("CANCEL"));
  core.Expect(408);

  core.Request(kEcscf);
  const Sip invite = fallback.Expect("INVITE");
  Advance(33s);
  DrainAll();
  fallback.Reply(invite, 180);
  fallback.Reply(invite, 200);
  EXPECT_THAT(fallback.Drain(), ElementsAre("CANCEL", "ACK", "BYE"));
  EXPECT_THAT(core.Drain(), IsEmpty());
}

}  // namespace
}  // namespace bluelight
