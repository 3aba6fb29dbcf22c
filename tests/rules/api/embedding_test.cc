// The C++ interface, and through it the C one. Nothing of ours is included but what is installed.

#include "tests/rules/api/embedded.h"

namespace bluelight {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace): only literals.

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

TEST_F(Embedded, ACallbackMayFreeTheEngineAndHearsNoMoreOfIt) {
  on_send = [this] { engine.reset(); };
  EXPECT_THAT(Give(Request("INVITE tel:112")).bytes, StartsWith("SIP/2.0 100"));
  EXPECT_EQ(sent.size(), 1);
  EXPECT_EQ(decisions, "");
}

TEST_F(Embedded, TheServiceIsReportedInLowerCase) {
  const std::string invite = Request("INVITE URN:Service:SOS.Fire");
  Message message;
  ASSERT_EQ(message.Parse(invite), BLUELIGHT_OK);
  EXPECT_EQ(View(config.Classify(message, kHandset).service), "sos.fire");
  Give(invite);
  EXPECT_EQ(last_service, "sos.fire");
  Give(Request("INVITE urn:service:SOS.Fire." + std::string(200, 'x')));
  EXPECT_EQ(last_service, "sos.fire");
}

TEST_F(Embedded, ANamedPsapIsPassedOverAloudAndAtOnceWithoutAResolver) {
  lacks_resolver = true;
  engine.emplace(
      ConfigWith("sip:default@203.0.113.20",
                 "routing.psap = [{ uri = 'sip:north@psap.example', cells = ['001-01'] }]"),
      *this);
  EXPECT_THAT(complaints, HasSubstr("sip:north@psap.example will be passed over"));
  EXPECT_THAT(Give(Request("INVITE tel:112", kNorthCell + "\r\n")).bytes,
              HasSubstr("Route: <sip:default@"));
  EXPECT_THAT(last_reason, HasSubstr("psap.example is passed over"));
  EXPECT_EQ(engine->Counter("tolerated_unresolved_next_hop"), 1);
}

TEST_F(Embedded, ANamedLrfOrANamedLastResortIsNotPassedOverInSilence) {
  lacks_resolver = true;
  engine.emplace(ConfigWith("sip:203.0.113.20", "ecscf.lrf = 'sip:lrf.example'"), *this);
  Give(Request("INVITE tel:112"));
  EXPECT_THAT(last_reason, HasSubstr("lrf.example is passed over"));
  engine.emplace(ConfigWith("sip:psap.example"), *this);
  Give(Request("INVITE urn:service:sos"), From("192.0.2.30", 1));
  EXPECT_THAT(last_reason, HasSubstr("psap.example is passed over"));
  EXPECT_EQ(engine->Counter("tolerated_unresolved_next_hop"), 1);
}

TEST_F(Embedded, RegisteringWithoutATableNamesWhatIsMissing) {
  has_registrations = false;
  engine.emplace(ConfigWith("sip:203.0.113.20", ""), *this);
  const bluelight_registration registration = {.flow = kHandset,
                                               .identities = Text("<tel:+15555550142>"),
                                               .contact = Text("sip:ue.invalid"),
                                               .seconds = 60};
  EXPECT_THAT(
      [&] { engine->Register(registration, now); },
      testing::AllOf(testing::Throws<Error>(testing::Field(&Error::result, BLUELIGHT_BAD_ARGUMENT)),
                     testing::ThrowsMessage<Error>(HasSubstr("has_registrations"))));
}

TEST_F(Embedded, ATimeThatGoesBackIsTakenForTheLatest) {
  Give(Request("INVITE tel:112"));
  const Time due = engine->NextDeadline();
  now -= 1h;
  Give(Request("INVITE tel:112"));
  EXPECT_EQ(engine->NextDeadline(), due);
}

TEST_F(Embedded, ATextWithASizeAndNoBytesIsRefused) {
  const bluelight_text null = {nullptr, 5};
  EXPECT_EQ(bluelight_engine_undeliverable(engine->get(), null, &kHandset, 0),
            BLUELIGHT_BAD_ARGUMENT);
  EXPECT_EQ(bluelight_engine_fetched(engine->get(), 1, null, 0), BLUELIGHT_BAD_ARGUMENT);
  EXPECT_EQ(bluelight_engine_release(engine->get(), null, 0), BLUELIGHT_BAD_ARGUMENT);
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
