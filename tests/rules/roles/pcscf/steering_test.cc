// A handset cannot choose where a message goes: TS 24.229 5.2.6.3.5 and 5.2.6.4.4.

#include <absl/strings/str_replace.h>

#include "tests/support/registered_lab.h"
#include "tests/support/registrar_lab.h"

namespace bluelight {
namespace {

const std::string kElsewhere = "sip:203.0.113.22";

class Steering : public RegisteredLab {
 public:
  // An answered call whose route set goes on through two more proxies.
  Sip Call(Peer& next, const std::string& uri) {
    handset.Request(kPcscf, {.uri = uri});
    const Sip invite = next.Expect("INVITE");
    next.Reply(
        invite, 200,
        {"Record-Route: <sip:far.example;lr>, <" + next.uri + ";lr>, " + invite["Record-Route"],
         "Contact: <sip:bob@desk.example>"});
    return handset.Expect(200);
  }
  // A request of that dialog, with some of its text changed.
  void SendChanged(const Sip& received, const std::string& from, const std::string& to) {
    DrainAll();
    handset.Send(kPcscf, absl::StrReplaceAll(handset.ComposeInDialog(received, "INFO", ++cseq).raw,
                                             {{from, to}}));
  }
  Sip CallBack() {
    core.Request(kPcscf,
                 {handset.uri,
                  "INVITE",
                  {"Route: " + Register()["Path"], "Priority: psap-callback",
                   "Record-Route: <sip:192.0.2.30;lr>",
                   "Via: SIP/2.0/UDP 192.0.2.30;branch=z9hG4bK" + std::to_string(++cseq) + ";rport",
                   "Via: SIP/2.0/UDP psap.example;branch=z9hG4bKp;received=203.0.113.21"}});
    return handset.Expect("INVITE");
  }

