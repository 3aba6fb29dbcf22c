// RFC 5222.

#include <absl/strings/str_cat.h>

#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

const std::string kHere = PidfAt("48.2 16.4");
const std::string kTwoServers = "lost = ['https://a.example/lost', 'https://b.example/v1']\n";

class Lost : public RoutingLab {
 public:
  void SetUp() override { Start(Setup()); }
  static NodeSetup Setup(const std::string& settings = "lost = 'https://a.example/lost'") {
    return {.routing = R"(cell_files = 'cells.csv'
      psap = [{ uri = "sip:square@203.0.113.21", boundary = "square.geojson" },
              { uri = "sip:cell@203.0.113.21", cells = "001-01-0C2D" },
              { uri = "sip:ecall@203.0.113.21", services = "sos.ecall" }])",
            .tables = "[location]\nservers = ['lis.op.example', '*.ecrf.example']\n" + settings,
            .files = {{"square.geojson", AreaFeature(kSouthSquare)},
                      {"cells.csv", "cell,lat,lon\n001-01-0A1B,50,10"}}};
  }
  static std::string Root(const std::string& name, const std::string& inside) {
    return "<" + name + " xmlns='urn:ietf:params:xml:ns:lost1'>" + inside + "</" + name + ">";
  }
  static std::string Mapping(const std::string& user, const std::string& inside = "",
                             const std::string& expires = "NO-EXPIRATION",
                             const std::string& after = "") {
    const std::string uri = user.find(':') == user.npos ? "sip:" + user + "@203.0.113.21" : user;
    return Root("findServiceResponse", "<mapping expires='" + expires + "'>" + inside + "<uri>" +
                                           uri + "</uri></mapping>" + after);
  }
  static std::string Error(const std::string& name) { return Root("errors", "<" + name + "/>"); }
  static std::string Redirect(const std::string& target) {
    return "<redirect xmlns='urn:ietf:params:xml:ns:lost1' target='" + target + "'/>";
  }
  static std::string Ring(const std::string& side, const std::string& list) {
    return "<gml:" + side + "><gml:LinearRing><gml:posList>" + list +
           "</gml:posList></gml:LinearRing></gml:" + side + ">";
  }
  static std::string Area(const std::string& rings = Ring("exterior",
                                                          "48 16 48 17 49 17 49 16 48 16")) {
    return "<serviceBoundary profile='geodetic-2d'><gml:Polygon>" + rings +
           "</gml:Polygon></serviceBoundary>";
  }
  void Call(const std::string& document = kHere, const std::string& service = "sos",
            const Lines& headers = {}) {
    Draft draft = Located(document, headers);
    draft.uri = "urn:service:" + service;
    core.Request(kEcscf, draft);
  }
  // The first PSAP of a call, with "asked" for that of a server that has had to be asked.
  std::string Answered(const std::string& document, const std::string& service = "sos") {
    Call(document, service);
    if (!fetches.empty()) Serve(Mapping("asked"));
    return Refused().at(0);
  }
};

// 8.3; RFC 5139 4; RFC 6848 2.
TEST_F(Lost, ARequestIsValidByTheSchemas) {
  Call(Presence(
           Holding(Civic("<HNO>223</HNO><x:STPS xmlns:x='urn:x'>of the</x:STPS><RD>A &amp; B</RD>"
                         "<STP>Avenue</STP><country>us</country><HNO>9</HNO><odd>1</odd>"
                         "<cae:PN>7</cae:PN>"))),
       "SOS.Fire.Forest");
  const std::string base = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";
  EXPECT_THAT(fetches.at(0).body,
              testing::EndsWith("<civicAddress xmlns=\"" + base +
                                "\"><country>US</country><RD>A &amp; B</RD><HNO>223</HNO>"
                                "<STPS xmlns=\"urn:x\">of the</STPS><STP xmlns=\"" +
                                base + ":ext\">Avenue</STP><PN xmlns=\"" + base +
                                ":ext\">7</PN></civicAddress></location>"
                                "<service>urn:service:sos.fire.forest</service></findService>"));
}

