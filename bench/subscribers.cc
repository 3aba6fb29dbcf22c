#include "bench/subscribers.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include "bench/corpus.h"
#include "bench/support.h"

namespace bluelight {
namespace {

// All that an IMS registrar gives, at its usual length.
constexpr const char* kGranted =
    "Contact: "
    "$contact;pub-gruu=\"sip:+$number@$domain;gr=urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6\""
    ";temp-gruu=\"sip:tgruu.7hs3jd7vnzga5w7fajsc7-ajd6fabz0f8g5@$domain;gr\"\r\n"
    "Service-Route: <sip:orig@192.0.2.2:5060;lr>,<sip:orig@scscf.$domain:6060;lr>\r\n"
    "P-Associated-URI: <sip:+$number@$domain>,<tel:+$number>,<sip:0010$number@$domain>\r\n"
    "P-Charging-Function-Addresses: "
    "ccf=\"aaa://cdf1.example.net\";ecf=\"aaa://ocs1.example.net\"\r\n"
    "P-Charging-Vector: icid-value=7A41C09E55D2B3F60018;term-ioi=\"Type 1$domain\"\r\n";
constexpr const char* kAnswered =
    "Contact: <sip:91ac03@198.51.100.77:5060>\r\n"
    "Record-Route: "
    "<sip:mt@scscf.$domain:6060;lr;did=4e1.b7a2>,<sip:mo@192.0.2.2:5060;lr;did=4e1.b7a2>\r\n";

size_t WithReserve(size_t count) { return ((count * 10) + 8) / 9; }

}  // namespace

Population::Population(size_t registrations, size_t calls)
    : registrations_(registrations),
      calls_(calls),
      samples_{LoadSample("register"),
               absl::StrReplaceAll(LoadSample("invite-ordinary"),
                                   {{"INVITE ", "MESSAGE "}, {" INVITE", " MESSAGE"}}),
               LoadSample("invite-ordinary")} {
  const std::string toml = absl::StrFormat(R"(
    network = "op.example"
    trusted = ["192.0.2.0/24"]
    pcscf = { listen = "192.0.2.1", ecscf = "sip:192.0.2.2", icscf = "sip:192.0.2.2" }
    limits = { registrations = %d, calls = %d })",
                                           WithReserve(registrations), WithReserve(calls));
  engine_ = std::make_unique<Engine>(ConfigFrom(toml), EngineIdentity(), static_cast<Host&>(*this),
                                     counters_);
}

char* Population::Reserve(const Flow& flow, size_t size, Priority /*priority*/) {
  Datagram& datagram = sent_.at(sent_count_++);
  datagram.flow = flow;
  datagram.bytes.resize(size);
  return datagram.bytes.data();
}

void Population::AddRequest(const std::string& sample, size_t handset) {
  const Endpoint source = HandsetAt(handset);
  const std::string serial = absl::StrCat(++requests_, "-");
  const size_t head = sample.find("\r\n\r\n");
  incoming_.push_back(
      {absl::StrReplaceAll(sample.substr(0, head), {{"192.0.2.10:5060", source.ToString()},
                                                    {"z9hG4bK", "z9hG4bK" + serial},
                                                    {"Call-ID: ", "Call-ID: " + serial}}) +
           sample.substr(head),
       {.remote = source}});
}

void Population::AddResponses() {
  for (const Datagram& sent : std::span(sent_).first(std::exchange(sent_count_, 0))) {
    message_.Scan(sent.bytes);
    if (!message_.is_request()) continue;
    const Method method = message_.start().method;
    std::string text = "SIP/2.0 200 OK\r\n";
    text += absl::StrReplaceAll(method == Method::kRegister ? kGranted
                                : method == Method::kInvite ? kAnswered
                                                            : "",
                                {{"$contact", std::string(message_.Value(HeaderId::kContact))},
                                 {"$number", "15555550142"},
                                 {"$domain", "ims.mnc001.mcc001.3gppnetwork.org"}});
    for (const HeaderId id : {HeaderId::kVia, HeaderId::kRecordRoute, HeaderId::kPath,
                              HeaderId::kFrom, HeaderId::kCallId, HeaderId::kCSeq}) {
      text += LinesOf(message_, id);
    }
    absl::StrAppend(&text, "To: ", std::string(message_.Value(HeaderId::kTo)),
                    ";tag=60b3d8e2\r\nContent-Length: 0\r\n\r\n");
    incoming_.push_back({text, sent.flow});
  }
}

void Population::Deliver() {
  const auto passed = [this] {
    return counters_[Counter::kSentRequest] + counters_[Counter::kSentResponse];
  };
  const uint64_t expected = passed() + incoming_.size();
  for (const Datagram& datagram : incoming_) engine_->Receive(datagram.bytes, datagram.flow, now_);
  Verify(passed() == expected && counters_[Counter::kDroppedRegistration] == 0,
         "a message was not passed on");
}

void Population::Fill() {
  for (size_t next = 0; next < registrations_ + calls_;) {
    incoming_.clear();
    const size_t end =
        std::min(next + kBatch, next < registrations_ ? registrations_ : registrations_ + calls_);
    for (; next < end; ++next)
      AddRequest(samples_[next < registrations_ ? 0 : 2], next % registrations_);
    sent_count_ = 0;
    Deliver();
    incoming_.clear();
    AddResponses();
    Deliver();
  }
  size_t held = 0;
  engine_->ForEachRegistration([&held](const RegistrationInfo&) { ++held; });
  engine_->ForEachCall([&held](const CallInfo& call) {
    held += call.state == CallState::kAnswered && !call.callee.route_set.empty() ? 1 : 0;
  });
  Verify(held == registrations_ + calls_, "a registration or a call is missing");
}

void Population::PrepareTraffic() {
  incoming_.clear();
  AddResponses();
  while (incoming_.size() < kBatch) AddRequest(samples_[random_() % 2], random_() % registrations_);
}

}  // namespace bluelight
