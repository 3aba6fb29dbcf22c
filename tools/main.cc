// The command line.

#include <CLI/CLI.hpp>
#include <iostream>

#include "bluelight/endpoint.h"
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
#endif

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
