#include "dataplane/drivers/dpdk/eal.h"

#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_log.h>

#include <cstdio>

#include "dataplane/base/affinity.h"
#include "dataplane/drivers/dpdk/names.h"

namespace bluelight {

void StartEal(const EalOptions& options) {
  static bool started = false;
  if (started) return;
  // The workers are threads of our own, so EAL gets one core: any that we may run on.
  std::vector<std::string> arguments = {"bluelight", "--no-telemetry", "--log-level=*:error",
                                        "--lcores=0@" + std::to_string(sched_getcpu())};
  if (options.huge_pages) {
    arguments.emplace_back("--in-memory");
  } else {
    arguments.insert(arguments.end(),
                     {"--no-huge", "--no-shconf", "-m", std::to_string(options.megabytes)});
  }
  arguments.push_back(options.pci_device.empty() ? "--no-pci" : "--allow=" + options.pci_device);
  arguments.insert(arguments.end(), options.extra_arguments.begin(), options.extra_arguments.end());
  std::vector<char*> pointers;
  pointers.reserve(arguments.size());
  for (std::string& argument : arguments) pointers.push_back(argument.data());

  rte_openlog_stream(stderr);  // Standard output may be carrying JSON.
  const ScopedAffinity affinity;
  if (rte_eal_init(static_cast<int>(pointers.size()), pointers.data()) < 0) {
    throw StartError("DPDK did not start: " + DpdkError() +
                     (options.huge_pages
                          ? "; it needs huge pages (dpdk-hugepages.py --setup 1G) and "
                            "the right to use them, or dataplane.dpdk.huge_pages = false"
                          : ""));
  }
  started = true;
}

}  // namespace bluelight
