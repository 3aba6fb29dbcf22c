// TS 24.229 5.11.2 steps 5 and 6; 7.2A.4.

#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

class CellRouting : public RoutingLab {
 public:
  void SetUp() override {
    Start({.routing = R"(psap = [
      { uri = "sip:network@203.0.113.21", cells = ["001-01"] },
      { uri = "sip:area@203.0.113.21", cells = ["001-01-0a1b", "310-410-0A1B"] },
      { uri = "sip:cell@203.0.113.21", cells = ["001-01-0A1B-3C4D", "310-410-A1B-0003C4D"] },
      { uri = "sip:three@203.0.113.21", cells = ["001-001"] },
      { uri = "sip:fire@203.0.113.21", cells = ["001-01"], services = ["sos.fire"] },
      { uri = "sip:marine@203.0.113.21", services = ["sos.marine"] }])"});
  }

  // The user parts of the PSAPs tried, if each of them refuses.
  Lines Tried(const Lines& values, const std::string& service = "sos") {
    Lines headers;
    for (const std::string& value : values) headers.push_back("P-Access-Network-Info: " + value);
    return TriedFor({.uri = "urn:service:" + service, .headers = headers});
  }
  std::string First(const std::string& value) { return Tried({value}).at(0); }
};

TEST_F(CellRouting, ReadsTheCellOfEveryRadioWithEitherLengthOfMnc) {
  for (const char* network : {"00101", "310410"}) {
    for (const auto& [prefix, rest] : std::vector<std::pair<std::string, std::string>>{
             {"3GPP-GERAN;cgi-3gpp=", "0A1B3C4D"},
             {"3GPP-UTRAN-FDD;utran-cell-id-3gpp=", "0A1B0003C4D"},
             {"3GPP-E-UTRAN-TDD;utran-cell-id-3gpp=", "0a1b0003c4d"},
             {"3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=", "000A1B0003C4D"},
             {"3gpp-nr-fdd;UTRAN-CELL-ID-3GPP=", "000A1B000003C4D"},
             {"3GPP-NR-TDD;utran-cell-id-3gpp=", "0A1B000003C4D"},
             {"3GPP-NR-TDD;utran-cell-id-3gpp=", "000A1B000003C4D000000000A5"}}) {
      const std::string cell = network + rest;
      EXPECT_EQ(First(prefix + cell), "cell") << prefix << cell;
      EXPECT_EQ(First(prefix + '"' + cell + '"'), "cell") << prefix << cell;
    }
  }
  EXPECT_EQ(First("3GPP-UTRAN;utran-sai-3gpp=001010A1B3C4D"), "area");
  EXPECT_EQ(First("3GPP-E-UTRAN-ProSe-UNR;utran-cell-id-3gpp=001010003C4D"), "cell");
}

TEST_F(CellRouting, TheMostSpecificMatchComesFirstAndTheDefaultLast) {
  EXPECT_THAT(Tried({"3GPP-GERAN;cgi-3gpp=001010A1B3C4D"}),
              ElementsAre("cell", "area", "network", "default"));
  EXPECT_THAT(Tried({"3GPP-GERAN;cgi-3gpp=00101FFFF3C4D"}), ElementsAre("network", "default"));
  EXPECT_THAT(Tried({"3GPP-GERAN;cgi-3gpp=001001FFFF3C4D"}), ElementsAre("three", "default"));
}

TEST_F(CellRouting, AServiceFallsToItsParent) {
  const Lines area = {"3GPP-GERAN;cgi-3gpp=001010A1B0000"};
  EXPECT_THAT(Tried(area, "sos.fire.forest"), ElementsAre("fire", "area", "network", "default"));
  EXPECT_THAT(Tried(area, "sos.police"), ElementsAre("area", "network", "default"));
  EXPECT_THAT(Tried({"3GPP-GERAN;cgi-3gpp=3104100A1B0000"}, "sos.fire"),
              ElementsAre("area", "default"));
}

TEST_F(CellRouting, APsapWithoutAPlaceAnswersForItsServiceEverywhere) {
  EXPECT_THAT(Tried({}, "sos.marine"), ElementsAre("marine", "default"));
  EXPECT_THAT(Tried({"3GPP-GERAN;cgi-3gpp=00101FFFF0000"}, "sos.marine"),
              ElementsAre("marine", "network", "default"));
  EXPECT_EQ(Count(Counter::kLocatedByService), 1);
}

TEST_F(CellRouting, TheNetworksValueBeatsTheHandsetsWhereverItStands) {
  const std::string handsets = "3GPP-GERAN;cgi-3gpp=001010A1B3C4D";
  const std::string networks = "3GPP-GERAN;cgi-3gpp=001001FFFF3C4D;network-provided";
  EXPECT_EQ(First(handsets + ", " + networks), "three");
  EXPECT_EQ(Tried({networks, handsets}).at(0), "three");
  EXPECT_EQ(First(handsets + ", 3GPP-GERAN;cgi-3gpp=99999FFFF0000;network-provided"), "cell");
}

TEST_F(CellRouting, EachBadValueFallsToTheNextAndIsCounted) {
  for (const char* bad : {"00101", "001010A1B3C4G", "0A1010A1B3C4D", "001010A1B3C4D00", "\"\""}) {
    EXPECT_EQ(First(std::string("3GPP-GERAN;cgi-3gpp=") + bad), "default") << bad;
  }
  EXPECT_EQ(Count(Counter::kToleratedBadLocation), 5);
  EXPECT_EQ(Count(Counter::kLocatedByDefault), 5);
  EXPECT_EQ(First(";;=, IEEE-802.11, 3GPP-GERAN;cgi-3gpp=1, 3GPP-GERAN;;cgi-3gpp=001010A1B3C4D;"),
            "cell");
}

}  // namespace
}  // namespace bluelight
