// Reading cells, positions and addresses.

#include "tests/rules/api/embedded.h"

namespace bluelight {
namespace {

// TS 24.229 7.2A.4.3.
TEST(ReadingLocation, GivesEachCellWithWhoReportsIt) {
  const std::string bytes =
      Request("INVITE tel:112", "Cellular-Network-Info: 3GPP-GERAN;cgi-3gpp=31026012340042\r\n" +
                                    kNorthCell +
                                    ", IEEE-802.11;i-wlan-node-id=ffeeddccbbaa, "
                                    "3GPP-NR;utran-cell-id-3gpp=12;network-provided\r\n");
  Message message;
  ASSERT_EQ(message.Parse(bytes), BLUELIGHT_OK);
  const bluelight_cell first = CellOf(message).value();
  EXPECT_THAT(std::tuple(View(first.access_type), View(first.mcc), View(first.mnc), first.area,
                         first.cell, first.is_network_provided),
              testing::FieldsAre("3GPP-E-UTRAN-FDD", "001", "01", 0x0A1B, 0x01F4C02, false));
  EXPECT_THROW(CellOf(message, 1), Error);
  const bluelight_cell last = CellOf(message, 2).value();
  EXPECT_THAT(std::tuple(View(last.mnc), last.cell, last.is_last_seen),
              testing::FieldsAre("260", 0x42, true));
  EXPECT_FALSE(CellOf(message, 3));
}

// RFC 5491 5.2.3; RFC 5139.
TEST(ReadingLocation, GivesThePositionWithItsUncertaintyAndThenTheAddress) {
  const std::string bytes = Request("INVITE tel:112", kByValue, Pidf(kVienna + kCircle));
  Message message;
  ASSERT_EQ(message.Parse(bytes), BLUELIGHT_OK);
  Locator locator;
  const bluelight_location circle = locator.Read(message).value();
  EXPECT_THAT(std::tuple(View(circle.form), circle.is_position, circle.latitude, circle.longitude,
                         circle.radius, circle.confidence, circle.timestamp),
              testing::FieldsAre("Circle", true, 48.5, 16.25, 35, 0.95, 1767225600));
  const bluelight_location address = locator.Read(message, 1).value();
  ASSERT_EQ(address.element_count, 2);
  EXPECT_EQ(std::string(View(address.elements[1].name)).append(View(address.elements[1].text)),
            "A3Wien");
  EXPECT_FALSE(locator.Read(message, 2));
  EXPECT_EQ(locator.Read(Pidf(kCircle))->radius, 35);
}

TEST(ReadingLocation, TellsOneThatCannotBeReadFromNone) {
  Message message;
  Locator locator;
  const std::string plain = Request("INVITE tel:112");
  ASSERT_EQ(message.Parse(plain), BLUELIGHT_OK);
  EXPECT_FALSE(locator.Read(message));
  for (const std::string& broken : {Request("INVITE tel:112", kByValue, "<presence"),
                                    Request("INVITE tel:112", "Geolocation: <cid:absent>\r\n")}) {
    ASSERT_EQ(message.Parse(broken), BLUELIGHT_OK);
    EXPECT_THROW(static_cast<void>(locator.Read(message)), Error);
  }
}

}  // namespace
}  // namespace bluelight
