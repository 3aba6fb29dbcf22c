// Today's engine takes over the calls, the registrations and the references of each release.

#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/released/scenes.h"

namespace bluelight {
namespace {

namespace fs = std::filesystem;

// The folders in that one of each release, as far as their names hold `word`.
auto Recorded(const std::string& kind, const std::string& word = "") {
  Lines folders;
  for (const fs::path& release : fs::directory_iterator(BLUELIGHT_RELEASED)) {
    if (!fs::is_directory(release / kind)) continue;
    for (const fs::path& folder : fs::directory_iterator(release / kind)) {
      if (absl::StrContains(folder.filename().string(), word))
        folders.push_back(folder.lexically_relative(BLUELIGHT_RELEASED));
    }
  }
  std::ranges::sort(folders);
  return testing::ValuesIn(folders);
}

std::string NameOfCase(const testing::TestParamInfo<std::string>& folder) {
  return absl::StrReplaceAll(folder.param, {{"/", "_"}, {"-", "_"}, {".", "_"}});
}

class Upgrade : public testing::WithParamInterface<std::string>, public Scene {
 public:
  using Scene::Scene;

  // The release was a lab's first engine, and the one that takes over must be another.
  void SetUp() override {
    Restart();
    shared = Records(".live");
    Restart();
    EXPECT_EQ(Count(Counter::kDroppedForeignRecord), 0);
  }

  static fs::path Folder() { return fs::path(BLUELIGHT_RELEASED) / GetParam(); }
  static std::string Name() { return Folder().filename(); }
  static std::string Read(const fs::path& name) {
    const std::ifstream file(Folder() / name, std::ios::binary);
    if (!file) throw std::runtime_error("cannot read " + name.string());
    return (std::ostringstream() << file.rdbuf()).str();
  }
  // By their names in Redis.
  static Files Records(const std::string& extension) {
    Files records;
    for (const fs::path& file : fs::directory_iterator(Folder())) {
      if (file.extension() == extension)
        records[absl::StrReplaceAll(file.stem().string(), {{"-", ":"}})] = Read(file);
    }
    return records;
  }
  // As from a sibling that still runs the release.
  void HearOfTheEnd() {
    const Files ended = Records(".ended");
    ASSERT_THAT(ended, Not(IsEmpty()));
    for (const auto& [name, record] : ended) engine().Restore(record, now());
  }
};

class ReleasedCall : public Upgrade {
 public:
  ReleasedCall() : Upgrade(AccessNamed(Name().substr(Name().find('-') + 1))) {}

  // Returns the request as it arrives.
  Sip Carry(const Side& from, const Sip& received, const Side& to, const std::string& method,
            int cseq) {
    Send(from, InCall(from, received, method, cseq));
    Sip request = to.hop.Expect(method);
    EXPECT_EQ(request.priority, call.priority) << method;
    EXPECT_EQ(request.flow.transport, to.hop.transport) << method;
    EXPECT_EQ(request.uri(), received.Uris("Contact").at(0));
    if (method != "ACK") Respond(to, request, from, 200);
    return request;
  }
  Sip Respond(const Side& from, const Sip& request, const Side& to, int status) {
    from.hop.Send(from.node, from.agent.Response(request, status));
    Sip response = to.hop.Expect(status);
    EXPECT_EQ(response["CSeq"], request["CSeq"]);
    EXPECT_EQ(response.priority, call.priority) << request["CSeq"];
    EXPECT_EQ(response.flow.transport, to.hop.transport) << request["CSeq"];
    return response;
  }

