#include "rules/ims/charging.h"

#include <functional>

#include "rules/sip/header_values.h"

namespace bluelight {

KeptVector KeepChargingVector(Writer& out, const Message& request, const EngineIdentity& identity,
                              uint64_t serial) {
  const std::string_view received = request.Value(HeaderId::kPChargingVector);
  const Parameter icid = ParameterOrEmpty(received, "icid-value");
  ParameterList list;
  const bool usable =
      !icid.value.empty() && Parse(std::string_view(icid.name.data(), icid.text.end()), list);
  const size_t start = out.size();
  out.Add("icid-value=", usable ? icid.value : Icid(identity, serial).text().text);
  WriteParameters(out, received, [](const Parameter& parameter) {
    return !EqualsIgnoreCase(parameter.name, "icid-value");
  });
  return {out.text().substr(start), usable};
}

void AddOriginatingVector(Editor& editor, std::string_view vector, const Ioi& ours) {
  std::array<char, 4096> storage;
  Writer kept(storage);
  WriteParameters(kept, vector, std::not_fn(IsIoi));
  if (kept.overflowed()) {
    kept.Clear();
    WriteParameters(kept, vector, [](const Parameter& parameter) {
      return EqualsIgnoreCase(parameter.name, "icid-value");
    });
  }
  if (kept.size() != 0 && !kept.overflowed())
    editor.AddHeader(HeaderId::kPChargingVector, kept.text().substr(1), ";orig-ioi=", ours.text());
}

void WriteTerminatingVector(Writer& out, std::string_view kept, const Ioi& ours) {
  const std::string_view icid = ParameterOrEmpty(kept, "icid-value").value;
  const std::string_view theirs = ParameterOrEmpty(kept, "orig-ioi").value;
  out.Add("icid-value=", icid, std::string_view(theirs.empty() ? "" : ";orig-ioi="), theirs,
          ";term-ioi=", ours.text());
}

void AddTerminatingVector(Editor& editor, std::string_view kept, const Ioi& ours) {
  std::array<char, 4096> storage;
  Writer vector(storage);
  WriteTerminatingVector(vector, kept, ours);
  if (!vector.overflowed()) editor.AddHeader(HeaderId::kPChargingVector, vector.text());
}

void WriteTerminatingHeader(Writer& out, const Message& request, const Context& context,
                            uint64_t serial, IoiType type) {
  std::array<char, 4096> storage;
  Writer kept(storage);
  KeepChargingVector(kept, request, context.identity, serial);
  if (kept.overflowed()) return;
  out.Add("P-Charging-Vector: ");
  WriteTerminatingVector(out, kept.text(), Ioi(type, context.config->network));
  out.Add("\r\n");
}

}  // namespace bluelight
