// DPDK's environment, which a process can start once.

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_EAL_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_EAL_H_

#include <string>
#include <vector>

namespace bluelight {

struct EalOptions {
  std::string pci_device;  // Empty if there is none.
  bool huge_pages = false;
  size_t megabytes = 64;  // Without huge pages, all the memory is taken at the start.
  std::vector<std::string> extra_arguments;
};

// Does nothing if it has been started before. Throws `StartError`.
void StartEal(const EalOptions& options);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_EAL_H_
