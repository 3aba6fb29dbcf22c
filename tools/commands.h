// The subcommands and their options. Each is in the file of its name.

#ifndef BLUELIGHT_TOOLS_COMMANDS_H_
#define BLUELIGHT_TOOLS_COMMANDS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace bluelight {

enum ExitCode : uint8_t { kFine = 0, kBadInput = 1, kBadUsage = 2 };

struct RunOptions {
  std::string config;
  bool json = false;
};

struct CheckOptions {
  std::string config;
  bool json = false;
};

struct ParseOptions {
  std::vector<std::string> messages;
  bool json = false;
};

struct ExplainOptions {
  std::string config;
  std::string message;
  std::string source;
  bool fetch = false;
  bool json = false;
};

struct ReplayOptions {
  std::string config;
  std::string capture;
  std::string output;
  std::string html;
  bool json = false;
};

// The texts have been checked, but for those that name files.
struct CallOptions {
  std::string proxy;
  std::string number;
  std::string position;
  std::string cell;
  std::string access;
  std::string location_uri;
  std::string service;
  bool undetected = false;
  std::string registration = "none";
  std::string user;
  std::string username;
  std::optional<std::string> password;
  std::string imei;
  std::string transport;
  std::string authorities;
  std::string local;
  double timeout = 30;
  double hold = 0;
  std::string html;
  std::string boundaries;
  bool verbose = false;
  bool json = false;
};

struct CtlOptions {
  std::string socket;
  std::string command;
  std::string call_id;
  std::string file;
  std::string hep;
  bool emergency_only = false;
  bool stop = false;
  bool json = false;
};

[[nodiscard]] ExitCode RunCommand(const RunOptions& options);
[[nodiscard]] ExitCode CtlCommand(const CtlOptions& options);
[[nodiscard]] ExitCode CheckCommand(const CheckOptions& options);
[[nodiscard]] ExitCode ParseCommand(const ParseOptions& options);
[[nodiscard]] ExitCode ExplainCommand(const ExplainOptions& options);
[[nodiscard]] ExitCode ReplayCommand(const ReplayOptions& options);
[[nodiscard]] ExitCode CallCommand(const CallOptions& options);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_COMMANDS_H_
