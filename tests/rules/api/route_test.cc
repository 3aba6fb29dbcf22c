// Deciding without state.

#include "tests/rules/api/embedded.h"

namespace bluelight {
namespace {

const std::string kPsaps =
    R"(routing.psap = [{ uri = "sip:north@203.0.113.21", cells = ["001-01-0A1B"] },
  { uri = "sip:wien@psap.example:5080;transport=tcp", civic = [{ country = "AT", city = "Wien" }] }]
)";

class Routing : public Embedded {
 public:
  void Use(const std::string& more) {
    config = ConfigWith("sip:default@203.0.113.20", kPsaps + more);
    router.emplace(config);
  }
  Message& Parsed(const std::string& request) {
    bytes_ = request;
    EXPECT_EQ(message.Parse(bytes_), BLUELIGHT_OK);
    return message;
  }
  // Where it would go, and by what.
  std::string Ask(bluelight_question question = {}) {
    question.answers = answers.data();
    question.answer_count = answers.size();
    routing = router->Route(message, question).value();
    std::string text(View(routing.located_by));
    for (size_t at = 0; at < routing.target_count; ++at) {
      const std::string_view uri = View(routing.targets[at].uri);
      text.append(" ").append(uri.substr(4, uri.find('@') - 4));
    }
    return text;
  }

  Message message;
  std::optional<Router> router;
  bluelight_routing routing{};
  std::vector<bluelight_answer> answers;

 private:
  std::string bytes_;
};

