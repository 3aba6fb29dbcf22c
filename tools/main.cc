// The command line.

#include <CLI/CLI.hpp>
#include <iostream>

#include "parser/values.h"
#include "rules/base/endpoint.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

// Adds a subcommand that runs `command` with its options, and leaves the result in `result`.
template <typename Options>
std::pair<CLI::App*, Options*> Add(CLI::App& app, const std::string& name,
                                   const std::string& purpose, ExitCode (*command)(const Options&),
                                   ExitCode& result) {
  auto options = std::make_shared<Options>();
  CLI::App* sub = app.add_subcommand(name, purpose);
  sub->add_flag("--json", options->json, "Report in JSON");
  if constexpr (requires { options->config; }) {
    sub->add_option("CONFIG", options->config, "The configuration file")->required();
  }
  sub->callback([options, command, &result] { result = command(*options); });
  return {sub, options.get()};
}

std::string CheckEndpoint(const std::string& text) {
  return Endpoint::Parse(text) ? "" : '"' + text + "\" is not an IP address with an optional port";
}

void AddCtl(CLI::App& app, ExitCode& result) {
  const auto [ctl, options] = Add(app, "ctl", "Control a running node", CtlCommand, result);
  ctl->add_option("-s,--socket", options->socket,
                  "The node's control.socket, if it is not in the usual place")
      ->type_name("PATH");
  ctl->require_subcommand(1)->fallthrough();
  const auto add = [ctl, options](const std::string& name, const std::string& purpose) {
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it cannot follow a captured binding.
    return ctl->add_subcommand(name, purpose)->callback([options, name] {
      options->command = name;
    });
  };
  add("status", "Show its state, pools, next hops and counters");
  add("calls", "List the calls in progress");
  add("registrations", "List the registered handsets");
  add("release", "End a call, with a BYE to both sides")
      ->add_option("CALL-ID", options->call_id, "As `calls` shows it")
      ->required();
  add("reload", "Read the configuration and the routing data again");

  CLI::App* trace = add("trace", "Begin or end a trace of what it receives and sends");
  CLI::App* where = trace->add_option_group("Where")->require_option();
  CLI::Option* file =
      where->add_option("--file", options->file, "Add to this pcapng file")->type_name("FILE");
  CLI::Option* hep =
      where->add_option("--hep", options->hep, "Send to this collector of HEP version 3")
          ->type_name("ADDRESS[:PORT]")
          ->check(CheckEndpoint);
  where->add_flag("--stop", options->stop, "End the trace")->excludes(file, hep);
  trace->add_flag("--emergency-only", options->emergency_only, "Leave ordinary messages out");

  add("drain", "Refuse new ordinary work and probes. Emergency calls are still served")
      ->add_flag("--stop", options->stop, "Serve everything again");
}

std::string CheckHostPort(const std::string& text) {
  const std::string as_uri = "sip:" + text;
  Uri uri;
  return text.find_first_of("@;?") == std::string::npos && Parse(as_uri, uri)
             ? ""
             : '"' + text + "\" is not HOST:PORT";
}

