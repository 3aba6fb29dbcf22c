#include <pthread.h>
#include <sys/resource.h>

#include <csignal>
#include <iostream>

#include "dataplane/admin/admin.h"
#include "dataplane/node/node.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

void Log(const std::string& line) { std::cerr << "bluelight: " + Printable(line) + "\n"; }

void PrintCounters(const Node& node, bool json) {
  Json counters = Json::object();
  for (const CounterInfo& info : AllCounters()) {
    const uint64_t total = node.Total(info.counter);
    counters[std::string(info.name)] = total;
    if (!json && total != 0) std::cout << info.name << " " << total << "\n";
  }
  if (json) std::cout << JsonText({{"counters", counters}}, -1) << "\n";
  std::cout.flush();
}

}  // namespace

ExitCode RunCommand(const RunOptions& options) {
  // Blocked before any thread starts, so that they all come to `sigwait`.
  sigset_t signals{};
  for (const int signal : {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGPIPE, SIGXFSZ})
    sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  // Each connection is a file, and the usual soft limit is far below the hard one.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }

  std::shared_ptr<const NodeConfig> config = LoadConfigOrComplain(options.config);
  if (!config) return kBadInput;
  Node node(config, Log);
  for (const Listener& listener : config->listeners)
    Log(std::string(RoleTitle(listener.role)) + " listening on " + listener.host_port);
  config.reset();  // So that a reload can free it.
  {
    Admin admin(node, [&options] { return LoadConfigFile(options.config, Scrutiny::kQuick); }, Log);
    Log("ready");
    for (int signal = 0; signal != SIGTERM && signal != SIGINT;) {
      sigwait(&signals, &signal);
      if (signal == SIGUSR1) PrintCounters(node, options.json);
      if (signal == SIGHUP) admin.Reload();
    }
  }
  node.Stop();
  PrintCounters(node, options.json);
  return kFine;
}

}  // namespace bluelight
