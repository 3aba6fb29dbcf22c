#include <absl/strings/str_cat.h>

#include <algorithm>

#include "rules/load/sections.h"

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

// A program that embeds the pipeline has a port of its own, and needs only the rest.
void ReadDpdk(Section& section, bool needs_port, DpdkConfig& dpdk) {
  const auto port =
      !needs_port
          ? section.Find("port")
          : section.Require("port",
                            R"(a PCI address, or a device such as "net_af_packet0,iface=eth1")");
  if (port) dpdk.port = port->String().value_or("");
  for (const Setting& item : section.Items("eal")) dpdk.eal.push_back(item.String().value_or(""));
  if (const std::optional<Setting> huge = section.Find("huge_pages"))
    dpdk.huge_pages = huge->Boolean();
  section.Read("busy_poll", dpdk.busy_poll);
  section.Read("tcp", dpdk.streams);
  if (const std::optional<Setting> mac = section.Find("mac")) {
    dpdk.mac = mac->Parsed(ParseMac, R"(a unicast MAC address, such as "02:00:00:00:00:01")");
  }
  section.Read("vlan", dpdk.vlan, 1, 4094);
  section.Read("mtu", dpdk.mtu, 1280, 9000);
  ReadGateways(section, dpdk);
  dpdk.subnets = ReadSubnets(section, "subnets");
}

void ReadConnections(Section& root, ConnectionConfig& connections) {
  Section section(root.Find("connections"));
  section.Read("total", connections.total, 8, 1'000'000);
  section.Read("per_source", connections.per_source, 1, 1'000'000);
  section.Read("connect_timeout", connections.connect_timeout);
  section.Read("stall_timeout", connections.stall_timeout);
  section.Read("idle_timeout", connections.idle_timeout);
}

void ReadTls(Section& root, NodeConfig& config) {
  const bool needed =
      (config.lrf && config.lrf->https) ||
      std::ranges::any_of(config.listeners, [](const Listener& own) { return own.tls_port != 0; });
  Section section(
      needed ? root.Require("tls", "a [tls] table with the certificate for tls_port or lrf.https")
             : root.Find("tls"));
  if (!section) return;
  TlsConfig& tls = config.dataplane.tls.emplace();
  tls.certificate = ReadPem(section.Require("certificate", "a PEM file with our certificate chain"),
                            "CERTIFICATE");
  tls.key = ReadPem(section.Require("key", "a PEM file with our private key"), "PRIVATE KEY");
  tls.authorities = ReadPem(section.Find("authorities"), "CERTIFICATE");
  section.Read("client_certificates", tls.client_certificates,
               {{"ignore", ClientCertificates::kIgnore},
                {"optional", ClientCertificates::kOptional},
                {"required", ClientCertificates::kRequired}});
}

void ReadDns(Section& root, DataplaneConfig& dataplane) {
  Section section(root.Find("dns"));
  for (const Setting& item : section.Items("servers")) {
    const auto server =
        item.Parsed([](const std::string& text) { return Endpoint::Parse(text, 53); },
                    "an IP address with an optional port");
    if (server) dataplane.name_servers.push_back(*server);
  }
}

}  // namespace

std::string ReadPem(const std::optional<Setting>& setting, const std::string& label) {
  const std::optional<NamedFile> file = setting ? setting->TextFile() : std::nullopt;
  if (!file) return "";
  if (file->text.find(label + "-----") == std::string::npos)
    setting->Error(file->path + " holds no PEM " + label);
  return file->text;
}

void ReadDataplane(Section& root, NodeConfig& config) {
  DataplaneConfig& dataplane = config.dataplane;
  ReadConnections(root, dataplane.connections);
  ReadTls(root, config);
  ReadDns(root, dataplane);
  Section section(root.Find("dataplane"));
  section.Read("driver", dataplane.driver,
               {{"sockets", DriverKind::kSockets}, {"dpdk", DriverKind::kDpdk}});
  section.Read("workers", config.workers, 1, Config::kMaxWorkers);
  if (const std::optional<Setting> cores = section.Find("cores")) {
    for (const Setting& item : cores->Items())
      dataplane.cores.push_back(item.Integer(0, 1023).value_or(0));
    if (dataplane.cores.size() != config.workers) {
      cores->Error(absl::StrCat("give one core for each of the ", config.workers, " workers"));
    }
  }
  Section dpdk(dataplane.driver == DriverKind::kDpdk
                   ? section.Require("dpdk", "a [dataplane.dpdk] table that names the port")
                   : section.Find("dpdk"));
  ReadDpdk(dpdk, dataplane.driver == DriverKind::kDpdk, dataplane.dpdk);
}

}  // namespace bluelight
