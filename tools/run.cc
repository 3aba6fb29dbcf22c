#include <pthread.h>
#include <sys/resource.h>

#include <csignal>
#include <iostream>

#include "dataplane/node.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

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
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1, SIGPIPE}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  // Each connection is a file, and the usual soft limit is far below the hard one.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }

  const std::shared_ptr<const Config> config = LoadConfigOrComplain(options.config);
  if (!config) return kBadInput;
  Node node(config);
  for (const Listener& listener : config->listeners) {
    std::cerr << "bluelight: " << RoleTitle(listener.role) << " listening on " << listener.host_port
              << "\n";
  }
  std::cerr << "bluelight: ready\n";

  for (int signal = 0; signal != SIGTERM && signal != SIGINT;) {
    sigwait(&signals, &signal);
    if (signal == SIGUSR1) PrintCounters(node, options.json);
  }
  node.Stop();
  PrintCounters(node, options.json);
  return kFine;
}

}  // namespace bluelight
