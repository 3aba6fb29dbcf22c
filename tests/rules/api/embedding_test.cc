// The C++ interface, and through it the C one. Nothing of ours is included but what is installed.

#include <gmock/gmock.h>

#include <bluelight/bluelight.hpp>
#include <deque>
#include <filesystem>
#include <fstream>

namespace bluelight {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace): only literals.
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr const char* kNode = R"(network = "op.example"
trusted = "192.0.2.0/24"
probes.enabled = false
limits = { transactions = 64, calls = 64, registrations = 64 }
location.servers = "lis.op.example"
pcscf.listen = "192.0.2.1:5060"
pcscf.ecscf = "sip:192.0.2.1:5070"
ecscf.listen = "192.0.2.1:5070"
routing.default = ")";

Config ConfigWith(const std::string& psap,
                  const std::string& more = "pcscf.icscf = 'sip:192.0.2.30'") {
  const std::filesystem::path path = testing::TempDir() + "embedding-" + std::to_string(getpid());
  std::ofstream(path) << kNode << psap << "\"\n" << more;
  const auto remove = [](const std::filesystem::path* file) { std::filesystem::remove(*file); };
  const std::unique_ptr<const std::filesystem::path, decltype(remove)> guard(&path, remove);
  return Config(path);
}

std::string Request(const std::string& line, const std::string& headers = "",
                    const std::string& body = "") {
  static int count = 0;
  const std::string number = std::to_string(++count);
  return line + " SIP/2.0\r\nv: SIP/2.0/UDP ue.invalid;rport;branch=z9hG4bK" + number +
         "\r\nFrom: \"A\" <sip:a@op.example:5062;user=ip>;tag=1\r\nTo: "
         "<sip:a@op.example>\r\nCall-ID: call" +
         number + "\r\nCSeq: 1 " + line.substr(0, line.find(' ')) +
         "\r\nContact: <sip:ue.invalid>\r\n" + headers +
         "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

std::string Response(const std::string& request, int status) {
  const std::string tagged = request.substr(0, request.find("\r\nCall-ID")) + ";tag=2" +
                             request.substr(request.find("\r\nCall-ID"));
  return "SIP/2.0 " + std::to_string(status) + " Test" + tagged.substr(tagged.find("\r\n"));
}

bluelight_flow From(const std::string& address, uint8_t listener = 0, uint32_t association = 0) {
  return {.remote = ParseEndpoint(address), .listener = listener, .association = association};
}

const bluelight_flow kHandset = From("198.51.100.10");

TEST(EmbeddedParser, ReadsInPlace) {
  const std::string bytes =
      Request("INVITE tel:112",
              "X-Own: 1\r\nRoute: <sip:a>, <sip:b;lr>\r\nx-own: 2\r\nRoute: <\r\n", "body");
  Message message;
  ASSERT_EQ(message.Parse(bytes), BLUELIGHT_OK);
  EXPECT_EQ(message.method().data(), bytes.data());
  EXPECT_EQ(std::string(message.uri()).append(message.body()), "tel:112body");
  EXPECT_EQ(message.Header("X-OWN", 1), "2");
  EXPECT_EQ(message.Header("X-Own", 2), std::nullopt);
  EXPECT_THAT(std::string(message.Header("Via").value()), StartsWith("SIP/2.0/UDP"));
  const bluelight_address from = message.Address("f").value();
  EXPECT_EQ(std::string(View(from.host)).append(View(from.tag)) + std::to_string(from.port),
            "op.example15062");
  EXPECT_EQ(View(message.Address("Route", 1).value().uri), "sip:b;lr");
  EXPECT_FALSE(message.Address("Route", 2));
  EXPECT_FALSE(message.Check());
  EXPECT_EQ(message.fault(), "malformed value");
}

TEST(EmbeddedParser, CutsAStreamAndTellsIncompleteFromMalformed) {
  const std::string one = "\r\n" + Request("MESSAGE tel:112", "", "help");
  const std::string two = one + one;
  Message message;
  size_t used = 0;
  EXPECT_EQ(message.Parse(std::string_view(one).substr(0, one.size() - 1), true, &used),
            BLUELIGHT_INCOMPLETE);
  EXPECT_EQ(used, 2);
  EXPECT_THROW(message.RemoveHeader("Via"), Error);
  EXPECT_EQ(message.Parse(two, true, &used), BLUELIGHT_OK);
  EXPECT_EQ(used, one.size());
  EXPECT_EQ(message.Parse("nonsense\r\n\r\n"), BLUELIGHT_MALFORMED);
}

TEST(EmbeddedParser, EditsAreWrittenOnceAndCannotAddALine) {
  const std::string bytes =
      "INVITE tel:112 SIP/2.0\r\nRoute: <sip:a>\r\nX-Old:  1\r\nX-Kept:  2\r\nl: 0\r\n\r\n";
  Message message;
  ASSERT_EQ(message.Parse(bytes), BLUELIGHT_OK);
  EXPECT_EQ(message.Write(), bytes);
  message.SetUri("urn:service:sos");
  message.AddHeader("Route", "<sip:b>", true);
  message.AddHeader("Subject", "a\r\nEvil: 1");
  message.RemoveHeader("x-old");
  message.SetBody("text/plain", "help");
  EXPECT_THROW(message.AddHeader("A: 1\r\nEvil", "1"), Error);
  EXPECT_THROW(message.AddHeader("l", "9"), Error);
  EXPECT_THROW(message.SetUri("sip:a b"), Error);
  EXPECT_THROW(message.SetUri("sip:again"), Error);
  EXPECT_THROW(message.SetBody("text/plain", "again"), Error);
  EXPECT_EQ(
      message.Write(),
      "INVITE urn:service:sos SIP/2.0\r\nRoute: <sip:b>\r\nRoute: <sip:a>\r\nX-Kept:  "
      "2\r\nSubject: a  Evil: 1\r\nContent-Type: text/plain\r\nContent-Length: 4\r\n\r\nhelp");
  message.AddHeader("Subject", std::string(70000, 'x'));
  EXPECT_THROW(static_cast<void>(message.Write()), Error);
}

class Embedded : public testing::Test, public Host {
 public:
  struct Sent {
    bluelight_flow flow;
    std::string bytes;
  };

  Embedded() { has_streams = has_registrations = can_fetch = true; }
  void SetUp() override { engine.emplace(config, *this); }

  void Send(const bluelight_flow& flow, std::string_view bytes, bool /*is_emergency*/) override {
    sent.push_back({flow, std::string(bytes)});
    if (on_send) on_send();
  }
  void Resolve(const bluelight_query& query) override { asked[query.name] = query.id; }
  void Fetch(const bluelight_fetch& fetch) override {
    asked[std::string(View(fetch.url))] = fetch.id;
  }
  void OnDecision(const bluelight_decision& decision) override {
    decisions += std::string(View(decision.next_hop)) + " ";
  }

  // The last that was sent because of it.
  Sent Give(const std::string& bytes, const bluelight_flow& flow = kHandset) {
    sent.clear();
    engine->Receive(bytes, flow, now);
    return sent.empty() ? Sent() : sent.back();
  }
  void Advance(Time span) {
    for (now += span; engine->NextDeadline() <= now;) engine->RunTimers(now);
  }

  Config config = ConfigWith("sip:default@203.0.113.20");
  std::optional<Engine> engine;
  Time now = 5h;
  std::deque<Sent> sent;
  std::map<std::string, uint64_t> asked;
  std::string decisions;
  std::function<void()> on_send;
};

TEST_F(Embedded, ClassifiesARequestAndByItsTokenAResponse) {
  Message message;
  const auto classify = [&](const std::string& bytes, const bluelight_flow& flow) {
    static_cast<void>(message.Parse(bytes));
    const bluelight_class found = config.Classify(message, flow);
    return (found.is_emergency ? "emergency " : "ordinary ") + std::string(View(found.service));
  };
  EXPECT_EQ(classify(Request("INVITE sip:911@op.example"), kHandset), "emergency sos");
  EXPECT_EQ(classify(Request("INVITE tel:9110", "Priority: emergency\r\n"), kHandset), "ordinary ");
  EXPECT_EQ(classify(Request("INVITE tel:112"), From("198.51.100.10", 1)), "ordinary ");
  const Sent invite = Give(Request("INVITE tel:112"));
  EXPECT_EQ(classify(Response(invite.bytes, 200), invite.flow), "emergency ");
}

TEST_F(Embedded, ACallPassesBothRolesIsRepeatedOnTimeAndCanBeReleased) {
  const Sent invite = Give(Request("INVITE tel:112"));
  EXPECT_EQ(decisions, "sip:192.0.2.1:5070 sip:default@203.0.113.20 ");
  Advance(510ms);
  EXPECT_EQ(sent.back().bytes + std::to_string(sent.size()), invite.bytes + "3");
  EXPECT_THAT(Give(Response(invite.bytes, 200), invite.flow).bytes, StartsWith("SIP/2.0 200"));
  Message message;
  ASSERT_EQ(message.Parse(invite.bytes), BLUELIGHT_OK);
  EXPECT_TRUE(engine->Release(message.Header("Call-ID").value(), now));
  EXPECT_FALSE(engine->Release("other", now));
  EXPECT_EQ(engine->Counter("call_released"), 1);
}

TEST_F(Embedded, TheHostLooksUpNamesAndLocationsAndGivesBackWhatItCannotDeliver) {
  engine->Reconfigure(ConfigWith("sip:default@psap.example"), now);
  Advance(20ms);
  engine->OnResolved(asked.at("psap.example"),
                     {{ParseEndpoint("203.0.113.9:2"), BLUELIGHT_UDP, 2},
                      {ParseEndpoint("203.0.113.9:1"), BLUELIGHT_TCP, 1}},
                     60, now);
  Give(Request("INVITE tel:112", "Geolocation: <https://lis.op.example/1>\r\n"));
  engine->OnFetched(asked.at("https://lis.op.example/1"), "", now);
  const Sent first = sent.back();
  EXPECT_EQ(first.flow.transport, BLUELIGHT_TCP);
  engine->OnUndeliverable(first.bytes, first.flow, now);
  EXPECT_EQ(sent.back().flow.remote.port, 2);
}

// RFC 3261 17.1.4.
TEST_F(Embedded, ARequestIsSentAgainWhenTheHostSaysThatItsConnectionHasEnded) {
  engine->Reconfigure(ConfigWith("sip:default@203.0.113.20;transport=tcp"), now);
  const Sent invite = Give(Request("INVITE tel:112"));
  Give(Response(invite.bytes, 100), invite.flow);
  sent.clear();
  engine->OnStreamEnded(invite.flow, now);
  Advance(10ms);
  ASSERT_EQ(sent.size(), 1);
  EXPECT_EQ(sent.back().bytes, invite.bytes);
}

// TS 24.229 5.2.2.2, 5.2.6.3.1.
TEST_F(Embedded, ARegistrationBelongsToItsSecurityAssociation) {
  const bluelight_flow protected_flow = From("198.51.100.10", 0, 7);
  const Sent forwarded =
      Give(Request("REGISTER sip:op.example",
                   "Authorization: Digest username=\"a\",integrity-protected=\"no\"\r\n"),
           protected_flow);
  EXPECT_THAT(forwarded.bytes, HasSubstr("Digest username=\"a\",integrity-protected=\"yes\"\r\n"));
  EXPECT_EQ(Give(Response(forwarded.bytes, 200), forwarded.flow).flow.association, 7);
  for (const bluelight_flow& flow : {kHandset, From("198.51.100.10", 0, 8)}) {
    EXPECT_THAT(Give(Request("INVITE tel:112"), flow).bytes, Not(HasSubstr("P-Asserted-Identity")));
  }
  const Sent invite = Give(Request("INVITE tel:112"), From("198.51.100.99:6000", 0, 7));
  EXPECT_THAT(invite.bytes, HasSubstr("P-Asserted-Identity: <sip:a@op.example>"));
  EXPECT_EQ(Give(Response(invite.bytes, 200), invite.flow).flow.association, 7);
}

TEST_F(Embedded, TheHostsOwnRegistrationServesBothWaysUntilItEnds) {
  const bluelight_flow flow = From("198.51.100.10:6000", 0, 9);
  bluelight_registration registration = {
      .flow = flow,
      .identities = Text("<sip:b@op.example>, <tel:+15555550142>"),
      .contact = Text("sip:b@198.51.100.10:6000"),
      .seconds = 600};
  const std::string path = engine->Register(registration, now);
  EXPECT_THAT(Give(Request("INVITE tel:112"), flow).bytes, HasSubstr("<tel:+15555550142>"));
  const auto call_back = [&] {
    return Give(Request("INVITE sip:b@198.51.100.10:6000", "Route: <" + path + ">\r\n"),
                From("192.0.2.30"));
  };
  const Sent invite = call_back();
  EXPECT_EQ(invite.flow.association, 9);
  EXPECT_EQ(Give(Response(invite.bytes, 200), From("198.51.100.10:6000")).bytes, "");
  EXPECT_THAT(Give(Response(invite.bytes, 200), flow).bytes, StartsWith("SIP/2.0 200"));

  EXPECT_TRUE(engine->Unregister(flow, now));
  EXPECT_THAT(call_back().bytes, StartsWith("SIP/2.0 480"));
  registration.identities = Text("<broken");
  EXPECT_THROW(engine->Register(registration, now), Error);
}

TEST_F(Embedded, WithNoRouteAndNoIcscfOnlyAnEmergencyCallHasSomewhereToGo) {
  engine.emplace(ConfigWith("sip:203.0.113.20", ""), *this);
  engine->Register({.flow = kHandset,
                    .identities = Text("<tel:+15555550142>"),
                    .contact = Text("sip:ue.invalid"),
                    .seconds = 60},
                   now);
  EXPECT_THAT(Give(Request("INVITE tel:5")).bytes, StartsWith("SIP/2.0 50"));
  EXPECT_THAT(Give(Request("INVITE tel:112")).bytes,
              HasSubstr("P-Asserted-Identity: <tel:+15555550142>"));
}

TEST_F(Embedded, AFailedAttemptIsPlannedAfreshUnderANewConfiguration) {
  const Sent invite = Give(Request("INVITE tel:112"));
  engine->Reconfigure(ConfigWith("sip:new@203.0.113.21"), now);
  EXPECT_THAT(Give(Response(invite.bytes, 500), invite.flow).bytes,
              HasSubstr("Route: <sip:new@203.0.113.21;lr>"));
  EXPECT_THAT(
      [&] {
        engine->Reconfigure(
            ConfigWith("sip:203.0.113.22", "pcscf.icscf = 'sip:192.0.2.30'\ndataplane.workers = 2"),
            now);
      },
      testing::ThrowsMessage<Error>(HasSubstr("[dataplane] needs a restart")));
  EXPECT_THAT([] { ConfigWith("nonsense"); },
              testing::ThrowsMessage<Error>(HasSubstr(":9: error: ")));
}

TEST_F(Embedded, ACallbackCannotReenterAndItsExceptionComesOutAfterwards) {
  on_send = [this] { engine->RunTimers(now); };
  EXPECT_THAT([&] { Give(Request("INVITE tel:112")); },
              testing::Throws<Error>(testing::Field(&Error::result, BLUELIGHT_BUSY)));
  EXPECT_THAT(sent.back().bytes, StartsWith("INVITE urn:service:sos"));
}

TEST_F(Embedded, TheCInterfaceRefusesBadArgumentsAndLetsNoExceptionOut) {
  bluelight_engine* raw = nullptr;
  bluelight_host host = {.send = [](void*, const bluelight_flow*, bluelight_text, bool) {
    throw std::runtime_error("");
  }};
  EXPECT_EQ(bluelight_engine_new(config.get(), &host, &raw), BLUELIGHT_BAD_ARGUMENT);
  host.size = offsetof(bluelight_host, has_streams);  // As a program of an earlier release might.
  ASSERT_EQ(bluelight_engine_new(config.get(), &host, &raw), BLUELIGHT_OK);
  const std::string invite = Request("INVITE tel:112");
  for (const bluelight_flow& flow :
       {From("198.51.100.10", 2), From("[2001:db8::1]:5060"), bluelight_flow{kHandset.remote, 3}}) {
    EXPECT_EQ(bluelight_engine_receive(raw, Text(invite), &flow, 0), BLUELIGHT_BAD_ARGUMENT);
  }
  EXPECT_EQ(bluelight_engine_receive(nullptr, Text(invite), &kHandset, 0), BLUELIGHT_BAD_ARGUMENT);
  const bluelight_flow own_role = From("192.0.2.1:5060", 1);
  EXPECT_EQ(bluelight_engine_receive(raw, Text(invite), &own_role, 0), BLUELIGHT_OK);
  EXPECT_EQ(bluelight_engine_counter(raw, "dropped_bad_source"), 1);
  EXPECT_EQ(bluelight_engine_receive(raw, Text(invite), &kHandset, 0), BLUELIGHT_FAILED);
  bluelight_engine_free(raw);

  bluelight_config* loaded = nullptr;
  const auto read = [](void* text, const char* /*path*/, bluelight_text* bytes) {
    *bytes = Text(*static_cast<std::string*>(text));
    return true;
  };
  std::string text = std::string(kNode) + "sip:203.0.113.20\"";
  EXPECT_EQ(bluelight_config_load("absent", nullptr, nullptr, nullptr, &loaded),
            BLUELIGHT_BAD_CONFIG);
  EXPECT_EQ(bluelight_config_load("absent", read, nullptr, &text, &loaded), BLUELIGHT_OK);
  bluelight_config_free(loaded);
}

}  // namespace
}  // namespace bluelight
