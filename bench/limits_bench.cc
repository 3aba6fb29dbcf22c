// The worst shapes of input, each at a size and at ten times that size. Items are bytes.

#include <absl/strings/str_cat.h>
#include <benchmark/benchmark.h>

#include <functional>

#include "bench/support.h"
#include "dataplane/net/reassembler.h"
#include "parser/stream_framer.h"
#include "rules/engine/engine.h"
#include "rules/load/node_config.h"

namespace bluelight {
namespace {

std::string Times(int64_t count, const std::string& text) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

constexpr std::string_view kSerialPlace = "00000000";

std::string Invite(const std::string& headers, const std::string& body = "",
                   const std::string& uri = "urn:service:sos") {
  return absl::StrCat(
      "INVITE ", uri, " SIP/2.0\r\nVia: SIP/2.0/TCP a;branch=z9hG4bK", std::string(kSerialPlace),
      "\r\nFrom: <sip:a@b>;tag=1\r\nTo: <urn:service:sos>\r\nCall-ID: ", std::string(kSerialPlace),
      "\r\nCSeq: 1 "
      "INVITE\r\nContact: <sip:a>\r\n",
      headers, "Content-Length: ", body.size(), "\r\n\r\n", body);
}

// Carries a request from a handset through both roles.
class BothRoles final : private Host {
 public:
  // Returns whether it has left for the PSAP.
  bool Route(const std::string& request) {
    engine_.Receive(request, {HandsetAt(1), Transport::kTcp}, {});
    if (!std::exchange(forwarded_, false)) return false;
    engine_.Receive(handed_over_ = request_, {config_->listeners[0].endpoint, Transport::kTcp, 1},
                    {});
    return std::exchange(forwarded_, false);
  }

 private:
  char* Reserve(const Flow& /*flow*/, size_t size, Priority /*priority*/) override {
    writing_.resize(size);
    return writing_.data();
  }
  void Commit() override {
    if (!writing_.starts_with("INVITE")) return;
    request_.swap(writing_);
    forwarded_ = true;
  }
  [[nodiscard]] bool HasStreams() const override { return true; }

  std::shared_ptr<const NodeConfig> config_ = ConfigFrom(R"(network = "a"
limits = { transactions = 64, calls = 64, emergency_rate_per_source = 10000000 }
pcscf = { listen = "192.0.2.1:5060", ecscf = "sip:192.0.2.1:5070" }
ecscf.listen = "192.0.2.1:5070"
routing.default = "sip:192.0.2.20")");
  Counters counters_;
  Engine engine_{config_, {}, *this, counters_};
  std::string writing_;
  std::string request_;
  std::string handed_over_;
  bool forwarded_ = false;
};

void Routed(benchmark::State& state, const std::function<std::string(int64_t)>& make) {
  std::string request = make(state.range(0));
  const size_t branch = request.find(kSerialPlace);
  const size_t call_id = request.find(kSerialPlace, branch + kSerialPlace.size());
  BothRoles node;
  uint32_t serial = 10'000'000;
  while (state.KeepRunning()) {
    ++serial;
    for (const size_t place : {branch, call_id})
      request.replace(place, kSerialPlace.size(), std::to_string(serial));
    Verify(node.Route(request), "a request within the limits is routed");
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(request));
}

void ByteByByte(benchmark::State& state) {
  const std::string stream = Invite(Times(state.range(0), "X: " + std::string(100, 'x') + "\r\n"),
                                    Times(state.range(0), "\r\n"));
  const auto message = std::make_unique<Message>();
  while (state.KeepRunning()) {
    StreamFramer framer;
    Frame frame;
    for (size_t size = 1; size <= stream.size(); ++size)
      frame = framer.Next({stream.data(), size}, *message);
    Verify(frame.size == stream.size(), "the message is found");
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(stream));
}

// Eight bytes each, in as many separate runs as a datagram may have.
void Fragments(benchmark::State& state) {
  constexpr size_t kRuns = 50;
  const std::string payload(state.range(0) * 8, 'x');
  const size_t run = payload.size() / kRuns;
  Counters counters;
  Reassembler reassembler(counters,
                          [](const IpPacket& /*beginning*/) { return Priority::kOrdinary; });
  while (state.KeepRunning()) {
    bool is_whole = false;
    for (size_t turn = 0; turn < payload.size() / 8; ++turn) {
      const size_t at = (turn % kRuns * run) + (turn / kRuns * 8);
      IpPacket fragment = {.payload = AsOctets(payload).subspan(at, 8),
                           .is_fragment = true,
                           .more_fragments = at + 8 < payload.size(),
                           .fragment_offset = static_cast<uint16_t>(at)};
      is_whole = reassembler.Add(fragment, {});
    }
    Verify(is_whole, "the datagram is whole");
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(payload));
}

// NOLINTBEGIN(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what is registered.
void RegisterShapes() {
  const auto add = [](const char* name, int64_t size,
                      const std::function<std::string(int64_t)>& make) {
    benchmark::RegisterBenchmark(name, Routed, make)->Arg(size)->Arg(10 * size);
  };
  const std::string located =
      "Geolocation: <cid:a>, <cid:b>, <cid:c>, <cid:d>, <cid:e>, <cid:f>\r\nContent-Type: ";
  add("headers", 100, [](int64_t n) { return Invite(Times(n, "X: 1\r\n")); });
  add("headers to remove", 100, [](int64_t n) {
    return Invite(Times(n / 2, "Route: <sip:a;lr>\r\nP-Asserted-Identity: <tel:+1>\r\n"));
  });
  add("folded lines", 100,
      [](int64_t n) { return Invite("Via: SIP/2.0/UDP a" + Times(n, "\r\n ;p") + "\r\n"); });
  add("Record-Route values", 400,
      [](int64_t n) { return Invite("Record-Route: <sip:a>" + Times(n, ",<sip:a;lr>") + "\r\n"); });
  add("access values", 400, [](int64_t n) {
    return Invite("P-Access-Network-Info: a" + Times(n, ",a;cgi-3gpp=1") + "\r\n");
  });
  add("header parameters", 1000,
      [](int64_t n) { return Invite("P-Access-Network-Info: a" + Times(n, ";p=\"1\"") + "\r\n"); });
  add("URI parameters", 1000,
      [](int64_t n) { return Invite("", "", "sip:112@a" + Times(n, ";p=%31")); });
  add("open quotes", 1000,
      [](int64_t n) { return Invite("Geolocation: " + Times(n, "<\"\\,") + "\r\n"); });
  add("body parts", 200, [located](int64_t n) {
    return Invite(located + "multipart/mixed;boundary=b\r\n",
                  Times(n, "--b\r\nContent-ID: <x>\r\n\r\n\r\n"));
  });
  add("XML elements", 400, [located](int64_t n) {
    return Invite(located + "application/pidf+xml\r\n", "<a>" + Times(n, "<b c='d'/>") + "</a>");
  });
  benchmark::RegisterBenchmark("fragments", Fragments)->Arg(800)->Arg(8000);
  benchmark::RegisterBenchmark("TCP segments of one byte", ByteByByte)->Arg(100)->Arg(1000);
}

}  // namespace
}  // namespace bluelight

// NOLINTNEXTLINE(bugprone-exception-escape): a wrong output is to end it.
int main(int argc, char** argv) {
  bluelight::RegisterShapes();
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
// NOLINTEND(clang-analyzer-cplusplus.NewDeleteLeaks)
