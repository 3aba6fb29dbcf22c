// What ends with a registration, and what does not: TS 24.229 5.2.5 and 5.2.8.1.4.

#include "tests/support/nat_lab.h"

namespace bluelight {
namespace {

class Deregistration : public NatLab {
 public:
  // As the core gets it.
  Sip Subscribe(Peer& peer) {
    peer.Request(kPcscf, {kAlice, "SUBSCRIBE", {"Event: reg"}});
    Sip subscribe = core.Expect("SUBSCRIBE");
    core.Reply(subscribe, 200, {"Expires: 600000"});
    DrainAll();
    return subscribe;
  }
  bool Notifies(const Sip& subscribe, const std::string& state) {
    DrainAll();
    core.InDialog(subscribe, "NOTIFY", ++cseq_, {"Subscription-State: " + state});
    return !handset.inbox.empty();
  }
  size_t Calls() {
    size_t count = 0;
    engine().ForEachCall([&count](const CallInfo&) { ++count; });
    return count;
  }

 private:
  int cseq_ = 0;
};

TEST_F(Deregistration, AnyIdentityEndsItsWholeImplicitSet) {
  const Lines set = {"P-Associated-URI: <" + Identity("bob") + ">, <" + Identity("bob.work") + ">"};
  for (const char* ended_by : {"imsi", "bob", "bob.work"}) {
    LogIn(handset, "bob", {"To: <" + Identity("imsi") + ">"}, set);
    LogIn(handset, "bob", {}, set);
    LogIn(handset, "bob", {"To: <" + Identity(ended_by) + ">", "Expires: 0"}, set);
    EXPECT_EQ(Outcome(handset), "380") << ended_by;
  }
}

TEST_F(Deregistration, ItHoldsFromAnotherPortOfTheNat) {
  Peer& before = Inside(40001);
  LogIn(before, "bob");
  LogIn(Inside(40002), "bob", {"Expires: 0"});
  EXPECT_EQ(AssertedAs(before), "nobody");
}

TEST_F(Deregistration, SubscriptionsEndWithItButForTheirLastNotify) {
  for (const bool expires : {false, true}) {
    LogIn(handset, "bob");
    const Sip subscribe = Subscribe(handset);
    LogIn(handset, "bob");
    EXPECT_TRUE(Notifies(subscribe, "active"));
    expires ? Advance(601s) : static_cast<void>(LogIn(handset, "bob", {"Expires: 0"}));
    EXPECT_EQ(Calls(), 0);
    EXPECT_FALSE(Notifies(subscribe, "active"));
    EXPECT_TRUE(Notifies(subscribe, "terminated"));
  }
}

TEST_F(Deregistration, WhoeverTakesTheFlowOverHearsNothingOfThem) {
  LogIn(handset, "bob");
  const Sip subscribe = Subscribe(handset);
  LogIn(handset, "alice");
  EXPECT_FALSE(Notifies(subscribe, "terminated"));
}

TEST_F(Deregistration, AnEmergencyCallGoesOn) {
  LogIn(handset, "bob");
  handset.Request(kPcscf);
  const Sip invite = ecscf.Expect("INVITE");
  ecscf.Reply(invite, 200);
  const Sip answer = handset.Expect(200);
  LogIn(handset, "bob", {"Expires: 0"});
  handset.InDialog(answer, "UPDATE", 2);
  ecscf.InDialog(invite, "BYE", 1);
  EXPECT_THAT(ecscf.Drain() + handset.Drain(), ElementsAre("UPDATE", "100", "BYE"));
}

TEST_F(Deregistration, SubscriptionsCannotTakeTheRoomOfCalls) {
  StartWith("", "transactions = 256\ncalls = 20\nregistrations = 16");
  const std::string path = LogIn(handset, "bob");
  for (int count = 0; count < 18; ++count) Subscribe(handset);
  handset.Request(kPcscf, {kAlice, "SUBSCRIBE", {"Event: reg"}});
  handset.Expect(503);
  for (int count = 0; count < 19; ++count)
    core.Request(kPcscf, {.uri = handset.uri, .headers = {"Route: " + path}});
  EXPECT_THAT(handset.Drain(), SizeIs(18));
  core.Expect(503);
  EXPECT_EQ(Count(Counter::kEvictedSubscription), 18);
}

}  // namespace
}  // namespace bluelight
