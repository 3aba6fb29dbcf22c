#include "rules/roles/ecscf/call_identifiers.h"

#include "parser/tolerant.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// By its URN, or by a purpose such as "nena-CallId" or "EmergencyCallData.CallId".
bool Names(std::string_view call_info, std::string_view label) {
  const std::string_view word = label.substr(5, label.size() - 6);
  while (!call_info.empty()) {
    const AddressParts value = SplitAddress(TakeListItem(call_info));
    if (ContainsIgnoreCase(value.uri, label) ||
        ContainsIgnoreCase(ValueOf(value.parameters, "purpose"), word))
      return true;
  }
  return false;
}

}  // namespace

bool AddCallIdentifiers(const Context& context, uint64_t serial, std::string_view given,
                        bool replaces, Editor& editor) {
  struct Kind {
    std::string_view label;  // Also in the older URNs, which begin with urn:nena.
    std::string_view purpose;
  };
  constexpr auto kKinds = std::to_array<Kind>(
      {{":uid:callid:", "emergency-CallId"}, {":uid:incidentid:", "emergency-IncidentId"}});

  const Message& request = editor.message();
  bool has_added = false;
  for (const Kind& kind : kKinds) {
    bool is_there = Names(given, kind.label);
    for (const Field* field = request.Find(HeaderId::kCallInfo); field != nullptr && !replaces;
         field = request.Next(*field))
      is_there |= Names(request.Value(*field), kind.label);
    if (is_there) continue;
    // 96 bits, since the unique part has 10 to 30 letters and digits.
    const uint64_t first = context.signer.Hash(context.identity.instance, serial, kind.label);
    std::array<char, 32> storage{};
    Writer unique(storage);
    unique.Add(Hex{first}, Hex{context.signer.Hash(first, serial, context.identity.instance)});
    editor.AppendHeader(HeaderId::kCallInfo, "<urn:emergency", kind.label,
                        unique.text().substr(0, 24), ":", context.config->network,
                        ">;purpose=", kind.purpose);
    context.Step("ETSI TS 103 479", "Call-Info gets an ", kind.purpose);
    has_added = true;
  }
  return has_added;
}

}  // namespace bluelight
