#include "rules/ims/trust_boundary.h"

#include <algorithm>
#include <array>
#include <bit>

#include "parser/header_names.h"
#include "parser/tolerant.h"
#include "rules/sip/privacy.h"
#include "rules/transaction/extensions.h"

namespace bluelight {
namespace {

// A header line on its way across.
struct Crossing {
  [[nodiscard]] const Message& message() const { return editor.message(); }
  [[nodiscard]] std::string_view value() const { return message().Value(field); }
  // A rule for a list header handles all lines of that name at once, and so acts only on the first.
  [[nodiscard]] bool is_first() const { return message().Find(field.id) == &field; }

  Editor& editor;
  const Field& field;
  Priority priority;
};

using Screen = void (*)(const Crossing& line);

constexpr Screen kStays = nullptr;

void Goes(const Crossing& line) { line.editor.Remove(line.message().Line(line.field)); }

void GoesFromResponses(const Crossing& line) {
  if (!line.message().is_request()) Goes(line);
}

// 4.4.12 and 4.4.15.
void RemoveNetworkParameters(Editor& editor, std::string_view text) {
  // Most values have no parameter but `tag`, so check the first letters before the full search.
  for (size_t at = text.find(';'); at != std::string_view::npos && at + 1 < text.size();
       at = text.find(';', at + 1)) {
    const char first = ToLower(text[at + 1]);
    if (first != 'c' && first != 'o' && first != 'i' && first != '%' && !IsSpace(first)) continue;
    RemoveUriParameters(editor, text, {"cpc", "oli", "iotl"});
    return;
  }
}

void LosesNetworkParameters(const Crossing& line) {
  RemoveNetworkParameters(line.editor, line.value());
}

// A response only echoes these headers, so it keeps the parameters.
void LosesThemInRequests(const Crossing& line) {
  if (line.message().is_request()) LosesNetworkParameters(line);
}

// RFC 3325 7. But the asserted emergency number is how a handset learns what call it has made.
void GoesIfIdentityIsPrivate(const Crossing& line) {
  const uint16_t status = line.message().start().status;
  const bool names_service = line.priority == Priority::kEmergency && status != 0 && status < 300;
  if (!names_service && AsksForPrivacy(line.message(), "id")) {
    Goes(line);
  } else {
    LosesNetworkParameters(line);
  }
}

// RFC 7044 10.1.2. An entry may also ask for privacy by itself, in a header of its URI.
void GoesIfHistoryIsPrivate(const Crossing& line) {
  if (AsksForPrivacy(line.message(), "history") || AsksForPrivacy(line.message(), "header") ||
      ContainsIgnoreCase(line.value(), "privacy=")) {
    Goes(line);
  } else {
    LosesNetworkParameters(line);
  }
}

// RFC 5009 8. A handset may say that it knows the header, but cannot authorise early media.
void GoesUnlessSupported(const Crossing& line) {
  if (!EqualsIgnoreCase(line.value(), "supported")) Goes(line);
}

void GoesIfPsapCallback(const Crossing& line) {
  if (ContainsIgnoreCase(line.value(), "psap-callback")) Goes(line);
}

// The E-CSCF reads a malformed value as far as it goes, so this must find at least what it would.
void LosesNetworkProvided(const Crossing& line) {
  if (!line.is_first()) return;
  line.editor.RemoveValuesIf<Token>(line.field.id, [](const ValueReader<Token>& value) {
    return FindParameter(value.text(), "network-provided") ||
           (!value.well_formed() && ContainsIgnoreCase(value.text(), "network-provided"));
  });
}

// RFC 8787 4. The location itself stays.
void LosesLocationSource(const Crossing& line) {
  if (!line.is_first()) return;
  Editor& editor = line.editor;
  editor.RemoveValuesIf<Address>(line.field.id, [&editor](const ValueReader<Address>& value) {
    const std::string_view text = value.text();
    std::string_view parameters =
        value.well_formed() ? value.value().parameters : PossibleParameters(text);
    // What stands before the parameters cannot be edited, as it may be the URI.
    const std::string_view before =
        parameters.size() < text.size() ? text.substr(0, text.size() - parameters.size()) : text;
    for (Parameter parameter; TakeParameter(parameters, parameter);) {
      if (UnescapedEqualsIgnoreCase(parameter.name, "loc-src")) editor.Remove(parameter.text);
    }
    return !value.well_formed() && ContainsIgnoreCase(before, "loc-src");
  });
}

// RFC 7135 3. The home network authorises the other namespaces (4.11).
void LosesEsnet(const Crossing& line) {
  if (!line.is_first()) return;
  line.editor.RemoveValuesIf<Token>(line.field.id, [](const ValueReader<Token>& value) {
    return value.well_formed() ? StartsWithIgnoreCase(StripQuotes(value.text()), "esnet.")
                               : ContainsIgnoreCase(value.text(), "esnet");
  });
}

void LosesSecurityAgreement(const Crossing& line) {
  if (line.is_first()) RemoveSecurityAgreement(line.editor, line.field.id);
}

void RemoveAuthParameters(const Crossing& line, std::initializer_list<std::string_view> names) {
  const std::string_view value = line.value();
  std::string_view parameters =
      Trim(value.substr(std::min(value.find_first_of(" \t\r"), value.size())));
  if (std::ranges::none_of(names, [&](std::string_view name) {
        return FindParameter(parameters, name).has_value();
      }))
    return;
  bool one_stays = false;
  for (Parameter parameter; TakeParameter(parameters, parameter);) {
    const auto is_it = [&parameter](std::string_view name) {
      return EqualsIgnoreCase(name, parameter.name);
    };
    if (std::ranges::none_of(names, is_it)) {
      one_stays = true;
      continue;
    }
    // A parameter is removed with the comma before it, or else with the one after it.
    line.editor.Remove(parameter.text);
    if (!one_stays && !parameters.empty()) {
      line.editor.Remove(parameters.substr(0, 1));
      parameters.remove_prefix(1);
    }
  }
}

// This parameter says that we vouch for the sender (5.2.2.1).
void LosesIntegrityProtected(const Crossing& line) {
  RemoveAuthParameters(line, {"integrity-protected"});
}

// The keys of IMS AKA are for us, and would give the handset's secret away (5.2.2.2).
void LosesKeys(const Crossing& line) { RemoveAuthParameters(line, {"ck", "ik"}); }

// A header's parameter may have a quoted value. `at` is where that would begin.
size_t EndOfQuotedValue(std::string_view text, size_t at) {
  const bool opens = text.substr(at).starts_with('"') && text[at - 1] == '=' &&
                     std::ranges::count(text.substr(0, at), '"') % 2 == 0;
  const size_t closing = opens ? text.find('"', at + 1) : std::string_view::npos;
  return closing != std::string_view::npos ? closing + 1 : at;
}

struct BoundaryRule {
  std::string_view header;
  Screen from_handset;
  Screen to_handset;
};

// clang-format off
constexpr auto kBoundary = std::to_array<BoundaryRule>({
    // Header                         From a handset           To a handset
    {"P-Asserted-Identity",           Goes,                    GoesIfIdentityIsPrivate},  // 4.4.2
    {"P-Access-Network-Info",         LosesNetworkProvided,    Goes},                     // 4.4.3
    {"History-Info",                  Goes,                    GoesIfHistoryIsPrivate},   // 4.4.4
    {"P-Asserted-Service",            Goes,                    Goes},                     // 4.4.5
    {"Resource-Priority",             LosesEsnet,              Goes},                     // 4.4.6
    {"Reason",                        kStays,                  GoesFromResponses},        // 4.4.7
    {"P-Profile-Key",                 Goes,                    Goes},                     // 4.4.8
    {"P-Served-User",                 Goes,                    Goes},                     // 4.4.9
    {"P-Private-Network-Indication",  Goes,                    Goes},                     // 4.4.10
    {"P-Early-Media",                 GoesUnlessSupported,     kStays},                   // 4.4.11
    {"From",                          LosesThemInRequests,     LosesThemInRequests},      // 4.4.12
    {"To",                            LosesThemInRequests,     LosesThemInRequests},
    {"Contact",                       LosesNetworkParameters,  LosesNetworkParameters},
    {"P-Preferred-Identity",          LosesNetworkParameters,  LosesNetworkParameters},
    {"P-Called-Party-ID",             Goes,                    LosesNetworkParameters},
    {"Feature-Caps",                  Goes,                    kStays},                   // 4.4.13
    {"Priority",                      GoesIfPsapCallback,      kStays},                   // 4.4.14
    {"Record-Route",                  LosesThemInRequests,     LosesNetworkParameters},   // 4.4.15
    {"Path",                          Goes,                    LosesNetworkParameters},
    {"Service-Route",                 Goes,                    LosesNetworkParameters},
    {"Restoration-Info",              Goes,                    Goes},                     // 4.4.16
    {"Relayed-Charge",                Goes,                    Goes},                     // 4.4.17
    {"Service-Interact-Info",         Goes,                    Goes},                     // 4.4.18
    {"Cellular-Network-Info",         kStays,                  Goes},                     // 4.4.19
    {"Response-Source",               Goes,                    Goes},                     // 4.4.20
    {"Attestation-Info",              Goes,                    Goes},                     // 4.4.21
    {"Origination-Id",                Goes,                    Goes},                     // 4.4.22
    {"Additional-Identity",           Goes,                    Goes},                     // 4.4.23
    {"P-Charging-Vector",             Goes,                    Goes},                     // 5.2.1
    {"P-Charging-Function-Addresses", Goes,                    Goes},
    {"P-Media-Authorization",         Goes,                    Goes},
    {"P-Visited-Network-ID",          Goes,                    Goes},
    {"P-Associated-URI",              Goes,                    kStays},
    {"Geolocation",                   LosesLocationSource,     kStays},
    {"Authorization",                 LosesIntegrityProtected, kStays},                   // 5.2.2
    {"Proxy-Authorization",           LosesIntegrityProtected, kStays},
    {"WWW-Authenticate",              kStays,                  LosesKeys},
    {"Security-Client",               Goes,                    Goes},                     // RFC 3329
    {"Security-Server",               Goes,                    Goes},
    {"Security-Verify",               Goes,                    Goes},
    {"Require",                       LosesSecurityAgreement,  kStays},
    {"Proxy-Require",                 LosesSecurityAgreement,  kStays},
    {"Supported",                     LosesSecurityAgreement,  kStays},
});
// clang-format on

// Finds a line's rule by its id or, if the scan has none for it, among the names of its length.
class BoundaryIndex {
 public:
  consteval BoundaryIndex() {
    for (size_t row = 0; row < kBoundary.size(); ++row) {
      const std::string_view header = kBoundary[row].header;
      const auto* known = std::ranges::find(kSpellings, header, &Spelling::name);
      if (known != kSpellings.end()) {
        by_id_[static_cast<size_t>(known->id)] = &kBoundary[row];
      } else {
        by_length_[header.size()] |= uint64_t{1} << row;
      }
    }
  }

