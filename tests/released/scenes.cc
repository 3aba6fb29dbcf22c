#include "tests/released/scenes.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_replace.h>

#include "rules/core/shared_record.h"

namespace bluelight {

const std::vector<HandsetAccess>& Accesses() {
  static const std::vector<HandsetAccess> accesses = {
      {.name = "plain"},
      {.name = "nat", .source = "198.51.100.11:31000", .own = "10.0.0.7:5060"},
      {.name = "outbound",
       .source = "198.51.100.11:31000",
       .own = "10.0.0.7:5060",
       .uri_parameters = ";ob",
       .is_outbound = true},
      {.name = "tcp",
       .source = "198.51.100.11:40000",
       .own = "198.51.100.11:5060",
       .transport = Transport::kTcp,
       .uri_parameters = ";transport=tcp"},
      {.name = "ipv6", .source = "[2001:db8:1::11]:5060"},
      {.name = "sos", .uri_parameters = ";sos"},
      {.name = "dispatcher",
       .source = "192.0.2.9:5060",
       .own = "198.51.100.11:5060",
       .is_dispatched = true}};
  return accesses;
}

const HandsetAccess& AccessNamed(const std::string& name) {
  return Accesses().at(std::ranges::find(Accesses(), name, &HandsetAccess::name) -
                       Accesses().begin());
}

Scene::Scene(const HandsetAccess& its_access)
    : access(its_access),
      ue{.agent = NewPeer(access.own),
         .hop = access.own == access.source ? ue.agent : NewPeer(access.source),
         .node = At(access.source).address.is_v4() ? kPcscf : At("[2001:db8:c::1]:5060")},
      network{core, core, kPcscf} {
  shares = true;
  ue.agent.transport = ue.hop.transport = access.transport;
  ue.agent.uri += access.uri_parameters;
  ue.agent.tag = "handset";
  core.tag = "core";
  north.tag = "north";
}

void Scene::Restart(const std::string& signing_key) {
  std::erase_if(shared,
                [](const auto& each) { return RecordReader(each.second).heading().expires == 0; });
  NodeSetup setup = {.pcscf = "ecscf = 'sip:192.0.2.1:5070'\nicscf = 'sip:192.0.2.30'\n",
                     .tables = R"([lrf]
                                  listen = "192.0.2.1:5075"
                                  references = "tel:+12025550100..01"
                                  lifetime = "100s"
                                  location = "reference"
                                  http_listen = "192.0.2.1:8080")"};
  if (access.is_dispatched) {
    setup.top = "dispatchers = '192.0.2.9'\n";
    setup.pcscf += "advertise = '192.0.2.9'";
  }
  if (!signing_key.empty()) {
    setup.top += "secret_file = 'node.key'\nsigning_key_files = 'node.key'";
    setup.files["node.key"] = signing_key;
  }
  published.clear();
  DrainAll();
  Start(setup);
}

void Scene::Send(const Side& from, const Sip& request) {
  std::string raw = request.raw;
  if (access.is_dispatched && &from.hop == &ue.hop) {
    absl::StrReplaceAll({{";rport", ";rport=5060;received=198.51.100.11"}}, &raw);
    raw.insert(raw.find("\r\n") + 2,
               absl::StrCat("Via: SIP/2.0/UDP 192.0.2.9;branch=z9hG4bKd", ++passed_, "\r\n"));
  }
  from.hop.Send(from.node, raw);
}

Sip Scene::InCall(const Side& from, const Sip& received, const std::string& method, int cseq) {
  Sip request = from.agent.ComposeInDialog(received, method, cseq);
  absl::StrReplaceAll({{"Route: <sip:192.0.2.32;lr>, <sip:192.0.2.30;lr>, ", "Route: "}},
                      &request.raw);
  return request;
}

std::string Scene::Register(int seconds) {
  const std::string expires = absl::StrCat("Expires: ", seconds);
  const std::string contact =
      "Contact: <" + ue.agent.uri + ">" +
      (access.is_outbound ? R"(;reg-id=1;+sip.instance="<urn:gsma:imei:90420156-025763-0>")" : "");
  Send(ue, ue.agent.Compose(
               ue.node, {"sip:op.example",
                         "REGISTER",
                         {"From: <sip:alice@op.example>;tag=handset", "To: <sip:alice@op.example>",
                          "Supported: path, outbound", contact, expires}}));
  const Sip request = core.Expect("REGISTER");
  core.Reply(request, 200,
             request.Copy({"Path"}) +
                 Lines{seconds != 0 ? contact : "Contact:", expires,
                       access.is_outbound ? "Require: outbound" : "Require:",
                       "Service-Route: <sip:orig@192.0.2.30;lr>",
                       "P-Associated-URI: <sip:alice@op.example>, <tel:+15555550142>",
                       "P-Charging-Function-Addresses: ccf=192.0.2.50",
                       R"(P-Charging-Vector: icid-value=1;term-ioi="Type 1home.example")"});
  ue.hop.Expect(200);
  return request["Path"];
}

Scene::Parties Scene::PartiesOf(const std::string& call) {
  if (call == "emergency") return {ue, {north, north, kEcscf}, Priority::kEmergency};
  if (call == "callback") return {network, ue, Priority::kEmergency};
  return {ue, network, Priority::kOrdinary};
}

Sip Scene::CallBack(const std::string& path) {
  core.Request(kPcscf, {ue.agent.uri,
                        "INVITE",
                        {"Route: " + path, "Record-Route: <sip:192.0.2.30;lr>, <sip:192.0.2.32;lr>",
                         "From: <sip:north@203.0.113.21>;tag=core", "To: <sip:alice@op.example>",
                         "Contact: <sip:north@203.0.113.21>", "Priority: psap-callback"}});
  return ue.hop.Expect("INVITE");
}

Sip Scene::AskLrf(const Sip& query) {
  core.Send(kLrf, query.raw);
  Sip answer = core.Expect(300);
  if (query.kind() == "INVITE") core.AckFailure(kLrf, query, answer);
  return answer;
}

void Scene::ReportEnd(const Sip& subscribe) {
  core.Reply(subscribe, 200);
  core.Request(kLrf,
               {subscribe.Uris("Contact").at(0),
                "NOTIFY",
                {"To: " + subscribe["From"], "Call-ID: " + subscribe["Call-ID"], "Event: dialog"},
                "<dialog-info xmlns='urn:ietf:params:xml:ns:dialog-info'><dialog id='1'>"
                "<state>terminated</state></dialog></dialog-info>"});
  core.Expect(200);
}

}  // namespace bluelight
