// Two stacks on one cable. The live tests put the kernel and tshark at the other end instead.

#include "dataplane/net/host_stack.h"

#include "dataplane/net/checksum.h"
#include "tests/support/guarded_text.h"
#include "tests/support/lab.h"

namespace bluelight {
namespace {

using Frames = std::vector<std::string>;

class Station final : public Link, public Receiver {
 public:
  Station(uint8_t number, const std::string& dpdk)
      : interface(*Load(number, dpdk), {2, 0, 0, 0, 0, number}),
        stack(interface, *this, counters, 0, 1) {}

  uint8_t* NewFrame(size_t size, Priority /*priority*/) override {
    return reinterpret_cast<uint8_t*>(frames.emplace_back(size, '\0').data());
  }
  void SendFrame(size_t /*udp_offset*/) override {}
  void Share(Octets frame) override { shared.emplace_back(AsText(frame)); }
  DropReason PassToKernel(Octets /*packet*/) override { return Counter::kDroppedOtherProtocol; }
  void Deliver(std::string_view datagram, const Flow& flow) override {
    delivered.push_back({std::string(datagram), flow});
  }
  Priority Classify(std::string_view /*beginning*/, const Flow& /*flow*/) override {
    return Priority::kOrdinary;
  }

  void Send(const std::string& to, const std::string& payload,
            Priority priority = Priority::kOrdinary) {
    const Flow flow = {.remote = At(to),
                       .listener = static_cast<uint8_t>(At(to).address.is_v4() ? 0 : 1)};
    std::ranges::copy(payload, stack.Reserve(flow, payload.size(), priority));
    stack.Commit();
  }
  void Take(const std::string& frame) { stack.Receive(AsOctets(guarded_.AtEnd(frame)), {}, *this); }

  Counters counters;
  Interface interface;
  HostStack stack;
  Frames frames;
  Frames shared;
  std::vector<Sip> delivered;

 private:
  static std::shared_ptr<const NodeConfig> Load(uint8_t number, const std::string& dpdk) {
    const std::string n = std::to_string(number);
    return LoadText("network='a'\n[pcscf]\nemergency_service=false\nlisten=['192.0.2." + n +
                    "','2001:db8::" + n + "']\n[dataplane.dpdk]\nport='x'\n" + dpdk)
        .config;
  }

  GuardedText guarded_;
};

class HostOnALink : public testing::Test {
 public:
  void SetUp() override { Plug("", ""); }
  void Plug(const std::string& ours, const std::string& theirs) {
    us = std::make_unique<Station>(1, ours);
    them = std::make_unique<Station>(2, theirs);
  }
  // Returns what we sent.
  Frames Exchange() const {  // NOLINT(modernize-use-nodiscard): some tests only let it happen.
    Frames sent;
    while (!us->frames.empty() || !them->frames.empty()) {
      for (const std::string& frame : std::exchange(us->frames, {}))
        them->Take(sent.emplace_back(frame));
      for (const std::string& frame : std::exchange(them->frames, {})) us->Take(frame);
    }
    return sent;
  }
  // NOLINTNEXTLINE(modernize-use-nodiscard): likewise.
  std::string FrameTo(const std::string& to) const {
    us->Send(to, "payload");
    return Exchange().back();
  }

