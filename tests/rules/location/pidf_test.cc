// RFC 4119, RFC 5139, RFC 5491.

#include "rules/location/pidf.h"

#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/support/located.h"

namespace bluelight {
namespace {

class Pidf : public testing::Test {
 public:
  // The places to six decimals, or why there is none.
  std::string Read(const std::string& document) {
    const std::string fault(reader.Read(xml, document));
    std::array<char, 1024> storage{};
    Writer out(storage);
    for (const PidfReader::Found& found : reader.places()) {
      out.Add(std::string_view(out.size() == 0 ? "" : ", "));
      if (const auto* position = std::get_if<Position>(&found.place.where)) position->WriteTo(out);
      if (const auto* address = std::get_if<CivicAddress>(&found.place.where))
        out.Add((*address)["A3"]);
    }
    return fault + std::string(out.text());
  }
  std::string ReadShape(const std::string& shape) { return Read(Presence(Holding(shape))); }
  static std::string Ring(const std::string& inside) {
    return "<gml:Polygon><gml:exterior><gml:LinearRing>" + inside +
           "</gml:LinearRing></gml:exterior></gml:Polygon>";
  }
  static std::string Band(const std::string& start, const std::string& opening,
                          const std::string& unit = "9102") {
    return "<gs:ArcBand><gml:pos>0 "
           "10</gml:pos><gs:innerRadius>101195.08</gs:innerRadius><gs:outerRadius>121195.08</"
           "gs:outerRadius>"
           "<gs:startAngle uom='urn:ogc:def:uom:EPSG::" +
           unit + "'>" + start +
           "</gs:startAngle><gs:openingAngle uom='urn:ogc:def:uom:EPSG::" + unit + "'>" + opening +
           "</gs:openingAngle></gs:ArcBand>";
  }

