// TS 24.229 5.11.1, and 5.11.2 steps 11 and 12.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class CallerIdentity : public EcscfLab {
 public:
  std::string Asserted(const Lines& headers) {
    return Routed(fallback, {.headers = headers})["P-Asserted-Identity"];
  }
};

TEST_F(CallerIdentity, ACallerWithoutOneGetsANonDialableNumberByPolicy) {
  Start();
  EXPECT_EQ(Asserted({kWithImei}), "");
  Start({.ecscf = "callback_prefix = '911'"});
  EXPECT_EQ(Asserted({kWithImei}), "<tel:9113564380;phone-context=op.example>");
  EXPECT_EQ(
      Asserted({R"(m: <sip:a>;+sip.instance="<urn:3gpp2:meid:A1000012-0000FF>")", "Contact:"}),
      "<tel:9110000255;phone-context=op.example>");
  EXPECT_EQ(Asserted({}), "<tel:9110000000;phone-context=op.example>");
  EXPECT_EQ(Asserted({kWithImei, kCallerIdentity}), "<tel:+15555550142>");
  Start({.ecscf = "callback_prefix = '+358112'\ncpc = true"});
  EXPECT_EQ(Asserted({kWithImei}), "<tel:+3581123564380;cpc=emergency>");
}

// 7.2A.12.
TEST_F(CallerIdentity, EveryAssertedNumberGetsTheCategoryOnce) {
  Start({.ecscf = "cpc = true\noli = 2"});
  EXPECT_EQ(
      Asserted(
          {R"(P-Asserted-Identity: "A" <sip:+1555;CPC=payphone@op.example;user=phone>, tel:+1555;oli=70;ext=1)"}),
      R"("A" <sip:+1555;cpc=emergency;oli=02@op.example;user=phone>, <tel:+1555;ext=1;cpc=emergency;oli=02>)");
  EXPECT_EQ(Asserted({"P-Asserted-Identity: <sip:alice@op.example>"}), "<sip:alice@op.example>");
}

class Privacy : public EcscfLab {
 public:
  static constexpr const char* kAllowed = "allow_privacy = true\ncallback_prefix = '911'\n";
  const std::string from = R"("Alice" <sip:+15555550142@op.example>;tag=a1)";
  const Lines telling = {kNorthCell,
                         kWithImei,
                         kCallerIdentity,
                         "P-Preferred-Identity: <tel:+15555550142>",
                         "Remote-Party-ID: <tel:+15555550142>",
                         "P-Last-Access-Network-Info: 3GPP-GERAN;cgi-3gpp=001010A1B0002",
                         "Geolocation-Routing: yes",
                         "Cellular-Network-Info: 3GPP-GERAN;cgi-3gpp=001010A1B0001"};
  const Draft call = Located(PidfAt("48.2 16.4"), telling + Lines{"From: " + from, "Privacy: id"});

  static void ExpectHidden(const Sip& message) {
    for (const char* secret : {"5555550142", "Alice", "564380", "Geolocation", "001010A1B", "48.2"})
      EXPECT_THAT(message.raw, Not(HasSubstr(secret)));
    EXPECT_THAT(message.All("Content-Length"), ElementsAre(std::to_string(message.body().size())));
  }
};

TEST_F(Privacy, NothingIsHiddenUnlessBothPolicyAndCallerSaySo) {
  Start();
  EXPECT_EQ(Routed(north, call).body(), call.body);
  Start({.ecscf = kAllowed});
  const Sip invite = Routed(north, Located(PidfAt("48.2 16.4"), telling + Lines{"Privacy: none"}));
  EXPECT_EQ(invite.body() + invite["P-Asserted-Identity"], call.body + "<tel:+15555550142>");
}

TEST_F(Privacy, TheCallerIsHiddenForTheWholeDialogAndSeesItselfAgain) {
  Start({.ecscf = kAllowed});
  const Sip invite = Routed(north, call);
  ExpectHidden(invite);
  EXPECT_EQ(invite["Content-Type"] + invite.body(), "application/sdp" + kOffer);
  north.Reply(invite, 200);
  const Sip answer = core.Expect(200);
  EXPECT_EQ(answer["From"], from);

  core.InDialog(answer, "ACK", 1, telling);
  ExpectHidden(north.Expect("ACK"));
  north.InDialog(invite, "INFO", 1);
  const Sip info = core.Expect("INFO");
  EXPECT_EQ(info.uri() + " " + info["To"], "sip:+15555550142@192.0.2.30:5060 " + from);
  core.Reply(info, 200, telling + Lines{"Content-Type: application/pidf+xml"}, PidfAt("48.2 16.4"));
  const Sip response = north.Expect(200);
  ExpectHidden(response);
  EXPECT_EQ(response["Content-Type"] + response.body(), "");

  Start({.ecscf = kAllowed});
  core.InDialog(answer, "BYE", 2, telling);
  ExpectHidden(north.Expect("BYE"));
}

