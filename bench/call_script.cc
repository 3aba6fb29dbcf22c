#include "bench/call_script.h"

#include <absl/strings/str_cat.h>

#include "rules/transaction/route_set.h"

namespace bluelight {
namespace {

const Endpoint kCore = {IpAddress::FromOctets(std::array<uint8_t, 4>{192, 0, 2, 2}), 5060};
constexpr const char* kCoreRoute = "<sip:mo@192.0.2.2:5060;lr;did=4e1.b7a2>";

// Puts `lines` where the first line of that name stands, and removes all of that name.
void SetHeader(std::string& text, std::string_view name, std::string_view lines) {
  const std::string start = "\r\n" + std::string(name) + ": ";
  const size_t first = text.find(start);
  for (size_t at = first; at != std::string::npos; at = text.find(start, at)) {
    text.erase(at + 2, text.find("\r\n", at + 2) - at);
  }
  if (first != std::string::npos) text.insert(first + 2, lines);
}

}  // namespace

CallScript::CallScript(RingRig& rig, const std::vector<std::string>& invites, size_t variants)
    : rig_(rig) {
  std::array<std::string, 6> samples = {"",
                                        LoadSample("response-180"),
                                        LoadSample("response-200-invite"),
                                        LoadSample("ack"),
                                        LoadSample("bye"),
                                        LoadSample("response-200-bye")};
  for (size_t i = 0; i < variants; ++i) {
    variator_.NewCall();
    samples[0] = LoadSample(invites[i % invites.size()]);
    std::ranges::transform(samples, variants_.emplace_back().begin(),
                           [this](const std::string& sample) { return variator_.Vary(sample); });
  }
  for (Call& call : calls_) Begin(call);
}

// The call's number leads its Call-ID, and names its place in `calls_`.
void CallScript::Begin(Call& call) {
  const auto place = static_cast<size_t>(&call - calls_.data());
  call = {.number = (++started_ * kCallsAtOnce) + place,
          .variant = variator_.Below(variants_.size()),
          .handset = HandsetAt(variator_.Below(50000))};
}

void CallScript::SendNext(Call& call) {
  const auto& variant = variants_[call.variant];
  std::string text = variant[static_cast<size_t>(call.stage)];
  const bool from_core = text.starts_with("SIP/");
  scratch_.Scan(from_core ? call.last_request : variant[0]);
  if (from_core) {
    for (const HeaderId id :
         {HeaderId::kVia, HeaderId::kFrom, HeaderId::kCallId, HeaderId::kCSeq}) {
      SetHeader(text, HeaderName(id), LinesOf(scratch_, id));
    }
    SetHeader(text, "Record-Route",
              absl::StrCat("Record-Route: ", kCoreRoute, "\r\n",
                           LinesOf(scratch_, HeaderId::kRecordRoute)));
  } else {
    SetHeader(text, "From", LinesOf(scratch_, HeaderId::kFrom));
    SetHeader(text, "Call-ID",
              absl::StrCat("Call-ID: ", call.number, "-",
                           std::string(scratch_.Value(HeaderId::kCallId).substr(6)), "\r\n"));
    if (call.stage != Stage::kInvite)
      SetHeader(text, "Route", absl::StrCat("Route: ", call.route, "\r\n"));
  }
  call.body_size = text.size() - text.find("\r\n\r\n") - 4;
  call.awaited = true;
  rig_.Send(from_core ? kCore : call.handset, text,
            from_core && rig_.config().ecscf ? RoleKind::kEcscf : RoleKind::kPcscf);
}

void CallScript::Check(const Endpoint& to, const Message& message) {
  const std::string_view call_id = message.Value(HeaderId::kCallId);
  const size_t number = std::stoull(std::string(call_id));
  Call& call = calls_[number % kCallsAtOnce];
  Verify(call.number == number && to == (message.is_request() ? kCore : call.handset),
         "a destination");
  if (message.start().status == 100) return;

  constexpr std::array<std::string_view, 6> kStarts = {
      "INVITE urn:service:sos", "SIP/2.0 180", "SIP/2.0 200", "ACK ", "BYE ", "SIP/2.0 200"};
  Verify(std::exchange(call.awaited, false) && message.body().size() == call.body_size &&
             message.bytes().starts_with(kStarts[static_cast<size_t>(call.stage)]),
         message.bytes());
  // Behind an E-CSCF, the core is a PSAP.
  const bool charged =
      !rig_.config().ecscf && (call.stage == Stage::kInvite || call.stage == Stage::kBye);
  const bool two_vias = message.Next(*message.Find(HeaderId::kVia)) != nullptr;
  Verify((message.Find(HeaderId::kPChargingVector) != nullptr) == charged &&
             two_vias == message.is_request(),
         message.bytes());
  if (message.is_request()) call.last_request = message.bytes();
  if (call.stage == Stage::kInvite && rig_.config().ecscf)
    Verify(!message.Value(HeaderId::kRoute).starts_with("<sip:default"), "a PSAP");
  if (call.stage == Stage::kAnswer) call.route = RouteSetOfCaller(message);
  if (call.stage == Stage::kByeDone) {
    ++completed_;
    Begin(call);
  } else {
    call.stage = static_cast<Stage>(static_cast<int>(call.stage) + 1);
  }
}

void CallScript::CheckOutput() {
  rig_.Collect([this](const Endpoint& to, const Message& message) { Check(to, message); });
  Verify(std::ranges::none_of(calls_, &Call::awaited), "a message was lost");
}

void CallScript::Advance() {
  CheckOutput();
  for (size_t sent = 0; sent < kMessagesPerStep;) {
    Call& call = calls_[variator_.Below(kCallsAtOnce)];
    if (call.awaited) continue;
    SendNext(call);
    ++sent;
  }
}

}  // namespace bluelight