  int cseq = 1;
};

TEST_F(Steering, WithoutItsRecordAnOrdinaryCallKeepsToTheSealedRouteAndTarget) {
  Register();
  const Sip answer = Call(core, "sip:bob@op.example");
  StartWith("");
  SendChanged(answer, "far.example;lr", "FAR.example;lr=on");
  const Sip info = core.Expect("INFO");
  EXPECT_EQ(info.uri(), "sip:bob@desk.example");
  EXPECT_THAT(info.All("Route"), SizeIs(2));
  for (const auto& [from, to] :
       std::map<std::string, std::string>{{"sip:far.example", kElsewhere},
                                          {"far.example;lr", "far.example;maddr=203.0.113.22;lr"},
                                          {", <sip:far.example;lr>", ""},
                                          {"bob@desk", "+1900@desk"},
                                          {";seal=", ";x="}}) {
    SendChanged(answer, from, to);
    EXPECT_THAT(core.Drain() + handset.Drain(), ElementsAre("403")) << to;
  }
}

TEST_F(Steering, WithoutItsRecordAnEmergencyCallGoesOnButNotWhereTheHandsetSays) {
  const Sip answer = Call(ecscf, "tel:112");
  StartWith("");
  SendChanged(answer, "sip:bob@desk.example", kElsewhere);
  Sip info = ecscf.Expect("INFO");
  EXPECT_EQ(info.uri(), "urn:service:sos");
  EXPECT_THAT(info.All("Route"), SizeIs(2));
  SendChanged(answer, "sip:far.example", kElsewhere);
  info = ecscf.Expect("INFO");
  EXPECT_EQ(info.uri() + info["Route"], "sip:bob@desk.example");
}

TEST_F(Steering, ACalleeThatGaveNoContactIsNoOpening) {
  Register();
  handset.Request(kPcscf, {.uri = "sip:bob@op.example"});
  core.Reply(core.Expect("INVITE"), 200, {"Contact:"});
  Sip answer = handset.Expect(200);
  answer.raw.insert(answer.raw.find("CSeq"), "Contact: <" + kElsewhere + ">\r\n");
  handset.InDialog(answer, "INFO", 2);
  EXPECT_EQ(core.Expect("INFO").uri(), core.uri);
}

TEST_F(Steering, MoreEarlyDialogsThanWeKeepAreNoOpening) {
  const Sip invite = CallBack();
  for (int fork = 0; fork < 8; ++fork)
    handset.Reply(invite, 180, {"To: <sip:a>;tag=" + std::to_string(fork)});
  SendChanged(invite, "<sip:192.0.2.30;lr>", "<" + kElsewhere + ";lr>");
  EXPECT_EQ(core.Expect("INFO")["Route"], "<sip:192.0.2.30;lr>");
}

TEST_F(Steering, WithoutItsTransactionTheAnswerToACallbackPassesOnlyUnchanged) {
  const Sip invite = CallBack();
  StartWith("");
  DrainAll();
  const std::string answer = handset.Response(invite, 200);
  for (const auto& [from, to] :
       std::map<std::string, std::string>{{"received=203.0.113.21", "received=203.0.113.22"},
                                          {"<sip:192.0.2.30;lr>", "<" + kElsewhere + ";lr>"},
                                          {"Record-Route", "X"}}) {
    handset.Send(kPcscf, absl::StrReplaceAll(answer, {{from, to}}));
    EXPECT_THAT(core.Drain(), IsEmpty()) << to;
  }
  handset.Send(kPcscf, absl::StrReplaceAll(answer, {{"@192.0.2.1:5060", "@203.0.113.22"}}));
  const Sip passed = core.Expect(200);
  EXPECT_THAT(passed.Uris("Record-Route"),
              ElementsAre(HasSubstr("@192.0.2.1:5060;"), "sip:192.0.2.30;lr"));
  handset.InDialog(invite, "BYE", 1);
  EXPECT_EQ(core.Expect("BYE")["Route"], "<sip:192.0.2.30;lr>");
}

using OtherPorts = RegistrarLab;

// It sees the branches of all our roles in the Vias of a request, and may answer any at any port.
TEST_F(OtherPorts, NoResponseOfAHandsetGetsPastThePcscf) {
  Register(handset, "alice");
  const Established call = Establish();
  north.InDialog(call.invite, "UPDATE", 1);
  core.Request(kScscf, {.uri = "sip:alice@op.example", .headers = {"Priority: psap-callback"}});
  core.Drain();
  for (const char* method : {"UPDATE", "INVITE"}) {
    const std::string response =
        handset.Response(handset.Expect(method), 200, {"P-Asserted-Identity: <tel:1>"});
    std::string by_inner_branch = response;
    const size_t via = response.find("Via: ");
    by_inner_branch.erase(via, response.find("Via: ", via + 1) - via);
    for (const Endpoint& port : {kEcscf, kScscf}) handset.Send(port, response);
    for (const Endpoint& port : {kPcscf, kEcscf, kScscf}) handset.Send(port, by_inner_branch);
  }
  EXPECT_THAT(north.Drain() + core.Drain(), IsEmpty());
  EXPECT_EQ(Count(Counter::kDroppedStrayResponse), 10);
}

TEST_F(OtherPorts, NoRequestOfAHandsetGetsPastThePcscf) {
  const Established call = Establish();
  int cseq = 1;
  for (int start = 0; start < 2; ++start, SetUp()) {
    for (const std::string& route : call.answer.All("Record-Route")) {
      for (const Endpoint& port : {kEcscf, kScscf}) {
        handset.Send(port,
                     handset.ComposeInDialog(call.answer, "INFO", ++cseq, {"Route: " + route}).raw);
        EXPECT_THAT(north.Drain() + handset.Drain(), ElementsAre("403"));
      }
    }
  }
}

TEST_F(Steering, AnOrdinaryCallGetsNoPriorityByTheCallIdOfAnEmergencyCall) {
  Register();
  const Draft ordinary = {.uri = "sip:bob@op.example", .headers = {"Call-ID: same"}};
  handset.Request(kPcscf, {.headers = ordinary.headers});
  const Sip emergency = ecscf.Expect("INVITE");
  handset.Request(kPcscf, ordinary);
  handset.Expect(482);
  ecscf.Reply(emergency, 486);
  handset.Request(kPcscf, ordinary);
  core.Reply(core.Expect("INVITE"), 200);
  const Sip answer = handset.Expect(200);
  DrainAll();
  handset.InDialog(answer, "INFO", 2, {"Route: " + emergency["Record-Route"]});
  EXPECT_THAT(core.Drain() + ecscf.Drain() + handset.Drain(), ElementsAre("481"));
}

}  // namespace
}  // namespace bluelight
