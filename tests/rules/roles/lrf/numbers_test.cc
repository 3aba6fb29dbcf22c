// TS 24.229 5.12.2 step 4, 5.12.3.1; RFC 6665 4.1.

#include "tests/support/lrf_lab.h"

namespace bluelight {
namespace {

const std::string kOver = "<dialog id='1'><state>terminated</state></dialog>";
const std::string kAlive = "<dialog id='1'><state>confirmed</state></dialog>";
const std::string kFirst = "<tel:+12025550100>";
const std::string kSecond = "<tel:+12025550101>";

class ReferenceNumbers : public LrfRole {
 public:
  void SetUp() override {
    StartWith("references = 'tel:+12025550100..1'\nhttp_listen = '192.0.2.1:8080'");
  }
  static Draft From(const std::string& identity, const std::string& method = "INVITE") {
    return {.method = method, .headers = {"P-Asserted-Identity: " + identity, kNorthCell}};
  }
  // The number of a call that is over at once.
  std::string Ended(const Draft& draft) {
    Notify(Subscription(draft), kOver);
    core.Expect(200);
    return last_number;
  }
};

TEST_F(ReferenceNumbers, ACallerWhoCallsOrTextsAgainInTheGuardTimeHasTheSameNumberAndUrl) {
  EXPECT_EQ(Ended(From("<sip:ann@op.example>, <tel:+1-555-555-0142>")), kFirst);
  const auto locations = published;
  Advance(9min);
  EXPECT_EQ(Ended(From("<sip:+15555550142@op.example;user=phone>")), kFirst);
  Advance(9min);
  EXPECT_EQ(Number(From("<tel:+15555550142;cpc=ordinary>", "MESSAGE")), kFirst);
  EXPECT_EQ(Number(From("<tel:+15555550142>", "MESSAGE")), kFirst);
  EXPECT_EQ(published, locations);
  Advance(11min);
  EXPECT_THAT(published, IsEmpty());
  EXPECT_EQ(Number(From("<tel:+15555550142>")), kSecond);
}

TEST_F(ReferenceNumbers, AGuardedNumberGoesToAnotherOnlyWhenNoneIsFreeAndWithoutItsLocation) {
  EXPECT_EQ(Ended(From("<tel:+1>")), kFirst);
  const std::string secret = published.begin()->first;
  EXPECT_EQ(Ended(From("<tel:+2>")), kSecond);
  EXPECT_EQ(Number({.headers = {"P-Asserted-Identity: <tel:+3>"}}), kFirst);
  EXPECT_FALSE(published.contains(secret));
  EXPECT_EQ(Number(From("<tel:+1>")), kSecond);
  EXPECT_EQ(Number(From("<tel:+2>")), "");
  EXPECT_EQ(Count(Counter::kReferenceReclaimed), 2);
}

TEST_F(ReferenceNumbers, TwoCallsAtOnceFromOneIdentityDifferButATextGoesWithItsCall) {
  EXPECT_EQ(Number(From("<tel:+1>")), kFirst);
  EXPECT_EQ(Number(From("<tel:+1>", "MESSAGE")), kFirst);
  EXPECT_EQ(Number(From("<tel:+1>")), kSecond);
}

TEST_F(ReferenceNumbers, CallersWhoCannotBeToldApartShareNothing) {
  for (const std::string identity :
       {"<tel:9110000000;phone-context=op.example>", "", "<sip:anonymous@anonymous.invalid>"}) {
    SetUp();
    EXPECT_EQ(Number(From(identity, "MESSAGE")), kFirst);
    EXPECT_EQ(Number(From(identity, "MESSAGE")), kSecond) << identity;
  }
  SetUp();
  EXPECT_EQ(Ended({.headers = {kWithImei}}), kFirst);
  EXPECT_EQ(Ended({.headers = {kWithImei}}), kFirst);
}

TEST_F(ReferenceNumbers, TwoHandsetsThatChooseOneCallIdAndTagGetTwo) {
  const auto call = [](const std::string& icid) {
    return Draft{.headers = {"Call-ID: 1", "From: <sip:anonymous@anonymous.invalid>;tag=1",
                             "P-Charging-Vector: icid-value=" + icid}};
  };
  EXPECT_EQ(Number(call("a")), kFirst);
  EXPECT_EQ(Number(call("b")), kSecond);
  EXPECT_EQ(Number(call("b")) + Number(call("a")), kSecond + kFirst);
}

TEST_F(ReferenceNumbers, APsapsOwnPoolComesBeforeThatOfAll) {
  of_south = ", references = 'tel:+12025550200'";
  StartWith(kOneNumber);
  const Draft to_south = Located(PidfAt("48.2 16.4"), {kCallerIdentity});
  EXPECT_EQ(Ended(to_south), "<tel:+12025550200>");
  EXPECT_EQ(Ended({.headers = {kCallerIdentity, kNorthCell}}), kFirst);
  StartWith(kOneNumber);
  EXPECT_EQ(Number(to_south), "<tel:+12025550200>");
  EXPECT_EQ(Number(to_south), kFirst);
  StartWith("");
  EXPECT_EQ(Number({.headers = {kNorthCell}}), "");
}

TEST_F(ReferenceNumbers, NoNumberMayBeInTwoPools) {
  const NodeSetup setup = {
      .routing = "psap = [{ uri = 'sip:203.0.113.22', references = 'tel:+1-202-555-0100' }]",
      .tables = "[lrf]\nlisten = '192.0.2.1:5075'\n" + kOneNumber};
  EXPECT_THAT(LoadText(setup.Toml()).diagnostics.at(0).cause, HasSubstr("repeats"));
}

// 5.11.4.1 step 4.
TEST_F(ReferenceNumbers, AShortSubscriptionIsRefreshedInTime) {
  StartWith(kOneNumber + "lifetime = '1m'");
  const Sip first = Subscription({}, {"Expires: 10"});
  for (int round = 0; round < 30; ++round) {
    Notify(first, kAlive, round % 2 == 0 ? "active" : "active;expires=10");
    core.Expect(200);
    Advance(5010ms);
    const Sip refresh = core.Expect("SUBSCRIBE");
    EXPECT_EQ(refresh["Call-ID"], first["Call-ID"]);
    core.Reply(refresh, 200, {round % 2 == 0 ? "Expires: 3600" : "Expires: 10"});
  }
  EXPECT_EQ(Number(), "");
}

TEST_F(ReferenceNumbers, ASubscriptionThatEndsBeforeItsCallIsMadeAnew) {
  StartWith(kOneNumber + "lifetime = '1m'");
  Sip subscribe = Subscription();
  const auto expect_new = [&](Duration within) {
    core.Drain();
    Advance(within);
    const Sip next = core.inbox.at(core.inbox.size() - 1);
    EXPECT_NE(next["Call-ID"], subscribe["Call-ID"]);
    EXPECT_THAT(next["To"], Not(HasSubstr("tag=")));
    core.Reply(subscribe = next, 200);
  };
  for (const std::string reason : {"timeout", "deactivated", "giveup", "probation"}) {
    Notify(subscribe, kAlive, "terminated;reason=" + reason);
    expect_new(3s);
  }
  Notify(subscribe, kAlive, "active");
  core.Drain();
  Advance(30010ms);
  core.Reply(core.Expect("SUBSCRIBE"), 481);
  expect_new(1s);
  expect_new(15s);  // No NOTIFY has come.
  EXPECT_EQ(Number(), "");
}

// RFC 4235 4.1.
TEST_F(ReferenceNumbers, TheEndOfOneEarlyDialogDoesNotEndTheCall) {
  StartWith(kOneNumber);
  const Sip subscribe = Subscription();
  Notify(subscribe, kAlive + "<dialog id='2'><state>early</state></dialog>", "active");
  Notify(subscribe, "<dialog id='2'><state>terminated</state></dialog>", "active",
         "state='partial'");
  EXPECT_EQ(Number(), "");
  Notify(subscribe, kOver, "active", "state='partial'");
  EXPECT_EQ(Number(), kFirst);
}

TEST_F(ReferenceNumbers, ANumberLastsAsLongAsItsCallWhateverTheCallIdHolds) {
  for (const std::string& call_id :
       Lines{"a\"b\\c@d", "\"quoted\"", "<a>&amp;;x=1", "a b\tc", "caf\xE9", "caf\xC3\xA9", "%41",
             std::string(3000, 'x'), "\\" + std::string(3000, '"')}) {
    StartWith(kOneNumber + "lifetime = '1m'");
    handset.Request(kPcscf, {.headers = {kNorthCell, "Call-ID: " + call_id}});
    north.Reply(north.Expect("INVITE"), 200);
    const Sip answer = handset.Expect(200);
    handset.InDialog(answer, "ACK", 1);
    Advance(3min);
    EXPECT_EQ(Number(), "") << call_id;
    handset.InDialog(answer, "BYE", 2);
    north.Reply(north.Expect("BYE"), 200);
    Advance(20ms);
    EXPECT_EQ(Number(), kFirst) << call_id;
    DrainAll();
  }
}

TEST_F(ReferenceNumbers, AnAbandonedCallIsGuardedToo) {
  const Sip sent = handset.Request(kPcscf, {.headers = {kNorthCell, kWithImei}});
  const Sip invite = north.Expect("INVITE");
  handset.Cancel(kPcscf, sent);
  north.Reply(invite, 487);
  Advance(1min);
  EXPECT_THAT(published, SizeIs(1));
  north.Drain();
  handset.Request(kPcscf, {.headers = {kNorthCell, kWithImei}});
  EXPECT_EQ(north.Expect("INVITE")["P-Asserted-Identity"], kFirst);
}

TEST_F(ReferenceNumbers, ACallWaitsAMomentForANumberOnlyWhileMoreAreOnTheirWay) {
  shares = true;
  SetUp();
  EXPECT_EQ(Number(), "");
  NumberStock stock = {.supplied_until = now() + 1s};
  engine().CompareStocks({&stock, 1}, now());
  core.Drain();
  core.Request(kLrf);
  core.Request(kLrf);
  Advance(10ms);
  engine().CompareStocks({&stock, 1}, now());
  EXPECT_EQ(stock.awaited, 2);
  Lease(0, 3h);
  Advance(10ms);
  EXPECT_EQ(core.Expect(300)["P-Asserted-Identity"], kFirst);
  EXPECT_THAT(core.Drain(), Not(testing::Contains("300")));
  Advance(100ms);
  EXPECT_EQ(core.Expect(300)["P-Asserted-Identity"], "");
}

TEST_F(ReferenceNumbers, ASiblingGuardsANumberTooButOnlyTheLeaseHolderPassesItOn) {
  shares = true;
  SetUp();
  Lease(0, 3h);
  EXPECT_EQ(Ended(From("<tel:+1>")), kFirst);
  const auto guarded = shared;
  const auto locations = std::exchange(published, {});
  EXPECT_EQ(Number(From("<tel:+1>")), kFirst);
  const auto taken_over = std::exchange(shared, guarded);

  SetUp();
  EXPECT_EQ(published, locations);
  EXPECT_EQ(Number({.headers = {"P-Asserted-Identity: <tel:+1>"}}), "");
  for (const bool backwards : {false, true}) {
    shared = guarded;
    published.clear();
    SetUp();
    Lines records;
    for (const auto& [name, record] : taken_over) records.push_back(record);
    if (backwards) std::ranges::reverse(records);
    for (const std::string& record : records) engine().Restore(record, now());
    EXPECT_EQ(published, locations);
    EXPECT_EQ(Lease(0, 3h), 0);
    EXPECT_EQ(Number(), "");
  }
}

TEST_F(ReferenceNumbers, AnotherExtensionOrDeviceIsAnotherCallerAndANewCallHasNoOldLocation) {
  EXPECT_EQ(Number(From("<tel:+1;ext=101>")), kFirst);
  EXPECT_EQ(Number(From("<tel:+1;ext=102>", "MESSAGE")), kSecond);
  SetUp();
  EXPECT_EQ(Ended({.headers = {kCallerIdentity, kWithImei, kNorthCell}}), kFirst);
  published.clear();
  EXPECT_EQ(Ended({.headers = {kCallerIdentity, kWithImei}}), kFirst);
  EXPECT_THAT(published, ElementsAre(testing::Pair(testing::_, "")));
  EXPECT_EQ(
      Number({.headers = {kCallerIdentity, R"(Contact: <sip:a>;+sip.instance="<urn:uuid:1>")"}}),
      kSecond);
}

TEST_F(ReferenceNumbers, ACallThatGoesOnInAnotherDialogGetsItsHoldBack) {
  StartWith(kOneNumber);
  const Sip subscribe = Subscription();
  Notify(subscribe, kOver, "active");
  Notify(subscribe, "<dialog id='2'><state>confirmed</state></dialog>", "active");
  EXPECT_EQ(Number(), "");
}

}  // namespace
}  // namespace bluelight
