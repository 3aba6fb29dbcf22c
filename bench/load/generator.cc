#include "bench/load/generator.h"

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "bench/corpus.h"
#include "dataplane/base/clock.h"
#include "rules/core/token.h"
#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

constexpr size_t kMostAtOnce = 32;
constexpr uint32_t kHandsets = 50'000;
constexpr Duration kQuiet = std::chrono::milliseconds(250);
constexpr Duration kLongestDrain = std::chrono::seconds(5);

// No address ends in 0 or 255.
IpAddress Nth(IpAddress first, uint32_t number) {
  first.bytes[14] += number / 250;
  first.bytes[15] = 1 + (number % 250);
  return first;
}

// Each is all that a real one is, but signed with another key.
std::vector<Stencil> Forge(const Endpoint& node) {
  const auto token = [](TokenKind kind) {
    return std::string(
        Signer({}).Sign({.kind = kind, .priority = Priority::kEmergency, .epoch = 1}, 0).view());
  };
  std::string bye = LoadSample("bye");
  bye.insert(bye.find("\r\nRoute: ") + 2,
             "Route: <sip:" + token(TokenKind::kDialog) + "@192.0.2.1:5060;lr>\r\n");
  std::string answer = LoadSample("response-200-bye");
  answer.insert(answer.find("\r\nVia: ") + 2, "Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK" +
                                                  token(TokenKind::kBranch) + "\r\n");
  return {{bye, kFlooderPort, node}, {answer, kFlooderPort, node}};
}

}  // namespace

Generator::Generator(LoadWire& wire, const LoadSetting& setting)
    : wire_(wire),
      setting_(setting),
      register_(LoadSample("register"), kHandsetPort, setting.node),
      invite_(absl::StrReplaceAll(LoadSample("invite-sos-cell"),
                                  {{"/UDP", setting.calls_over_tcp ? "/TCP" : "/UDP"}}),
              kCallerPort, setting.calls_to),
      flood_invite_(LoadSample("invite-sos-cell"), kFlooderPort, setting.node),
      forgeries_(Forge(setting.node)),
      garbage_(65536, ' ') {
  std::ranges::generate(garbage_, [this] { return static_cast<char>(random_() >> 8U); });
}

LoadResult Generator::Run(const LoadPhase& phase) {
  first_call_ += calls_.size();
  calls_.clear();
  first_register_ = next_register_;
  result_ = {};
  const uint64_t unsent_before = wire_.unsent_call_frames();
  const LoadWire::Taker take = [this](const Endpoint& from, const Endpoint& to,
                                      std::string_view datagram) {
    OnDatagram(from, to, datagram);
  };
  const Time start = MonotonicNow();
  const Time end = last_heard_ = start + phase.length;
  for (Time now = start; now < std::min(std::max(end, last_heard_) + kQuiet, end + kLongestDrain);
       now = MonotonicNow()) {
    if (now < end) {
      SendDue(phase, start, now);
      result_.registers_completed = result_.registers_completed_ever;
    }
    wire_.Flush();
    callers_.Poll();
    flooders_.Poll();
    const uint64_t before = result_.registers_completed_ever + result_.delays.size();
    wire_.Poll(take);
    if (result_.registers_completed_ever + result_.delays.size() != before) last_heard_ = now;
  }
  result_.unsent_call_frames = wire_.unsent_call_frames() - unsent_before;
  std::ranges::sort(result_.delays);
  std::ranges::sort(result_.transits);
  return result_;
}

void Generator::SendDue(const LoadPhase& phase, Time start, Time now) {
  const double seconds = std::chrono::duration<double>(now - start).count();
  const auto send = [](uint64_t& sent, double due, const auto& one) {
    for (size_t burst = 0; burst < kMostAtOnce && static_cast<double>(sent) < due; ++burst, ++sent)
      one();
  };
  const auto in_window = static_cast<double>(result_.registers_completed_ever +
                                             result_.registers_refused + phase.window);
  send(result_.registers_sent, phase.window != 0 ? in_window : seconds * phase.registers,
       [this] { SendRegister(); });
  send(result_.flood_sent, seconds * phase.flood_rate, [&] { SendFlood(phase.flood); });
  send(result_.calls_sent, seconds * phase.calls, [&] {
    SendCall(start +
             Duration(std::llround(1e9 * static_cast<double>(calls_.size()) / phase.calls)));
  });
}

void Generator::SendRegister() {
  const uint32_t handset = random_() % kHandsets;
  register_.Print(wire_.Reserve({Nth(setting_.handsets, handset), kHandsetPort}, setting_.node,
                                register_.size()),
                  next_register_++, handset);
  wire_.Commit();
}

void Generator::SendCall(Time due) {
  const uint64_t number = first_call_ + calls_.size();
  const IpAddress caller = Nth(setting_.callers, number % 250);
  calls_.push_back({due, MonotonicNow()});
  if (setting_.calls_over_tcp) {
    callers_.Open(caller, setting_.calls_to, invite_.Print(number, 0));
  } else {
    wire_.Send({caller, kCallerPort}, setting_.calls_to, invite_.Print(number, 0));
  }
}

