#include "rules/charging.h"

namespace bluelight {

bool WriteChargingMemo(Writer& memo, const Message& request, const EngineIdentity& identity,
                       uint64_t serial) {
  std::string_view received = request.Value(HeaderId::kPChargingVector);
  const Parameter icid = FindParameter(received, "icid-value").value_or(Parameter());
  // Only what is well formed is kept: an open quote would swallow whatever we add after it.
  const auto well_formed = [](const Parameter& parameter) {
    ParameterList list;
    return Parse(
        std::string_view(parameter.name.data(), parameter.text.data() + parameter.text.size()),
        list);
  };
  const bool usable = !icid.value.empty() && well_formed(icid);
  memo.Add("icid-value=", usable ? icid.value : Icid(identity, serial).text().text);
  for (Parameter parameter; TakeParameter(received, parameter);) {
    if (EqualsIgnoreCase(parameter.name, "icid-value") || !well_formed(parameter)) continue;
    memo.Add(";", parameter.name, std::string_view(parameter.value.empty() ? "" : "="),
             parameter.value);
  }
  return usable;
}

void AddTerminatingVector(Editor& editor, std::string_view memo, const Ioi& ours) {
  const std::string_view icid = FindParameter(memo, "icid-value").value_or(Parameter()).value;
  const std::string_view theirs = FindParameter(memo, "orig-ioi").value_or(Parameter()).value;
  editor.AddHeader(HeaderId::kPChargingVector, "icid-value=", icid,
                   std::string_view(theirs.empty() ? "" : ";orig-ioi="), theirs,
                   ";term-ioi=", ours.text());
}

}  // namespace bluelight