TEST_F(Privacy, OtherPartsStayByteForByteHoweverTheyAreNested) {
  Start({.ecscf = kAllowed});
  const std::string offer = "Content-Type: application/sdp\r\n\r\n" + kOffer;
  const std::string binary =
      "Content-Type: application/isup\r\n\r\n" + std::string("\0\r\n\xFF", 4);
  Draft nested = call;
  nested.body = Multipart(
      {"Content-Type: application/xml\r\n\r\n" + PidfAt("48.2 16.4"), offer,
       "Content-Type: multipart/mixed;boundary=in\r\n\r\n" +
           Multipart({"Content-Type: application/EmergencyCallData.SubscriberInfo+xml\r\n\r\nAlice",
                      binary},
                     "in")});
  const Sip invite = Routed(north, nested);
  ExpectHidden(invite);
  EXPECT_EQ(invite.body(), Multipart({offer, binary}));
}

TEST_F(Privacy, ALastPartWithMalformedHeadersStaysInItsMultipart) {
  Start({.ecscf = kAllowed});
  for (const std::string headers :
       {"Content-Type: application/sd[", "Content-Type: application/sdp\r\nContent-ID: <a b"}) {
    const std::string offer = headers + "\r\n\r\n" + kOffer;
    Draft odd = call;
    odd.body =
        Multipart({offer, "Content-Type: application/pidf+xml\r\n\r\n" + PidfAt("48.2 16.4")});
    const Sip invite = Routed(north, odd);
    ExpectHidden(invite);
    EXPECT_THAT(invite["Content-Type"], StartsWith("multipart/mixed"));
    EXPECT_EQ(invite.body(), Multipart({offer}));
  }
}

TEST_F(Privacy, PolicyMayHideOnlyOneOfTheTwo) {
  Start({.ecscf = kAllowed + std::string("privacy_hides = 'identity'")});
  Sip invite = Routed(north, call);
  EXPECT_EQ(invite.body() + invite["P-Asserted-Identity"], call.body);
  Start({.ecscf = kAllowed + std::string("privacy_hides = 'location'")});
  invite = Routed(north, call);
  EXPECT_EQ(invite.body() + invite["P-Asserted-Identity"] + invite["From"],
            kOffer + "<tel:+15555550142>" + from);
}

TEST_F(Privacy, TheLrfSeesEverythingAndItsReferenceAndLocationStayBehind) {
  Start({.ecscf = kAllowed + std::string("lrf = 'sip:192.0.2.31'")});
  const Sip query = Routed(hop, call);
  EXPECT_EQ(query.body() + query["P-Asserted-Identity"] + query["From"],
            call.body + "<tel:+15555550142>" + from);
  hop.Reply(query, 300,
            {"Contact: <sip:203.0.113.22?Geolocation=%3Chttp://lrf.example/1%3E>",
             "P-Asserted-Identity: <tel:+12025550100>"});
  const Sip invite = south.Expect("INVITE");
  ExpectHidden(invite);
  EXPECT_EQ(invite["P-Asserted-Identity"], "");
}

TEST_F(Privacy, NoReferenceLeadsToALocationThatIsHidden) {
  Start({.ecscf = kAllowed + std::string("privacy_hides = 'location'\nlrf = 'sip:192.0.2.31'")});
  hop.Reply(Routed(hop, call), 300,
            {"Contact: <sip:203.0.113.22>", "P-Asserted-Identity: <tel:+12025550100>"});
  EXPECT_EQ(south.Expect("INVITE")["P-Asserted-Identity"], "<tel:+15555550142>");
}

TEST_F(Privacy, ADialogEventDoesNotNameAHiddenCaller) {
  Start({.ecscf = kAllowed});
  const Sip invite = Routed(north, call);
  hop.Request(kEcscf,
              {.uri = "sip:192.0.2.1:5070", .method = "SUBSCRIBE", .headers = {"Event: dialog"}});
  Advance(20ms);
  const Sip notify = hop.Expect("NOTIFY");
  EXPECT_THAT(notify.body(), HasSubstr(invite["Call-ID"]));
  ExpectHidden(notify);
}

}  // namespace
}  // namespace bluelight