TEST_F(Lost, ItsUrisAreTriedInOrderAndThenOurOwnPsaps) {
  Call();
  EXPECT_THAT(fetches.at(0).body, HasSubstr("<pos>48.200000 16.400000</pos>"));
  Serve(Mapping(" sip:b@203.0.113.21 ",
                "<uri>xmpp:a@b</uri><uri>tel:+15555550199</uri><uri>sip:a@203.0.113.21?Evil=1</uri>"
                "<uri>sip:192.0.2.1:5070</uri>"));
  EXPECT_THAT(Refused(), ElementsAre("a", "b", "square", "default"));
  EXPECT_EQ(Count(Counter::kToleratedUnusablePsap), 2);
}

TEST_F(Lost, AMappingThatCannotBeReachedFallsToTheNextSource) {
  Call(PidfAt("1 1"), "sos", {kSouthCell});
  Serve(Mapping("sips:sos@203.0.113.21"));
  EXPECT_THAT(Refused(), ElementsAre("cell", "default"));
  Call();
  Serve(Mapping("sip:sos@gone.example"));
  Answer("gone.example", {});
  Advance(20ms);
  EXPECT_THAT(Refused(), ElementsAre("square", "default"));
}

TEST_F(Lost, WhenItFailsTheBoundariesDecide) {
  for (const std::string& answer :
       Lines{"", "junk", Error("notFound"), Redirect("x.example"), Root("findServiceResponse", ""),
             Mapping("a", "", "NO-CACHE", "<warnings><defaultMappingReturned/></warnings>")}) {
    Call();
    Serve(answer);
    EXPECT_THAT(Refused(), ElementsAre("square", "default")) << answer;
  }
  EXPECT_EQ(Count(Counter::kToleratedFetchFailure), 6);
}

TEST_F(Lost, TheLateEndOfOneFetchIsNotTakenForAnothers) {
  core.Request(kEcscf, {.headers = {"Geolocation: <https://lis.op.example/1>", kNorthCell}});
  Advance(450ms);
  ASSERT_THAT(fetches, SizeIs(2));
  EXPECT_NE(fetches[0].id, fetches[1].id);
  Serve("");
  EXPECT_THAT(fetches, SizeIs(1));
  Serve(Mapping("site"));
  EXPECT_THAT(Refused(), ElementsAre("site", "default"));
}

TEST_F(Lost, TheServersAreAskedInTurnAndOneThatHasFailedLast) {
  Start(Setup(kTwoServers));
  Call();
  Serve(Error("internalError"));
  EXPECT_EQ(fetches.at(0).url, "https://b.example/v1");
  Serve(Mapping("b"));
  EXPECT_EQ(Refused().at(0), "b");

  Call();
  EXPECT_EQ(fetches.at(0).url, "https://a.example/lost");
  Advance(410ms);
  fetches.pop_front();
  Serve(Mapping("b"));
  EXPECT_EQ(Refused().at(0), "b");
  Call();
  EXPECT_EQ(fetches.at(0).url, "https://b.example/v1");
  Serve(Mapping("b"));
  EXPECT_EQ(Refused().at(0), "b");
  Advance(31s);
  Call();
  EXPECT_EQ(fetches.at(0).url, "https://a.example/lost");
}

TEST_F(Lost, ASlowServerIsWaitedForWhenTheNextHasFailed) {
  Start(Setup(kTwoServers));
  Call();
  Advance(410ms);
  std::swap(fetches.at(0), fetches.at(1));
  Serve("");
  Advance(300ms);
  Serve(Mapping("a"));
  EXPECT_EQ(Refused().at(0), "a");
}

// 13.3.
TEST_F(Lost, ARedirectIsFollowedToAListedServerAndNotForEver) {
  Start(Setup(kTwoServers));
  Call();
  Serve(Redirect("West.ecrf.example"));
  EXPECT_EQ(fetches.at(0).url, "https://West.ecrf.example:443/lost");
  Serve(Redirect("b.example"));
  EXPECT_EQ(fetches.at(0).url, "https://b.example/v1");
  Serve(Mapping("b"));
  EXPECT_EQ(Refused().at(0), "b");

  Start(Setup());
  for (const std::string target :
       {"a.example", "evil.example", "evil.example/.ecrf.example", "http://a.example/lost", ""}) {
    Call();
    Serve(Redirect(target));
    EXPECT_THAT(fetches, IsEmpty()) << target;
    EXPECT_EQ(Refused().at(0), "square") << target;
  }
  Call();
  size_t asked = 0;
  while (!fetches.empty()) Serve(Redirect(absl::StrCat("n", ++asked, ".ecrf.example")));
  EXPECT_EQ(asked, 4);
}

