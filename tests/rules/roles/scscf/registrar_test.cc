// TS 24.229 5.4.1.2 and 5.4.8; RFC 3261 10.3.

#include "tests/support/registrar_lab.h"

namespace bluelight {
namespace {

using Registering = RegistrarLab;

// The example of RFC 7616 3.9.1.
TEST(Digest, GivesThePublishedResponses) {
  const DigestRequest request = {"GET", "/dir/index.html",
                                 "7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", "00000001",
                                 "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"};
  const auto response = [&request](size_t algorithm) {
    return std::string(
        DigestResponse(
            algorithm,
            DigestSum(algorithm, {"Mufasa", "http-auth@example.org", "Circle of Life"}).text(),
            request)
            .text());
  };
  EXPECT_EQ(response(0), "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1");
  EXPECT_EQ(response(1), "8ca523f5e9506fed4657c9700eebdbec");
}

TEST_F(Registering, EachAlgorithmThatAUserHasIsOfferedAndOnlyTheRightPasswordPasses) {
  EXPECT_THAT(Try(other, "bob").raw, Not(HasSubstr("SHA-256")));
  for (const size_t algorithm : {0, 1}) {
    const Sip challenge = Try(handset, "alice");
    EXPECT_LT(challenge.raw.find("SHA-256"), challenge.raw.find("MD5"));
    EXPECT_EQ(
        Try(handset, "alice", {Authorization(challenge, "alice", algorithm, "00000001", "wrong")})
            .kind(),
        "403");
    EXPECT_EQ(Try(handset, "alice", {Authorization(challenge, "bob", algorithm)}).kind(), "403");
    EXPECT_EQ(Try(handset, "alice", {Authorization(challenge, "alice", algorithm)}).kind(), "200");
  }
  EXPECT_EQ(Try(handset, "nobody").kind(), "403");
  handset.Request(kScscf, {"sip:op.example", "REGISTER", {"To: <sip:alice@op.example>"}});
  EXPECT_THAT(handset.Drain(), ElementsAre("403"));
}

TEST_F(Registering, ANonceCannotBeReplayedLentOrKeptPastItsTimeOrARestart) {
  const Sip challenge = Try(handset, "alice");
  const auto with = [&](const std::string& count) {
    return Try(other, "alice", {Authorization(challenge, "alice", 1, count)});
  };
  EXPECT_EQ(with("00000002").kind(), "200");
  EXPECT_THAT(with("00000002").raw, HasSubstr("stale=true"));
  EXPECT_EQ(with("00000001").kind(), "401");
  EXPECT_EQ(with("00000003").kind(), "200");
  EXPECT_EQ(Try(other, "bob", {Authorization(challenge, "bob")}).kind(), "401");
  Advance(301s);
  EXPECT_THAT(with("00000004").raw, HasSubstr("stale=true"));
  const Sip before = Try(handset, "alice");
  SetUp();
  EXPECT_EQ(Try(handset, "alice", {Authorization(before, "alice")}).kind(), "401");
}

TEST_F(Registering, ANonceWhoseRecordHadToGoIsStale) {
  const std::string first = Authorization(Try(handset, "alice"), "alice");
  EXPECT_EQ(Try(handset, "alice", {first}).kind(), "200");
  for (int i = 0; i < 260; ++i) ASSERT_EQ(Register(other, "bob").kind(), "200");
  EXPECT_EQ(Try(third, "alice", {first}).kind(), "401");
}

// 5.4.1.2.2F.
TEST_F(Registering, TheAnswerHasItemsAToH) {
  Register(handset, "alice");
  const Lines headers = {
      "To: <sip:imsi@op.example>",
      "Path: <sip:p@192.0.2.30;lr;ob>, <sip:q@192.0.2.31;lr>",
      "Supported: gruu, outbound",
      "Expires: 9999",
      R"(Contact: <sip:a@198.51.100.7;x=1>;+g.3gpp.icsi-ref="urn%3Aa";reg-id=1;+sip.instance="<urn:gsma:imei:1-2>")",
      R"(P-Charging-Vector: icid-value=c1;orig-ioi="Type 1visited")",
      "P-Visited-Network-ID: op.example"};
  const Sip answer = Register(core, "alice", headers);
  EXPECT_EQ(answer["Path"], "<sip:p@192.0.2.30;lr;ob>, <sip:q@192.0.2.31;lr>");
  EXPECT_THAT(
      answer.raw,
      HasSubstr(R"(P-Associated-URI: "Alice \"A\"" <sip:alice@op.example>, <tel:+15555550142>)"
                "\r\n"));
  EXPECT_EQ(answer["Service-Route"], "<sip:orig@192.0.2.1:5080;lr>");
  EXPECT_EQ(answer["P-Charging-Function-Addresses"], R"(ccf="cdf.op.example")");
  EXPECT_EQ(answer["P-Charging-Vector"],
            R"(icid-value=c1;orig-ioi="Type 1visited";term-ioi="Type 1op.example")");
  EXPECT_THAT(
      answer.All("Contact"),
      ElementsAre(
          StartsWith(
              R"(<sip:a@198.51.100.7;x=1>;+g.3gpp.icsi-ref="urn%3Aa";reg-id=1;+sip.instance="<urn:gsma:imei:1-2>";expires=3600;)"
              R"(pub-gruu="sip:alice@op.example;gr=urn:gsma:imei:1-2";temp-gruu="sip:tgruu.)"),
          "<sip:198.51.100.10:5060>;expires=3600"));
  EXPECT_EQ(answer["Require"], "outbound");