  const Parties call = PartiesOf(Name().substr(0, Name().find('-')));
  const Sip invite = {Read("invite.sip")};
  const Sip answer = {Read("answer.sip")};
};

// Of an ordinary call's responses, only the answer to its INVITE passes without a transaction.
using ReleasedCallWithPriority = ReleasedCall;

TEST_P(ReleasedCallWithPriority, ResponsesReturnByItsBranchesBothWays) {
  Respond(call.callee, invite, call.caller, 180);
  Respond(call.callee, {Read("info-to-callee.sip")}, call.caller, 200);
  Respond(call.caller, {Read("info-to-caller.sip")}, call.callee, 200);
}

TEST_P(ReleasedCall, OneThatStillRingsIsAnsweredAndCanBeEnded) {
  const Sip late_answer = Respond(call.callee, invite, call.caller, 200);
  Carry(call.caller, late_answer, call.callee, "ACK", 1);
  Carry(call.caller, late_answer, call.callee, "BYE", 2);
}

TEST_P(ReleasedCall, TheCallerGoesOnAndHangsUp) {
  Carry(call.caller, answer, call.callee, "ACK", 1);
  Carry(call.caller, answer, call.callee, "INVITE", 3);
  Carry(call.caller, answer, call.callee, "ACK", 3);
  EXPECT_EQ(Carry(call.caller, answer, call.callee, "BYE", 4).Uris("Route"),
            Sip{Read("info-to-callee.sip")}.Uris("Route"));
}

TEST_P(ReleasedCall, TheCalleeGoesOnAndHangsUp) {
  Carry(call.callee, invite, call.caller, "UPDATE", 3);
  EXPECT_EQ(Carry(call.callee, invite, call.caller, "BYE", 4).Uris("Route"),
            Sip{Read("info-to-caller.sip")}.Uris("Route"));
}

TEST_P(ReleasedCall, UnderAnotherKeyItsTokensCarryNothing) {
  Restart("not the key of the release");
  Send(call.caller, InCall(call.caller, answer, "BYE", 3));
  EXPECT_THAT(call.callee.hop.Drain(), IsEmpty());
  call.callee.hop.Send(call.callee.node, call.callee.agent.Response(invite, 200));
  EXPECT_THAT(call.caller.hop.Drain(), Not(testing::Contains("200")));
}

INSTANTIATE_TEST_SUITE_P(, ReleasedCall, Recorded("calls"), NameOfCase);
INSTANTIATE_TEST_SUITE_P(ToPsap, ReleasedCallWithPriority, Recorded("calls", "emergency"),
                         NameOfCase);
INSTANTIATE_TEST_SUITE_P(FromPsap, ReleasedCallWithPriority, Recorded("calls", "callback"),
                         NameOfCase);

class ReleasedRegistration : public Upgrade {
 public:
  ReleasedRegistration() : Upgrade(AccessNamed(Name())) {}

  // Whom the PSAP is told that the caller is.
  Lines Asserted() {
    DrainAll();
    Send(ue, ue.agent.Compose(ue.node, {.headers = {kNorthCell}}));
    return north.Expect("INVITE").Uris("P-Asserted-Identity");
  }
  void ExpectRegistered() {
    EXPECT_THAT(Asserted(),
                testing::UnorderedElementsAre("sip:alice@op.example", "tel:+15555550142"));
    const Sip callback = CallBack(Read("path.txt"));
    EXPECT_EQ(callback.uri(), ue.agent.uri);
    EXPECT_EQ(callback.flow.transport, access.transport);
    EXPECT_EQ(callback.priority, Priority::kEmergency);
  }
  void ExpectUnregistered() {
    EXPECT_THAT(Asserted(), IsEmpty());
    core.Request(kPcscf, {ue.agent.uri, "MESSAGE", {"Route: " + Read("path.txt")}});
    EXPECT_THAT(core.Drain(), ElementsAre(access.is_outbound ? "430" : "480"));
  }
};

TEST_P(ReleasedRegistration, TheHandsetIsAssertedAndCalledBackUntilItExpires) {
  Advance(599s);
  ExpectRegistered();
  Restart();
  Advance(2s);
  ExpectUnregistered();
}

TEST_P(ReleasedRegistration, OrdinaryRequestsFollowItsServiceRouteUnlessItIsForEmergencies) {
  Send(ue, ue.agent.Compose(ue.node, {"sip:bob@op.example", "MESSAGE"}));
  if (access.name == "sos") {
    EXPECT_THAT(ue.hop.Drain(), ElementsAre("403"));
    return;
  }
  const Sip request = core.Expect("MESSAGE");
  EXPECT_THAT(request.Uris("Route"), ElementsAre("sip:orig@192.0.2.30;lr"));
  EXPECT_THAT(request.Uris("P-Asserted-Identity"), testing::Contains("sip:alice@op.example"));
}

TEST_P(ReleasedRegistration, ItsPathServesAfterARefreshAndAFurtherRestart) {
  Advance(300s);
  Register(600);
  ExpectRegistered();
  Restart();
  Advance(400s);
  ExpectRegistered();
}

TEST_P(ReleasedRegistration, WithoutItsRecordItsPathServesOnceTheHandsetRegistersAgain) {
  shared.clear();
  Restart();
  ExpectUnregistered();
  Register(600);
  ExpectRegistered();
}

TEST_P(ReleasedRegistration, ADeregistrationHoldsAfterAFurtherRestart) {
  Advance(5s);
  Register(0);
  ExpectUnregistered();
  Restart();
  ExpectUnregistered();
}

TEST_P(ReleasedRegistration, ADeregistrationAfterARefreshHoldsAfterAFurtherRestart) {
  for (const int seconds : {600, 0}) {
    Advance(5s);
    Register(seconds);
  }
  ExpectUnregistered();
  Restart();
  ExpectUnregistered();
}

TEST_P(ReleasedRegistration, ItIsWrittenAgainForARedisThatHasLostIt) {
  shared.clear();
  EXPECT_TRUE(engine().ShareAll(RoleKind::kPcscf, {}, now()).was_last);
  Restart();
  ExpectRegistered();
}

TEST_P(ReleasedRegistration, TheRecordOfItsEndEndsIt) {
  HearOfTheEnd();
  ExpectUnregistered();
}

TEST_P(ReleasedRegistration, TheRecordOfItsEndDoesNotUndoALaterRegistration) {
  Advance(5s);
  Register(600);
  HearOfTheEnd();
  ExpectRegistered();
}

INSTANTIATE_TEST_SUITE_P(, ReleasedRegistration, Recorded("registrations"), NameOfCase);

class ReleasedReference : public Upgrade {
 public:
  // What another call gets, when all that we have leased is the number that the release gave out.
  std::string NumberOfAnotherCall() {
    Lease(1, 1h);
    return AskLrf(core.Compose(kLrf, {}))["P-Asserted-Identity"];
  }

