// RFC 7946.

#include "rules/config/geometry/boundaries.h"

#include <absl/strings/str_format.h>

#include <cmath>
#include <random>

#include "tests/support/routing_lab.h"

namespace bluelight {
namespace {

class Boundaries : public RoutingLab {
 public:
  void SetUp() override {
    const auto of = [](const std::string& name) {
      return R"("uri":"sip:)" + name + "@203.0.113.21\"";
    };
    Start({.routing = R"(boundary_files = "all.geojson"
                         cell_files = "cells.csv"
                         psap = [{ name = "Fire", uri = "sip:fire@203.0.113.21", services = "sos.fire" }])",
           .files = {
               {"cells.csv",
                "cell,latitude,longitude\n001-01-0A1B-1F4C02,10.1,10.1\n001-01-0C2D,50,50\n"},
               {"all.geojson",
                FeatureCollection(
                    {AreaFeature("[[10,10],[14,10],[14,14],[10,14],[10,10]],[[11,11],[12,11],[12,"
                                 "12],[11,12],[11,11]]",
                                 of("ring")),
                     AreaFeature("[[[13,13],[13,13.5],[13.5,13.5],[13.5,13],[13,13]]],[[[20,20,5],["
                                 "21,20,5],[21,21,5],[20,20,5]]]",
                                 of("islands"), "MultiPolygon"),
                     AreaFeature("[[0,30],[3,31],[0,31],[0,30]]", of("west")),
                     // It has a vertex on west's edge, which is not quite on it once rounded.
                     AreaFeature(
                         "[[0,30],[3,30],[3,31],[1,30.333333],[0,30]]",
                         R"("ServiceURI":"sip:east@203.0.113.21","ServiceURN":"urn:service:sos")"),
                     AreaFeature("[[0,0],[15,0],[15,15],[0,15],[0,0]]",
                                 R"("psap":"fire","other":{"uri":"x"})")})}}});
  }
  Lines TriedAt(const std::string& position) { return TriedFor(Located(PidfAt(position))); }
};

TEST_F(Boundaries, HolesAndSeveralPartsAreKeptApartAndTheSmallerComesFirst) {
  EXPECT_THAT(TriedAt("10.5 10.5"), ElementsAre("ring", "default"));
  EXPECT_THAT(TriedAt("11.5 11.5"), ElementsAre("default"));
  EXPECT_THAT(TriedAt("13.2 13.2"), ElementsAre("islands", "ring", "default"));
  EXPECT_THAT(TriedAt("20.1 20.5"), ElementsAre("islands", "default"));
  EXPECT_THAT(TriedAt("20.5 20.1"), ElementsAre("default"));
  EXPECT_THAT(TriedAt("9.99999 12"), ElementsAre("default"));
}

TEST_F(Boundaries, APointOnASharedBorderNeverGoesToTheDefault) {
  for (int step = 0; step <= 300; ++step) {
    for (const double offset : {0.0, -1e-7}) {
      const double east = step / 100.0;
      EXPECT_NE(TriedAt(absl::StrFormat("%.12f %.12f", 30 + (east / 3) + offset, east)).at(0),
                "default")
          << east;
    }
  }
  EXPECT_EQ(TriedAt("11 11.5").at(0), "ring");
}

TEST_F(Boundaries, ACellWithASiteIsRoutedByTheBoundariesOfItsService) {
  EXPECT_THAT(TriedFor({.uri = "urn:service:sos.fire", .headers = {kNorthCell}}),
              ElementsAre("fire", "ring", "default"));
  EXPECT_THAT(TriedFor({.headers = {kNorthCell}}), ElementsAre("ring", "default"));
  EXPECT_THAT(TriedFor({.headers = {kSouthCell}}), ElementsAre("default"));
}

TEST(BoundaryIndexing, AgreesWithAPlainRayOnAJaggedRing) {
  std::mt19937 random(1);  // NOLINT(cert-msc*): the same ring each time.
  std::uniform_real_distribution<double> unit(0, 1);
  Ring ring;
  for (int i = 0; i < 1000; ++i) {
    const double radius = 0.2 + unit(random);
    ring.push_back(
        {5 + (radius * std::cos(i * M_PI / 500)), 5 - (radius * std::sin(i * M_PI / 500))});
  }
  ring.push_back(ring.front());
  BoundaryIndex index;
  index.Add({{ring}});
  index.Build();
  size_t inside_count = 0;
  for (int i = 0; i < 3000; ++i) {
    const Vertex point = {3.8 + (2.4 * unit(random)), 3.8 + (2.4 * unit(random))};
    bool inside = false;
    for (const Vertex* a = ring.data(); a != &ring.back(); ++a) {
      if ((a[0].y > point.y) != (a[1].y > point.y) &&
          point.x < a[0].x + ((a[1].x - a[0].x) * (point.y - a[0].y) / (a[1].y - a[0].y)))
        inside = !inside;
    }
    BoundaryIndex::Hits hits;
    index.Find({point.y, point.x}, hits);
    ASSERT_EQ(!hits.empty() && hits[0].inside, inside) << point.x << " " << point.y;
    inside_count += inside ? 1 : 0;
  }
  EXPECT_GT(inside_count, 500);
}

}  // namespace
}  // namespace bluelight