// TS 24.229 5.11.2 steps 5 and 6.
TEST_F(Routing, GivesTheServiceAndThePsapsInOrderWithTheirNextHops) {
  Use("");
  Parsed(Request("INVITE urn:service:SOS.Police", kNorthCell + "\r\n"));
  EXPECT_EQ(Ask(), "access north default");
  EXPECT_EQ(View(routing.service), "sos.police");
  std::array<char, 64> address{};
  EXPECT_STREQ(bluelight_endpoint_format(&routing.targets[0].endpoint, address.data()),
               "203.0.113.21:5060");
  EXPECT_THAT(std::tuple(routing.targets[0].timeout, routing.targets[1].timeout),
              testing::FieldsAre(4'000'000'000, 0));

  Parsed(Request("INVITE tel:112", kByValue, Pidf(kVienna)));
  EXPECT_EQ(Ask(), "value wien default");
  const bluelight_target& named = routing.targets[0];
  EXPECT_THAT(std::tuple(named.has_address, View(named.host), named.port, named.transport),
              testing::FieldsAre(false, "psap.example", 5080, BLUELIGHT_TCP));
  for (const char* line : {"INVITE tel:1120", "CANCEL tel:112", "ACK tel:112"})
    EXPECT_FALSE(router->Route(Parsed(Request(line)))) << line;
}

TEST_F(Routing, MakesTheSameEditsAsTheEngine) {
  Use("pcscf.esnet_priority = 1\necscf.allow_privacy = true");
  for (const char* more :
       {"", "Privacy: id\r\n", "Proxy-Require: sec-agree, x\r\nRoute: <sip:elsewhere;lr>\r\n"}) {
    const std::string request = Request(
        "INVITE tel:112", kNorthCell + "\r\nP-Asserted-Identity: <tel:+1>\r\n" + more + kByValue,
        Pidf(kCircle));
    engine.emplace(config, *this);
    const std::string forwarded = Give(request).bytes;
    Message theirs;
    ASSERT_EQ(theirs.Parse(forwarded), BLUELIGHT_OK);
    ASSERT_TRUE(router->Apply(Parsed(request)));
    for (Message* each : {&theirs, &message}) {
      for (const char* name : {BLUELIGHT_VIA, BLUELIGHT_RECORD_ROUTE, BLUELIGHT_MAX_FORWARDS})
        each->RemoveHeader(name);
    }
    EXPECT_EQ(message.Write(), theirs.Write());
    EXPECT_EQ(message.uri(), "urn:service:sos");
  }
}

// TS 24.229 5.2.1, 5.2.10.4.
TEST_F(Routing, AHandsetCannotClaimWhatOnlyTheNetworkKnows) {
  Use("");
  const std::string request = Request(
      "INVITE tel:112", kNorthCell + ";network-provided\r\nP-Asserted-Identity: <tel:+1>\r\n");
  Parsed(request);
  EXPECT_EQ(Ask(), "default default");
  EXPECT_EQ(Ask({.roles = BLUELIGHT_AS_ECSCF}), "access north default");
  ASSERT_TRUE(router->Apply(
      message, 0, {.roles = BLUELIGHT_AS_PCSCF, .identities = Text("<tel:+15555550142>")}));
  EXPECT_EQ(message.Value(BLUELIGHT_P_ASSERTED_IDENTITY), "<tel:+15555550142>");
  EXPECT_EQ(message.Value(BLUELIGHT_ROUTE), "<sip:192.0.2.1:5070;lr>");
  const std::string vector(message.Value(BLUELIGHT_P_CHARGING_VECTOR).value());
  EXPECT_FALSE(router->Apply(Parsed(request), 1, {.roles = BLUELIGHT_AS_PCSCF}));
  Router(config).Apply(message, 0, {.roles = BLUELIGHT_AS_PCSCF});
  EXPECT_EQ(message.Value(BLUELIGHT_P_CHARGING_VECTOR), vector);
}

// RFC 6753; RFC 5222.
TEST_F(Routing, SaysWhatItWouldLikeFetchedAndTakesTheAnswers) {
  Use("location.lost = 'https://lost.example/'");
  Parsed(Request("INVITE tel:112", kNorthCell + "\r\nGeolocation: <https://lis.op.example/1>\r\n"));
  EXPECT_EQ(Ask(), "access north default");
  ASSERT_NE(routing.fetch, nullptr);
  EXPECT_EQ(View(routing.fetch->url), "https://lis.op.example/1");
  const std::string position = Pidf(kCircle);
  answers.push_back({routing.fetch->id, Text(position)});
  Ask();
  ASSERT_NE(routing.fetch, nullptr);
  EXPECT_THAT(std::string(View(routing.fetch->body)), HasSubstr("48.5"));
  answers.push_back(
      {routing.fetch->id,
       Text(
           R"(<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1"><mapping expires="NO-EXPIRATION">)"
           "<uri>sip:mapped@203.0.113.9</uri></mapping></findServiceResponse>")});
  EXPECT_EQ(Ask(), "reference mapped north default");
  EXPECT_THAT(std::tuple(routing.fetch, routing.has_position, routing.latitude, routing.longitude),
              testing::FieldsAre(nullptr, true, 48.5, 16.25));

  // It has kept nothing, and asks for nothing once the time is up.
  answers.pop_back();
  EXPECT_EQ(Ask({.waited = 900'000'000}), "access north default");
  EXPECT_EQ(routing.fetch, nullptr);
}

// TS 24.229 5.11.3.
TEST_F(Routing, GoesByAnLrfOnlyForAHostThatCanAskOne) {
  Use("ecscf.lrf = 'sip:lrf@192.0.2.9'");
  Parsed(Request("INVITE tel:112", kNorthCell + "\r\n"));
  EXPECT_EQ(Ask(), "access north default");
  EXPECT_EQ(Ask({.asks_lrf = true}), " lrf");
  EXPECT_TRUE(routing.is_to_lrf);
  answers.push_back(
      {BLUELIGHT_LRF_ANSWER, Text("SIP/2.0 300 Go\r\nContact: <sip:chosen@203.0.113.9>\r\n\r\n")});
  EXPECT_EQ(Ask({.asks_lrf = true}), "lrf chosen default");
}

// TS 24.229 5.2.10.5.
TEST_F(Routing, WritesThe380WhenPolicyRefuses) {
  Use("pcscf.emergency_service = false");
  Parsed(Request("INVITE tel:112"));
  EXPECT_EQ(Ask(), "");
  EXPECT_EQ(routing.status, 380);
  EXPECT_THAT(std::string(View(routing.response)),
              testing::AllOf(StartsWith("SIP/2.0 380 "), HasSubstr("<type>emergency</type>")));
  EXPECT_FALSE(router->Apply(message));
}

// RFC 3261 12.2.2; TS 24.229 5.2.10.2.
TEST_F(Routing, AStaleToTagGoesAndAnEcscfNeedNotRing) {
  Use("");
  Parsed(Request("INVITE tel:112")).SetParameter(BLUELIGHT_TO, 0, "tag", "old");
  routing = router->Apply(message, 0, {.roles = BLUELIGHT_AS_PCSCF}).value();
  EXPECT_EQ(message.Parameter(BLUELIGHT_TO, 0, "tag"), std::nullopt);
  EXPECT_THAT(std::tuple(routing.targets[0].awaits, View(routing.number), routing.time_left),
              testing::FieldsAre(100, "112", 800'000'000));
}

TEST_F(Routing, APsapIsListedWhateverTheListenersCouldReach) {
  Use("ecscf.lrf = 'sip:lrf@192.0.2.9'");
  Parsed(Request("INVITE tel:112"));
  answers.push_back({BLUELIGHT_LRF_ANSWER,
                     Text("\r\nSIP/2.0 300 Go\r\nContact: <sip:six@[2001:db8::9]>\r\n\r\n")});
  EXPECT_EQ(Ask({.asks_lrf = true}), "lrf six default");
}

}  // namespace
}  // namespace bluelight
