// TS 24.229 5.11.2 steps 5 and 6; RFC 6442, RFC 6753, RFC 5222.

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>

#include "tests/support/compressed.h"
#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

const std::string kInSquare = PidfAt("48.2 16.4");
const std::string kLis = "Geolocation: <https://lis.op.example/l/1>";
const std::string kOtherLis = "Geolocation: <https://a.lis.example/2>";

class LocationSources : public RoutingLab {
 public:
  void SetUp() override { StartWith(""); }
  void StartWith(const std::string& settings) {
    Start({.routing = R"(psap = [
      { uri = "sip:cell@203.0.113.21", cells = ["001-01-0A1B"] },
      { uri = "sip:square@203.0.113.21", boundary = "square.geojson" },
      { uri = "sip:line@203.0.113.21", lines = ["dsl-location=Vie 12/3", "i-wlan-node-id=02:00:5E:10:A0:B1", "eth-location=e", "fiber-location=f", "ci-3gpp2=1234567812FFFF", "ci-3gpp2-femto=AB", "gstn-location=+43-1-555"] },
      { uri = "sip:home@203.0.113.21", lines = "location-info=home 7" },
      { uri = "sip:country@203.0.113.21", civic = { country = "DE" } },
      { uri = "sip:region@203.0.113.21", civic = { country = "DE", region = "BY" } },
      { uri = "sip:city@203.0.113.21", civic = { country = "DE", region = "BY", city = "München" } },
      { uri = "sip:prefix@203.0.113.21", civic = { country = "DE", postcode = "803*" } },
      { uri = "sip:code@203.0.113.21", civic = [{ country = "de", postcode = "80331" }, { country = "US", postcode = "93065" }] }])",
           .tables = "[location]\nservers = ['lis.op.example', 'https://*.lis.example', "
                     "'http://192.0.2.9:8080']\n" +
                     settings,
           .files = {{"square.geojson", AreaFeature(kSouthSquare)}}});
  }
  static Draft Access(const std::string& value) {
    return {.headers = {"P-Access-Network-Info: " + value}};
  }
};

TEST_F(LocationSources, AValueBeatsAReferenceAndThatBeatsTheCell) {
  EXPECT_EQ(FirstFor(Located(kInSquare, {kLis + ", <cid:loc@ue.example>;x=1", kNorthCell})),
            "square");
  EXPECT_EQ(last_invite["Geolocation"],
            "<https://lis.op.example/l/1>, <cid:loc@ue.example>;x=1;used-for-routing");
  EXPECT_THAT(fetches, IsEmpty());

  core.Request(kEcscf,
               Located(PidfAt("1 1"), {"Geolocation: <cid:loc@ue.example>", kLis, kNorthCell}));
  EXPECT_EQ(fetches.at(0).url, "https://lis.op.example/l/1");
  EXPECT_THAT(fetches.at(0).body, HasSubstr("emergencyRouting"));
  Serve("<locationResponse xmlns='urn:ietf:params:xml:ns:geopriv:held'>" + kInSquare +
        "</locationResponse>");
  EXPECT_THAT(Refused(), ElementsAre("square", "default"));
  EXPECT_EQ(last_invite["Geolocation"],
            "<cid:loc@ue.example>, <https://lis.op.example/l/1>;used-for-routing");
  EXPECT_THAT(fetches, IsEmpty());
  EXPECT_EQ(Count(Counter::kLocatedByValue) + (10 * Count(Counter::kLocatedByReference)), 11);
}

TEST_F(LocationSources, ACidFindsAWholeNestedOrEncodedBody) {
  EXPECT_EQ(FirstFor({.headers = {"Geolocation: <cid:x@ue>", "Content-Type: application/pidf+xml",
                                  kNorthCell},
                      .body = kInSquare}),
            "square");
  const Lines headers = {"Geolocation: <cid:gone>, <CID:a%2Bb@ue>",
                         "Content-Type: multipart/mixed;boundary=part", kNorthCell};
  const std::string named = "Content-Type: application/pidf+xml\r\nContent-ID: <a+b@ue>\r\n";
  EXPECT_EQ(FirstFor({.headers = headers,
                      .body = Multipart({"Content-Type: multipart/related;boundary=in\r\n\r\n" +
                                         Multipart({named + "\r\n" + kInSquare}, "in")})}),
            "square");
  EXPECT_EQ(FirstFor({.headers = headers,
                      .body = Multipart({named + "Content-Transfer-Encoding: base64\r\n\r\n" +
                                         absl::Base64Escape(kInSquare)})}),
            "square");
}