// 5.4, 13.1.
TEST_F(Lost, AServiceThatItLacksFallsToItsParent) {
  Call(kHere, "sos.fire.forest");
  Serve(Error("serviceNotImplemented"));
  EXPECT_THAT(fetches.at(0).body, HasSubstr(">urn:service:sos.fire<"));
  Serve(Error("notFound"));
  EXPECT_THAT(fetches.at(0).body, HasSubstr(">urn:service:sos<"));
  Serve(Mapping("a"));
  EXPECT_THAT(Refused(), ElementsAre("a", "square", "default"));
  EXPECT_EQ(Count(Counter::kToleratedFetchFailure), 0);
}

// 13.2.
TEST_F(Lost, AMoreGeneralServiceDoesNotBeatOurPsapOfTheService) {
  const std::string warning = "<warnings><serviceSubstitution/></warnings>";
  for (const std::string& answer :
       Lines{Mapping("a", "<service>urn:service:sos</service>"), Mapping("a", "", "", warning),
             Mapping("a", "<service>urn:service:sos.ambulance.of.the.town</service>")}) {
    Call(kHere, "sos.ecall.manual");
    Serve(answer);
    EXPECT_THAT(Refused(), ElementsAre("ecall", "a", "square", "default")) << answer;
  }
  Call(kHere, "sos.ecall.manual");
  Serve(Mapping("a", "<service>urn:service:SOS.ecall</service>", "", warning));
  EXPECT_THAT(Refused(), ElementsAre("a", "ecall", "square", "default"));
}

// 8.3.4.
TEST_F(Lost, ALargeBoundaryDoesNotSpoilTheMapping) {
  Start(Setup("lost = 'https://a.example/lost'\nmax_size = 131072"));
  std::string list;
  std::string elements;
  for (int i = 0; i < 5000; ++i) {
    absl::StrAppend(&list, "48.", 100000 + i, " 16.", 100000 + i, " ");
    elements += "<gml:pos>1 2</gml:pos>";
  }
  for (const std::string& rings :
       {Ring("exterior", list), "<gml:LinearRing>" + elements + "</gml:LinearRing>"}) {
    Call();
    Serve(Mapping("a", Area(rings)));
    EXPECT_EQ(Refused().at(0), "a");
  }
}

// 5.2, 5.5.
TEST_F(Lost, AMappingServesItsBoundaryAndServiceUntilItExpires) {
  Call();
  Serve(Mapping("kept",
                Area(Ring("exterior", "48 16 48 17 49 17 49 16 48 16") +
                     Ring("interior", "48.5 16.5 48.7 16.5 48.7 16.7 48.5 16.7 48.5 16.5")),
                "2030-01-01T01:10:00+01:00"));
  Refused();
  EXPECT_EQ(Answered(PidfAt("48.9 16.1")), "kept");
  EXPECT_EQ(Answered(PidfAt("48.6 16.6")), "asked");
  EXPECT_EQ(Answered(PidfAt("49.1 16.1")), "asked");
  EXPECT_EQ(Answered(kHere, "sos.fire"), "asked");
  Advance(9min);
  EXPECT_EQ(Answered(kHere), "kept");
  Advance(1min);
  EXPECT_EQ(Answered(kHere), "asked");
}

TEST_F(Lost, AMappingIsNotKeptWithoutATimeOrATrueBoundaryOrAfterAReload) {
  for (const std::string& answer :
       Lines{Mapping("kept"), Mapping("kept", Area(), "NO-CACHE"), Mapping("kept", Area(), "soon"),
             Mapping("kept", Area(), "2029-01-01T00:00:00Z"),
             Mapping("kept", Area(Ring("exterior", "16 48 17 48 17 49 16 49 16 48"))),
             Mapping("kept", Area(Ring("exterior", "48 16 48 17 49 17 49 16 48 16") +
                                  Ring("interior", "48.5 x")))}) {
    Call();
    Serve(answer);
    EXPECT_EQ(Refused().at(0), "kept");
    EXPECT_EQ(Answered(kHere), "asked") << answer;
  }
  Call();
  Serve(Mapping("kept", Area()));
  Refused();
  Reload(Setup());
  EXPECT_EQ(Answered(kHere), "asked");
}

