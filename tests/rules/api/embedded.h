// An engine as a user has it. Nothing of ours is included but what is installed.

#ifndef BLUELIGHT_TESTS_RULES_API_EMBEDDED_H_
#define BLUELIGHT_TESTS_RULES_API_EMBEDDED_H_

#include <gmock/gmock.h>

#include <bluelight/bluelight.hpp>
#include <deque>
#include <filesystem>
#include <fstream>

namespace bluelight {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

inline constexpr const char* kNode = R"(network = "op.example"
trusted = "192.0.2.0/24"
probes.enabled = false
limits = { transactions = 64, calls = 64, registrations = 64 }
location.servers = "lis.op.example"
pcscf.listen = "192.0.2.1:5060"
pcscf.ecscf = "sip:192.0.2.1:5070"
ecscf.listen = "192.0.2.1:5070"
routing.default = ")";

inline Config ConfigWith(const std::string& psap,
                         const std::string& more = "pcscf.icscf = 'sip:192.0.2.30'") {
  const std::filesystem::path path = testing::TempDir() + "embedding-" + std::to_string(getpid());
  std::ofstream(path) << kNode << psap << "\"\n" << more;
  const auto remove = [](const std::filesystem::path* file) { std::filesystem::remove(*file); };
  const std::unique_ptr<const std::filesystem::path, decltype(remove)> guard(&path, remove);
  return Config(path);
}

inline std::string Request(const std::string& line, const std::string& headers = "",
                           const std::string& body = "") {
  static int count = 0;
  const std::string number = std::to_string(++count);
  return line + " SIP/2.0\r\nv: SIP/2.0/UDP ue.invalid;rport;branch=z9hG4bK" + number +
         "\r\nFrom: \"A\" <sip:a@op.example:5062;user=ip>;tag=1\r\nTo: "
         "<sip:a@op.example>\r\nCall-ID: call" +
         number + "\r\nCSeq: 1 " + line.substr(0, line.find(' ')) +
         "\r\nContact: <sip:ue.invalid>\r\n" + headers +
         "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
}

inline std::string Response(const std::string& request, int status) {
  const std::string tagged = request.substr(0, request.find("\r\nCall-ID")) + ";tag=2" +
                             request.substr(request.find("\r\nCall-ID"));
  return "SIP/2.0 " + std::to_string(status) + " Test" + tagged.substr(tagged.find("\r\n"));
}

inline bluelight_flow From(const std::string& address, uint8_t listener = 0,
                           uint32_t association = 0) {
  return {.remote = ParseEndpoint(address), .listener = listener, .association = association};
}

inline const bluelight_flow kHandset = From("198.51.100.10");

inline std::string Pidf(const std::string& place) {
  return R"(<presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0">)"
         R"(<tuple id="t"><status><geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10"><location-info>)" +
         place +
         "</location-info></geopriv></status><timestamp>2026-01-01T00:00:00Z</timestamp></tuple></"
         "presence>";
}

inline const std::string kCircle =
    R"(<gs:Circle srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>48.5 16.25</gml:pos>)"
    R"(<gs:radius uom="urn:ogc:def:uom:EPSG::9001">35</gs:radius></gs:Circle>)";
inline const std::string kVienna =
    R"(<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">)"
    "<country>AT</country><A3>Wien</A3></civicAddress>";
inline const std::string kByValue =
    "Geolocation: <cid:a>\r\nContent-Type: application/pidf+xml\r\n";
inline const std::string kNorthCell =
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B01F4C02";

class Embedded : public testing::Test, public Host {
 public:
  struct Sent {
    bluelight_flow flow;
    std::string bytes;
  };

  Embedded() { has_streams = has_registrations = can_fetch = true; }
  void SetUp() override { engine.emplace(config, *this); }

  void Send(const bluelight_flow& flow, std::string_view bytes, bool /*is_emergency*/) override {
    sent.push_back({flow, std::string(bytes)});
    if (on_send) on_send();
  }
  void Resolve(const bluelight_query& query) override { asked[query.name] = query.id; }
  void Fetch(const bluelight_fetch& fetch) override {
    asked[std::string(View(fetch.url))] = fetch.id;
  }
  void OnDecision(const bluelight_decision& decision) override {
    decisions += std::string(View(decision.next_hop)) + " ";
    last_service = View(decision.service);
    last_reason = View(decision.reason);
  }
  void OnOutgoing(const bluelight_flow& /*flow*/, Message& message,
                  const bluelight_decision& decision) override {
    on_outgoing(message, decision);
  }
  void OnComplaint(bool /*is_error*/, std::string_view text) override { complaints += text; }

  // The last that was sent because of it.
  Sent Give(const std::string& bytes, const bluelight_flow& flow = kHandset) {
    sent.clear();
    engine->Receive(bytes, flow, now);
    return sent.empty() ? Sent() : sent.back();
  }
  void Advance(Time span) {
    for (now += span; engine->NextDeadline() <= now;) engine->RunTimers(now);
  }

  Config config = ConfigWith("sip:default@203.0.113.20");
  std::optional<Engine> engine;
  Time now = std::chrono::hours(5);
  std::deque<Sent> sent;
  std::map<std::string, uint64_t> asked;
  std::string decisions;
  std::string last_service;
  std::string last_reason;
  std::string complaints;
  std::function<void()> on_send;
  std::function<void(Message&, const bluelight_decision&)> on_outgoing;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_RULES_API_EMBEDDED_H_