  [[nodiscard]] const BoundaryRule* Find(const Message& message, const Field& field) const {
    if (field.id != HeaderId::kOther) return by_id_[static_cast<size_t>(field.id)];
    const std::string_view name = message.Name(field);
    for (uint64_t rows = name.size() < by_length_.size() ? by_length_[name.size()] : 0; rows != 0;
         rows &= rows - 1) {
      const BoundaryRule& rule = kBoundary[std::countr_zero(rows)];
      if (EqualsIgnoreCase(name, rule.header)) return &rule;
    }
    return nullptr;
  }

 private:
  std::array<const BoundaryRule*, kHeaderIdCount> by_id_{};
  std::array<uint64_t, 32> by_length_{};
};

constexpr BoundaryIndex kBoundaryIndex;

void ScreenAll(Editor& editor, Screen BoundaryRule::* direction, Priority priority) {
  const Message& message = editor.message();
  if (message.is_request()) RemoveNetworkParameters(editor, message.start().target);
  for (const Field& field : message.fields()) {
    const BoundaryRule* rule = kBoundaryIndex.Find(message, field);
    if (rule != nullptr && rule->*direction != kStays)
      (rule->*direction)({editor, field, priority});
  }
}

}  // namespace

void ScreenFromHandset(Editor& editor) {
  ScreenAll(editor, &BoundaryRule::from_handset, Priority::kOrdinary);
}

void ScreenTowardsHandset(Editor& editor, Priority priority) {
  ScreenAll(editor, &BoundaryRule::to_handset, priority);
}

// Works on the raw text, since a URI that is malformed to us may still be read by another server.
void RemoveUriParameters(Editor& editor, std::string_view text,
                         std::initializer_list<std::string_view> names) {
  for (size_t at = text.find(';'); at != std::string_view::npos; at = text.find(';', at + 1)) {
    std::string_view rest = Trim(text.substr(at + 1));
    const char first = rest.empty() ? ';' : ToLower(rest[0]);
    if (std::ranges::none_of(
            names, [first](std::string_view name) { return first == name[0] || first == '%'; }))
      continue;
    rest = rest.substr(0, rest.find_first_of(";@>?,\"\\"));
    const std::string_view given = Trim(rest.substr(0, rest.find('=')));
    if (std::ranges::any_of(names, [given](std::string_view name) {
          return UnescapedEqualsIgnoreCase(given, name);
        })) {
      const size_t end = EndOfQuotedValue(text, rest.end() - text.data());
      editor.Remove(text.substr(at, end - at));
    }
  }
}

}  // namespace bluelight
