#include "dataplane/drivers/dpdk/ring_wire.h"
#include "dataplane/net/decode.h"
#include "dataplane/worker/worker.h"
#include "tests/support/lab.h"

namespace bluelight {
namespace {

class RingPort : public testing::Test {
 public:
  RingPort() : wire(*config), worker(config, {}, wire.port(0), WithOneInbox(), wire.counters(0)) {}

  void RunUntilIdle() {
    while (worker.Poll(Time())) {
    }
  }
  // The first word of each datagram that begins in what the port has sent.
  Lines Collect() {
    Lines words;
    wire.Collect([&words](Octets frame) {
      const std::string_view text =
          AsText(frame.subspan(kEthernetHeader + kIpv4Header + kUdpHeader));
      if (Load16(frame, 20) % 0x2000 == 0) words.push_back(Sip{std::string(text)}.kind());
    });
    return words;
  }

  std::shared_ptr<const NodeConfig> config = ConfigOf({});
  RingWire wire;
  Inboxes inboxes;
  Worker worker;
  Peer handset{"198.51.100.10",
               [this](const Peer& from, const Endpoint& to, const std::string& raw) {
                 EXPECT_TRUE(wire.Send(from.address, to, raw));
               }};

 private:
  Inboxes& WithOneInbox() {
    inboxes.emplace_back(1);
    return inboxes;
  }
};

TEST_F(RingPort, AFragmentedEmergencyCallLeavesBeforeOrdinaryWorkThatCameFirst) {
  for (int i = 0; i < 3; ++i) handset.Request(kPcscf, {.uri = "tel:5"});
  handset.Request(kPcscf, {.body = std::string(5000, 'x')});
  RunUntilIdle();
  EXPECT_THAT(Collect(), ElementsAre("100", "INVITE", "380", "380", "380"));
}

TEST_F(RingPort, OrdinaryFramesThatNobodyTakesLeaveBuffersForAnEmergency) {
  for (int i = 0; i < 3000; ++i) {
    handset.Request(kPcscf, {.uri = "tel:5"});
    RunUntilIdle();
  }
  const uint64_t dropped = wire.counters(0)[Counter::kDroppedNoBuffer];
  EXPECT_GT(dropped, 0);
  handset.Request(kPcscf);
  RunUntilIdle();
  const Lines sent = Collect();
  EXPECT_EQ(sent.back(), "INVITE");
  EXPECT_EQ(sent.size() + dropped, 3002);
}

}  // namespace
}  // namespace bluelight
