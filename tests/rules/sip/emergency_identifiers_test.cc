// TS 24.229 5.2.10.1; RFC 5031.

#include <gtest/gtest.h>

#include "rules/config/config.h"
#include "tests/support/configs.h"

namespace bluelight {
namespace {

std::string ServiceOf(std::string_view uri) {
  static const std::shared_ptr<const Config> config = ConfigOf({});
  return std::string(config->emergency.Match(uri).value_or(EmergencyMatch{"none"}).service);
}

TEST(EmergencyIdentifiers, SosAndEverySubServiceInAnyCase) {
  EXPECT_EQ(ServiceOf("urn:service:sos"), "sos");
  EXPECT_EQ(ServiceOf("URN:Service:SOS.Marine"), "SOS.Marine");
  EXPECT_EQ(ServiceOf("urn:service:sos.country-specific.pl.986"), "sos.country-specific.pl.986");
}

TEST(EmergencyIdentifiers, ABrokenSubServiceStillCallsForHelp) {
  EXPECT_EQ(ServiceOf("urn:service:sos."), "sos");
  EXPECT_EQ(ServiceOf("urn:service:sos.fire..x"), "sos.fire");
  EXPECT_EQ(ServiceOf("urn:service:sos.police;x=1"), "sos.police");
}

TEST(EmergencyIdentifiers, SosIsMatchedAsAWholeTopLabel) {
  for (const char* uri :
       {"urn:service:sosx", "urn:service:sos-x", "urn:service:test.sos", "urn:service:so",
        "urn:service:", "urn:other:sos", "sip:sos@op.example", "urn:service:sos:x"}) {
    EXPECT_EQ(ServiceOf(uri), "none") << uri;
  }
}

TEST(EmergencyIdentifiers, ListedNumbersInEveryForm) {
  for (const char* uri :
       {"tel:112", "TEL:1-1.2", "tel:(911);phone-context=+1", "tel:999", "sip:112@op.example",
        "sips:911@op.example", "sip:%31%31%32@op.example;user=phone",
        "sip:112;phone-context=op.example@op.example;user=dialstring",
        "sip:112%3Bphone-context=a@b", "sip:9-1-1:secret@[::1]:5060", "sip:112", "tel:112;=;",
        "sip:112@"}) {
    EXPECT_EQ(ServiceOf(uri), "sos") << uri;
  }
  EXPECT_EQ(ServiceOf("tel:122"), "sos.fire");
  EXPECT_EQ(ServiceOf("sip:18@op.example"), "sos.fire");
}

TEST(EmergencyIdentifiers, NumbersAreMatchedWhole) {
  for (const char* uri :
       {"tel:1120", "tel:0112", "tel:11", "tel:+112", "tel:+15555550911", "tel:", "tel:5;ext=112",
        "sip:bob@112", "sip:112a@op.example", "sip:112%00@op.example", "sip:1.8", "http:112",
        "sip:bob;x=112@op.example", "tel:112112112112112112112112112112"}) {
    EXPECT_EQ(ServiceOf(uri), "none") << uri;
  }
}

TEST(EmergencyIdentifiers, TheDefaultListIs112And911) {
  const LoadedConfig loaded =
      LoadText("network='a'\n[pcscf]\nlisten='192.0.2.1'\necscf='sip:192.0.2.2'");
  ASSERT_TRUE(loaded.config);
  EXPECT_TRUE(loaded.config->emergency.Match("tel:112"));
  EXPECT_TRUE(loaded.config->emergency.Match("tel:911"));
  EXPECT_FALSE(loaded.config->emergency.Match("tel:999"));
}

TEST(EmergencyIdentifiers, AUrnThatAStackHasWrappedIsThatUrn) {
  for (const char* uri :
       {"urn:service:sos@op.example", "sip:urn:service:sos", "SIPS:urn:service:sos@op.example:5061",
        "sip:urn:service:sos:5060", "sip:urn%3Aservice%3asos@[2001:db8::1];user=phone",
        "sip:urn:service:sos;transport=tcp", "sip:urn:service:sos%40op.example",
        "urn:service:sos:5060", "sip:urn%3aservice%3asos%2Efire@op.example"}) {
    EXPECT_EQ(ServiceOf(uri), "sos") << uri;
  }
  EXPECT_EQ(ServiceOf("sip:urn:service:sos.fire@op.example"), "sos.fire");
  EXPECT_EQ(ServiceOf("urn:service:sos.police@op.example"), "sos.police");
  for (const char* uri : {"sip:urn:service:sosx@op.example", "sip:urn:service:counseling@sos",
                          "sip:bob@urn:service:sos", "sip:urn:service:", "sip:urn:servic"}) {
    EXPECT_EQ(ServiceOf(uri), "none") << uri;
  }
}

}  // namespace
}  // namespace bluelight
