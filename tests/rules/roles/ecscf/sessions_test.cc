// Session timers (RFC 4028 8) and release (TS 24.229 4.1, 5.11.2 step 10).

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class SessionTimers : public EcscfLab {
 public:
  void SetUp() override { Start({.ecscf = "session_expires = '10m'"}); }
  std::string Offered(const Lines& headers) {
    const Sip invite = Routed(fallback, {.headers = headers});
    return invite["Session-Expires"] + "/" + invite["Min-SE"];
  }
};

TEST_F(SessionTimers, TheIntervalIsInsertedLoweredOrRaisedButNeverRefused) {
  EXPECT_EQ(Offered({}), "600/");
  EXPECT_EQ(Offered({"Session-Expires: 1800;refresher=uas"}), "600;refresher=uas/");
  EXPECT_EQ(Offered({"Session-Expires: 1800", "Min-SE: 900"}), "900/900");
  EXPECT_EQ(Offered({"Session-Expires: 120"}), "120/");
  EXPECT_EQ(Offered({"Session-Expires: 30"}), "90/90");
  EXPECT_EQ(Offered({"Session-Expires: 30", "Supported: 100rel, timer"}), "30/");
  Start();
  EXPECT_EQ(Offered({}), "/");
}

TEST_F(SessionTimers, APsapThatWantsALongerIntervalIsTriedOnceMore) {
  north.Reply(Routed(north, {.headers = {kNorthCell, "Supported: timer"}}), 422, {"Min-SE: 1800"});
  const Sip again = north.Expect("INVITE");
  EXPECT_EQ(again["Session-Expires"], "1800");
  north.Reply(again, 422, {"Min-SE: 3600"});
  fallback.Expect("INVITE");
}

TEST_F(SessionTimers, ExpiryFreesTheCallAndSendsNoBye) {
  const Sip invite = Routed(fallback, {.headers = {"Supported: timer"}});
  for (int copy = 0; copy < 2; ++copy) fallback.Reply(invite, 200);
  const Sip answer = core.Expect(200);
  EXPECT_EQ(answer["Session-Expires"] + " " + answer["Require"], "600;refresher=uac timer");
  EXPECT_EQ(core.Expect(200).raw, answer.raw);
  Advance(9min);
  core.InDialog(answer, "UPDATE", 2);
  fallback.Reply(fallback.Expect("UPDATE"), 200, {"Session-Expires: 300;refresher=uas"});
  Advance(4min);
  core.InDialog(answer, "INFO", 3);
  fallback.Reply(fallback.Expect("INFO"), 200);
  DrainAll();
  Advance(59s);
  EXPECT_NE(StoredVector(), "");
  Advance(2s);
  EXPECT_EQ(engine().records_in_use(), 0);
  EXPECT_EQ(Count(Counter::kSessionExpired), 1);
  EXPECT_THAT(core.Drain() + fallback.Drain(), IsEmpty());
  core.InDialog(answer, "BYE", 4);
  fallback.Expect("BYE");
}

TEST_F(SessionTimers, ASessionThatNobodyCanRefreshDoesNotExpire) {
  fallback.Reply(Routed(fallback, {}), 200);
  EXPECT_EQ(core.Expect(200)["Session-Expires"], "");
  Advance(1h);
  EXPECT_NE(StoredVector(), "");
}

using Releasing = RunningLab;

TEST_F(Releasing, BothEndsGetTheByeThatTheOtherWouldHaveSent) {
  for (const RoleKind role : {RoleKind::kEcscf, RoleKind::kPcscf}) {
    const Established call = Establish();
    north.InDialog(call.invite, "INFO", 7);
    handset.Reply(handset.Expect("INFO"), 200);
    EXPECT_EQ(Release(role, call.invite), 1);
    const Sip to_psap = north.Expect("BYE");
    const Sip to_handset = handset.Expect("BYE");
    EXPECT_EQ(to_psap.uri() + to_psap["CSeq"] + to_psap["From"] + to_psap["To"],
              north.uri + "2 BYE" + call.answer["From"] + call.answer["To"]);
    EXPECT_EQ(to_handset.uri() + to_handset["CSeq"] + to_handset["From"] + to_handset["To"],
              handset.uri + "8 BYE" + call.answer["To"] + call.answer["From"]);
    EXPECT_THAT(to_psap.raw + to_handset.raw, Not(HasSubstr("P-Charging")));
    north.Reply(to_psap, 200);
    handset.Reply(to_handset, 200);
    handset.InDialog(call.answer, "INFO", 2);
    handset.Expect(481);
    EXPECT_EQ(Release(role, call.invite), 0);
    Advance(5min);
    EXPECT_EQ(engine().records_in_use(), 0);
    DrainAll();
  }
}

TEST_F(Releasing, ACallThatIsStillRingingIsCancelled) {
  const Sip sent = handset.Request(kPcscf, {.headers = {kNorthCell}});
  north.Reply(north.Expect("INVITE"), 180);
  EXPECT_EQ(Release(RoleKind::kEcscf, sent), 1);
  north.Expect("CANCEL");
  handset.Expect(487);
  Advance(10s);
  EXPECT_THAT(fallback.Drain(), IsEmpty());
}

}  // namespace
}  // namespace bluelight