  XmlReader xml;
  PidfReader reader;
};

// RFC 5491 5.2.
TEST_F(Pidf, EachShapeIsRoutedByOnePoint) {
  for (const std::string form :
       {"gml:Point", "gs:Circle", "gs:Ellipse", "gs:Sphere", "gs:Ellipsoid"}) {
    EXPECT_EQ(ReadShape("<" + form +
                        "><gml:pos> +4.82E1\n-16.4 300 </gml:pos><gs:radius>9</gs:radius></" +
                        form + ">"),
              "48.200000 -16.400000");
  }
  // An L, whose centroid is not the mean of its corners.
  EXPECT_EQ(ReadShape(Ring("<gml:posList>10 10 10 16 12 16 12 12 16 12 16 10 10 10</gml:posList>")),
            "12.200000 12.200000");
  EXPECT_EQ(
      ReadShape(Ring("<gml:pos>1 179</gml:pos><gml:pos>1 -177</gml:pos><gml:pos>4 -179</gml:pos>")),
      "2.000000 -179.000000");
  EXPECT_EQ(ReadShape("<gs:Prism srsName='urn:ogc:def:crs:EPSG::4979'><gs:base>" +
                      Ring("<gml:posList>1 1 9 1 3 9 3 3 9 3 1 9 1 1 9</gml:posList>") +
                      "</gs:base></gs:Prism>"),
            "2.000000 2.000000");
  // A degree is 111,195.08 m.
  EXPECT_EQ(ReadShape(Band("350", "20")), "1.000000 10.000000");
  EXPECT_EQ(ReadShape(Band("3.0415926536", "0.2", "9101")), "-1.000000 10.000000");
  EXPECT_EQ(ReadShape(Band("0", "360")), "0.000000 10.000000");
}

// RFC 7459 5.2.
TEST_F(Pidf, EachShapeHasARadiusAroundThatPoint) {
  const auto radius = [this](const std::string& shape) {
    ReadShape(shape);
    return reader.places().at(0).uncertainty.radius;
  };
  EXPECT_EQ(radius(PointAt("1 2")), 0);
  EXPECT_EQ(radius(CircleAt("1 2", "850.5")), 850.5);
  EXPECT_EQ(radius("<gs:Sphere><gml:pos>1 2 3</gml:pos><gs:radius "
                   "uom='urn:ogc:def:uom:EPSG::9036'>2</gs:radius></gs:Sphere>"),
            2000);
  EXPECT_EQ(radius("<gs:Ellipsoid><gml:pos>1 2 3</gml:pos><gs:semiMajorAxis>70</gs:semiMajorAxis>"
                   "<gs:semiMinorAxis>9</gs:semiMinorAxis><gs:verticalAxis>500</gs:verticalAxis>"
                   "</gs:Ellipsoid>"),
            70);
  // A square of a degree's side, whose corners are 111,195 / √2 m from its middle.
  EXPECT_NEAR(radius(Ring("<gml:posList>0 10 0 11 1 11 1 10 0 10</gml:posList>")), 78626, 10);
  EXPECT_NEAR(radius(Band("0", "0")), 10000, 1);
  EXPECT_NEAR(radius(Band("0", "180")), std::hypot(111195.08, 121195.08), 1);
  EXPECT_NEAR(radius(Band("0", "360")), 121195, 1);
}

// RFC 7459 5.4.
TEST_F(Pidf, ARadiusIsScaledToAnotherConfidence) {
  const auto at = [this](double wanted, const std::string& stated) {
    ReadShape(CircleAt("1 2", "100") + stated);
    return reader.places().at(0).uncertainty.RadiusAt(wanted);
  };
  EXPECT_EQ(at(0.95, ""), 100);
  EXPECT_EQ(at(0.9, ""), 100);
  EXPECT_EQ(at(0.95, "<con:confidence>unknown</con:confidence>"), 100);
  // In two dimensions, 68%, 90% and 95% are 1.355, 1.949 and 2.236 standard deviations.
  EXPECT_NEAR(at(0.9, "<con:confidence pdf='normal'>95</con:confidence>"), 87.1, 0.1);
  EXPECT_NEAR(at(0.9, "<con:confidence pdf='normal'>68</con:confidence>"), 143.8, 0.1);
  EXPECT_NEAR(at(0.9, "<con:confidence>68</con:confidence>"), 143.8, 0.1);
  EXPECT_NEAR(at(0.25, "<con:confidence pdf='rectangular'>100</con:confidence>"), 50, 0.1);
}

TEST_F(Pidf, APlaceHasTheTimestampOfItsOwnHolder) {
  const auto dated = [](const std::string& holder, const std::string& time) {
    std::string text = Holding(PointAt("1 2"), holder);
    return text.insert(text.rfind("</"), "<timestamp>" + time + "</timestamp>");
  };
  Read(Presence(dated("dm:person", "1970-02-30T00:00:00Z") +
                dated("tuple", " 1970-01-01T01:00:07.25+01:00 ") +
                dated("dm:device", "1970-01-02T00:00:00")));
  EXPECT_EQ(reader.places().at(0).time, std::chrono::sys_seconds(std::chrono::hours(24)));
  EXPECT_EQ(reader.places().at(1).time, std::chrono::sys_seconds(std::chrono::seconds(7)));
  EXPECT_EQ(reader.places().at(2).time, std::nullopt);
}

TEST_F(Pidf, TheOlderCoordinatesAreRead) {
  const auto old = [this](const std::string& text) {
    return ReadShape("<gml:location><gml:Point srsName='epsg:4326'><gml:coordinates>" + text +
                     "</gml:coordinates></gml:Point></gml:location>");
  };
  EXPECT_EQ(old("33:51:36S 151:12:36E"), "-33.860000 151.210000");
  EXPECT_EQ(old("-0:30,16.4"), "-0.500000 16.400000");
  EXPECT_THAT(old("16:24E 48:12N"), testing::HasSubstr("no position"));
}

TEST_F(Pidf, ThePublicExamplesGiveTheirPositions) {
  const std::filesystem::path folder = BLUELIGHT_OUTSIDE "/pidf";
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "the public test messages are absent";
  const std::map<std::string, std::string> expected = {
      {"DeviceAndPerson", "Simi Valley, 34.247493 -118.791885"},
      {"RFC5491TupleArcBandLocation", "-43.542149 153.241613"},
      {"RFC5491TupleCircleLocation", "42.546300 -73.251200"},
      {"RFC5491TupleEllipseLocation", "42.546300 -73.251200"},
      {"RFC5491TupleEllipsoidLocation", "42.546300 -73.251200"},
      {"RFC5491TuplePointLocation", "37.775000 -122.419444"},
      {"RFC5491TuplePolygonCompactLocation", "43.269333 -73.272000"},
      {"RFC5491TuplePolygonLocation", "43.269333 -73.272000"},
      {"RFC5491TuplePrismLocation", "42.606844 -73.298157"},
      {"RFC5491TupleSphereLocation", "42.546300 -73.251200"}};
  size_t files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    std::ostringstream text;
    text << std::ifstream(entry.path()).rdbuf();
    EXPECT_EQ(Read(text.str()), expected.at(entry.path().stem())) << entry.path();
    ++files;
  }
  EXPECT_EQ(files, expected.size());
}

// RFC 5491 3, rule 8.
TEST_F(Pidf, ADeviceComesBeforeATupleAndThatBeforeAPerson) {
  EXPECT_EQ(Read(Presence(Holding(PointAt("3 3"), "dm:person") +
                          Holding(Civic("<A3>Graz</A3>") + PointAt("2 2")) +
                          Holding(PointAt("1 1"), "dm:device"))),
            "1.000000 1.000000, 2.000000 2.000000, Graz, 3.000000 3.000000");
}

TEST_F(Pidf, AnyPrefixAndEncodingWillDo) {
  EXPECT_EQ(ReadShape("<Point xmlns='http://www.opengis.net/gml'><x:pos "
                      "xmlns:x='http://www.opengis.net/gml'>1<!-- --> &#50;</x:pos></Point>"),
            "1.000000 2.000000");
  const std::string latin = Presence(Holding(Civic("<A3>M\xFCnchen</A3>")));
  std::string utf16 = "\xFF\xFE";
  for (const char c : latin) utf16 += {c, '\0'};
  const auto declared = [](const std::string& name) {
    return "\r\n<?xml version='1.0' encoding='" + name + "'?>";
  };
  for (const std::string& document :
       {utf16, latin, declared("ISO-8859-1") + latin, declared("windows-1252") + latin,
        declared("UTF-16") + latin, declared("utf8") + Presence(Holding(Civic("<A3>München</A3>"))),
        latin + std::string(9, '\0')}) {
    EXPECT_EQ(Read(document), "München") << document;
  }
}

// XML 1.0 4.3.3; RFC 7303 3.2.
TEST_F(Pidf, ADeclaredEncodingIsDecodedAndNotGuessed) {
  const auto in = [](const std::string& encoding, const std::string& city) {
    return "<?xml version='1.0' encoding = '" + encoding + "'?>" +
           Presence(Holding(Civic("<A3>" + city + "</A3>")));
  };
  EXPECT_EQ(Read(in("ISO-8859-2",
                    "\xA3\xF3"
                    "d\xBC")),
            "Łódź");
  EXPECT_EQ(Read(in("Windows-1250",
                    "\xA3\xF3"
                    "d\x9F")),
            "Łódź");
  EXPECT_EQ(Read(in("KOI8-U", "\xEB\xC9\xA7\xD7")), "Київ");
  EXPECT_EQ(Read(in("Shift_JIS", "\x93\x8C\x8B\x9E")), "東京");
  EXPECT_EQ(Read(in("GB18030", "\xB1\xB1\xBE\xA9")), "北京");
  EXPECT_EQ(Read("\xEF\xBB\xBF" + in("ISO-8859-2", "Łódź")), "Łódź");
  EXPECT_EQ(Read(in("no-such", "Graz")), "Graz");
  std::string utf32("\xFF\xFE\0\0", 4);
  for (const char c : in("UTF-32", "Graz")) utf32 += {c, '\0', '\0', '\0'};
  EXPECT_EQ(Read(utf32), "Graz");
  EXPECT_EQ(Read(utf32.substr(4)), "Graz");

  ASSERT_EQ(reader.Read(xml,
                        in("ISO-8859-1",
                           "\xA3\xF3"
                           "d\xBC"),
                        "latin2"),
            "");
  EXPECT_EQ(std::get<CivicAddress>(reader.places()[0].place.where)["A3"], "Łódź");
}

TEST_F(Pidf, StraySpaceInANamespaceOrAnUndeclaredPrefixLosesNoPlace) {
  EXPECT_EQ(
      Read("<presence xmlns:g=' urn:ietf:params:xml:ns:pidf:\r\n geopriv10 '><g:location-info>"
           "<civicAddress xmlns=' urn:ietf:params:xml:ns:pidf:geopriv10:civicLoc'><A3>Graz"
           "</A3></civicAddress></g:location-info></presence>"),
      "Graz");
  EXPECT_EQ(Read("<presence xsi:type='a'><odd:note/>" + Holding(PointAt("1 2"), "dm:device") +
                 "</presence>"),
            "1.000000 2.000000");
  EXPECT_EQ(Read("<presence xmlns:gml='urn:other'>" + Holding(PointAt("1 2")) + "</presence>"),
            "it holds no location");
}

TEST_F(Pidf, WhatIsNoPlaceOnTheEarthIsRefused) {
  for (const std::string position :
       {"nan 1", "1e999 1", "91 1", "1 181", "0 0", "1", "1 2 3 4", "1,5 2,5", "0x10 2", ""}) {
    EXPECT_EQ(Read(PidfAt(position)), "its shape gives no position on WGS 84") << position;
  }
  EXPECT_THAT(
      ReadShape(
          "<gml:Point srsName='urn:ogc:def:crs:EPSG::3857'><gml:pos>1 2</gml:pos></gml:Point>"),
      testing::HasSubstr("no position"));
  EXPECT_EQ(ReadShape("<r:relative-location xmlns:r='urn:r'>" + PointAt("1 2") +
                      "</r:relative-location>"),
            "it holds no location");
  const std::string whole = PidfAt("1 2");
  for (size_t size = 0; size < whole.size(); ++size) {
    EXPECT_NE(reader.Read(xml, whole.substr(0, size)), "");
    EXPECT_TRUE(reader.places().empty());
  }
}

TEST_F(Pidf, NoDtdIsProcessedAndNoDocumentCanTakeMuch) {
  EXPECT_EQ(Read("<!DOCTYPE presence [<!ENTITY here '1 2'>]>" + PidfAt("&here;")), "it has a DTD");
  EXPECT_EQ(Read("<!DOCTYPE presence SYSTEM 'file:///etc/passwd'>" + PidfAt("1 2")),
            "1.000000 2.000000");
  std::string deep;
  std::string wide = "<a";
  for (int i = 0; i < 30000; ++i) {
    deep += "<a>";
    wide += " a" + std::to_string(i) + "=''";
  }
  EXPECT_EQ(Read(deep), "it is nested too deeply");
  EXPECT_EQ(Read(wide + "/>"), "out of memory");
  EXPECT_EQ(Read("<a xmlns='" + std::string(257, 'x') + "'/>"),
            "it has too many namespaces, or one is too long");
  std::string many;
  for (size_t i = 0; i < XmlReader::kMaxElements; ++i) many += "<b/>";
  EXPECT_EQ(Read("<a>" + many + "</a>"), "it has too many elements");
}

TEST_F(Pidf, ACopyStandsOnItsOwnAndKeepsTextAsText) {
  std::array<char, 2048> storage{};
  Writer copy(storage);
  const std::string inner =
      "<p:presence>" +
      Holding(Civic("<A3 xml:lang='de' gp:x='&quot;'>A&lt;/A3&gt;&amp;\xE4</A3>")) +
      "</p:presence>";
  ASSERT_TRUE(CopyPidf(xml,
                       "<held xmlns:p='urn:ietf:params:xml:ns:pidf' "
                       "xmlns:gp='urn:ietf:params:xml:ns:pidf:geopriv10'>" +
                           inner + "</held>",
                       copy));
  EXPECT_EQ(Read(std::string(copy.text())), "A</A3>&ä");
  ASSERT_TRUE(
      CopyPidf(xml, "<presence id='t' v:id='u'><v:3gpp>x</v:3gpp><v:\u00B7/></presence>", copy));
  EXPECT_EQ(copy.text(), R"(<presence xmlns="" id="t"></presence>)");
  EXPECT_FALSE(CopyPidf(xml, "<other/>", copy));
}

}  // namespace
}  // namespace bluelight