TEST_F(LocationSources, ALocationThatNothingPointsToOnlyBeatsTheDefault) {
  EXPECT_EQ(FirstFor(Located(kInSquare, {"Geolocation: <cid:other@ue.example>", kNorthCell})),
            "cell");
  EXPECT_EQ(FirstFor(Located(kInSquare, {"Geolocation:"})), "square");
}

TEST_F(LocationSources, EachFailureFallsToTheNextSourceAndIsCountedOnce) {
  core.Request(kEcscf, Located(kInSquare.substr(0, 200),
                               {"Geolocation: <cid:loc@ue.example>, <sip:lis@op.example>", kLis,
                                kLis, kOtherLis, kNorthCell}));
  Serve("");
  Serve("<html>");
  EXPECT_THAT(Refused(), ElementsAre("cell", "default"));
  EXPECT_THAT(last_invite["Geolocation"], Not(HasSubstr("used-for-routing")));
  EXPECT_EQ(Count(Counter::kToleratedBadLocation), 2);
  EXPECT_EQ(Count(Counter::kToleratedFetchFailure), 1);
  EXPECT_EQ(Count(Counter::kToleratedUnlistedServer), 1);
  EXPECT_EQ(Count(Counter::kLocatedByAccess), 1);
}

// RFC 6442 4.2; 5.11.2 step 5A; RFC 6881 9.3.
TEST_F(LocationSources, GeolocationRoutingIsHonouredRequiredOrIgnored) {
  const auto outcomes = [this](const std::string& setting) {
    StartWith(setting);
    std::string all;
    for (const std::string word : {" YES", "", " no"})
      all += FirstFor(Located(kInSquare, {"Geolocation-Routing:" + word, kNorthCell})) + " ";
    return all;
  };
  EXPECT_EQ(outcomes(""), "square square cell ");
  EXPECT_EQ(outcomes("geolocation_routing = 'require'"), "square cell cell ");
  EXPECT_EQ(outcomes("geolocation_routing = 'ignore'\nmark_used = false"), "square square square ");
  EXPECT_EQ(last_invite["Geolocation"], "<cid:loc@ue.example>");
}

TEST_F(LocationSources, OnlyListedServersAreAsked) {
  for (const std::string url :
       {"http://lis.op.example/", "https://lis.op.example:444/",
        "https://lis.op.example.evil.example/", "https://lis.op.example@evil.example/",
        "https://evil.example#@lis.op.example/", "https://evil.example\\.lis.example/",
        "https://lis.example/", "https://xlis.example/", "http://192.0.2.9/", "file:///etc/passwd",
        "https://lis.op.example:443x/"}) {
    EXPECT_EQ(FirstFor({.headers = {"Geolocation: <" + url + ">"}}), "default") << url;
  }
  EXPECT_THAT(fetches, IsEmpty());
  for (const std::string url :
       {"HTTPS://LIS.op.example:443?a=b", "https://a.b.lis.example/x", "http://192.0.2.9:8080/x"}) {
    core.Request(kEcscf, {.headers = {"Geolocation: <" + url + ">"}});
  }
  EXPECT_THAT(fetches, SizeIs(3));
}

TEST_F(LocationSources, ASlowServerDelaysOnlyThatCallAndOnlyUntilTheDeadline) {
  core.Request(kEcscf, {.headers = {kLis, kOtherLis, kNorthCell}});
  EXPECT_THAT(core.Drain(), ElementsAre("100"));
  EXPECT_EQ(FirstFor(Located(kInSquare)), "square");
  Advance(500ms);
  ASSERT_THAT(fetches, SizeIs(2));
  Serve("");
  Advance(290ms);
  EXPECT_THAT(north.inbox, IsEmpty());
  Advance(20ms);
  EXPECT_THAT(fetches, SizeIs(1));
  Serve(kInSquare);
  EXPECT_THAT(Refused(), ElementsAre("cell", "default"));
}

TEST_F(LocationSources, ACallThatIsCancelledWhileItWaitsGoesNowhere) {
  core.Cancel(kEcscf, core.Request(kEcscf, {.headers = {kLis}}));
  Serve(kInSquare);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "200", "487"));
  Advance(2s);
  EXPECT_THAT(Refused(), IsEmpty());
}

