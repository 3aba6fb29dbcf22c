#include "rules/roles/ecscf/charging_rules.h"

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kLongestStoredVector = 2048;

}  // namespace

void ChargeRequest(const Context& context, CallTraits traits, std::string_view stored,
                   bool is_initial, Editor& editor) {
  const bool to_helper = traits.has(CallTraits::kCalleeIsHelper);
  if (!to_helper && !traits.has(CallTraits::kCalleeIsBorder)) {
    RemoveChargingHeaders(editor);
    context.Step("5.11.2 steps 2, 3",
                 "the next hop is a PSAP, so the charging headers are removed");
    return;
  }
  const std::string_view received = editor.message().Value(HeaderId::kPChargingVector);
  const bool stands_alone = !is_initial && FindParameter(received, "icid-value");
  if (received.empty() && editor.message().start().method == Method::kAck) return;
  const Ioi ours(to_helper ? IoiType::kType3 : IoiType::kType2, context.config->network);
  editor.RemoveAll(HeaderId::kPChargingVector);
  AddOriginatingVector(editor, stands_alone ? received : stored, ours);
  context.Step(to_helper ? "5.11.3 step 1" : "5.11.2 step 4",
               "the charging headers stay, and orig-ioi becomes ", ours.text());
}

void ChargeResponse(const Context& context, std::string_view stored, Editor& editor) {
  const std::string_view received = editor.message().Value(HeaderId::kPChargingVector);
  editor.RemoveAll(HeaderId::kPChargingVector);
  const bool echoes = FindParameter(stored, "orig-ioi").has_value();
  if (!echoes && received.empty()) return;

  std::array<char, 4096> storage;
  Writer vector(storage);
  if (echoes) {
    vector.Add(";");
    WriteTerminatingVector(vector, stored, Ioi(IoiType::kType2, context.config->network));
  }
  WriteParameters(vector, received, [echoes](const Parameter& parameter) {
    return !IsIoi(parameter) && !(echoes && EqualsIgnoreCase(parameter.name, "icid-value"));
  });
  if (vector.size() != 0 && !vector.overflowed())
    editor.AddHeader(HeaderId::kPChargingVector, vector.text().substr(1));
}

void UpdateStoredVector(Writer& out, std::string_view stored, const Message& message) {
  const std::string_view received = message.Value(HeaderId::kPChargingVector);
  if (stored.empty() || received.empty()) return;
  std::array<char, kLongestStoredVector> storage;
  Writer news(storage);
  WriteParameters(news, received, [&](const Parameter& parameter) {
    const bool is_wanted = message.is_request()
                               ? !IsIoi(parameter) && !StartsWithIgnoreCase(parameter.name, "icid-")
                               : EqualsIgnoreCase(parameter.name, "term-ioi");
    return is_wanted && ParameterOrEmpty(stored, parameter.name).value != parameter.value;
  });
  if (news.size() == 0 || news.overflowed() || stored.size() > kLongestStoredVector) return;
  const size_t icid_size = ParameterOrEmpty(stored, "icid-value").text.size();
  out.Add(stored.substr(0, icid_size));
  WriteParameters(out, stored.substr(icid_size), [&news](const Parameter& parameter) {
    return !FindParameter(news.text(), parameter.name);
  });
  out.Add(news.text());
}

}  // namespace bluelight
