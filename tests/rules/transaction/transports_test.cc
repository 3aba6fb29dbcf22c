// RFC 3261 18.1.1, 18.2.2 and 16.9.

#include <absl/strings/str_replace.h>

#include "tests/support/lab.h"

namespace bluelight {
namespace {

class Transports : public RunningLab {
 public:
  Sip Large(const Lines& headers = {}) {
    core.Request(kEcscf, {.headers = headers, .body = std::string(1300, 'x')});
    return (headers.empty() ? fallback : north).Expect("INVITE");
  }
  // The transport that a request came by, which its Via must name.
  static std::string Via(const Sip& request) {
    std::string name(TransportName(request.flow.transport));
    EXPECT_THAT(request["Via"], StartsWith("SIP/2.0/" + name));
    return name;
  }
};

TEST_F(Transports, OnlyARequestOver1300BytesMovesToTcp) {
  for (size_t size = 700; size < 900; ++size) {
    core.Request(kEcscf, {.body = std::string(size, 'x')});
    const Sip invite = fallback.Expect("INVITE");
    EXPECT_EQ(Via(invite), invite.raw.size() > 1300 ? "TCP" : "UDP");
    EXPECT_THAT(invite["Record-Route"], Not(HasSubstr("transport")));
    fallback.Reply(invite, 200, {}, std::string(2000, 'x'));
    EXPECT_FALSE(core.Expect(200).flow.reliable());
  }
}

TEST_F(Transports, OverTcpNothingIsRepeatedAndCancelAndAckFollowTheInvite) {
  const Sip sent = core.Request(kEcscf, {.body = std::string(1300, 'x')});
  const Sip invite = fallback.Expect("INVITE");
  Advance(10s);
  fallback.Reply(invite, 180);
  core.Cancel(kEcscf, sent);
  fallback.Reply(invite, 487);
  EXPECT_EQ(Via(fallback.Expect("CANCEL")) + Via(fallback.Expect("ACK")), "TCPTCP");
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

TEST_F(Transports, WithoutTcpTheRequestGoesByUdpAndSoDoTheNextForAWhile) {
  const Sip tried = Large();
  Bounce(tried);
  const Sip invite = fallback.Expect("INVITE");
  EXPECT_EQ(Via(invite), "UDP");
  EXPECT_EQ(invite.raw.substr(60), tried.raw.substr(60));
  Advance(600ms);
  EXPECT_EQ(fallback.Expect("INVITE").raw, invite.raw);
  fallback.Reply(invite, 200);
  const Sip second = Large();
  EXPECT_EQ(Via(second), "UDP");
  fallback.Reply(second, 200);
  Advance(61s);
  EXPECT_EQ(Via(Large()), "TCP");
}

TEST_F(Transports, ANamedTransportIsKeptAndItsFailureMovesOnAtOnce) {
  Start({.routing = R"(psap = [{ uri = "sip:203.0.113.21;transport=udp", cells = ["001-01-0A1B"] },
                               { uri = "sip:203.0.113.22;transport=TCP", cells = ["001-01-0C2D"] }])"});
  EXPECT_EQ(Via(Large({kNorthCell})), "UDP");
  core.Request(kEcscf, {.headers = {kSouthCell}});
  const Sip invite = south.Expect("INVITE");
  EXPECT_EQ(Via(invite), "TCP");
  EXPECT_THAT(invite.Uris("Record-Route"),
              ElementsAre(testing::EndsWith(";transport=tcp;lr"), testing::EndsWith(":5070;lr")));
  Bounce(invite);
  EXPECT_THAT(south.Drain() + fallback.Drain(), ElementsAre("INVITE"));
}

TEST_F(Transports, ADialogKeepsToTheTcpThatItsContactLeavesOut) {
  Start({.routing = R"(psap = [{ uri = "sip:203.0.113.21;transport=tcp", cells = ["001-01"] }])"});
  handset.InDialog(Establish().answer, "BYE", 2);
  EXPECT_EQ(Via(north.Expect("BYE")), "TCP");
}

TEST_F(Transports, AHandsetIsAnsweredOnItsConnectionAndReachedByUdpOnceThatIsGone) {
  Peer& connected = NewPeer("198.51.100.10:40000");
  connected.transport = Transport::kTcp;
  connected.Request(kPcscf, {.headers = {"Via: SIP/2.0/TCP 198.51.100.10;branch=z9hG4bK1",
                                         "Contact: <" + handset.uri + ">"}});
  const Sip invite = fallback.Expect("INVITE");
  fallback.Send(
      kEcscf, absl::StrReplaceAll(fallback.Response(invite, 200), {{"Content-Length: 0\r\n", ""}}));
  const Sip answer = connected.Expect(200);
  EXPECT_EQ(answer.flow.reconnect_port, 5060);
  EXPECT_EQ(answer["Content-Length"], "0");
  fallback.InDialog(invite, "BYE", 1);
  Bounce(connected.Expect("BYE"));
  EXPECT_EQ(Via(handset.Expect("BYE")), "UDP");
}

}  // namespace
}  // namespace bluelight