  const Sip answer = {Read("answer.sip")};
  const std::string number = "<tel:+12025550101>";
};

using ReleasedNumber = ReleasedReference;
using ReleasedLocation = ReleasedReference;
using ReleasedDialog = ReleasedReference;

TEST_P(ReleasedNumber, StaysWithItsCallUntilItExpires) {
  Lease(0, 1h);
  EXPECT_EQ(AskLrf({Read("query.sip")})["P-Asserted-Identity"], number);
  Restart();
  EXPECT_EQ(NumberOfAnotherCall(), "");
  Advance(101s);
  EXPECT_EQ(NumberOfAnotherCall(), number);
}

TEST_P(ReleasedLocation, IsServedAtTheUrlThatThePsapWasGivenUntilItExpires) {
  ASSERT_THAT(published, SizeIs(1));
  const auto [secret, location] = *published.begin();
  EXPECT_THAT(answer["Contact"], HasSubstr("location%2F" + secret + "%3E"));
  EXPECT_THAT(location, HasSubstr(">48.5 16.5<"));
  EXPECT_THAT(Records(".live").begin()->second, HasSubstr("\n" + location + "\n"));
  Advance(101s);
  EXPECT_THAT(published, IsEmpty());
}

// The guard time is as long as the lifetime here, 100 s, and counts from the end.
TEST_P(ReleasedDialog, IsAskedAfterAndItsEndFreesWhatItHeldAfterTheGuardTime) {
  Advance(76s);
  const Sip subscribe = core.Expect("SUBSCRIBE");
  EXPECT_THAT(subscribe["Event"], HasSubstr("call-id=released"));
  ReportEnd(subscribe);
  Advance(99s);
  EXPECT_THAT(published, SizeIs(1));
  Advance(2s);
  EXPECT_THAT(published, IsEmpty());
  Restart();
  EXPECT_THAT(published, IsEmpty());
  EXPECT_EQ(NumberOfAnotherCall(), number);
}

TEST_P(ReleasedDialog, TheRecordOfItsEndBeginsTheGuardTime) {
  Advance(50s);
  HearOfTheEnd();
  Advance(99s);
  EXPECT_THAT(published, SizeIs(1));
  Advance(2s);
  EXPECT_THAT(published, IsEmpty());
  EXPECT_EQ(NumberOfAnotherCall(), number);
}

INSTANTIATE_TEST_SUITE_P(, ReleasedNumber, Recorded("references", "number"), NameOfCase);
INSTANTIATE_TEST_SUITE_P(, ReleasedLocation, Recorded("references", "location"), NameOfCase);
INSTANTIATE_TEST_SUITE_P(, ReleasedDialog, Recorded("references", "dialog"), NameOfCase);

}  // namespace
}  // namespace bluelight
