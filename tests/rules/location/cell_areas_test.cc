// TS 24.229 7.2A.4.3; TS 23.003 4.1, 19.4.2.3.

#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

class CellTables : public RoutingLab {
 public:
  void StartWith(const std::string& table) {
    Start({.routing = "cell_files = 'cells.csv'", .files = {{"cells.csv", table}}});
  }
  std::string From(const std::string& access) {
    return FirstFor({.headers = {"P-Access-Network-Info: " + access}});
  }
  // Area 0A1B and cell 7, by each radio.
  Lines FromEachRadio() {
    return {From("3GPP-GERAN;cgi-3gpp=001010A1B0007"),
            From("3GPP-UTRAN-FDD;utran-cell-id-3gpp=001010A1B0000007"),
            From("3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B0000007"),
            From("3GPP-NR-TDD;utran-cell-id-3gpp=00101000A1B000000007")};
  }
};

TEST_F(CellTables, ALocationAreaAndATrackingAreaOfOneCodeAreKeptApart) {
  for (const std::string table :
       {"mcc,mnc,lac_hex,tac_decimal,psap\n001,01,0A1B,,sip:lac@203.0.113.21\n"
        "001,01,,2587,sip:tac@203.0.113.21",
        "radio,cell,psap\nGSM,001-01-0A1B-7,sip:lac@203.0.113.21\n"
        "lte,001-01-0A1B-7,sip:tac@203.0.113.21"}) {
    StartWith(table);
    EXPECT_THAT(FromEachRadio(), ElementsAre("lac", "lac", "tac", "tac")) << table;
  }
  StartWith("mcc,mnc,lac_hex,tac_hex,psap\n001,01,0A1B,0A1B,sip:both@203.0.113.21");
  EXPECT_THAT(FromEachRadio(), testing::Each("both"));
  StartWith("mcc,mnc,tac_hex,psap\n001,01,0A1B,sip:tac@203.0.113.21");
  EXPECT_THAT(FromEachRadio(), ElementsAre("default", "default", "tac", "tac"));
}

TEST_F(CellTables, AnAreaOfNoStatedKindServesEveryRadio) {
  StartWith(
      "radio,cell,psap\n,001-01-0A1B,sip:any@203.0.113.21\nNR,001-01-0A1B,sip:tac@203.0.113.21");
  EXPECT_THAT(FromEachRadio(), ElementsAre("any", "any", "tac", "tac"));
}

TEST_F(CellTables, ARelayedHandsetsCellIsFoundWithoutItsAreaUnlessTwoAreasHaveIt) {
  StartWith(
      "cell,psap\n001-01-0A1B-1F4C02,sip:cell@203.0.113.21\n001-01-0A1B,sip:area@203.0.113.21\n"
      "001-01-1-7,sip:a@203.0.113.21\n001-01-2-7,sip:b@203.0.113.21\n001-01,sip:net@203.0.113.21");
  const std::string relayed = "3GPP-E-UTRAN-ProSe-UNR;utran-cell-id-3gpp=00101";
  EXPECT_THAT(TriedFor({.headers = {"P-Access-Network-Info: " + relayed + "01F4C02"}}),
              ElementsAre("cell", "area", "net", "default"));
  EXPECT_EQ(From(relayed + "0000007"), "net");
}

}  // namespace
}  // namespace bluelight
