// TS 24.229 5.2.2.1 and 5.2.10.3.

#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

using Registration = RegisteredLab;

const std::string kInstance = R"(;+sip.instance="<urn:gsma:imei:35693803-564380-0>")";

TEST_F(Registration, RegisterCarriesPathAndOurNetworksName) {
  const Sip request =
      Register(handset, {.request = {"Path: <sip:evil;lr>", "P-Visited-Network-ID: other.example",
                                     "Route: <sip:203.0.113.21;lr>"}});
  EXPECT_THAT(request.All("Path"),
              ElementsAre(testing::MatchesRegex("<sip:[^@]+@192.0.2.1:5060;lr>")));
  EXPECT_EQ(request["Require"], "path");
  EXPECT_EQ(request["P-Visited-Network-ID"], "op.example");
  EXPECT_THAT(request["P-Charging-Vector"],
              testing::MatchesRegex("icid-value=.*;orig-ioi=\"Type 1op.example\""));
  EXPECT_EQ(request["Route"] + request["Record-Route"], "<sip:192.0.2.30;lr>");
  const Sip refresh = Register(handset, {.request = {"Require: path"}});
  EXPECT_EQ(refresh["Path"] + refresh["Require"], request["Path"] + "path");
  EXPECT_NE(refresh["P-Charging-Vector"], request["P-Charging-Vector"]);
}

TEST_F(Registration, AChallengePassesWithoutItsKeysAndCreatesNothing) {
  const Sip request = Register(
      handset, {.request = {R"(Authorization: Digest integrity-protected="yes",username="a")"},
                .response = {R"(WWW-Authenticate: Digest ck="1", realm="op", ik="2", nonce="n")"},
                .status = 401});
  EXPECT_EQ(request["Authorization"], R"(Digest username="a")");
  EXPECT_EQ(last_answer["WWW-Authenticate"], R"(Digest  realm="op", nonce="n")");
  EXPECT_EQ(Outcome(handset), "380");
}

TEST_F(Registration, The200IsStoredAndItsChargingHeadersAreKeptFromTheHandset) {
  Register(
      handset,
      {.response = {"P-Charging-Function-Addresses: ccf=cdf",
                    R"(P-Charging-Vector: icid-value=a;term-ioi="Type 1home")",
                    "Contact: <sip:other@203.0.113.9>;expires=5, <" + handset.uri +
                        R"(>;expires=90;pub-gruu="sip:alice@op;gr=1";temp-gruu="sip:t@op;gr")"}});
  EXPECT_THAT(last_answer.raw, Not(HasSubstr("P-Charging")));
  Lines stored;
  engine().ForEachRegistration([&](const RegistrationInfo& info) {
    EXPECT_EQ(info.expires, now() + 90s);
    for (const std::string_view text : {info.contact, info.service_route, info.charging_addresses,
                                        info.term_ioi, info.public_gruu, info.temporary_gruu}) {
      stored.emplace_back(text);
    }
  });
  EXPECT_THAT(stored, ElementsAre(handset.uri, "<" + kServiceRoute + ">", "ccf=cdf", "Type 1home",
                                  "sip:alice@op;gr=1", "sip:t@op;gr"));
}

TEST_F(Registration, RefreshDeregistrationAndExpiry) {
  Register();
  Advance(599s);
  Register(handset, {.response = {"Service-Route: <sip:new@192.0.2.30;lr>"}});
  Advance(599s);
  ASSERT_EQ(Outcome(handset), "forwarded");
  EXPECT_EQ(core.Expect("MESSAGE")["Route"], "<sip:new@192.0.2.30;lr>");
  Advance(2s);
  EXPECT_EQ(Outcome(handset), "380");

  for (const Registering& end :
       std::vector<Registering>{{.request = {"Expires: 0"}},
                                {.contact = "*", .response = {"Contact:"}},
                                {.response = {"Contact: <" + handset.uri + ">;expires=0"}},
                                {.response = {"Contact: <sip:other@203.0.113.9>"}}}) {
    Register();
    Register(handset, {.request = {"Contact:"}});  // A query changes nothing.
    EXPECT_EQ(Outcome(handset), "forwarded");
    Register(handset, end);
    EXPECT_EQ(Outcome(handset), "380");
  }
}

TEST_F(Registration, TheNextIcscfIsTriedAndThenTheAnswerIs504) {
  for (const int status : {0, 305, 480}) {
    DrainAll();
    SendRegister(handset, {});
    status != 0 ? core.Reply(core.Expect("REGISTER"), status) : Advance(2100ms);
    status != 0 ? second_core.Reply(second_core.Expect("REGISTER"), status) : Advance(33s);
    EXPECT_THAT(handset.Drain(), ElementsAre("504"));
  }
}