// Table 7.6A; 7.2.15.
TEST_F(LocationSources, EveryAccessIdentifierIsMatched) {
  for (const std::string value :
       {R"(ADSL;DSL-Location="vie 12\/3")", "IEEE-802.11n;i-wlan-node-id=02005e10a0b1",
        "IEEE-802.3;eth-location=e", "GPON;fiber-location=\"F\"",
        "3GPP2-1X;ci-3gpp2=1234567812ffff", "3GPP2-1X-Femto;ci-3gpp2-femto=AB",
        "GSTN;gstn-location=\"+431555\";network-provided"}) {
    EXPECT_EQ(FirstFor(Access(value)), "line") << value;
  }
  EXPECT_EQ(FirstFor(Access("ADSL;dsl-location=e")), "default");
}

TEST_F(LocationSources, TheLastSeenCellComesAfterTheAccessAndTheReferenceLocationLast) {
  const std::string seen =
      "Cellular-Network-Info: 3GPP-GERAN;cgi-3gpp=001010A1B0001;cell-info-age=";
  const std::string home = "P-Access-Network-Info: ADSL;location-info=\"home 7\";network-provided";
  EXPECT_EQ(FirstFor({.headers = {home, seen + "45",
                                  "P-Access-Network-Info: IEEE-802.3;eth-location=e"}}),
            "line");
  EXPECT_EQ(FirstFor({.headers = {home, seen + "45"}}), "cell");
  EXPECT_EQ(FirstFor({.headers = {home, seen + "3601"}}), "home");
  EXPECT_EQ(Count(Counter::kLocatedBySubscription), 1);
}

TEST_F(LocationSources, TheMostSpecificCivicRuleComesFirst) {
  const auto tried = [this](const std::string& elements) {
    return TriedFor(Located(Presence(Holding(Civic(elements)))));
  };
  EXPECT_THAT(tried("<country>DE</country><A1>by</A1><A3> MÜNCHEN </A3><PC>80 331</PC>"),
              ElementsAre("code", "prefix", "city", "region", "country", "default"));
  EXPECT_THAT(tried("<country>DE</country><A1>HE</A1><A3>München</A3>"),
              ElementsAre("country", "default"));
  EXPECT_THAT(tried("<country>US</country><PC>93065-1234</PC>"), ElementsAre("code", "default"));
  EXPECT_THAT(tried("<A1>BY</A1><PC>80331</PC>"), ElementsAre("default"));
}

TEST_F(LocationSources, APartIsReadOnceHoweverOftenItIsNamed) {
  core.Request(kEcscf,
               Located("<broken", {"Geolocation: <cid:loc@ue.example>, <cid:loc%40ue.example>"}));
  EXPECT_EQ(Count(Counter::kToleratedBadLocation), 1);
}

TEST_F(LocationSources, AReferenceThatIsOverdueStillCountsUntilTheDeadline) {
  core.Request(kEcscf, {.headers = {kLis, kOtherLis, kNorthCell}});
  Advance(700ms);
  Serve(kInSquare);
  EXPECT_THAT(Refused(), ElementsAre("square", "default"));
  EXPECT_EQ(last_invite["Geolocation"],
            "<https://lis.op.example/l/1>;used-for-routing, <https://a.lis.example/2>");
}

TEST_F(LocationSources, APartIsFoundByAnyUriThatIsItsContentId) {
  Draft draft = Located(kInSquare, {"Geolocation: <sip:caller@op.example>", kNorthCell});
  draft.body = absl::StrReplaceAll(draft.body, {{"loc@ue.example", "sip:caller@op.example"}});
  EXPECT_EQ(FirstFor(draft), "square");
}

