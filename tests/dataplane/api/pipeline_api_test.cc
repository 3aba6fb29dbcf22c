#include <set>

#include "bluelight/dpdk.h"
#include "dataplane/drivers/dpdk/eal.h"
#include "dataplane/drivers/dpdk/frame_queue.h"
#include "dataplane/net/encode.h"
#include "rules/api/handles.h"
#include "tests/support/lab.h"

namespace bluelight {
namespace {

constexpr unsigned kWorkers = 4;
constexpr size_t kHeaders = kEthernetHeader + kIpv4Header + kUdpHeader;
constexpr MacAddress kOurMac = {2, 0, 0, 0, 0, 1};
constexpr MacAddress kTheirMac = {2, 0, 0, 0, 0, 2};

uint8_t* Room(rte_mbuf* frame, size_t size) {
  return reinterpret_cast<uint8_t*>(rte_pktmbuf_append(frame, size));
}

// A host with several workers, which gets every frame on the first.
class HostOfPipeline : public testing::Test {
 public:
  void SetUp() override {
    StartEal({.megabytes = 256});
    pool_.emplace(64, FrameSizeFor(1500), SOCKET_ID_ANY);
    const bluelight_config config{ConfigOf({.top = "dataplane.workers = 4"}), {}};
    const bluelight_port port{.size = sizeof port, .mac = {2, 0, 0, 0, 0, 1}};
    const bluelight_host host{.size = sizeof host,
                              .user = this,
                              .has_registrations = true,
                              .edit = [](void* self, const bluelight_flow*,
                                         bluelight_message* message, const bluelight_decision*) {
                                if (const auto& edit = static_cast<HostOfPipeline*>(self)->on_edit)
                                  edit(message);
                              }};
    ASSERT_EQ(bluelight_pipeline_new(&config, &port, &host, &pipeline), BLUELIGHT_OK);
    Run(ArpFrom(At("203.0.113.20:5060").address));
  }
  void TearDown() override { bluelight_pipeline_free(pipeline); }

  void Register(unsigned worker, const bluelight_endpoint& handset) const {
    constexpr std::string_view kIdentity = "<tel:+15555550142>";
    constexpr std::string_view kContact = "sip:handset@198.51.100.1";
    const bluelight_registration registration{.size = sizeof registration,
                                              .flow = {.remote = handset},
                                              .identities = {kIdentity.data(), kIdentity.size()},
                                              .contact = {kContact.data(), kContact.size()},
                                              .is_emergency = true,
                                              .seconds = 600};
    EXPECT_EQ(bluelight_engine_register(bluelight_pipeline_engine(pipeline, worker), &registration,
                                        0, nullptr),
              BLUELIGHT_OK);
  }

  // Returns all that the workers send for an emergency call from that address.
  std::string Call(const std::string& address) {
    Peer handset(address, {});
    return Run(FrameOf(handset.address, handset.Compose(kPcscf, {}).raw));
  }

  bluelight_pipeline* pipeline = nullptr;
  std::function<void(bluelight_message*)> on_edit;

 private:
  std::string Run(rte_mbuf* in) const {
    std::string sent;
    for (unsigned round = 0; round < 3 * kWorkers && pipeline != nullptr; ++round) {
      std::array<rte_mbuf*, 8> out{};
      unsigned count = out.size();
      EXPECT_EQ(bluelight_pipeline_run(pipeline, round % kWorkers, &in, round == 0 ? 1 : 0,
                                       out.data(), &count, 0),
                BLUELIGHT_OK);
      for (const rte_mbuf* frame : std::span(out).first(count))
        sent.append(rte_pktmbuf_mtod(frame, const char*), frame->data_len);
      rte_pktmbuf_free_bulk(out.data(), count);
    }
    return sent;
  }

  rte_mbuf* ArpFrom(const IpAddress& neighbour) {
    rte_mbuf* frame = pool_->Take();
    FieldWriter out(
        WriteEthernet(Room(frame, kEthernetHeader + 28), {kOurMac, kTheirMac}, kEtherArp));
    out.U32(0x00010800).U16(0x0604).U16(1);
    out.Bytes(kTheirMac).Bytes(neighbour.octets()).Bytes(kOurMac).Bytes(kPcscf.address.octets());
    return frame;
  }

  rte_mbuf* FrameOf(const Endpoint& from, const std::string& raw) {
    rte_mbuf* frame = pool_->Take();
    const size_t size = kUdpHeader + raw.size();
    uint8_t* datagram = WriteHeaders(Room(frame, kHeaders + raw.size()),
                                     {kOurMac, kTheirMac, 0, from.address, kPcscf.address}, size);
    std::ranges::copy(raw, datagram + kUdpHeader);
    WriteUdpHeader({datagram, size}, from, kPcscf, false);
    return frame;
  }

  std::optional<MbufPool> pool_;
};

TEST_F(HostOfPipeline, ARegistrationServesACallOnlyIfItWasGivenToTheOwner) {
  std::set<unsigned> owners;
  for (int host = 1; host <= 32; ++host) {
    const std::string address = "198.51.100." + std::to_string(host);
    bluelight_endpoint handset;
    ASSERT_EQ(bluelight_endpoint_parse(address.c_str(), &handset), BLUELIGHT_OK);
    const unsigned owner = bluelight_pipeline_owner(pipeline, &handset);
    owners.insert(owner);
    const bool to_owner = host % 2 == 0;
    Register(to_owner ? owner : (owner + 1) % kWorkers, handset);
    const std::string sent = Call(address);
    EXPECT_THAT(sent, HasSubstr("INVITE urn:service:sos"));
    EXPECT_EQ(sent.find("+15555550142") != std::string::npos, to_owner) << address;
  }
  EXPECT_EQ(owners.size(), kWorkers);
  EXPECT_EQ(bluelight_pipeline_engine(pipeline, kWorkers), nullptr);
}

TEST_F(HostOfPipeline, TheHostEditsWhatLeavesInFrames) {
  on_edit = [](bluelight_message* message) { bluelight_message_set_number(message, "X-Own", 7); };
  EXPECT_THAT(Call("198.51.100.1"), HasSubstr("X-Own: 7\r\n"));
}

TEST_F(HostOfPipeline, ACallbackMayFreeThePipelineAndThatRoundGivesNoFrames) {
  on_edit = [this](bluelight_message* /*message*/) {
    bluelight_pipeline_free(std::exchange(pipeline, nullptr));
  };
  EXPECT_EQ(Call("198.51.100.1"), "");
  EXPECT_EQ(pipeline, nullptr);
}

}  // namespace
}  // namespace bluelight