TEST_F(Registration, ABindingBelongsToItsAddressAndSentByOnAnyPlainTransport) {
  Register();
  const std::string via = "Via: SIP/2.0/UDP 198.51.100.10:5060;rport;branch=z9hG4bK";
  EXPECT_EQ(Outcome(NewPeer("198.51.100.66"), {via + "1"}), "380");
  EXPECT_EQ(Outcome(NewPeer("198.51.100.10:5062")), "380");
  Peer& over_tcp = NewPeer("198.51.100.10:40000");
  over_tcp.transport = Transport::kTcp;
  EXPECT_EQ(Outcome(over_tcp, {via + "2"}), "forwarded");
}

// RFC 5626 5.
TEST_F(Registration, WithOutboundABindingBelongsToItsFlow) {
  const Sip request = Register(handset, {.contact = "<sip:a@10.0.0.1>;reg-id=1" + kInstance,
                                         .response = {"Require: outbound"}});
  EXPECT_THAT(request["Path"], testing::EndsWith(";lr;ob>"));
  EXPECT_EQ(Outcome(handset, {"Via: SIP/2.0/UDP any.invalid;rport;branch=z9hG4bK1"}), "forwarded");
  EXPECT_EQ(Outcome(NewPeer("198.51.100.10:5062"),
                    {"Via: SIP/2.0/UDP 198.51.100.10:5060;rport;branch=z9hG4bK2"}),
            "380");
  const Draft to_handset = {"sip:a@10.0.0.1", "MESSAGE", {"Route: " + request["Path"]}};
  core.Request(kPcscf, to_handset);
  handset.Expect("MESSAGE");
  Advance(601s);
  core.Request(kPcscf, to_handset);
  core.Expect(430);
}

// RFC 5626 4.4.2; RFC 5769 2.2.
TEST_F(Registration, AStunKeepAliveIsToldItsAddress) {
  const std::string id = "\x21\x12\xA4\x42\xB7\xE7\xA7\x01\xBC\x34\xD6\x86\xFA\x87\xDF\xAE";
  Peer& peer = NewPeer("192.0.2.1:32853");
  peer.Send(kPcscf, std::string("\0\1\0\0", 4) + id);
  EXPECT_EQ(peer.inbox.at(0).raw,
            std::string("\1\1\0\x0C", 4) + id +
                std::string("\0\x20\0\x08\0\x01\xA1\x47\xE1\x12\xA6\x43", 12));
}

TEST_F(Registration, AnEmergencyRegistrationAllowsNothingElseAndStandsBesideANormalOne) {
  const std::string sos = "<" + handset.uri + ";sos>";
  const Sip request = Register(
      handset,
      {.contact = sos, .response = {"Service-Route:", "P-Associated-URI: <sip:sos@op.example>"}});
  EXPECT_EQ(request.priority, Priority::kEmergency);
  EXPECT_EQ(Outcome(handset), "403");

  const Lines both = {"Contact: " + sos + ", <" + handset.uri + ">"};
  Register(handset, {.response = both});
  EXPECT_EQ(Outcome(handset), "forwarded");
  handset.Request(kPcscf);
  EXPECT_EQ(ecscf.Expect("INVITE")["P-Asserted-Identity"], "<sip:sos@op.example>");
  Register(handset, {.request = {"Expires: 0"}, .response = {"Contact: " + sos}});
  EXPECT_EQ(Outcome(handset), "403");
}

TEST_F(Registration, OnlyTheSosInThe200Counts) {
  Register(handset, {.contact = "<" + handset.uri + ";sos>",
                     .response = {"Contact: <" + handset.uri + ">"}});
  EXPECT_EQ(Outcome(handset), "forwarded");
}

TEST_F(Registration, AFullTableRefusesNewOrdinaryWorkAndStillTakesEmergencies) {
  StartWith("", "transactions = 64\ncalls = 16\nregistrations = 16");
  Register();
  for (int i = 0; i < 13; ++i) Register(NewPeer("198.51.100." + std::to_string(100 + i)), {});
  Peer& late = NewPeer("198.51.100.200");
  SendRegister(late, {});
  late.Expect(503);
  Register();
  for (int i = 0; i < 20; ++i) handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  handset.Expect(503);
  for (int i = 0; i < 100; ++i) handset.Request(kPcscf, {"sip:bob@op.example", "MESSAGE"});
  EXPECT_EQ(Outcome(handset), "503");

  Register(late, {.contact = "<" + late.uri + ";sos>"});
  late.Request(kPcscf);
  EXPECT_THAT(ecscf.Expect("INVITE").Uris("P-Asserted-Identity"),
              ElementsAre(kAlice, kAliceNumber));
  EXPECT_EQ(Count(Counter::kEvictedTransaction) + Count(Counter::kEvictedCall), 0);
}

}  // namespace
}  // namespace bluelight
