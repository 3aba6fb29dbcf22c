#include "tests/simulation/trust_domain.h"

#include <absl/strings/str_replace.h>

#include <array>

namespace bluelight {
namespace {

// "$" stands for a word that says who wrote it.
constexpr std::array kNeitherWay = {
    "P-Asserted-Service: urn:urn-7:$",
    "P-Served-User: <sip:$@op.example>;sescase=orig",
    "P-Profile-Key: <sip:$@op.example>",
    "P-Private-Network-Indication: $.example",
    "Attestation-Info: A;$",
    "Origination-Id: $",
    "Additional-Identity: <sip:$@op.example>",
    "Restoration-Info: IMSI=\"$\"",
    "Relayed-Charge: $",
    "Service-Interact-Info: executed-service=$",
    "Response-Source: fe=<urn:3gpp:fe:$>",
    "P-Charging-Vector: icid-value=$;term-ioi=$.example",
    "P-Charging-Function-Addresses: ccf=$.example",
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;network-provided;$",
};
constexpr std::array kNotFromHandsets = {
    "P-Asserted-Identity: <sip:$@op.example>",
    "History-Info: <sip:$@op.example>;index=1",
    "Feature-Caps: *;+$",
    "Security-Client: ipsec-3gpp;alg=$",
    "Security-Verify: ipsec-3gpp;alg=$",
    "Resource-Priority: esnet.4",
    "Priority: psap-callback",
};
constexpr std::array kNotToHandsets = {
    "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=$",
    "Cellular-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=$",
    "Resource-Priority: esnet.1",
    "Resource-Priority: $.1",
};

std::string Signed(const char* line, const char* word) {
  return absl::StrReplaceAll(line, {{"$", word}}) + "\r\n";
}

std::string HeaderWithAny(const std::string& message,
                          std::initializer_list<std::string_view> texts) {
  for (const std::string_view text : texts) {
    if (std::string name = HeaderWith(message, text); !name.empty()) return name;
  }
  return {};
}

}  // namespace

std::string ForgedHeader(World& world) {
  return Signed(world.Chance(50) ? world.OneOf(kNeitherWay) : world.OneOf(kNotFromHandsets),
                "forged");
}

std::string HiddenHeader(World& world, bool for_response) {
  if (for_response && world.Chance(5)) return "Reason: Q.850;cause=16;text=\"hidden\"\r\n";
  return Signed(world.Chance(70) ? world.OneOf(kNeitherWay) : world.OneOf(kNotToHandsets),
                "hidden");
}

std::string FindForgedHeader(const std::string& message) {
  return HeaderWithAny(message, {"forged", "esnet.4", "psap-callback", "sec-agree"});
}

std::string FindHiddenHeader(const std::string& message) {
  return HeaderWithAny(message, {"hidden", "Resource-Priority", "P-Charging"});
}

std::string HeaderWith(const std::string& message, std::string_view text) {
  const size_t found = message.find(text);
  if (found == std::string::npos) return {};
  const size_t line = message.rfind('\n', found) + 1;
  return line == 0 ? "Request-URI" : message.substr(line, message.find(':', line) - line);
}

}  // namespace bluelight