  std::unique_ptr<Station> us;
  std::unique_ptr<Station> them;
};

TEST_F(HostOnALink, DatagramsWaitForTheNeighbourAndArriveWholeAtAnySize) {
  for (const char* to : {"192.0.2.2", "2001:db8::2"}) {
    const std::vector<size_t> sizes = {0, 1, 1452, 1453, 1472, 1473, 2850, 65507};
    for (const size_t size : sizes) us->Send(to, std::string(size, 'x'));
    EXPECT_THAT(us->frames, SizeIs(1));
    for (const std::string& frame : Exchange()) EXPECT_LE(frame.size(), 1514);
    ASSERT_EQ(them->delivered.size(), sizes.size());
    for (size_t i = 0; i < sizes.size(); ++i)
      EXPECT_EQ(them->delivered[i].raw, std::string(sizes[i], 'x'));
    EXPECT_EQ(them->delivered[0].flow.remote,
              us->interface.listeners[them->delivered[0].flow.listener]);
    them->delivered.clear();
  }
}

TEST_F(HostOnALink, OnlyItsOwnVlanIsHeard) {
  Plug("vlan = 7", "vlan = 7");
  EXPECT_EQ(FrameTo("192.0.2.2").substr(12, 4), std::string("\x81\0\0\7", 4));
  EXPECT_THAT(them->delivered, SizeIs(1));
  Plug("vlan = 7", "");
  FrameTo("192.0.2.2");
  EXPECT_EQ(them->counters[Counter::kDroppedNotForUs], 1);
}

TEST_F(HostOnALink, WhatIsOffTheLinkGoesToTheGateway) {
  Plug("gateway = '192.0.2.2'\nsubnets = '192.0.2.0/24'", "");
  EXPECT_EQ(LoadMac(AsOctets(FrameTo("203.0.113.20")), 0), them->interface.mac);
  EXPECT_EQ(LoadMac(AsOctets(FrameTo("192.0.2.9")), 0), kBroadcast);
}

TEST_F(HostOnALink, ASilentNeighbourIsAskedAgainAndItsDatagramsAreCounted) {
  us->stack.Tick(Time());
  us->frames.clear();
  us->Send("192.0.2.9", "lost");
  for (Time now{}; now < 10s; now += 100ms) us->stack.Tick(now);
  EXPECT_THAT(us->frames, SizeIs(6));
  EXPECT_EQ(us->counters[Counter::kDroppedNoNeighbour], 1);
}

TEST_F(HostOnALink, AStaleAddressStaysInUseWhileItIsAskedFor) {
  FrameTo("192.0.2.2");
  us->stack.Tick(1h);
  us->frames.clear();
  us->Send("192.0.2.2", "again");
  ASSERT_THAT(us->frames, SizeIs(2));
  EXPECT_THAT(us->frames[1], testing::EndsWith("again"));
}

TEST_F(HostOnALink, OrdinaryDatagramsLeaveRoomForAnEmergencyToWait) {
  for (int i = 0; i < 20000; ++i) {
    us->Send("10.0." + std::to_string(i / 250) + "." + std::to_string(1 + (i % 250)),
             std::string(2000, 'x'));
  }
  EXPECT_GT(us->counters[Counter::kDroppedNeighbourQueueFull], 0);
  us->frames.clear();
  us->Send("192.0.2.2", "help", Priority::kEmergency);
  Exchange();
  EXPECT_EQ(them->delivered.at(0).raw, "help");
}

TEST_F(HostOnALink, AQueueLearnsFromWhatItsSiblingReceived) {
  Station sibling(1, "");
  for (const char* to : {"192.0.2.2", "2001:db8::2"}) {
    sibling.Send(to, "waited");
    them->Take(sibling.frames.back());
    Exchange();
    sibling.stack.Overhear(AsOctets(us->shared.back()));
    EXPECT_THAT(sibling.frames.back(), testing::EndsWith("waited"));
  }
}

TEST_F(HostOnALink, EveryDamagedFrameIsDroppedUnderAName) {
  const auto drops = [this] {
    uint64_t total = 0;
    for (const CounterInfo& info : AllCounters()) total += them->counters[info.counter];
    return total;
  };
  for (const char* to : {"192.0.2.2", "2001:db8::2"}) {
    const std::string frame = FrameTo(to);
    for (size_t at = 0; at < frame.size(); ++at) {
      them->delivered.clear();
      const uint64_t before = drops();
      them->Take(frame.substr(0, at));
      std::string damaged = frame;
      damaged[at] ^= 0x14;
      them->Take(damaged);
      // No checksum covers the source MAC address, or IPv6's flow label and hop limit.
      for (const Sip& datagram : them->delivered) EXPECT_EQ(datagram.raw, "payload");
      EXPECT_EQ(drops() - before + them->delivered.size(), 2) << at;
    }
  }
  EXPECT_GT(them->counters[Counter::kDroppedBadChecksum], 0);
  EXPECT_GT(them->counters[Counter::kDroppedTruncatedFrame], 0);
}

// RFC 8201 4.
TEST_F(HostOnALink, PacketTooBigMakesLaterFragmentsSmaller) {
  const std::string ours = FrameTo("2001:db8::2").substr(kEthernetHeader);
  std::string message = std::string("\2\0\0\0\0\0\5\0", 8) + ours;
  const PacketHeaders headers = them->interface.Headers(
      us->interface.mac, At("2001:db8::7").address, At("2001:db8::1").address, kProtocolIcmpv6);
  FieldWriter(reinterpret_cast<uint8_t*>(&message[2]))
      .U16(Complement(
          PseudoHeaderSum(headers.source, headers.destination, kProtocolIcmpv6, message.size()) +
          SumOf(AsOctets(message))));
  SendPacket(*them, headers, AsOctets(message), 1500, Priority::kOrdinary);
  Exchange();
  us->Send("2001:db8::2", std::string(1400, 'x'));
  EXPECT_THAT(Exchange(), ElementsAre(SizeIs(kEthernetHeader + 1280), SizeIs(testing::Lt(300))));
  EXPECT_THAT(them->delivered.back().raw, SizeIs(1400));
}

}  // namespace
}  // namespace bluelight
