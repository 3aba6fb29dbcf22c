#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include "rules/config/config.h"
#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

class RoutingData : public RoutingLab {
 public:
  static NodeSetup With(const std::string& key, const std::string& text) {
    return {.routing = key + R"( = "data"
              psap = [{ name = "north", uri = "sip:north@203.0.113.21", cells = "999-99" }])",
            .files = {{"data", text}}};
  }
  static std::string Said(const NodeSetup& setup) {
    std::string all;
    for (const Diagnostic& diagnostic :
         LoadText(setup.Toml(), setup.files, Scrutiny::kThorough).diagnostics)
      all += diagnostic.ToString() + "\n";
    return all;
  }
  static std::string Said(const std::string& key, const std::string& text) {
    return Said(With(key, text));
  }
  static std::string SaidOfAreas(const Lines& rings) {
    Lines features;
    for (const std::string& each : rings)
      features.push_back(AreaFeature(
          each, R"("uri":"sip:p)" + std::to_string(features.size()) + "@203.0.113.21\""));
    return Said("boundary_files", FeatureCollection(features));
  }
};

TEST_F(RoutingData, ATableMeansTheSameHoweverASpreadsheetSavedIt) {
  const std::string plain =
      "mcc,mnc,area_hex,cell_decimal,psap,note\n001,01,0A1B,2051074,north,\"a, \"\"b\"\"\nc\"\n";
  const auto replaced = [&plain](const std::string& old, const std::string& with) {
    return absl::StrReplaceAll(plain, {{old, with}});
  };
  std::string utf16 = "\xFE\xFF";
  for (const char c : replaced(",", "\t")) utf16 += {'\0', c};
  for (const std::string& text :
       {plain, "\xEF\xBB\xBF" + plain, utf16, replaced("\n", "\r\n"), replaced("\n", "\r"),
        "sep=;\n" + replaced(",", ";"), "\n\nCells of 2026,,\n,,\n" + plain + ",,,\n\n",
        absl::AsciiStrToUpper(replaced("_", " ")), replaced("001,01", "1,=\"01\""),
        replaced(",0A1B,", " , \"0xa1b\" ,\u00A0"),
        std::string("psap,cell\nsip:north@203.0.113.21,001-01-0A1B-1F4C02")}) {
    EXPECT_EQ(Said("cell_files", text), "") << text;
    Start(With("cell_files", text));
    EXPECT_EQ(FirstFor({.headers = {kNorthCell}}), "north") << text;
    EXPECT_EQ(FirstFor({.headers = {kNorthCell.substr(0, kNorthCell.size() - 1) + "3"}}), "default")
        << text;
  }
}

TEST_F(RoutingData, WhatASpreadsheetHasSpoiledIsRefusedWithItsRow) {
  const std::string header = "mcc;mnc;area_hex;cell_hex;psap\n262;02;1;12E4;north\n";
  EXPECT_EQ(Said("cell_files", header), "");
  for (const auto& [row, cause] : std::map<std::string, std::string>{
           {"262;1;1;2", "the MNC \"1\" may have lost"},
           {"310;12;1;2", "the MNC \"12\" may have lost"},
           {"1;10;1;2", "the MNC \"10\" may have lost"},
           {"262;01;1;1,20E+05", "the cell \"1,20E+05\" has been turned into an exponent"},
           {"262;01;1E+05;2", "the area \"1E+05\" has been"},
           {"262;01;;2", "the cell \"262-01--2\" is not"}}) {
    EXPECT_THAT(Said("cell_files", header + row + ";north"), StartsWith("data:3: error: " + cause));
  }
  EXPECT_THAT(Said("civic_files", "country,zip,psap\nUS,2134,north"),
              StartsWith("data:2: error: the postcode \"2134\" has lost leading zeros"));
  EXPECT_THAT(Said("line_files", "type,id,psap\ndsl-location,4.7E+15,north"),
              HasSubstr("exponent"));
  EXPECT_THAT(Said("cell_files", "mcc,mnc,tac,eci,psap\n262,01,10,20,north"),
              StartsWith("data:1: error: say the base"));
}

TEST_F(RoutingData, ABrokenTableIsNamedWithLineAndCause) {
  for (const auto& [text, said] : std::map<std::string, std::string>{
           {"", "data: error: no row names the columns"},
           {"cell,psap", "data: warning: the table has no rows"},
           {"cell,name\n", "data:1: error: give a psap column"},
           {"cell,psap\n001-01,south", "data:2: error: \"south\" is neither a URI nor"},
           {"cell,psap\n001-01,", "data:2: error: it has neither"},
           {"cell,psap\n001-01,\"north", "data:2: error: a quote"},
           {"cell,psap\n001-01,north,x", "data:2: error: the row has more"},
           {"cell,psap,services\n001-01,north,fire", R"(data:2: error: "fire" is not "sos")"},
           {"cell,lat,lon\n001-01,151,-33",
            "data:2: error: the position \"151 -33\" looks swapped"},
           {"cell,lat,lon\n001-01,1,2",
            "data:2: error: it names no PSAP, and there is no boundary"},
           {"cell,psap\n001-01,tel:+1555",
            "data:2: error: \"tel:+1555\" is in the PSTN, and so needs ecscf.bgcf"}}) {
    EXPECT_THAT(Said("cell_files", text), StartsWith(said));
  }
}

