// TS 24.229 5.11.4; RFC 4235; RFC 6665. `hop` is the subscriber.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class DialogEvents : public EcscfLab {
 public:
  void SetUp() override { Start({.limits = "transactions = 2000\ncalls = 1000"}); }
  Sip Subscribe(const std::string& parameters, const Lines& headers = {}) {
    return hop.Request(
        kEcscf,
        {.uri = "sip:192.0.2.1:5070",
         .method = "SUBSCRIBE",
         .headers = Merge({"Event: dialog" + parameters, "To: <sip:192.0.2.1:5070>"}, headers)});
  }
  std::string Naming(const Sip& invite) {
    return ";call-id=\"" + invite["Call-ID"] + "\";to-tag=" + core.tag;
  }
  Sip Notified(int status = 200) {
    Advance(20ms);
    const Sip notify = hop.Expect("NOTIFY");
    hop.Reply(notify, status);
    return notify;
  }
  void Refresh(const Sip& accepted, int cseq, const std::string& expires) {
    hop.Request(kEcscf, {.uri = accepted.Uris("Contact").at(0),
                         .method = "SUBSCRIBE",
                         .headers = accepted.Copy({"From", "To", "Call-ID"}) +
                                    Lines{"Route:", "Event: dialog", "Expires: " + expires,
                                          "CSeq: " + std::to_string(cseq) + " SUBSCRIBE"}});
  }
};

TEST_F(DialogEvents, OneCallIsReportedUntilItEndsAndThatEndsTheSubscription) {
  const Sip invite = Routed(fallback, {});
  fallback.Reply(invite, 100);
  const Sip subscribe = Subscribe(
      Naming(invite), {"Expires: 86400", R"(P-Charging-Vector: icid-value=s1;orig-ioi="Type 3lrf")",
                       "Record-Route: <sip:192.0.2.31;lr>"});
  const Sip accepted = hop.Expect(200);
  EXPECT_EQ(accepted["Expires"] + accepted["Record-Route"], "86400<sip:192.0.2.31;lr>");
  EXPECT_EQ(accepted["P-Charging-Vector"],
            R"(icid-value=s1;orig-ioi="Type 3lrf";term-ioi="Type 3op.example")");
  Sip notify = Notified();
  EXPECT_EQ(notify.uri() + notify["From"] + notify["To"] + notify["Route"],
            hop.uri + accepted["To"] + subscribe["From"] + "<sip:192.0.2.31;lr>");
  EXPECT_EQ(notify["Subscription-State"] + notify["P-Charging-Vector"],
            R"(active;expires=86400icid-value=s1;orig-ioi="Type 3op.example")");
  EXPECT_EQ(notify.priority, Priority::kEmergency);
  EXPECT_THAT(notify.body(),
              testing::ContainsRegex("version=.0. state=.full.*call-id=." + invite["Call-ID"] +
                                     ". local-tag=." + core.tag + ".*<state>trying<"));

  fallback.Reply(invite, 180);
  EXPECT_THAT(Notified().body(),
              testing::ContainsRegex("version=.1.*remote-tag=." + fallback.tag + ".*>early<"));
  fallback.Reply(invite, 200);
  EXPECT_THAT(Notified().body(), HasSubstr(">confirmed<"));
  core.InDialog(core.Expect(200), "BYE", 2);
  fallback.Reply(fallback.Expect("BYE"), 200);
  notify = Notified();
  EXPECT_THAT(notify.body(), HasSubstr("<state event=\"local-bye\">terminated<"));
  EXPECT_EQ(notify["Subscription-State"] + " " + notify["CSeq"],
            "terminated;reason=noresource 4 NOTIFY");
  Refresh(accepted, 2, "60");
  hop.Expect(481);
}

TEST_F(DialogEvents, ACallThatHasJustEndedIsStillReportedButAnUnknownOneIsNot) {
  const Sip invite = Routed(fallback, {});
  fallback.Reply(invite, 603);
  Subscribe(Naming(invite));
  EXPECT_THAT(Notified().body(),
              testing::AllOf(HasSubstr(invite["Call-ID"]), HasSubstr("\"rejected\">terminated")));
  Subscribe(Naming(invite) + "x");
  const Sip notify = Notified();
  EXPECT_THAT(notify["Subscription-State"], StartsWith("terminated"));
  EXPECT_THAT(notify.body(), Not(HasSubstr("<dialog ")));
}

TEST_F(DialogEvents, AllCallsAreListedAndThenEachChangeFollows) {
  const Established first = Establish();
  Subscribe("", {"Expires: 4000000"});
  const Sip accepted = hop.Expect(200);
  EXPECT_EQ(accepted["Expires"], "600000");
  EXPECT_THAT(Notified().body(), testing::ContainsRegex("state=.full.*" + first.invite["Call-ID"]));
  fallback.Reply(Routed(fallback, {.headers = {"Call-ID: <a&\"b\">\xFF"}}), 180);
  const std::string change = Notified().body();
  EXPECT_THAT(change, testing::AllOf(HasSubstr("partial"),
                                     HasSubstr("call-id=\"&lt;a&amp;&quot;b&quot;&gt;\uFFFD\""),
                                     Not(HasSubstr(first.invite["Call-ID"]))));
  Refresh(accepted, 2, "0");
  const Sip last = Notified();
  EXPECT_EQ(last["Subscription-State"], "terminated;reason=timeout");
  EXPECT_THAT(last.body(), testing::AllOf(HasSubstr("\"full\""), HasSubstr(first.invite["Call-ID"]),
                                          HasSubstr("&amp;")));
}

TEST_F(DialogEvents, MoreCallsThanFitOneNotifyFollowInOthers) {
  for (int call = 0; call < 400; ++call) fallback.Reply(Routed(fallback, {}), 180);
  Subscribe("");
  size_t dialogs = 0;
  for (int notifications = 0; dialogs < 400 && notifications < 10; ++notifications) {
    const std::string body = Notified().body();
    dialogs += std::ranges::count(body, '\n') - 3;
  }
  EXPECT_EQ(dialogs, 400);
}

TEST_F(DialogEvents, ASubscriptionEndsWhenItExpiresOrItsNotifyFails) {
  Subscribe("", {"Expires: 60"});
  Notified();
  Advance(60s);
  EXPECT_EQ(Notified()["Subscription-State"], "terminated;reason=timeout");
  Subscribe("");
  Notified(481);
  Subscribe("");
  Advance(40s);
  hop.Drain();
  Establish();
  Advance(1s);
  EXPECT_THAT(hop.Drain(), IsEmpty());
}

TEST_F(DialogEvents, OnlyTrustedSubscribersAreServed) {
  north.Request(kEcscf,
                {.uri = "sip:192.0.2.1:5070", .method = "SUBSCRIBE", .headers = {"Event: dialog"}});
  Subscribe("", {"Accept: application/pidf+xml"});
  Subscribe("", {"Event: presence"});
  Subscribe("", {"Contact: <>"});
  Advance(1s);
  EXPECT_THAT(north.Drain() + hop.Drain(), ElementsAre("403", "406", "403", "400"));
}

}  // namespace
}  // namespace bluelight