  const Sip roaming = Register(core, "alice",
                               Merge(headers, {"P-Visited-Network-ID: other.example",
                                               "Path: <sip:p@192.0.2.30;lr>", "Supported:"}));
  EXPECT_EQ(roaming["P-Charging-Function-Addresses"] + roaming["Require"], "");
  EXPECT_THAT(roaming.raw, Not(HasSubstr("gruu")));
}

TEST_F(Registering, ContactsAreRefreshedEndedAndBounded) {
  const auto contacts = [this](const Lines& headers) {
    return Register(core, "bob", headers).Uris("Contact");
  };
  EXPECT_THAT(contacts({"Contact: <sip:a@b>;expires=100, <sip:c@d>"}), SizeIs(2));
  EXPECT_THAT(contacts({"Contact: <sip:c@d>"}), SizeIs(2));
  Advance(101s);
  EXPECT_THAT(contacts({"Contact:"}), ElementsAre("sip:c@d"));
  EXPECT_THAT(contacts({"Contact: <sip:c@d>;expires=0"}), IsEmpty());
  for (int i = 0; i < 12; ++i) contacts({absl::StrCat("Contact: <sip:", i, "@b>")});
  EXPECT_THAT(contacts({"Contact:"}), SizeIs(8));
  EXPECT_EQ(Register(core, "bob", {"Contact: *"}).kind(), "400");
  EXPECT_THAT(contacts({"Contact: *", "Expires: 0"}), IsEmpty());
  EXPECT_EQ(Register(core, "bob", {"Expires: 5"})["Min-Expires"], "60");
  EXPECT_EQ(Register(core, "bob", {"Require: path, magic"})["Unsupported"], "magic");
  EXPECT_EQ(Register(core, "bob", {"Call-ID: c", "CSeq: 5 REGISTER"}).kind(), "200");
  EXPECT_EQ(Register(core, "bob", {"Call-ID: c", "CSeq: 4 REGISTER", "Expires: 0"}).kind(), "400");
}

// RFC 3261 10.3 step 7.
TEST_F(Registering, ContactsDifferByTheirParametersAndNotByTheirSpelling) {
  const auto with = [this](const std::string& contact) {
    return Register(core, "bob", {"Contact: " + contact});
  };
  with("<sip:a@host;line=1;x>");
  EXPECT_THAT(with("<sip:a@host;line=2;x>").Uris("Contact"), SizeIs(2));
  EXPECT_THAT(with("<sip:a@HOST;X;line=1>;expires=0").Uris("Contact"),
              ElementsAre("sip:a@host;line=2;x"));
  EXPECT_EQ(with("<sip:b@h>, <sip:" + std::string(5000, 'c') + "@h>").kind(), "400");
  const Sip answer = with("<sip:a@host;line=2;x>");
  EXPECT_THAT(answer.Uris("Contact"), SizeIs(1));
  EXPECT_THAT(answer["P-Charging-Vector"], HasSubstr("term-ioi"));
}

// 5.4.8, as Release 16 has it.
TEST_F(Registering, AnEmergencyRegistrationStandsApartAndEndsOnlyByExpiry) {
  Register(handset, "alice");
  const Lines headers = {R"(Contact: <sip:198.51.100.10:5060;sos>;+sip.instance="<urn:x:1>")",
                         "Supported: gruu"};
  const Sip answer = Register(handset, "alice", headers);
  EXPECT_EQ(answer.priority, Priority::kEmergency);
  EXPECT_THAT(answer.All("Contact"),
              ElementsAre(testing::EndsWith(R"(;pub-gruu="sip:alice@op.example;sos;gr=urn:x:1")")));
  EXPECT_EQ(answer["Service-Route"], "");
  EXPECT_THAT(Register(handset, "alice").Uris("Contact"), ElementsAre(handset.uri));
  EXPECT_EQ(Register(handset, "alice", headers + Lines{"Expires: 0"}).kind(), "501");
  EXPECT_EQ(Register(other, "eve").kind(), "403");
  EXPECT_EQ(Register(other, "eve", {"Contact: <sip:198.51.100.11;sos>"}).kind(), "200");
  handset.Request(kPcscf, {"sip:alice@op.example", "SUBSCRIBE", {"Event: reg"}});
  EXPECT_THAT(handset.Drain(), ElementsAre("489"));
}

TEST(SubscriberFile, EachMistakeIsNamedWithItsRow) {
  const std::string md5(32, 'a');
  const auto faults = [](const std::string& table) {
    Lines found;
    for (const Diagnostic& each :
         LoadText(RegistrarLab::Setup().Toml(), {{"users.csv", table}}).diagnostics)
      found.push_back(each.ToString());
    return found;
  };
  EXPECT_THAT(faults("Subscribers\n\nUSER;Identities;MD5\r\na;sip:a@b;" + md5 + "\r\n;;\r\n"),
              IsEmpty());
  EXPECT_THAT(faults("user,identities,password\na,sip:a@b,x"), ElementsAre(HasSubstr("as a hash")));
  EXPECT_THAT(faults("user,identities,md5,location,access\na,sip:a@b," + md5 + "\na,sip:c@b," +
                     md5 + "\nd,sip:a@B," + md5 + "\ne,15555550142," + md5 +
                     "\nf,sip:f@b,1.2E+31\ng,sip:g@b\nh,sip:h@b," + md5 + ",Ring 8\ni,sip:i@b," +
                     md5 + ",,a b"),
              ElementsAre(HasSubstr(":3: error: the user a is also in line 2"),
                          HasSubstr(":4: error: sip:a@B also belongs"),
                          HasSubstr(":5: error: \"15555550142\" is not an identity"),
                          HasSubstr(":6: error: the MD5 secret is not 32"),
                          HasSubstr(":7: error: the row has no secret"),
                          HasSubstr(":8: warning: no line"), HasSubstr(":9: error: \"a b\"")));
}

}  // namespace
}  // namespace bluelight
