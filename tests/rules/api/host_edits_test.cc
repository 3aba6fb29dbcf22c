// A host's own rules on what the engine sends.

#include "tests/rules/api/embedded.h"

namespace bluelight {
namespace {

class EditingHost : public Embedded {
 public:
  EditingHost() { edits_outgoing = true; }
};

TEST_F(EditingHost, EditsEachNewMessageOnceAndItsRetransmissionsFollow) {
  std::string seen;
  on_outgoing = [&](Message& message, const bluelight_decision& decision) {
    seen += std::string(message.method()) + std::to_string(decision.status) + " ";
    message.AddHeader("X-Psap", View(decision.next_hop));
    message.AddHeader("X-Service", View(decision.service));
  };
  const Sent invite = Give(Request("INVITE tel:112"));
  EXPECT_THAT(invite.bytes, HasSubstr("X-Psap: sip:default@203.0.113.20\r\nX-Service: sos\r\n"));
  Advance(std::chrono::milliseconds(510));
  EXPECT_EQ(sent.back().bytes + std::to_string(sent.size()), invite.bytes + "3");
  EXPECT_EQ(seen, "100 INVITE0 ");
  EXPECT_THAT(Give(Response(invite.bytes, 180), invite.flow).bytes, HasSubstr("X-Service: \r\n"));
  EXPECT_EQ(seen, "100 INVITE0 0 ");
}

// RFC 3261 9.1, 17.1.1.3.
TEST_F(EditingHost, TheAckFollowsTheEditedInviteAndIsNotRewrittenAgain) {
  on_outgoing = [](Message& message, const bluelight_decision& /*decision*/) {
    bluelight_message_set_uri_part(message.get(), BLUELIGHT_REQUEST_URI, 0, BLUELIGHT_URI_WHOLE,
                                   Text(std::string(message.uri()) + ".fire"));
    bluelight_message_insert_value(message.get(), BLUELIGHT_ROUTE, SIZE_MAX, Text("<sip:more;lr>"));
  };
  const Sent invite = Give(Request("INVITE tel:112"));
  Give(Response(invite.bytes, 603), invite.flow);
  EXPECT_THAT(sent.front().bytes, StartsWith("ACK urn:service:sos.fire SIP"));
  EXPECT_THAT(sent.front().bytes, HasSubstr("20;lr>\r\nRoute: <sip:more;lr>\r\nFrom:"));
}

TEST_F(EditingHost, CannotChangeWhatTheEngineKnowsACallBy) {
  on_outgoing = [](Message& message, const bluelight_decision& /*decision*/) {
    EXPECT_THROW(message.RemoveValue(BLUELIGHT_VIA), Error);
    EXPECT_THROW(message.RemoveHeader(BLUELIGHT_RECORD_ROUTE), Error);
    EXPECT_THROW(message.ReplaceValue(BLUELIGHT_CALL_ID, 0, "other"), Error);
    EXPECT_THROW(message.SetParameter(BLUELIGHT_FROM, 0, "tag", "other"), Error);
    EXPECT_THROW(message.ReplaceValue(BLUELIGHT_FROM, 0, "<sip:a>;tag=1;tag=2"), Error);
    EXPECT_THROW(message.SetStatus(500), Error);
    EXPECT_THROW(message.SetMethod("BYE"), Error);
    EXPECT_EQ(message.Parse("x"), BLUELIGHT_BUSY);
    bluelight_message_free(message.get());
    message.SetUriPart(BLUELIGHT_FROM, 0, BLUELIGHT_URI_USER, "b");
  };
  const Sent invite = Give(Request("INVITE tel:112"));
  EXPECT_THAT(invite.bytes, HasSubstr("From: \"A\" <sip:b@op.example:5062;user=ip>;tag=1\r\n"));
  EXPECT_THAT(Give(Response(invite.bytes, 200), invite.flow).bytes, StartsWith("SIP/2.0 200"));
}

TEST_F(EditingHost, AMessageThatItMakesTooLargeLeavesWithoutItsEdits) {
  on_outgoing = [](Message& message, const bluelight_decision& /*decision*/) {
    if (message.status() == 0) message.AddHeader("X-Large", std::string(70000, 'x'));
  };
  engine->Reconfigure(ConfigWith("sip:203.0.113.20;transport=udp"), now);
  const Sent invite = Give(Request("INVITE tel:112"));
  EXPECT_THAT(invite.bytes, testing::AllOf(StartsWith("INVITE"), Not(HasSubstr("X-Large"))));
  EXPECT_EQ(engine->Counter("tolerated_oversize_edit"), 1);
}

}  // namespace
}  // namespace bluelight
