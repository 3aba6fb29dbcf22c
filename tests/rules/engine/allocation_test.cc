// A program of its own, because it replaces the allocator.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>

#include "bench/corpus.h"
#include "parser/multipart.h"
#include "rules/engine/engine.h"
#include "tests/support/configs.h"
#include "tests/support/located.h"
#include "tests/support/peer.h"

namespace {
bool counting = false;
size_t allocations = 0;
}  // namespace

// NOLINTBEGIN: glibc's own entry points. `operator new` goes through these too.
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);

void* malloc(size_t size) noexcept { return allocations += counting, __libc_malloc(size); }
void* calloc(size_t n, size_t size) noexcept {
  return allocations += counting, __libc_calloc(n, size);
}
void* realloc(void* old, size_t size) noexcept {
  return allocations += counting, __libc_realloc(old, size);
}
void* aligned_alloc(size_t to, size_t size) noexcept {
  return allocations += counting, __libc_memalign(to, size);
}
}
// NOLINTEND

namespace bluelight {
namespace {

template <typename Work>
size_t AllocationsIn(Work work) {
  allocations = 0;
  counting = true;
  work();
  counting = false;
  return allocations;
}

TEST(Allocation, IsNoticed) {
  std::vector<std::string> kept;
  EXPECT_GT(AllocationsIn([&kept] { kept.emplace_back(100, 'x'); }), 0);
}

TEST(Allocation, TheParserNeedsNone) {
  const auto message = std::make_unique<Message>();
  const std::vector<std::string>& corpus = MixedCorpus();
  size_t valid = 0;
  size_t parts = 0;
  EXPECT_EQ(AllocationsIn([&] {
              for (const std::string& text : corpus) {
                message->Scan(text);
                valid += CheckMessage(*message) ? 0 : 1;
                for (BodyReader reader(*message); reader.Next();) ++parts;
              }
            }),
            0);
  EXPECT_EQ(valid, corpus.size());
  EXPECT_GT(parts, 0);
}

// Counts only while the engine runs, and not while the test's own host does.
class CountedNode final : public Host {
 public:
  explicit CountedNode(const NodeSetup& setup = {})
      : engine_(ConfigOf(setup), {}, *this, counters_) {}

  char* Reserve(const Flow& flow, size_t size, Priority /*priority*/) override {
    counting = false;
    sent_.push_back({std::string(size, '\0'), flow});
    counting = true;
    return sent_.back().raw.data();
  }
  void Commit() override {}

  Peer& NewPeer(const std::string& at) {
    return peers_.emplace_back(
        at, [this](const Peer& from, const Endpoint& to, const std::string& raw) {
          Run([&] {
            engine_.Receive(raw, {.remote = from.address, .listener = ListenerAt(to)}, now_);
          });
        });
  }
  void Advance(Duration duration) {
    Run([&] { engine_.RunTimers(now_ += duration); });
  }

  size_t total = 0;

 private:
  static uint8_t ListenerAt(const Endpoint& endpoint) {
    return endpoint == kPcscf ? 0 : endpoint == kEcscf ? 2 : 4;
  }

  template <typename Work>
  void Run(Work work) {
    total += AllocationsIn(work);
    for (; !sent_.empty(); sent_.pop_front()) {
      const Sip& sent = sent_.front();
      const auto peer = std::ranges::find(peers_, sent.flow.remote, &Peer::address);
      if (peer != peers_.end()) {
        peer->inbox.push_back(sent);
        continue;
      }
      const Flow flow = {.remote = sent.flow.listener == 0   ? kPcscf
                                   : sent.flow.listener == 2 ? kEcscf
                                                             : kLrf,
                         .listener = ListenerAt(sent.flow.remote)};
      total += AllocationsIn([&] { engine_.Receive(sent.raw, flow, now_); });
    }
  }

  Counters counters_;
  Engine engine_;
  Time now_{};
  std::deque<Sip> sent_;
  std::deque<Peer> peers_;
};

TEST(Allocation, TheEngineNeedsNoneForCallsFailoversRefusalsOrTimers) {
  CountedNode node;
  Peer& handset = node.NewPeer("198.51.100.10");
  Peer& north = node.NewPeer("203.0.113.21");
  Peer& fallback = node.NewPeer("203.0.113.20");
  for (int call = 0; call < 500; ++call) {
    handset.Request(kPcscf,
                    {.uri = "tel:112", .headers = {kNorthCell}, .body = std::string(3000, 'x')});
    north.Reply(north.Expect("INVITE"), 503);
    fallback.Reply(fallback.Expect("INVITE"), 200);
    const Sip answer = handset.Expect(200);
    handset.InDialog(answer, "ACK", 1);
    handset.InDialog(answer, "BYE", 2);
    node.Advance(std::chrono::milliseconds(600));
    fallback.Reply(fallback.Expect("BYE"), 200);
    handset.Expect(200);
    handset.Request(kPcscf, {.uri = "tel:5"});
    handset.Request(kPcscf, {.headers = {"CSeq: bad"}});
    for (Peer* peer : {&handset, &north, &fallback}) peer->Drain();
  }
  EXPECT_EQ(node.total, 0);
}

TEST(Allocation, NorForALocationAnLrfOrItsSubscription) {
  CountedNode node(
      {.ecscf = "lrf = 'sip:192.0.2.1:5075'",
       .routing = "psap = [{ uri = 'sip:203.0.113.22', boundary = 'south.geojson' }]",
       .tables =
           "[lrf]\nlisten = '192.0.2.1:5075'\nreferences = 'tel:+12025550100'\nlocation = 'value'",
       .files = {{"south.geojson", AreaFeature(kSouthSquare)}}});
  Peer& handset = node.NewPeer("198.51.100.10");
  Peer& south = node.NewPeer("203.0.113.22");
  for (int call = 0; call < 50; ++call) {
    handset.Request(kPcscf, Located(PidfAt("48.2 16.4")));
    const Sip invite = south.Expect("INVITE");
    EXPECT_EQ(invite["P-Asserted-Identity"], "<tel:+12025550100>");
    south.Reply(invite, 603);
    for (int tick = 0; tick < 3; ++tick) node.Advance(std::chrono::milliseconds(20));
  }
  EXPECT_EQ(node.total, 0);
}

}  // namespace
}  // namespace bluelight