// All but the flood of emergency calls come from many addresses.
void Generator::SendFlood(Flood flood) {
  const uint64_t number = next_flood_++;
  const Endpoint from = {
      Nth(setting_.handsets, flood == Flood::kSos ? kHandsets : random_() % kHandsets),
      kFlooderPort};
  if (flood == Flood::kFragments) {
    wire_.SendFragment(from, setting_.node, std::string_view(garbage_).substr(number % 1024));
  } else if (flood == Flood::kGarbage) {
    wire_.Send(from, setting_.node,
               std::string_view(garbage_).substr(random_() % 60000, 1 + (random_() % 1400)));
  } else if (flood == Flood::kConnections) {
    flooders_.Open(from.address, setting_.node, register_.Print(number, 0).substr(0, 500));
  } else {
    const Stencil& stencil =
        flood == Flood::kSos ? flood_invite_ : forgeries_[number % forgeries_.size()];
    stencil.Print(wire_.Reserve(from, setting_.node, stencil.size()), number, 0);
    wire_.Commit();
  }
}

void Generator::OnDatagram(const Endpoint& from, const Endpoint& to, std::string_view datagram) {
  if (to.port == kFlooderPort || message_.Scan(datagram) != ScanStatus::kComplete) return;
  if (to.port == kHandsetPort) {
    if (Stencil::NumberIn(message_.Value(HeaderId::kCallId)) < first_register_) return;
    result_.registers_completed_ever += message_.start().status == 200 ? 1 : 0;
    result_.registers_refused += message_.start().status >= 300 ? 1 : 0;
    return;
  }
  if (to.port != kRegistrarPort) OnCallMessage(from, to);
  if (message_.is_request() && message_.start().method != Method::kAck) Respond(to, from);
}

void Generator::OnCallMessage(const Endpoint& from, const Endpoint& to) {
  const uint64_t index = Stencil::NumberIn(message_.Value(HeaderId::kCallId)) - first_call_;
  if (index >= calls_.size()) return;
  Call& call = calls_[index];
  if (message_.start().method == Method::kInvite && !std::exchange(call.arrived, true)) {
    const Time now = MonotonicNow();
    result_.delays.push_back(now - call.due);
    result_.transits.push_back(now - call.sent);
  }
  if (message_.start().status != 200) return;
  if (message_.Value(HeaderId::kCSeq).ends_with("BYE")) {
    result_.calls_completed += std::exchange(call.completed, true) ? 0 : 1;
  } else if (!std::exchange(call.answered, true)) {
    HangUp(to, from);
  }
}

void Generator::CopyHeaders(Writer& out, std::initializer_list<HeaderId> ids) const {
  for (const HeaderId id : ids) {
    for (const Field* field = message_.Find(id); field != nullptr; field = message_.Next(*field))
      out.Add(Verbatim{message_.Line(*field)});
  }
}

void Generator::Respond(const Endpoint& from, const Endpoint& to) {
  Writer out(text_);
  out.Add("SIP/2.0 200 OK\r\n");
  CopyHeaders(out, {HeaderId::kVia, HeaderId::kRecordRoute, HeaderId::kPath, HeaderId::kFrom,
                    HeaderId::kCallId, HeaderId::kCSeq});
  const std::string_view callee = message_.Value(HeaderId::kTo);
  out.Add("To: ", Verbatim{callee},
          Verbatim{message_.start().method == Method::kBye ? "\r\n" : ";tag=60b3d8e2\r\n"});
  if (message_.start().method == Method::kRegister) {
    CopyHeaders(out, {HeaderId::kContact, HeaderId::kPChargingVector});
    out.Add("Service-Route: <sip:orig@", Verbatim{from.Text().view()},
            ";lr>\r\nP-Associated-URI: ", Verbatim{callee}, ",<tel:+15555550142>\r\n");
  } else {
    out.Add("Contact: <sip:psap@", Verbatim{from.Text().view()}, ">\r\n");
  }
  out.Add("Content-Length: 0\r\n\r\n");
  wire_.Send(from, to, out.text());
}

void Generator::HangUp(const Endpoint& from, const Endpoint& to) {
  const std::string routes = RouteSetOfCaller(message_);
  for (const std::string_view method : {"ACK", "BYE"}) {
    Writer out(text_);
    out.Add(method, " sip:psap@", Endpoint{setting_.core, kAnsweringPort}.Text().view(),
            " SIP/2.0\r\nVia: SIP/2.0/UDP ue.invalid:", kCallerPort, ";rport;branch=z9hG4bK",
            method, message_.Value(HeaderId::kCallId).substr(0, Stencil::kDigits),
            "\r\nMax-Forwards: 70\r\n");
    if (!routes.empty()) out.Add("Route: ", routes, "\r\n");
    out.Add("CSeq: ", method == "ACK" ? 1U : 2U, " ", method, "\r\n");
    CopyHeaders(out, {HeaderId::kFrom, HeaderId::kTo, HeaderId::kCallId});
    out.Add("Content-Length: 0\r\n\r\n");
    wire_.Send(from, to, out.text());
  }
}

}  // namespace bluelight
