// Who a sender is: TS 24.229 5.2.2.1, 5.2.2.3 and 5.2.6.3.1.

#include "tests/support/nat_lab.h"

namespace bluelight {
namespace {

using Owners = NatLab;

TEST_F(Owners, ANeighbourBehindTheNatInheritsNothing) {
  Peer& bob = Inside(40001);
  LogIn(bob, "bob");
  Peer& neighbour = Inside(40002);
  const Lines proof = Proof(neighbour, "bob");
  EXPECT_EQ(AssertedAs(neighbour), "nobody");
  EXPECT_EQ(AssertedAs(neighbour, {proof[0]}), "nobody");
  EXPECT_EQ(AssertedAs(neighbour, {proof[1]}), "nobody");
  neighbour.sent_by = bob.address.ToString();
  EXPECT_EQ(AssertedAs(neighbour), "nobody");
  EXPECT_EQ(AssertedAs(Inside(40001, Transport::kUdp, "198.51.100.78"), proof), "nobody");
  EXPECT_EQ(AssertedAs(bob), "bob");
  bob.transport = Transport::kTcp;  // That port of the NAT is another's.
  EXPECT_EQ(AssertedAs(bob), "nobody");
}

TEST_F(Owners, NeighboursWhoKnowOnlyTheirOuterAddressAreToldApartByTheirPorts) {
  Peer& bob = Inside(40001);
  Peer& neighbour = Inside(40002);
  bob.sent_by = neighbour.sent_by = "198.51.100.77:5060";
  LogIn(bob, "bob");
  EXPECT_EQ(AssertedAs(neighbour), "nobody");
  EXPECT_EQ(AssertedAs(bob), "bob");
}

TEST_F(Owners, EachRegistrationHasAPathOfItsOwn) {
  Peer& bob = Inside(40001);
  Peer& alice = Inside(40002);
  const Lines no_instance = {"Contact: <" + bob.uri + ">"};
  const std::string bobs = LogIn(bob, "bob", no_instance);
  const std::string alices = LogIn(alice, "alice", no_instance);
  EXPECT_NE(LogIn(bob, "bob", {"Contact: <" + bob.uri + ";sos>"}), bobs);
  EXPECT_EQ(LogIn(bob, "bob", {"Contact:"}), bobs);
  CallBack(alices);
  EXPECT_THAT(bob.Drain() + Lines{"|"} + alice.Drain(), ElementsAre("|", "INVITE"));
  CallBack(bobs);
  EXPECT_THAT(bob.Drain() + Lines{"|"} + alice.Drain(), ElementsAre("INVITE", "|"));
}

TEST_F(Owners, InstanceAndIdentityTogetherMoveABindingToAnotherPort) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  const std::string path = LogIn(before, "bob");
  EXPECT_EQ(AssertedAs(after, {Proof(after, "bob")[1],
                               "P-Preferred-Identity: <" + Identity("bob.work") + ">"}),
            "bob.work");
  EXPECT_EQ(AssertedAs(after), "bob");
  EXPECT_EQ(AssertedAs(before), "nobody");
  CallBack(path);
  after.Expect("INVITE");
}

// RFC 3261 18.1.1.
TEST_F(Owners, WithoutANatAnotherTransportNeedsTheSameSentByOrTheProof) {
  LogIn(handset, "bob");
  Peer& stream = NewPeer("198.51.100.10:40000");
  stream.transport = Transport::kTcp;
  EXPECT_EQ(AssertedAs(stream), "nobody");
  EXPECT_EQ(AssertedAs(stream, Proof(handset, "bob")), "bob");
  Peer& other = NewPeer("198.51.100.10:40001");
  other.sent_by = handset.sent_by;
  other.asks_for_rport = false;
  EXPECT_EQ(AssertedAs(other), "nobody");
  other.transport = Transport::kTcp;
  EXPECT_EQ(AssertedAs(other), "bob");
  EXPECT_EQ(AssertedAs(handset), "bob");
}

TEST_F(Owners, WithoutANatAHandsetMaySendEachDatagramFromAnotherPort) {
  const auto from_port = [this](int port) -> Peer& {
    Peer& peer = NewPeer(absl::StrCat("198.51.100.10:", port));
    peer.sent_by = handset.sent_by;
    peer.uri = handset.uri;
    peer.asks_for_rport = false;
    return peer;
  };
  SendRegister(from_port(50001), {});
  const Sip request = core.Expect("REGISTER");
  core.Reply(request, 200, request.Copy({"Contact"}));
  EXPECT_EQ(AssertedAs(from_port(50002)), "alice");
  CallBack(request["Path"]);
  handset.Expect("INVITE");
}

TEST_F(Owners, APortThatTheNatHasGivenAwayIsNoLongerHis) {
  Peer& port = Inside(40001);
  const std::string bobs = LogIn(port, "bob");
  LogIn(Inside(40002), "alice");
  port.sent_by = "192.168.1.9:5060";
  EXPECT_EQ(AssertedAs(port), "nobody");
  port.sent_by = kPrivate;
  EXPECT_EQ(AssertedAs(port, Proof(port, "alice")), "alice");
  EXPECT_EQ(AssertedAs(port), "alice");
  CallBack(bobs);
  EXPECT_THAT(port.Drain() + core.Drain(), ElementsAre("480"));
  Peer& bob = Inside(40003);
  EXPECT_EQ(AssertedAs(bob, Proof(bob, "bob")), "bob");
}

TEST_F(Owners, AConnectionThatHasEndedLeavesNothingToTheNextOnItsPort) {
  Peer& port = Inside(40001, Transport::kTcp);
  const std::string path = LogIn(port, "bob");
  Disconnect(port);
  EXPECT_EQ(AssertedAs(port), "nobody");
  CallBack(path);
  EXPECT_THAT(port.Drain() + core.Drain(), ElementsAre("480"));
}

// 5.2.2.3 b).
TEST_F(Owners, AnotherPrivateIdentityOnTheSameFlowReplacesAllOfTheFirst) {
  const auto as = [](const std::string& user) {
    return Lines{"Authorization: Digest username=\"" + user + "\""};
  };
  for (Peer* peer : {&handset, &Inside(40001), &Inside(40002, Transport::kTcp)}) {
    const std::string normal = LogIn(*peer, "bob", as("b"));
    const std::string sos =
        LogIn(*peer, "bob", as("b") + Lines{"Contact: <" + peer->uri + ";sos>"});
    LogIn(*peer, "bob.private", as("b"));
    CallBack(normal);
    peer->Expect("INVITE");
    LogIn(*peer, "alice", peer == &handset ? Lines() : as("a"));
    EXPECT_EQ(AssertedAs(*peer, {"P-Preferred-Identity: <" + Identity("bob") + ">"}), "alice");
    for (const std::string& path : {normal, sos}) {
      CallBack(path);
      EXPECT_THAT(peer->Drain() + core.Drain(), ElementsAre("480"));
    }
  }
}

TEST_F(Owners, ADeviceThatRegistersAtANewAddressLeavesNothingAtTheOld) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40001, Transport::kUdp, "198.51.100.78");
  const std::string path = LogIn(before, "bob");
  LogIn(after, "bob");
  EXPECT_EQ(AssertedAs(before), "nobody");
  CallBack(path);
  after.Expect("INVITE");
}