TEST_F(RoutingData, DuplicatesAndConflictsNameBothPlaces) {
  EXPECT_EQ(Said("line_files", "type,id,psap\ndsl-location,A,north\n\ndsl-location,a,north"),
            "data:4: warning: \"a\" is already listed for sos on line 2\n");
  EXPECT_THAT(Said("cell_files", "cell,psap\n999-99,sip:203.0.113.22"),
              testing::MatchesRegex("data:2: error: .999-99. is already listed for sos on "
                                    "node.toml:[0-9]+, with sip:north@203.0.113.21\n"));
  EXPECT_THAT(Said("civic_files", "country,city,psap\nAT,Wien,north\nat,WIEN,sip:203.0.113.22"),
              StartsWith("data:3: error: this address is already listed for sos on line 2"));
}

TEST_F(RoutingData, BadBoundariesAreReportedWithTheirLine) {
  EXPECT_EQ(SaidOfAreas({kSouthSquare, "[[17,48],[18,48],[18,49],[17,49],[17,48]]"}), "");
  for (const auto& [rings, said] : std::map<std::string, std::string>{
           {"[[16.5,48],[18,48],[18,49],[16.5,48]]",
            "warning: the boundary of sip:p1@203.0.113.21 overlaps that of sip:p0@203.0.113.21 on "
            "line 2"},
           {"[[18,48],[19,49],[19,48],[18,49],[18,48]]", "is not valid: a ring crosses itself"},
           {"[[18,48],[19,48],[19,49],[18,48]],[[1,1],[2,1],[2,2],[1,1]]",
            "is not valid: a hole lies outside"},
           {"[[48,17],[48,18],[49,18],[48,17]]", "looks swapped"},
           {"[[37,-122],[38,-122],[38,-121],[37,-122]]",
            "error: feature 2: the coordinates [37, -122] look swapped"},
           {"[[1822000,6141000],[1823000,6141000],[1823000,6142000],[1822000,6141000]]",
            "look projected"},
           {"[[18,48],[19,48],[19,49],[18,49]]", "error: feature 2: a ring is not closed"},
           {"[[18,48],[19,48],[18,48]]", "fewer than four"},
           {"[[179,1],[-179,1],[-179,2],[179,1]]", "180th meridian"},
           {"[18,48],[19,48]", "not those of a Polygon"},
           {"[[18,48],[19],[19,49],[18,48]]", "not rings of"},
           {"[[18,48],", "error: this is not JSON"}}) {
    EXPECT_THAT(SaidOfAreas({kSouthSquare, rings}), testing::ContainsRegex("data:3: ")) << rings;
    EXPECT_THAT(SaidOfAreas({kSouthSquare, rings}), HasSubstr(said));
  }
  EXPECT_THAT(Said("boundary_files", AreaFeature(kSouthSquare)),
              StartsWith("data:1: error: the feature names no PSAP"));
  EXPECT_THAT(Said("boundary_files", AreaFeature("1,2", "", "Point")),
              HasSubstr("a Point is no area"));
  EXPECT_THAT(Said("boundary_files", "[]"), HasSubstr("holds no Polygon"));
}

TEST_F(RoutingData, RolesThatDoNotFitTogetherAreRefused) {
  EXPECT_THAT(Said({.routing = R"(psap = [{ uri = "sip:203.0.113.21", via_ibcf = true }])"}),
              HasSubstr("needs ecscf.ibcf"));
  EXPECT_THAT(Said({.routing = R"(psap = [{ uri = "sip:203.0.113.21", name = "idle" }])"}),
              HasSubstr("so it gets no call"));
  const std::string lrf = "[lrf]\nlisten = '192.0.2.1:5075'\n";
  for (const auto& [settings, said] : std::map<std::string, std::string>{
           {"references = 'tel:9111234567'", "non-dialable"},
           {"references = ['tel:+1202555-0100', 'tel:+12025550099..101']",
            "repeats tel:+12025550100"},
           {"references = 'tel:+125..1'", "not a range"},
           {"location = 'reference'", "\"http_listen\" is missing"},
           {"https = true", "\"tls\" is missing"}}) {
    EXPECT_THAT(Said({.tables = lrf + settings}), HasSubstr(said));
  }
}

}  // namespace
}  // namespace bluelight
