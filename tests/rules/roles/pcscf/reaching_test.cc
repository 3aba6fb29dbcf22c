// How a handset is reached: TS 24.229 5.2.2.1 and 5.2.6; RFC 3261 18; RFC 5626.

#include "tests/support/nat_lab.h"

namespace bluelight {
namespace {

class Reaching : public NatLab {
 public:
  // The handset on a connection of its own, with no NAT.
  Peer& Connected(int port) {
    Peer& peer = NewPeer(absl::StrCat("198.51.100.10:", port));
    peer.transport = Transport::kTcp;
    peer.sent_by = handset.sent_by;
    peer.uri = handset.uri;
    return peer;
  }
};

TEST_F(Reaching, ACallbackTakesTheConnectionThenOneToTheContactAndThenUdp) {
  Peer& stream = Connected(40000);
  const std::string path = LogIn(stream, "bob");
  CallBack(path);
  stream.Reply(stream.Expect("INVITE"), 200);
  Disconnect(stream);
  CallBack(path);
  const Sip by_tcp = handset.Expect("INVITE");
  EXPECT_EQ(by_tcp.flow.transport, Transport::kTcp);
  Bounce(by_tcp);
  EXPECT_THAT(handset.Expect("INVITE")["Via"], StartsWith("SIP/2.0/UDP"));
  engine().ForEachNextHop([](const NextHopInfo&) { ADD_FAILURE() << "a handset is no next hop"; },
                          now());
}

TEST_F(Reaching, BehindANatItTakesTheLastUdpSourceAndNeverTheNatsOwnPort) {
  Peer& datagrams = Inside(40001);
  Peer& stream = Inside(40002, Transport::kTcp);
  LogIn(datagrams, "bob");
  const std::string path = LogIn(stream, "bob");
  CallBack(path);
  const Sip invite = stream.Expect("INVITE");
  EXPECT_EQ(invite.flow.reconnect_port, Flow::kNoReconnect);
  Bounce(invite);
  datagrams.Reply(datagrams.Expect("INVITE"), 200);
  Disconnect(stream);
  CallBack(path, {}, std::string(1300, 'x'));
  EXPECT_FALSE(datagrams.Expect("INVITE").flow.reliable());
}

// RFC 3261 18.1.1.
TEST_F(Reaching, ALargeRequestGoesByTcpUnlessTheContactNamesATransport) {
  const std::string large(1300, 'x');
  CallBack(LogIn(handset, "bob"), {}, large);
  const Sip by_tcp = handset.Expect("INVITE");
  EXPECT_THAT(by_tcp["Via"], StartsWith("SIP/2.0/TCP"));
  Bounce(by_tcp);
  EXPECT_FALSE(handset.Expect("INVITE").flow.reliable());
  ecscf.InDialog(Call(handset).invite, "INFO", 1, {"Subject: " + large});
  EXPECT_TRUE(handset.Expect("INFO").flow.reliable());
  CallBack(LogIn(handset, "bob", {"Contact: <" + handset.uri + ";transport=udp>"}), {}, large);
  EXPECT_FALSE(handset.Expect("INVITE").flow.reliable());
}

TEST_F(Reaching, ASecondConnectionThatEndsLeavesTheRegisteredOne) {
  Peer& registered = Inside(40001, Transport::kTcp);
  Peer& second = Inside(40002, Transport::kTcp);
  const std::string path = LogIn(registered, "bob");
  const Established call = Call(second, Proof(second, "bob"));
  Disconnect(second);
  CallBack(path);
  ecscf.InDialog(call.invite, "BYE", 1);
  EXPECT_THAT(registered.Drain(), ElementsAre("INVITE", "BYE"));
}

TEST_F(Reaching, ResponsesRequestsAndRepeatsAllFollowANewRegistration) {
  int port = 40000;
  for (const Transport transport : {Transport::kUdp, Transport::kTcp}) {
    StartWith("");
    Peer& before = Inside(++port, transport);
    Peer& after = Inside(++port, transport);
    const std::string path = LogIn(before, "bob");
    const Established call = Call(before);
    before.Request(kPcscf);
    const Sip ringing = ecscf.Expect("INVITE");
    ecscf.Reply(ringing, 180);
    CallBack(path);
    before.Drain();

    LogIn(after, "bob");
    ecscf.Reply(ringing, 200);
    ecscf.InDialog(call.invite, "BYE", 1);
    after.Reply(after.Expect("BYE"), 200);
    transport == Transport::kUdp ? Advance(2100ms) : Disconnect(before);
    EXPECT_THAT(after.Drain() + before.Drain(), ElementsAre("200", "INVITE"));
  }
}

TEST_F(Reaching, AnEmergencyRegistrationMovesWithTheNormalOne) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  LogIn(before, "bob");
  const std::string sos =
      LogIn(before, "bob", {"Contact: <" + before.uri + ";sos>" + Instance("bob")});
  LogIn(after, "bob");
  CallBack(sos);
  after.Expect("INVITE");
}

TEST_F(Reaching, ACallFollowsAnUnregisteredHandsetWithoutRportToItsNewPortOrConnection) {
  Peer& first = Inside(40001);
  Peer& second = Inside(40002);
  Peer& stream = Inside(40003, Transport::kTcp);
  first.asks_for_rport = second.asks_for_rport = false;
  const Established call = Call(first);
  second.InDialog(call.answer, "ACK", 1);
  ecscf.InDialog(call.invite, "INFO", 1);
  second.Expect("INFO");
  stream.InDialog(call.answer, "INFO", 2);
  ecscf.InDialog(call.invite, "BYE", 2);
  Bounce(stream.Expect("BYE"));
  second.Expect("BYE");
}

TEST_F(Reaching, ACallFollowsARegisteredHandsetToItsNewAddress) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40001, Transport::kUdp, "198.51.100.78");
  LogIn(before, "bob");
  const Established call = Call(before);
  after.InDialog(call.answer, "INFO", 2);
  after.Expect(403);
  LogIn(after, "bob");
  after.InDialog(call.answer, "UPDATE", 3);
  ecscf.Expect("UPDATE");
  ecscf.InDialog(call.invite, "BYE", 1);
  after.Reply(after.Expect("BYE"), 200);
  ecscf.Expect(200);
}