// RFC 5626 4.2 and 5.3.
TEST_F(Owners, EachOutboundFlowKeepsItsOwnRegistration) {
  Peer& first = Inside(40001, Transport::kTcp);
  Peer& second = Inside(40002, Transport::kTcp);
  const auto log_in = [this](Peer& peer, const std::string& flow) {
    return LogIn(peer, "bob", {Proof(peer, "bob")[1] + ";reg-id=" + flow}, {"Require: outbound"});
  };
  const std::string one = log_in(first, "1");
  const std::string two = log_in(second, "2");
  EXPECT_EQ(AssertedAs(second, Proof(second, "bob")), "bob");
  CallBack(one);
  first.Reply(first.Expect("INVITE"), 200);
  Disconnect(first);
  CallBack(one);
  core.Expect(430);
  CallBack(two);
  second.Expect("INVITE");
}

// RFC 3261 10.2.4 and 19.1.4.
TEST_F(Owners, AContactHasTheExpiryOfItsOwnEntryInThe200) {
  const auto contact = [this](const std::string& parameters) {
    return "<" + handset.uri + parameters + ">";
  };
  const std::string listed = absl::StrCat(
      "Contact: ", contact(";line=old"), ";expires=1, ", contact(";line=new;transport=tcp"),
      ";expires=1, ", contact(""), ";expires=1, ", contact(";LINE=n%65w"), ";expires=600");
  Register(handset, {.contact = contact(";line=new;x"), .response = {listed}});
  Register(handset, {.contact = contact(";line=old"), .request = {"Expires: 0"}});
  Advance(2s);
  EXPECT_EQ(Outcome(handset), "forwarded");
  Register(handset, {.contact = contact(";line=new"), .request = {"Expires: 0"}});
  EXPECT_EQ(Outcome(handset), "380");
}