// RFC 3261 20.12; RFC 7303 3.2.
TEST_F(LocationSources, ACompressedBodyOrPartIsReadAndLeavesAsItCame) {
  for (const auto& [coding, format] : {std::pair("gzip", 31), {"Deflate", 15}, {"deflate", -15}}) {
    Draft draft = Located(kInSquare, {kNorthCell, std::string("e: identity, ") + coding});
    draft.body = Deflated(draft.body, format);
    EXPECT_EQ(FirstFor(draft), "square") << coding << format;
    EXPECT_EQ(last_invite.body(), draft.body);
  }
  const auto with_part = [this](const std::string& rest) {
    return FirstFor(
        {.headers = {"Geolocation: <cid:a>", "Content-Type: multipart/mixed;boundary=part",
                     kNorthCell},
         .body = Multipart({"Content-ID: <a>\r\nContent-Type: application/pidf+xml" + rest})});
  };
  EXPECT_EQ(with_part("\r\nContent-Encoding: gzip\r\n\r\n" + Deflated(kInSquare)), "square");
  for (const std::string wrong : {"Content-Encoding: gzip", "Content-Transfer-Encoding: base64"})
    EXPECT_EQ(with_part("\r\n" + wrong + "\r\n\r\n" + kInSquare), "square") << wrong;
  EXPECT_EQ(
      with_part(";charset=\"IBM850\"\r\n\r\n" +
                Presence(Holding(Civic("<country>DE</country><A1>BY</A1><A3>M\x81nchen</A3>")))),
      "city");
  EXPECT_EQ(FirstFor(Compressed(Located(kInSquare + std::string(300000, ' '), {kNorthCell}))),
            "cell");
  EXPECT_EQ(Count(Counter::kToleratedBadLocation), 1);
}

TEST_F(LocationSources, APositionVaguerThanFiveKilometresRanksBelowTheCell) {
  const auto within = [](const std::string& metres) {
    return Presence(Holding(CircleAt("48.2 16.4", metres)));
  };
  EXPECT_EQ(FirstFor(Located(within("5000"), {kNorthCell})), "square");
  EXPECT_EQ(passed_over, "");
  const Draft vague = Located(within("900000"), {kNorthCell});
  EXPECT_EQ(FirstFor(vague), "cell");
  EXPECT_EQ(last_invite["Geolocation"] + last_invite.body(), "<cid:loc@ue.example>" + vague.body);
  EXPECT_EQ(passed_over, "vague_position");

  // It still beats a cell that matches nothing, and the subscriber's home.
  EXPECT_EQ(FirstFor(Located(within("5001"),
                             {kSouthCell, "P-Access-Network-Info: ADSL;location-info=\"home 7\""})),
            "square");
  EXPECT_EQ(passed_over, "unmatched_location");
  EXPECT_EQ(Count(Counter::kToleratedVaguePosition), 1);

  core.Request(kEcscf, {.headers = {kLis, kNorthCell}});
  Serve(within("5001"));
  EXPECT_THAT(Refused(), ElementsAre("cell", "default"));
  EXPECT_EQ(FirstFor(Located(
                Presence(Holding(CircleAt("48.2 16.4", "5001") + Civic("<country>DE</country>"))),
                {kNorthCell})),
            "country");
}

// 47 CFR 9.10(s); RFC 7459 5.4.
TEST_F(LocationSources, TheLimitOfUncertaintyHoldsAtItsConfidence) {
  StartWith("max_uncertainty = 165\nconfidence = 90");
  const auto psap = [this](const std::string& metres, const std::string& percent) {
    return FirstFor(Located(Presence(Holding("<con:confidence pdf='normal'>" + percent +
                                             "</con:confidence>" + CircleAt("48.2 16.4", metres))),
                            {kNorthCell}));
  };
  EXPECT_EQ(psap("165", "90") + psap("166", "90"), "squarecell");
  EXPECT_EQ(psap("185", "95") + psap("120", "68"), "squarecell");
}

TEST_F(LocationSources, AnOldPositionRanksBelowTheCellOnlyIfALimitIsSet) {
  const auto from = [](const std::string& time) {
    return Located(absl::StrReplaceAll(
                       kInSquare, {{"</tuple>", "<timestamp>" + time + "</timestamp></tuple>"}}),
                   {kNorthCell});
  };
  EXPECT_EQ(FirstFor(from("2019-01-01T00:00:00Z")), "square");
  StartWith("max_position_age = '5m'");
  EXPECT_EQ(FirstFor(from("2029-12-31T23:55:00Z")), "square");
  EXPECT_EQ(FirstFor(Located(kInSquare, {kNorthCell})), "square");
  EXPECT_EQ(FirstFor(from("2030-01-01T00:54:59+01:00")), "cell");
  EXPECT_EQ(passed_over, "old_location");
}

}  // namespace
}  // namespace bluelight
