// What the E-CSCF adds to a request, and what it does when a PSAP refuses that. `hop` plays the
// LRF.

#include "tests/support/compressed.h"
#include "tests/support/ecscf_lab.h"

namespace bluelight {
namespace {

using testing::MatchesRegex;

const std::string kOwn = PidfAt("48.2 16.4");
const std::string kGiven = PidfAt("1 2");

class AddedToARequest : public EcscfLab {
 public:
  void SetUp() override { StartWith(""); }
  void StartWith(const std::string& settings) {
    Start({.ecscf = "lrf = 'sip:192.0.2.31'\nbgcf = 'sip:192.0.2.32'\n" + settings});
  }
  Sip Embedding(const std::string& headers, const Draft& draft = {}, const Lines& more = {}) {
    hop.Reply(Routed(hop, draft), 300, Lines{"Contact: <sip:203.0.113.22?" + headers + ">"} + more);
    hop.Expect("ACK");
    return south.Expect("INVITE");
  }
  static std::string Body(const Draft& draft) {
    return "&Content-Type=multipart/mixed%3Bboundary%3Dpart&body=" + PercentEscaped(draft.body);
  }
  static std::string ByValue() {
    return "Geolocation=%3Ccid:l%40lrf%3E" +
           Body({.body = Multipart(
                     {"Content-Type: application/pidf+xml\r\nContent-ID: <l@lrf>\r\n\r\n" +
                      kGiven})});
  }
  Sip Refusing(Peer& psap, const Sip& invite, int status, Peer& next) {
    psap.Reply(invite, status);
    psap.Expect("ACK");
    return next.Expect("INVITE");
  }
};

// RFC 6442 4.1; RFC 3261 19.1.5.
TEST_F(AddedToARequest, EveryLocationOfTheLrfArrivesWhetherJoinedOrRepeated) {
  const Lines all = {"https://lrf.example/1", "sip:l@lrf.example", "pres:l@lrf.example"};
  for (const std::string between : {"%2C", "%2C%20", "&geolocation="}) {
    EXPECT_EQ(Embedding("Geolocation=%3C" + PercentEscaped(all[0]) + "%3E%3Bx%3D1" + between +
                        "%3C" + PercentEscaped(all[1]) + "%3E" + between + "%3Cgeo:1%3E" + between +
                        "%3C" + PercentEscaped(all[2]) + "%3E")
                  .Uris("Geolocation"),
              all)
        << between;
  }
  EXPECT_THAT(Embedding(ByValue() + "&Geolocation=%3Chttps://lrf.example/1%3E").Uris("Geolocation"),
              ElementsAre("cid:l@lrf", "https://lrf.example/1"));
}

TEST_F(AddedToARequest, TheCallersLocationStaysFirstAndItsBodyWhole) {
  const Draft call =
      Located(kOwn, {"Geolocation: <cid:loc@ue.example>;x=1, <https://lis.example/1>",
                     "Geolocation-Routing: no"});
  const Sip invite = Embedding(ByValue() + "&Geolocation-Routing=yes", call);
  EXPECT_THAT(invite.All("Geolocation"),
              ElementsAre("<cid:loc@ue.example>;x=1", "<https://lis.example/1>",
                          "<cid:l@lrf>;loc-src=op.example"));
  EXPECT_EQ(invite["Geolocation-Routing"], "no");
  EXPECT_THAT(invite.body(), StartsWith(call.body.substr(0, call.body.rfind("--part--"))));
  EXPECT_THAT(invite.body(), testing::EndsWith(kGiven + "\r\n--part--\r\n"));
}

TEST_F(AddedToARequest, APartOfTheLrfDoesNotTakeThePlaceOfTheCallersOfThatName) {
  const std::string named = "Geolocation=%3Ccid:loc%40ue.example%3E";
  const Sip invite = Embedding(named + Body(Located(kGiven)), Located(kOwn));
  const Lines uris = invite.Uris("Geolocation");
  ASSERT_THAT(uris, ElementsAre("cid:loc@ue.example", testing::EndsWith("@op.example")));
  EXPECT_THAT(invite.body(), HasSubstr("<loc@ue.example>\r\n\r\n" + kOwn));
  EXPECT_THAT(invite.body(), HasSubstr("<" + uris[1].substr(4) + ">"));
  EXPECT_THAT(invite.body(), HasSubstr(kGiven));

  const Sip echoed = Embedding(named + Body(Located(kOwn)), Located(kOwn));
  EXPECT_EQ(echoed["Geolocation"] + echoed.body(), "<cid:loc@ue.example>" + Located(kOwn).body);
}

TEST_F(AddedToARequest, ABodyThatIsTheLocationOrIsCompressedCanStillBeFoundBesideTheLrfs) {
  const Sip whole = Embedding(
      ByValue(), {.headers = {"Geolocation: <cid:a%40ue>", "Content-Type: application/pidf+xml"},
                  .body = kOwn});
  EXPECT_THAT(whole.body(), HasSubstr("pidf+xml\r\nContent-ID: <a@ue>\r\n\r\n" + kOwn));
  const Sip plain = Embedding(ByValue(), Compressed(Located(kOwn)));
  EXPECT_EQ(plain["Content-Encoding"], "");
  EXPECT_THAT(plain.body(), testing::AllOf(HasSubstr(kOffer), HasSubstr(kOwn), HasSubstr(kGiven)));
}

// RFC 6442 4.1, 4.3; RFC 3261 21.4.13, 21.5.7.
TEST_F(AddedToARequest, APsapThatRefusesOursIsTriedAgainWithoutAndTheNextGetsItAll) {
  StartWith("call_identifiers = true");
  const Draft call = {.headers = {"Content-Type: application/sdp"}, .body = kOffer};
  const std::string both = ByValue() + "&Geolocation=%3Chttps://lrf.example/1%3E";
  Sip invite = Refusing(south, Embedding(both, call), 415, south);
  EXPECT_EQ(invite["Content-Type"] + invite.body(), "application/sdp" + kOffer);
  EXPECT_THAT(invite.Uris("Geolocation"), ElementsAre("https://lrf.example/1"));
  invite = Refusing(south, invite, 424, south);
  EXPECT_THAT(invite.All("Geolocation"), IsEmpty());
  EXPECT_THAT(invite.All("Call-Info"), SizeIs(2));
  invite = Refusing(south, invite, 513, south);
  EXPECT_THAT(invite.All("Call-Info"), IsEmpty());
  invite = Refusing(south, invite, 513, fallback);
  EXPECT_THAT(invite.All("Call-Info"), SizeIs(2));
  fallback.Reply(invite, 200);
  EXPECT_THAT(core.Drain(), ElementsAre("100", "200"));
  EXPECT_EQ(Count(Counter::kToleratedRefusedAddition), 3);
}

TEST_F(AddedToARequest, WhatTheCallerSentIsNotTakenOutForAPsapThatRefusesIt) {
  EXPECT_EQ(Refusing(south, Embedding("x=y", Located(kOwn)), 424, fallback).body(),
            Located(kOwn).body);
}

// NENA-STA-010 2.1.6, 2.1.7.
TEST_F(AddedToARequest, ACallGetsOneIdentifierOfEachKindForAllItsAttempts) {
  EXPECT_EQ(Embedding("x=y")["Call-Info"], "");
  StartWith("call_identifiers = true");
  const Sip first = Embedding("x=y");
  EXPECT_THAT(
      first.All("Call-Info"),
      ElementsAre(
          MatchesRegex(
              "<urn:emergency:uid:callid:[0-9a-fA-F]{24}:op.example>;purpose=emergency-CallId"),
          MatchesRegex("<urn:emergency:uid:incidentid:[0-9a-fA-F]{24}:op.example>;"
                       "purpose=emergency-IncidentId")));
  EXPECT_EQ(Refusing(south, first, 486, fallback)["Call-Info"], first["Call-Info"]);

  const std::string own = "<urn:nena:uid:callid:1234567890:bcf.example>;purpose=nena-CallId";
  const Sip second = Embedding("x=y", {.headers = {"Call-Info: " + own}});
  ASSERT_THAT(second.All("Call-Info"), ElementsAre(own, HasSubstr("incidentid")));
  EXPECT_NE(second.All("Call-Info")[1], first.All("Call-Info")[1]);
}

TEST_F(AddedToARequest, TheLrfsCallInfoIsKeptWithThePartThatItNames) {
  StartWith("call_identifiers = true");
  const std::string incident =
      "<urn:emergency:uid:incidentid:1234567890:lrf.example>;purpose=emergency-IncidentId";
  const std::string data = "<cid:p@lrf>;purpose=EmergencyCallData.ProviderInfo";
  const Sip invite = Embedding(
      "Call-Info=" + PercentEscaped(data + ",<cid:gone@lrf>") +
          Body(
              {.body = Multipart({"Content-Type: application/x\r\nContent-ID: <p@lrf>\r\n\r\nP"})}),
      Located(kOwn), {"Call-Info: " + incident});
  EXPECT_THAT(invite.All("Call-Info"), ElementsAre(data, incident, HasSubstr(":callid:")));
  EXPECT_THAT(invite.body(), HasSubstr("Content-Type: application/x\r\nContent-ID: <p@lrf>"));
}

// RFC 7044 9.2, 10.2.
TEST_F(AddedToARequest, HistoryInfoNamesEachPsapAndWhyTheCallLeftIt) {
  StartWith("history_info = true");
  const Sip first = Embedding("x=y", {}, {"Contact: <tel:+15555550199>"});
  EXPECT_EQ(first["History-Info"], "<urn:service:sos>;index=1, <sip:203.0.113.22>;index=1.1;mp=1");
  Refusing(south, first, 486, other_hop);
  Advance(4010ms);
  EXPECT_THAT(
      fallback.Expect("INVITE").All("History-Info"),
      ElementsAre(
          "<urn:service:sos>;index=1", "<sip:203.0.113.22?Reason=SIP%3Bcause%3D486>;index=1.1;mp=1",
          "<sip:+15555550199@op.example;user=phone?Reason=SIP%3Bcause%3D408>;index=1.2;mp=1",
          "<sip:default@203.0.113.20>;index=1.3;mp=1"));
}

// RFC 7044 9.1.
TEST_F(AddedToARequest, HistoryInfoGoesOnFromTheEntriesThatCame) {
  StartWith("history_info = true");
  const std::string dialled = "<tel:112>;index=1";
  const std::string mapped = "<urn:service:sos>;index=1.1;rc=1";
  EXPECT_THAT(Embedding("x=y", {.headers = {"History-Info: " + dialled + "," + mapped}})
                  .All("History-Info"),
              ElementsAre(dialled, mapped, "<sip:203.0.113.22>;index=1.1.1;mp=1.1"));
  EXPECT_THAT(Embedding("x=y", {.headers = {"History-Info: " + dialled}}).All("History-Info"),
              ElementsAre(dialled, "<urn:service:sos>;index=1.0.1",
                          "<sip:203.0.113.22>;index=1.0.1.1;mp=1.0.1"));
}

TEST_F(AddedToARequest, PolicyKeepsTheLrfsLocationOutThoughItsBodyHasOtherParts) {
  StartWith("lrf_location = false\ncall_identifiers = true");
  const std::string own = "<https://log.example/1>;purpose=emergency-IncidentId";
  const Sip invite =
      Embedding("Call-Info=%3Ccid:p%3E" +
                    Body({.body = Multipart({"Content-ID: <p>\r\n\r\nP", "\r\n" + kGiven})}),
                {.headers = {"Call-Info: " + own}});
  EXPECT_THAT(invite.All("Call-Info"), ElementsAre(own, "<cid:p>", HasSubstr(":callid:")));
  EXPECT_THAT(invite.body(), Not(HasSubstr(kGiven)));
}

}  // namespace
}  // namespace bluelight
