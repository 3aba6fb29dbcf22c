#include <absl/strings/str_cat.h>

#include "rules/config/sections.h"

namespace bluelight {
namespace {

std::optional<MacAddress> ParseMac(const std::string& text) {
  MacAddress mac{};
  if (text.size() != (3 * mac.size()) - 1) return std::nullopt;
  for (size_t i = 0; i < mac.size(); ++i) {
    const int high = HexValue(text[3 * i]);
    const int low = HexValue(text[(3 * i) + 1]);
    if (high < 0 || low < 0 || (i > 0 && text[(3 * i) - 1] != ':')) return std::nullopt;
    mac[i] = static_cast<uint8_t>((high * 16) + low);
  }
  if (mac[0] % 2 != 0) return std::nullopt;  // Multicast.
  return mac;
}

void ReadGateways(Section& section, DpdkConfig& dpdk) {
  for (const Setting& item : section.Items("gateway")) {
    const std::optional<IpAddress> gateway = item.Parsed(IpAddress::Parse, "an IP address");
    if (!gateway) continue;
    for (const IpAddress& other : dpdk.gateways) {
      if (other.is_v4() == gateway->is_v4())
        item.Error("give at most one for IPv4 and one for IPv6");
    }
    dpdk.gateways.push_back(*gateway);
  }
}

void ReadDpdk(Section& section, DpdkConfig& dpdk) {
  const auto port =
      section.Require("port", R"(a PCI address, or a device such as "net_af_packet0,iface=eth1")");
  if (port) dpdk.port = port->String().value_or("");
  for (const Setting& item : section.Items("eal")) dpdk.eal.push_back(item.String().value_or(""));
  if (const std::optional<Setting> huge = section.Find("huge_pages"))
    dpdk.huge_pages = huge->Boolean();
  section.Read("busy_poll", dpdk.busy_poll);
  if (const std::optional<Setting> mac = section.Find("mac")) {
    dpdk.mac = mac->Parsed(ParseMac, R"(a unicast MAC address, such as "02:00:00:00:00:01")");
  }
  section.Read("vlan", dpdk.vlan, 1, 4094);
  section.Read("mtu", dpdk.mtu, 1280, 9000);
  ReadGateways(section, dpdk);
  dpdk.subnets = ReadSubnets(section, "subnets");
}

}  // namespace

void ReadDataplane(Section& root, Config& config) {
  DataplaneConfig& dataplane = config.dataplane;
  Section section(root.Find("dataplane"));
  section.Read("driver", dataplane.driver,
               {{"sockets", DriverKind::kSockets}, {"dpdk", DriverKind::kDpdk}});
  section.Read("workers", dataplane.workers, 1, DataplaneConfig::kMaxWorkers);
  if (const std::optional<Setting> cores = section.Find("cores")) {
    for (const Setting& item : cores->Items())
      dataplane.cores.push_back(item.Integer(0, 1023).value_or(0));
    if (dataplane.cores.size() != dataplane.workers) {
      cores->Error(absl::StrCat("give one core for each of the ", dataplane.workers, " workers"));
    }
  }
  Section dpdk(dataplane.driver == DriverKind::kDpdk
                   ? section.Require("dpdk", "a [dataplane.dpdk] table that names the port")
                   : section.Find("dpdk"));
  ReadDpdk(dpdk, dataplane.dpdk);
}

}  // namespace bluelight