TEST_F(Reaching, AHandsetThatIsMovedWhileItRingsGetsItsAck) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  CallBack(LogIn(before, "bob"));
  after.Reply(before.Expect("INVITE"), 200);
  core.InDialog(core.Expect(200), "ACK", 1);
  after.Expect("ACK");
}

// 5.2.6.3.5 step 5.
TEST_F(Reaching, ATargetRefreshMovesThePortOnceItSucceedsButNeverTheAddress) {
  Peer& moved = NewPeer("198.51.100.10:5062");
  handset.asks_for_rport = moved.asks_for_rport = false;
  const Established call = Call(handset);
  int cseq = 1;
  for (const auto& [contact, status, reached] :
       {std::tuple(moved.uri, 488, &handset), {moved.uri, 200, &moved}, {south.uri, 200, &moved}}) {
    moved.InDialog(call.answer, "UPDATE", ++cseq, {"Contact: <" + contact + ">"});
    ecscf.Reply(ecscf.Expect("UPDATE"), status);
    ecscf.InDialog(call.invite, "INFO", cseq);
    reached->Expect("INFO");
  }
  ecscf.InDialog(call.invite, "UPDATE", ++cseq);
  moved.Reply(moved.Expect("UPDATE"), 200, {"Contact: <" + handset.uri + ">"});
  ecscf.InDialog(call.invite, "BYE", ++cseq);
  handset.Expect("BYE");
}

TEST_F(Reaching, TheRestOfACallFollowsItsInviteOrCancelOnANewConnection) {
  Peer& first = Inside(40001, Transport::kTcp);
  Peer& second = Inside(40002, Transport::kTcp);
  const Sip sent = first.Request(kPcscf);
  const Sip invite = ecscf.Expect("INVITE");
  second.Send(kPcscf, sent.raw);
  ecscf.Reply(invite, 200);
  ecscf.InDialog(invite, "BYE", 1);
  EXPECT_THAT(second.Drain(), ElementsAre("100", "200", "BYE"));

  second.Cancel(kPcscf, first.Request(kPcscf));
  ecscf.Reply(ecscf.Expect("INVITE"), 487);
  EXPECT_THAT(second.Drain(), ElementsAre("200", "487"));
}

TEST_F(Reaching, AResponseThatNoConnectionCanCarryGoesByUdp) {
  const Established call = Call(Connected(40000));
  Bounce(call.answer);
  const Sip answer = handset.Expect(200);
  EXPECT_FALSE(answer.flow.reliable());
  EXPECT_EQ(answer.raw, call.answer.raw);
  EXPECT_EQ(answer.priority, Priority::kEmergency);

  Peer& stream = Connected(40001);
  stream.Request(kPcscf, {.uri = "tel:5"});
  Bounce(stream.Expect(380));
  EXPECT_EQ(handset.Expect(380).priority, Priority::kOrdinary);
}