// 5.2.2.3 step 1.
TEST_F(Owners, ADigestRegisterSaysWhetherItsSenderIsKnown) {
  const auto mark = [this](Peer& peer, const std::string& user, const std::string& response,
                           int status) {
    const std::string line =
        absl::StrCat("Authorization: Digest username=\"", user, "\", response=\"", response, "\"");
    const Lines request = Proof(peer, "bob") + Lines{line};
    return Register(peer, {.request = request, .status = status})["Authorization"].substr(
        line.size() - 15);
  };
  Peer& bob = Inside(40001);
  const std::string pending = R"(, integrity-protected="ip-assoc-pending")";
  EXPECT_EQ(mark(bob, "b", "", 401), "");
  EXPECT_EQ(mark(bob, "b", "ab", 200), pending);
  EXPECT_EQ(mark(bob, "a", "ab", 403), pending);
  EXPECT_EQ(mark(Inside(40002), "b", "ab", 403), pending);
  EXPECT_EQ(mark(bob, "b", "", 500), R"(, integrity-protected="ip-assoc-yes")");
  EXPECT_EQ(mark(bob, "b", "ab", 200), pending);
}

TEST_F(Owners, ARegisteredNeighbourCannotSpeakInHisCall) {
  Peer& bob = Inside(40001);
  Peer& alice = Inside(40002);
  LogIn(bob, "bob");
  LogIn(alice, "alice");
  bob.Request(kPcscf);
  ecscf.Reply(ecscf.Expect("INVITE"), 200);
  const Sip answer = bob.Expect(200);
  alice.InDialog(answer, "BYE", 2);
  EXPECT_THAT(alice.Drain() + ecscf.Drain(), ElementsAre("403"));
  Inside(40003).InDialog(answer, "BYE", 2);
  ecscf.Expect("BYE");
}

TEST_F(Owners, ACallerKeepsHisIdentityThroughAFailoverAlthoughHeHasMoved) {
  Peer& second = NewPeer("192.0.2.41");
  Start({.pcscf = "ecscf = ['sip:192.0.2.40', 'sip:192.0.2.41']\nicscf = 'sip:192.0.2.30'"});
  Peer& before = Inside(40001);
  LogIn(before, "bob");
  before.Request(kPcscf);
  LogIn(Inside(40002), "bob");
  LogIn(before, "alice");
  ecscf.Reply(ecscf.Expect("INVITE"), 480);
  EXPECT_THAT(second.Expect("INVITE").Uris("P-Asserted-Identity"), ElementsAre(Identity("bob")));
}

TEST_F(Owners, AllOfThisOutlastsARestartThroughSharedRecords) {
  shares = true;
  StartWith("");
  Peer& before = Inside(40001);
  Peer& after = Inside(40002);
  const std::string path = LogIn(before, "bob");
  StartWith("");
  EXPECT_EQ(AssertedAs(after), "nobody");
  EXPECT_EQ(AssertedAs(after, Proof(after, "bob")), "bob");
  StartWith("");
  EXPECT_EQ(AssertedAs(after), "bob");
  EXPECT_EQ(AssertedAs(before), "nobody");
  LogIn(after, "alice");
  StartWith("");
  CallBack(path);
  EXPECT_THAT(after.Drain() + core.Drain(), ElementsAre("480"));
}

TEST_F(Owners, AnotherDeviceOnHisOldPortIsNotTakenForHim) {
  Peer& port = Inside(40001);
  LogIn(port, "bob", {"Contact: <" + port.uri + ">;reg-id=1" + Instance("bob")},
        {"Require: outbound"});
  EXPECT_EQ(AssertedAs(port, Proof(port, "carol")), "nobody");
  // He himself may name his device otherwise in an emergency (5.1.6.8.2).
  EXPECT_EQ(AssertedAs(port, {Proof(port, "bob")[0], Proof(port, "imei")[1]}), "bob");
  port.sent_by = "192.168.1.9:5060";
  EXPECT_EQ(AssertedAs(port), "nobody");
}

// RFC 5626 5.3.
TEST_F(Owners, HisOutboundPathDoesNotLeadToWhoeverRegistersOnHisOldPort) {
  Peer& port = Inside(40001);
  const auto log_in = [&](const std::string& user) {
    return LogIn(port, user, {"Contact: <" + port.uri + ">;reg-id=1" + Instance(user)},
                 {"Require: outbound"});
  };
  const std::string bobs = log_in("bob");
  log_in("alice");
  CallBack(bobs);
  EXPECT_THAT(port.Drain() + core.Drain(), ElementsAre("430"));
}