void AddCall(CLI::App& app, ExitCode& result) {
  const auto [call, options] =
      Add(app, "call", "Place a test call as a handset, signalling only", CallCommand, result);
  call->footer(
      "WARNING: on a live network this rings a real PSAP. Agree on a test call with it first.\n"
      "Exit codes: 0 if the call was answered, 1 if it was not, 2 for bad usage.");
  const auto add = [call](const std::string& name, auto& value, const std::string& type,
                          const std::string& purpose) {
    return call->add_option(name, value, purpose)->type_name(type);
  };
  add("NUMBER", options->number, "",
      "Such as 112, or a URI. It knows 112 and 911 as emergency numbers")
      ->required();
  add("--proxy", options->proxy, "HOST:PORT", "The P-CSCF. There is no default")
      ->required()
      ->check(CheckHostPort);
  add("--position", options->position, "LAT,LON", "Location by value, in degrees");
  add("--location-uri", options->location_uri, "URI", "Location by reference");
  CLI::Option* cell =
      add("--cell", options->cell, "ID", "Such as 001-01-0A1B-1F4C02, or 001010A1B01F4C02");
  add("--access", options->access, "VALUE",
      "A P-Access-Network-Info value, such as 'ADSL;dsl-location=4711'")
      ->excludes(cell);
  add("--service", options->service, "SERVICE",
      "NUMBER is known as that of this service, such as sos.fire");
  call->add_flag("--undetected", options->undetected,
                 "Dial NUMBER as if it were not known to be an emergency number");
  add("--register", options->registration, "", "How to register first. By default, not at all")
      ->check(CLI::IsMember({"none", "emergency", "normal"}));
  add("--user", options->user, "USER@DOMAIN", "The public identity");
  add("--username", options->username, "NAME", "The name for digest, if it is not USER");
  add("--password", options->password, "TEXT", "The password for digest")
      ->envname("BLUELIGHT_PASSWORD");
  add("--imei", options->imei, "DIGITS", "By default, zeros");
  add("--transport", options->transport, "",
      "By default UDP, and TCP for a request over 1,300 bytes")
      ->check(CLI::IsMember({"udp", "tcp", "tls"}));
  add("--ca", options->authorities, "FILE", "The authorities for TLS, if not the system's");
  add("--local", options->local, "ADDRESS[:PORT]", "Where to send from")->check(CheckEndpoint);
  add("--timeout", options->timeout, "SECONDS", "How long to wait for an answer. By default 30")
      ->check(CLI::Range(0.1, 3600.0).description(""));
  add("--hold", options->hold, "SECONDS", "How long to stay in the call. By default 0")
      ->check(CLI::Range(0.0, 86400.0).description(""));
  CLI::Option* html = add("--html", options->html, "FILE", "Draw the call on a page");
  add("--boundaries", options->boundaries, "CONFIG",
      "Draw this configuration's PSAP boundaries on the page's map")
      ->needs(html);
  call->add_flag("-v,--verbose", options->verbose, "Print whole messages");
}

ExitCode Main(int argc, char** argv) {
  CLI::App app("Bluelight: a SIP engine for IMS emergency calls.", "bluelight");
  app.set_version_flag("--version", "bluelight " BLUELIGHT_VERSION);
  app.footer("Exit codes: 0 fine, 1 bad input, 2 bad usage.");
  app.require_subcommand(0, 1);
  ExitCode result = kFine;

  Add(app, "run", "Serve until SIGTERM or SIGINT, then print the counters", RunCommand, result);
  Add(app, "check", "Validate a configuration and the files it names", CheckCommand, result);

  const auto [parse, parse_options] =
      Add(app, "parse", "Show the fields of messages, or where each is malformed", ParseCommand,
          result);
  parse
      ->add_option("MESSAGE", parse_options->messages,
                   "Files of one message each; - is standard input")
      ->required();

  const auto [explain, explain_options] =
      Add(app, "explain", "Show each decision on a request, with its clause, and the edits made",
          ExplainCommand, result);
  explain
      ->add_option("MESSAGE", explain_options->message,
                   "A file of one request; - is standard input")
      ->required();
  explain->add_flag("--fetch", explain_options->fetch,
                    "Ask the configured location and LoST servers, as a node would");
  explain
      ->add_option("--source", explain_options->source,
                   "Where it comes from. By default, a source that the first role serves")
      ->type_name("ADDRESS[:PORT]")
      ->check(CheckEndpoint);

#ifdef BLUELIGHT_WITH_DPDK
  const auto [replay, replay_options] = Add(
      app, "replay", "Route the initial requests of a capture through the DPDK pipeline, offline",
      ReplayCommand, result);
  replay
      ->add_option("CAPTURE", replay_options->capture, "A pcap or pcapng file; - is standard input")
      ->required();
  replay
      ->add_option("-o,--output", replay_options->output,
                   "Write what would be sent, as a pcap file")
      ->type_name("FILE");
  replay->add_option("--html", replay_options->html, "Draw each request on a page")
      ->type_name("FILE");
#endif

  AddCall(app, result);
  AddCtl(app, result);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kFine : kBadUsage;
  }
  if (!app.get_subcommands().empty()) return result;
  std::cerr << app.help();
  return kBadUsage;
}

}  // namespace
}  // namespace bluelight

int main(int argc, char** argv) {
  try {
    return bluelight::Main(argc, argv);
  } catch (const std::bad_alloc&) {
    std::cerr
        << "bluelight: out of memory; lower the numbers under [limits], or dataplane.workers\n";
  } catch (const std::exception& error) {
    std::cerr << "bluelight: " << error.what() << "\n";
  }
  return bluelight::kBadInput;
}
