// TS 24.229 4.4 and 5.2.1.

#include "tests/support/registered_lab.h"

namespace bluelight {
namespace {

// These pass in neither direction.
const Lines kNetworksOwn = {"P-Asserted-Service: urn:urn-7:x",
                            "p-served-user : <sip:bob@op.example>;sescase=orig",
                            "P-Profile-Key: <sip:b!.*!@op.example>",
                            "P-Private-Network-Indication: corp.example",
                            "Restoration-Info: IMSI=1",
                            "Relayed-Charge: SCSCF:icid-value=x",
                            "Service-Interact-Info: executed-service=x",
                            "Response-Source: fe=<urn:3gpp:fe:as>",
                            "Attestation-Info: A",
                            "ORIGINATION-ID: 1",
                            "Additional-Identity: <tel:+1>",
                            "P-Media-Authorization: 00",
                            "P-Charging-Function-Addresses: ccf=a",
                            "Security-Client: ipsec-3gpp",
                            "Security-Verify: ipsec-3gpp",
                            "Security-Server: ipsec-3gpp",
                            "Resource-Priority: esnet.1"};

class TrustBoundary : public RegisteredLab {
 public:
  // Each kind of message that a handset can send, with those lines, as the network gets it.
  std::vector<Sip> FromHandset(const Lines& lines) {
    const Sip registration = Register(handset, {.request = lines});
    handset.Request(kPcscf, {.headers = lines});
    handset.Request(kPcscf, {.uri = "sip:bob@op.example", .headers = lines});
    const Sip invite = core.Expect("INVITE");
    core.Reply(invite, 200);
    handset.InDialog(handset.Expect(200), "ACK", 1, lines);
    core.InDialog(invite, "BYE", 1);
    handset.Reply(handset.Expect("BYE"), 200, lines);
    core.Request(kPcscf, {handset.uri, "INVITE", {"Route: " + registration["Path"]}});
    handset.Reply(handset.Expect("INVITE"), 486, lines);
    return {registration,       ecscf.Expect("INVITE"), invite,
            core.Expect("ACK"), core.Expect(200),       core.Expect(486)};
  }
  // Likewise: two requests, and then three responses.
  std::vector<Sip> ToHandset(const Lines& lines) {
    const std::string path = Register(handset, {.response = lines})["Path"];
    handset.Request(kPcscf);
    const Sip invite = ecscf.Expect("INVITE");
    ecscf.Reply(invite, 200, lines);
    ecscf.InDialog(invite, "BYE", 1, lines);
    core.Request(kPcscf, {handset.uri, "MESSAGE", lines + Lines{"Route: " + path}});
    handset.Request(kPcscf, {"sip:bob@op.example", "MESSAGE"});
    core.Reply(core.Expect("MESSAGE"), 404, lines);
    return {handset.Expect("BYE"), handset.Expect("MESSAGE"), last_answer, handset.Expect(200),
            handset.Expect(404)};
  }
  static void ExpectOnly(const std::vector<Sip>& messages, const Lines& gone, const Lines& kept) {
    for (const Sip& message : messages) {
      for (const std::string& line : gone) EXPECT_THAT(message.raw, Not(HasSubstr(line)));
      for (const std::string& line : kept)
        EXPECT_THAT(message.raw, HasSubstr("\r\n" + line + "\r\n"));
    }
  }
};

TEST_F(TrustBoundary, NoMessageOfAHandsetSaysWhatOnlyTheNetworkMay) {
  const Lines gone = kNetworksOwn + Lines{"P-Asserted-Identity: <tel:+19>",
                                          "History-Info: <sip:bob@op.example>;index=1",
                                          "Feature-Caps: *;+g.3gpp.atcf",
                                          "Priority: PSAP-Callback",
                                          "P-Early-Media: sendrecv",
                                          "P-Called-Party-ID: <tel:+19>",
                                          "P-Access-Network-Info: a;network-provided"};
  const Lines kept = {kNorthCell,
                      "Cellular-Network-Info: a;b=c",
                      "P-Early-Media: supported",
                      "Priority: urgent",
                      "Resource-Priority: wps.1",
                      "Reason: Q.850;cause=17",
                      "P-Preferred-Service: urn:urn-7:x"};
  ExpectOnly(FromHandset(gone + kept), gone, kept);
}

// RFC 3329 2.3.1.
TEST_F(TrustBoundary, TheSecurityAgreementEndsHere) {
  Start({.top = "proxy_extensions = 'sec-agree'",
         .pcscf = "ecscf = 'sip:192.0.2.40'\nicscf = 'sip:192.0.2.30'"});
  ExpectOnly(FromHandset({"Require: sec-agree, precondition", "Proxy-Require: sec-agree",
                          "k: timer, sec-agree, gruu"}),
             {"sec-agree", "Proxy-Require"}, {"Require: precondition", "k: timer, gruu"});
}

TEST_F(TrustBoundary, NoMessageToAHandsetTellsWhatOnlyTheNetworkMayKnow) {
  const Lines gone = kNetworksOwn + Lines{kSouthCell,
                                          "Cellular-Network-Info: a;b=c",
                                          "Resource-Priority: wps.1",
                                          "P-Charging-Vector: icid-value=x",
                                          "P-Visited-Network-ID: other.example",
                                          "History-Info: <sip:a@b?Privacy=history>;index=1"};
  const Lines kept = {"P-Asserted-Identity: <tel:+19>", "P-Early-Media: sendrecv",
                      "Feature-Caps: *;+g.3gpp.atcf", "History-Info: <sip:c@d>;index=2",
                      "Priority: psap-callback"};
  const Lines reason = {"Reason: Q.850;cause=17"};
  const std::vector<Sip> messages = ToHandset(gone + kept + reason);
  ExpectOnly(messages, gone, kept);
  ExpectOnly({messages.begin(), messages.begin() + 2}, {}, reason);
  ExpectOnly({messages.begin() + 2, messages.end()}, reason, {});
}

// RFC 3325 7; RFC 7044 10.1.2.
TEST_F(TrustBoundary, WhatIsPrivateDoesNotReachAHandsetButTheEmergencyNumberDoes) {
  Lines asserted;
  for (const Sip& message : ToHandset(
           {"Privacy: id;history", "P-Asserted-Identity: <tel:112>", "History-Info: <sip:c@d>"})) {
    EXPECT_EQ(message["Privacy"] + message["History-Info"], "id;history");
    asserted.push_back(message["P-Asserted-Identity"]);
  }
  EXPECT_THAT(asserted, ElementsAre("", "", "", "<tel:112>", ""));
}

// 4.4.12 and 4.4.15.
TEST_F(TrustBoundary, CpcOliAndIotlCrossInNeitherDirection) {
  const std::string path = Register()["Path"];
  handset.Request(kPcscf, {"sip:+1;cpc=emergency@op.example;IOTL=homeA-homeB;user=phone",
                           "MESSAGE",
                           {R"(From: "a;cpcx" <tel:+2;%6Fli=29;x=1>;tag=1;oli="00")"}});
  const Sip out = core.Expect("MESSAGE");
  EXPECT_EQ(out.uri() + " " + out["From"],
            "sip:+1@op.example;user=phone \"a;cpcx\" <tel:+2;x=1>;tag=1");
  core.Request(kPcscf,
               {handset.uri + ";iotl=homeB-visitedB",
                "INVITE",
                {"Route: " + path, "P-Asserted-Identity: <tel:+2;cpc=payphone;oli=27>, <sip:a@b>",
                 "Record-Route: <sip:192.0.2.30;iotl=a-b;lr>"}});
  const Sip in = handset.Expect("INVITE");
  EXPECT_EQ(in["P-Asserted-Identity"], "<tel:+2>, <sip:a@b>");
  EXPECT_THAT(in.raw, Not(HasSubstr("iotl")));
}

// RFC 8787 4.
TEST_F(TrustBoundary, NoMalformedLocationKeepsItsSourceHoweverThatIsSpelt) {
  for (const auto& [sent, passed] :
       std::map<std::string, std::string>{{"<cid:a;%6coc-src=op.example", "<cid:a"},
                                          {"cid:a b;loc%2Dsrc=op.example", "cid:a b"},
                                          {"x>;%6coc-src=op.example;y=<cid:a>", "x>;y=<cid:a>"},
                                          {"x>;loc-src=op.example;y=<cid:a>", "x>;y=<cid:a>"},
                                          {"<cid:a b;loc-src=op.example>", ""}}) {
    handset.Request(kPcscf, {.headers = {"Geolocation: " + sent}});
    EXPECT_EQ(ecscf.Expect("INVITE")["Geolocation"], passed) << sent;
  }
}

}  // namespace
}  // namespace bluelight
