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
