// Frames from the link, and a datagram that is cut into fragments and shuffled.

#include <memory>
#include <random>
#include <string>

#include "dataplane/net/checksum.h"
#include "dataplane/net/host_stack.h"
#include "fuzz/property.h"
#include "fuzz/script.h"
#include "rules/load/node_config.h"

namespace bluelight {
namespace {

// Sends back what it is given.
class Echo final : public Link, public Receiver {
 public:
  explicit Echo(const NodeConfig& config)
      : interface_(config, {2, 0, 0, 0, 0, 1}), stack(interface_, *this, counters_, 0, 1) {}

  uint8_t* NewFrame(size_t size, Priority /*priority*/) override {
    return (frame_ = std::vector<uint8_t>(size)).data();
  }
  void SendFrame(size_t /*udp_offset*/) override {
    LinkFrame frame;
    IpPacket packet;
    UdpDatagram datagram;
    Require(!DecodeEthernet(frame_, frame) && frame_.size() <= interface_.mtu + kEthernetHeader,
            "a frame of ours fits the link");
    if (frame.ether_type == kEtherArp) return;
    Require(!DecodeIp(frame.payload, packet) && packet.header_sum_is_right &&
                interface_.Owns(packet.source),
            "a packet of ours decodes again");
    if (packet.protocol == kProtocolUdp && !packet.is_fragment)
      Require(!DecodeUdp(packet, datagram) && HasRightChecksum(datagram, false),
              "a datagram of ours has its checksum");
  }
  void Share(Octets /*frame*/) override {}
  DropReason PassToKernel(Octets /*packet*/) override { return std::nullopt; }
  void Deliver(std::string_view datagram, const Flow& flow) override {
    const std::string copy(datagram.substr(0, 65000));
    copy.copy(stack.Reserve(flow, copy.size(), Priority::kEmergency), copy.size());
    stack.Commit();
  }
  Priority Classify(std::string_view beginning, const Flow& /*flow*/) override {
    return static_cast<Priority>(beginning.size() % 2);
  }

 private:
  Counters counters_;
  Interface interface_;
  std::vector<uint8_t> frame_;

 public:
  HostStack stack;
};

// A fuzzer would hardly find a checksum by itself.
void MendChecksums(std::vector<uint8_t>& bytes) {
  LinkFrame frame;
  IpPacket packet;
  if (DecodeEthernet(bytes, frame) || DecodeIp(frame.payload, packet)) return;
  const auto mend = [&bytes](Octets summed, size_t at, uint32_t more) {
    if (summed.size() < at + 2) return;
    uint8_t* field = &bytes[summed.data() - bytes.data() + at];
    FieldWriter(field).U16(0);
    FieldWriter(field).U16(Complement(uint64_t{SumOf(summed)} + more));
  };
  if (frame.payload[0] >> 4U == 4)
    mend(frame.payload.first((frame.payload[0] % 16) * size_t{4}), 10, 0);
  if (packet.protocol == kProtocolIcmp) mend(packet.payload, 2, 0);
  if (packet.protocol == kProtocolIcmpv6)
    mend(
        packet.payload, 2,
        PseudoHeaderSum(packet.source, packet.destination, packet.protocol, packet.payload.size()));
}

void CheckReassembly(std::string_view payload, uint64_t seed) {
  Counters counters;
  Reassembler reassembler(counters,
                          [](const IpPacket& /*beginning*/) { return Priority::kOrdinary; });
  std::minstd_rand random(seed);
  const size_t piece = 8 * (1 + (payload.size() / 400) + (random() % 40));
  std::vector<IpPacket> fragments;
  for (size_t at = 0; at < payload.size(); at += piece) {
    const IpPacket fragment = {.payload = AsOctets(payload.substr(at, piece)),
                               .is_fragment = true,
                               .more_fragments = at + piece < payload.size(),
                               .fragment_offset = static_cast<uint16_t>(at)};
    fragments.insert(fragments.end(), 1 + (random() % 2), fragment);
  }
  std::ranges::shuffle(fragments, random);
  for (IpPacket& fragment : fragments) {
    if (!reassembler.Add(fragment, {})) continue;
    Require(AsText(fragment.payload) == payload, "fragments give their datagram in any order");
    return;
  }
  Require(payload.empty(), "a datagram is whole once all of it has come");
}

}  // namespace

void Fuzz(std::string_view input) {
  static const std::shared_ptr<const NodeConfig> kConfig =
      LoadScripted({{"node.toml",
                     "network = 'a'\npcscf = { emergency_service = false, listen = ['192.0.2.1', "
                     "'2001:db8::1'] }"}})
          .config;
  const auto echo = std::make_unique<Echo>(*kConfig);
  Time now = std::chrono::hours(1);
  for (ScriptStep step : StepsOf(input)) {
    const uint64_t number = step.Number();
    if (step.verb() == "datagram") {
      CheckReassembly(step.bytes().substr(0, UINT16_MAX), number);
      continue;
    }
    echo->stack.Tick(now += std::chrono::milliseconds(number % 100'000));
    std::vector<uint8_t> frame(step.bytes().begin(), step.bytes().end());
    if (step.verb() != "raw") MendChecksums(frame);
    if (step.verb() == "overheard") {
      echo->stack.Overhear(frame);
    } else {
      echo->stack.Receive(frame, {.checksum_verified = step.verb() != "raw"}, *echo);
    }
  }
}

}  // namespace bluelight