// 5.2.2.1.
TEST_F(Reaching, AConnectionIsKeptForAsLongAsARegistrationNeedsIt) {
  Peer& stream = Inside(40001, Transport::kTcp);
  const Time start = now();
  LogIn(stream, "bob");
  LogIn(stream, "bob", {"Contact: <" + stream.uri + ";sos>"}, {"Expires: 60"});
  EXPECT_EQ(kept_until[40001], start + 600s);
  LogIn(stream, "bob", {"Expires: 0"});
  EXPECT_EQ(kept_until[40001], start + 60s);
  Advance(61s);
  EXPECT_EQ(kept_until[40001], Time());
}

// RFC 3261 18.2.2.
TEST_F(Reaching, ARingingHandsetBehindANatHasAMomentToComeBack) {
  Peer& first = Inside(40001, Transport::kTcp);
  Peer& second = Inside(40002, Transport::kTcp);
  const std::string path = LogIn(first, "bob");
  CallBack(path);
  const Sip invite = first.Expect("INVITE");
  first.Reply(invite, 180);
  core.Drain();
  Disconnect(first);
  Advance(1s);
  EXPECT_THAT(core.Drain(), IsEmpty());
  LogIn(second, "bob");
  Advance(1100ms);
  second.Reply(second.Expect("INVITE"), 200);
  core.Expect(200);
}

TEST_F(Reaching, TheAnswerFollowsAHandsetThatHasMovedWhileItRang) {
  for (const Transport transport : {Transport::kUdp, Transport::kTcp}) {
    const int port = transport == Transport::kUdp ? 40001 : 40011;
    Peer& before = Inside(port, transport);
    Peer& after = Inside(port + 1, transport);
    DrainAll();
    before.Request(kPcscf);
    const Sip invite = ecscf.Expect("INVITE");
    ecscf.Reply(invite, 183);
    after.InDialog(before.Expect(183), "PRACK", 2);
    ecscf.Reply(invite, 200);
    EXPECT_EQ(after.Expect(200)["CSeq"], "1 INVITE");
  }
}

TEST_F(Reaching, ACallAndAnEmergencyRegistrationFollowAReconnectWithANewSentBy) {
  Peer& before = Inside(40001, Transport::kTcp);
  Peer& after = Inside(40002, Transport::kTcp);
  after.sent_by = "192.168.1.2:50002";
  after.uri = "sip:" + after.sent_by;
  LogIn(before, "bob");
  const std::string path =
      LogIn(before, "bob", {"Contact: <" + before.uri + ";sos>" + Instance("bob")});
  const Established call = Call(before);
  Disconnect(before);
  LogIn(after, "bob");
  ecscf.InDialog(call.invite, "BYE", 1);
  after.Expect("BYE");
  CallBack(path);
  after.Expect("INVITE");
}

TEST_F(Reaching, AProofInsideACallMovesTheRegistrationAlthoughTheCallHasMovedAlready) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  const std::string path = LogIn(before, "bob");
  before.Request(kPcscf, {.headers = Proof(before, "bob")});
  ecscf.Reply(ecscf.Expect("INVITE"), 200);
  const Sip answer = before.Expect(200);
  after.InDialog(answer, "ACK", 1);
  after.InDialog(answer, "UPDATE", 2, {Proof(after, "bob")[1]});
  CallBack(path);
  after.Expect("INVITE");
}

TEST_F(Reaching, ARegisterThatIsRepeatedFromANewPortBindsThatPort) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  const Sip sent = before.Request(kPcscf, {"sip:op.example", "REGISTER"});
  const Sip request = core.Expect("REGISTER");
  after.Send(kPcscf, sent.raw);
  core.Reply(request, 200, {"Contact: <" + before.uri + ">;expires=600"});
  after.Expect(200);
  CallBack(request["Path"]);
  after.Expect("INVITE");
}

TEST_F(Reaching, TheEndOfAnOldConnectionDoesNotDrawTheAnswerFromTheLiveOne) {
  Peer& before = Inside(40002, Transport::kTcp);
  Peer& after = Inside(40003, Transport::kTcp);
  LogIn(Inside(40001), "bob");
  Disconnect(after);  // A neighbour has had that port.
  const Sip sent = before.Request(kPcscf, {.headers = Proof(before, "bob")});
  const Sip invite = ecscf.Expect("INVITE");
  after.Send(kPcscf, sent.raw);
  Disconnect(before);
  ecscf.Reply(invite, 200);
  after.Expect(200);
}

}  // namespace
}  // namespace bluelight
