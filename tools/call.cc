#include <absl/strings/str_format.h>

#include <iostream>

#include "rules/base/lines.h"
#include "rules/load/node_config.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"
#include "tools/handset/session.h"
#include "tools/page/page.h"

namespace bluelight {
namespace {

double Milliseconds(Duration duration) {
  return static_cast<double>(duration / std::chrono::microseconds(1)) / 1000;
}

// Returns what is wrong with the options, or nothing.
std::string MakeProfile(const CallOptions& options, Profile& profile) {
  if (!options.user.empty() && !SetUser(profile, options.user))
    return "--user must be such as alice@op.example";
  if (!options.username.empty()) profile.username = options.username;
  profile.password = options.password;
  if (options.registration != "none" && profile.identity.empty()) return "--register needs --user";
  if (!SetNumber(profile, options.number)) return "NUMBER must be digits, or a sip, tel or urn URI";
  if (!options.service.empty()) {
    profile.service = (StartsWithIgnoreCase(options.service, kServiceUrnPrefix)
                           ? ""
                           : std::string(kServiceUrnPrefix)) +
                      options.service;
    if (!IsEmergencyService(profile.service.substr(kServiceUrnPrefix.size())))
      return "--service must be such as sos or sos.fire";
  }
  profile.undetected = options.undetected;
  profile.position = ParsePosition(options.position);
  if (!profile.position && !options.position.empty())
    return "--position must be a latitude and a longitude in degrees, such as 48.2082,16.3738";
  profile.access = options.cell.empty() ? options.access : AccessOfCell(options.cell).value_or("");
  if (profile.access.empty() && !options.cell.empty())
    return "--cell must be MCC-MNC-area[-cell] with the last two in hexadecimal, or a cell "
           "identity as it is sent";
  if (Token token; !profile.access.empty() && !Parse(profile.access, token))
    return "--access must be such as ADSL;dsl-location=4711";
  profile.location_uri = options.location_uri;
  if (Uri uri; !profile.location_uri.empty() && !Parse(profile.location_uri, uri))
    return "--location-uri must be a URI";
  if (!options.imei.empty()) profile.imei = ParseImei(options.imei).value_or("");
  if (profile.imei.empty()) return "--imei must have 14 or 15 digits";
  profile.timeout = std::chrono::round<Duration>(std::chrono::duration<double>(options.timeout));
  profile.hold = std::chrono::round<Duration>(std::chrono::duration<double>(options.hold));
  return {};
}

void PrintPassed(const Passed& passed, bool whole) {
  std::cout << absl::StrFormat("%9.1f ms  %s  %s  %s\n", Milliseconds(passed.time),
                               std::string(TransportName(passed.transport)),
                               passed.is_sent ? "->" : "<-", Printable(Headline(passed.bytes)));
  for (std::string_view rest = passed.bytes; whole && !rest.empty();) {
    std::string_view line = TakeLine(rest);
    if (line.ends_with('\r')) line.remove_suffix(1);
    std::cout << "      " << Printable(line) << "\n";
  }
  std::cout.flush();
}

std::string Verdict(const CallOutcome& outcome) {
  if (!outcome.answered) return "Not answered: " + outcome.result;
  return absl::StrFormat("Answered by %s%s after %.1f ms%s",
                         outcome.contact.empty() ? "somebody with no Contact" : outcome.contact,
                         outcome.identity.empty() ? "" : " as " + outcome.identity,
                         Milliseconds(outcome.setup),
                         outcome.other_side_hung_up ? ", and hung up by that side"
                         : outcome.result.empty()   ? ""
                                                    : ", but " + outcome.result);
}

Json Report(const CallOutcome& outcome, const std::vector<Passed>& exchange) {
  Json messages = Json::array();
  for (const Passed& passed : exchange) {
    messages.push_back({{"milliseconds", Milliseconds(passed.time)},
                        {"direction", passed.is_sent ? "sent" : "received"},
                        {"transport", TransportName(passed.transport)},
                        {"text", passed.bytes}});
  }
  return {{"answered", outcome.answered},
          {"status", outcome.status != 0 ? Json(outcome.status) : Json()},
          {"error", TextOrNull(outcome.result)},
          {"contact", TextOrNull(outcome.contact)},
          {"identity", TextOrNull(outcome.identity)},
          {"setup_milliseconds", outcome.answered ? Json(Milliseconds(outcome.setup)) : Json()},
          {"messages", messages}};
}

Ladder LadderOf(const CallOptions& options, const Profile& profile, const ProxyLink& link,
                const CallOutcome& outcome, const std::vector<Passed>& exchange) {
  Ladder ladder = {"Call to " + options.number,
                   {Verdict(outcome)},
                   {{"Handset", link.local().ToString()}, {"Proxy", link.proxy().ToString()}}};
  ladder.position = profile.position;
  for (const Passed& passed : exchange) {
    ladder.arrows.push_back({.from = passed.is_sent ? 0U : 1U,
                             .to = passed.is_sent ? 1U : 0U,
                             .message = passed.bytes,
                             .note = absl::StrFormat("%.1f ms, %s", Milliseconds(passed.time),
                                                     std::string(TransportName(passed.transport))),
                             .clause = std::string(passed.clause)});
  }
  return ladder;
}

}  // namespace

// Whatever can be wrong with the options is found before a PSAP rings.
ExitCode CallCommand(const CallOptions& options) {
  Profile profile;
  if (const std::string problem = MakeProfile(options, profile); !problem.empty()) {
    std::cerr << "bluelight: " << problem << "\n";
    return kBadUsage;
  }
  if (!IsFileOfItsOwn("--html", options.html, {options.boundaries, options.authorities}))
    return kBadUsage;
  const std::shared_ptr<const NodeConfig> config =
      options.boundaries.empty() ? nullptr : LoadConfigOrComplain(options.boundaries);
  if (!options.boundaries.empty() && !config) return kBadInput;
  std::string error;
  const std::optional<std::string> authorities =
      options.authorities.empty() ? "" : ReadFile(options.authorities, error);
  if (!authorities) throw StartError(options.authorities + ": " + error);
  std::optional<Transport> transport;
  for (const Transport each : {Transport::kUdp, Transport::kTcp, Transport::kTls}) {
    if (EqualsIgnoreCase(options.transport, TransportName(each))) transport = each;
  }
  ProxyLink link(options.proxy, options.local, transport.value_or(Transport::kUdp), *authorities);
  std::optional<LadderPage> page;
  if (!options.html.empty())
    page.emplace(options.html, "Test call through " + options.proxy,
                 config ? &config->routing : nullptr);

  std::vector<Passed> exchange;
  const auto agent = std::make_unique<UserAgent>(link, transport, [&](const Passed& passed) {
    if (!options.json) PrintPassed(passed, options.verbose);
    exchange.push_back(passed);
  });
  const CallOutcome outcome = PlaceCall(*agent, profile, options.registration);
  std::cout << (options.json ? JsonText(Report(outcome, exchange)) : Printable(Verdict(outcome)))
            << "\n";
  try {
    if (page) {
      page->Add(LadderOf(options, profile, link, outcome, exchange));
      page->Finish();
    }
  } catch (const std::exception& problem) {  // The exit code tells of the call alone.
    std::cerr << "bluelight: " << problem.what() << "\n";
  }
  return outcome.answered ? kFine : kBadInput;
}

}  // namespace bluelight