// 5.6, 9.
TEST_F(Lost, ABoundaryByReferenceIsFetchedOnceWhileTheCallGoesOn) {
  const std::string answer =
      Mapping("kept", "<serviceBoundaryReference source='a' key='K&amp;1'/>");
  Call();
  Call();
  Serve(answer);
  Serve(answer);
  EXPECT_THAT(north.Drain(), ElementsAre("INVITE", "INVITE"));
  ASSERT_THAT(fetches, SizeIs(1));
  EXPECT_THAT(fetches[0].body, testing::ContainsRegex("<getServiceBoundary .* key=\"K&amp;1\"/>"));
  Serve(Root("getServiceBoundaryResponse", Area()));
  EXPECT_EQ(Answered(PidfAt("48.9 16.1")), "kept");
}

// 12.3.
TEST_F(Lost, ACivicBoundaryHoldsTheAddressesThatHaveAllOfItsElements) {
  const auto at = [](const std::string& more) {
    return Presence(Holding(Civic("<country>AT</country>" + more)));
  };
  Call(at("<A3>Graz</A3><RD>A</RD>"));
  Serve(Mapping("kept", "<serviceBoundary profile='civic'>" +
                            Civic("<country>AT</country><A3>Graz</A3>") + "</serviceBoundary>"));
  Refused();
  EXPECT_EQ(Answered(at("<A3>GRAZ</A3><RD>B</RD>")), "kept");
  EXPECT_EQ(Answered(at("<A3>Linz</A3><RD>A</RD>")), "asked");
  EXPECT_EQ(Answered(at("")), "asked");
}

TEST_F(Lost, ASubstitutedMappingIsKeptForItsOwnServiceAndStandsInWhenTheServerFails) {
  Call(kHere, "sos.fire");
  Serve(Mapping("kept", "<service>urn:service:sos</service>" + Area()));
  Refused();
  EXPECT_EQ(Answered(kHere, "sos.fire"), "asked");
  EXPECT_EQ(Answered(kHere), "kept");
  Call(kHere, "sos.fire");
  Serve("");
  EXPECT_EQ(Refused().at(0), "kept");
}

TEST_F(Lost, OurPsapOfTheServiceForTheCellBeatsAMoreGeneralMapping) {
  NodeSetup setup = Setup();
  setup.routing =
      "psap = [{ uri = 'sip:fire@203.0.113.21', cells = '001-01', services = 'sos.fire' }]";
  Start(setup);
  Call(kHere, "sos.fire", {kNorthCell});
  Serve(Mapping("a", "<service>urn:service:sos</service>"));
  EXPECT_THAT(Refused(), ElementsAre("fire", "a", "default"));
}

TEST_F(Lost, AServerThatHangsOverAValueLeavesTimeForAReference) {
  Call(PidfAt("1 1"), "sos", {"Geolocation: <cid:loc@ue.example>, <https://lis.op.example/1>"});
  Advance(410ms);
  fetches.pop_front();
  Serve(kHere);
  Advance(400ms);
  EXPECT_THAT(Refused(), ElementsAre("square", "default"));
}

TEST_F(Lost, ASlowReferenceIsWaitedForWhenOnlyTheDefaultIsLeft) {
  core.Request(kEcscf, {.headers = {"Geolocation: <https://lis.op.example/1>"}});
  Advance(600ms);
  Serve(kHere);
  Serve(Mapping("a"));
  EXPECT_EQ(Refused().at(0), "a");
}

TEST_F(Lost, ADeadDnsCostsOneWaitForAllOfAMappingsNames) {
  Call();
  Serve(Mapping("sip:c.example", "<uri>sip:a.example</uri><uri>sip:b.example</uri>"));
  Advance(1020ms);
  EXPECT_EQ(Refused().at(0), "square");
}

TEST_F(Lost, NoneOfOursStandsInForTheDefault) {
  Call();
  Serve(Mapping("sip:default@203.0.113.20"));
  Advance(30s);
  EXPECT_THAT(north.Drain(), IsEmpty());
}

}  // namespace
}  // namespace bluelight