TEST_F(Owners, AnotherDeviceThatWritesHisSentByTakesNeitherHisNameNorHisCallback) {
  Peer& bob = Inside(40001, Transport::kTcp);
  Peer& neighbour = Inside(40002, Transport::kTcp);
  bob.sent_by = neighbour.sent_by = "198.51.100.77:5060";
  const std::string path = LogIn(bob, "bob");
  EXPECT_EQ(AssertedAs(neighbour, Proof(neighbour, "carol")), "nobody");
  CallBack(path);
  bob.Expect("INVITE");
}

TEST_F(Owners, AStrangerWhoHasShownThatHeIsOneIsNotRung) {
  Peer& port = Inside(40001);
  const std::string path = LogIn(port, "bob");
  port.sent_by = "10.0.0.7:5060";
  EXPECT_EQ(AssertedAs(port, Proof(port, "carol")), "nobody");
  CallBack(path);
  EXPECT_THAT(port.Drain() + core.Drain(), ElementsAre("480"));
}

// The news of a connection's end may overtake its last REGISTER.
TEST_F(Owners, AnotherDeviceIsNotTakenForHimOnThePortOfHisConnectionEither) {
  Peer& port = Inside(40001, Transport::kTcp);
  LogIn(port, "bob");
  EXPECT_EQ(AssertedAs(port, Proof(port, "carol")), "nobody");
}

TEST_F(Owners, HisCallDoesNotGoToAnotherDeviceThatRegistersOnHisPort) {
  Peer& port = Inside(40001);
  Peer& bob = Inside(40002);
  LogIn(port, "bob");
  const Established call = Call(port);
  LogIn(port, "alice");
  DrainAll();
  ecscf.InDialog(call.invite, "INFO", 1);
  EXPECT_THAT(port.Drain() + ecscf.Drain(), ElementsAre("480"));
  LogIn(bob, "bob");
  ecscf.InDialog(call.invite, "BYE", 2);
  bob.Expect("BYE");
}

TEST_F(Owners, OneSocketThatMovesLeavesTheRegistrationOfAnotherWhereItIs) {
  Peer& normal = Inside(40001);
  Peer& before = Inside(40002);
  Peer& after = Inside(40003);
  before.sent_by = after.sent_by = "192.168.1.2:5062";
  const std::string path = LogIn(normal, "bob");
  LogIn(before, "bob", {"Contact: <sip:192.168.1.2:5062;sos>" + Instance("bob")});
  EXPECT_EQ(AssertedAs(after, Proof(after, "bob")), "bob");
  CallBack(path);
  normal.Expect("INVITE");
}

TEST_F(Owners, AContactThatIsRemovedFromANewAddressIsGoneAtTheOld) {
  Peer& before = Inside(40001);
  Peer& after = Inside(40001, Transport::kUdp, "198.51.100.78");
  LogIn(before, "bob");
  const std::string fresh = "<sip:10.0.0.7>" + Instance("bob");
  LogIn(after, "bob",
        {"Contact: " + fresh + ", <" + before.uri + ">" + Instance("bob") + ";expires=0"},
        {"Contact: " + fresh + ";expires=600"});
  EXPECT_EQ(AssertedAs(before), "nobody");
  EXPECT_EQ(AssertedAs(after), "bob");
}

TEST_F(Owners, ARegistrarMayAddTheDefaultTransportToAContact) {
  Peer& bob = Inside(40001);
  LogIn(bob, "bob", {}, {"Contact: <" + bob.uri + ";transport=udp>;expires=600"});
  EXPECT_EQ(AssertedAs(bob), "bob");
}

TEST_F(Owners, AConnectionThatEndsUnderItsRegisterLeavesNothingToTheNextOnItsPort) {
  Peer& port = Inside(40001, Transport::kTcp);
  port.Request(kPcscf, {"sip:op.example", "REGISTER", Proof(port, "bob")});
  const Sip request = core.Expect("REGISTER");
  Disconnect(port);
  core.Reply(request, 200, {Proof(port, "bob")[1] + ";expires=600"});
  EXPECT_EQ(AssertedAs(port), "nobody");
  LogIn(port, "bob");
  EXPECT_EQ(AssertedAs(port), "bob");
}

}  // namespace
}  // namespace bluelight
