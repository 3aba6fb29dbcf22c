// Test calls (RFC 6881 15) and eCalls (RFC 8147), from the handset to the PSAP.

#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

class SpecialCalls : public EcscfLab {
 public:
  const Draft test = {.uri = "urn:service:Test.sos.fire", .headers = {kNorthCell}};
  NodeSetup with_tests = {.emergency = "test_calls = true",
                          .pcscf = "ecscf = 'sip:192.0.2.1:5070'\nesnet_priority = 1"};
};

TEST_F(SpecialCalls, ATestCallIsNoEmergencyIdentifierByDefault) {
  Start();
  core.Request(kEcscf, test);
  core.Expect(403);
}

TEST_F(SpecialCalls, ATestCallIsRoutedLikeACallWithItsOwnUrnAndNoPriority) {
  with_tests.routing = R"(psap = [{ uri = "sip:north@203.0.113.21", cells = "001-01-0A1B" },
      { uri = "sip:south@203.0.113.22", cells = "001-01", services = "sos.fire" }])";
  Start(with_tests);
  handset.Request(kPcscf, test);
  const Sip invite = south.Expect("INVITE");
  EXPECT_EQ(invite.uri() + invite["Resource-Priority"], test.uri);
  south.Reply(invite, 200);
  const Sip answer = handset.Expect(200);
  EXPECT_EQ(answer["P-Asserted-Identity"], "");
  handset.InDialog(answer, "ACK", 1);
  south.Expect("ACK");
  south.InDialog(invite, "BYE", 1);
  EXPECT_EQ(handset.Expect("BYE").priority, Priority::kOrdinary);
  EXPECT_EQ(Count(Counter::kReceivedEmergency), 0);

  for (const std::string uri :
       {"urn:service:test.sosx", "urn:service:test.", "urn:service:test.sos."}) {
    core.Request(kEcscf, {.uri = uri});
    core.Expect(403);
  }
}

TEST_F(SpecialCalls, ATestCallThatFailsDoesNotSendTheHandsetToARealOne) {
  with_tests.pcscf = "ecscf = 'sip:192.0.2.31'";
  Start(with_tests);
  handset.Request(kPcscf, test);
  hop.Reply(hop.Expect("INVITE"), 503);
  EXPECT_THAT(handset.Drain(), ElementsAre("100", "480"));
}

TEST_F(SpecialCalls, ATestCallTakesNoReferenceNumber) {
  with_tests.ecscf = "lrf = 'sip:192.0.2.1:5075'";
  with_tests.tables = "[lrf]\nlisten = '192.0.2.1:5075'\nreferences = 'tel:+12025550100'";
  Start(with_tests);
  EXPECT_EQ(Routed(north, test)["P-Asserted-Identity"], "");
}

// RFC 8147 6, 9, 10. The data is binary, with line ends and NULs in it.
TEST_F(SpecialCalls, AnEcallKeepsItsDataAndItsInfoRequestsUnchanged) {
  Start({.ecscf = "lrf = 'sip:192.0.2.1:5075'\ncall_identifiers = true",
         .routing = "cell_files = 'cells.csv'",
         .tables = "[lrf]\nlisten = '192.0.2.1:5075'\nlocation = 'value'",
         .files = {{"cells.csv",
                    "cell,psap,services,lat,lon\n001-01,sip:203.0.113.22,sos.ecall,48,16"}}});
  const std::string data =
      "Content-Type: application/EmergencyCallData.eCall.MSD\r\nContent-ID: <msd@car>\r\n"
      "Content-Disposition: by-reference;handling=optional\r\n\r\n" +
      std::string("\x02\0\r\n\r\n--\xFF\n\0", 11);
  const std::string control =
      "Content-Type: application/EmergencyCallData.Control+xml\r\nContent-ID: "
      "<c@psap>\r\n\r\n<ack/>";
  const std::string type = "Content-Type: multipart/mixed;boundary=part";
  const std::string names_data = "<cid:msd@car>;purpose=EmergencyCallData.eCall.MSD";
  const std::string names_control = "<cid:c@psap>;purpose=EmergencyCallData.Control";
  const std::string package = "EmergencyCallData.eCall.MSD";
  const std::string offer = "Content-Type: application/sdp\r\n\r\n" + kOffer;

  handset.Request(
      kPcscf, {.uri = "urn:service:sos.ecall.automatic",
               .headers = {kNorthCell, type, "Call-Info: " + names_data, "Recv-Info: " + package},
               .body = Multipart({offer, data})});
  const Sip invite = south.Expect("INVITE");
  EXPECT_EQ(invite.uri() + invite["Recv-Info"], "urn:service:sos.ecall.automatic" + package);
  EXPECT_EQ(invite.All("Call-Info").at(0), names_data);
  EXPECT_THAT(invite.body(),
              StartsWith("--part\r\n" + offer + "\r\n--part\r\n" + data + "\r\n--part\r\n"));
  EXPECT_THAT(invite.body(), HasSubstr("48.000000 16.000000"));

  south.Reply(invite, 200, {type, "Call-Info: " + names_control}, Multipart({offer, control}));
  const Sip answer = handset.Expect(200);
  EXPECT_EQ(answer["Call-Info"] + answer.body(), names_control + Multipart({offer, control}));
  handset.InDialog(answer, "ACK", 1);

  const auto pass_info = [&](Peer& from, const Sip& dialog, Peer& to, const std::string& names,
                             const std::string& part) {
    const Sip sent = from.ComposeInDialog(dialog, "INFO", 2,
                                          {type, "Info-Package: " + package, "Call-Info: " + names,
                                           "Content-Disposition: Info-Package"});
    const std::string body = Multipart({part});
    const std::string head = sent.raw.substr(0, sent.raw.find("Content-Length"));
    from.Send(AddressOf(sent.All("Route").at(0)),
              head + "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body);
    const Sip got = to.Expect("INFO");
    const Lines kept = {"Content-Type", "Info-Package", "Call-Info", "Content-Disposition"};
    EXPECT_EQ(got.Copy(kept), sent.Copy(kept));
    EXPECT_EQ(got.body(), body);
    EXPECT_EQ(got.priority, Priority::kEmergency);
    to.Reply(got, 200);
    from.Expect(200);
  };
  pass_info(south, invite, handset, names_control, control);
  pass_info(handset, answer, south, names_data, data);
}

TEST_F(SpecialCalls, ATestCallDoesNotGoIntoThePstn) {
  with_tests.ecscf = "bgcf = 'sip:192.0.2.31'";
  with_tests.default_psap = "tel:+15555550199";
  Start(with_tests);
  core.Request(kEcscf, {.uri = test.uri});
  EXPECT_THAT(core.Drain() + hop.Drain(), ElementsAre("404"));
}

}  // namespace
}  // namespace bluelight
