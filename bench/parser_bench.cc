// Our parser at two depths. The peers it is compared with are in peers/.

#include <memory>

#include "bench/over_corpus.h"
#include "parser/message.h"
#include "parser/scan.h"

namespace bluelight {
namespace {

template <typename T>
bool Use(const Message& message, HeaderId id) {
  T value;
  const bool well_formed = message.ReadFirst(id, value);
  benchmark::DoNotOptimize(value);
  return well_formed;
}

// The scan itself names every header, and parses the start line and Content-Length.
bool ParseForRouting(Message& message, std::string_view text) {
  if (message.Scan(text) != ScanStatus::kComplete) return false;
  if (!Use<Via>(message, HeaderId::kVia) || !Use<Address>(message, HeaderId::kFrom) ||
      !Use<Address>(message, HeaderId::kTo) || !Use<CallId>(message, HeaderId::kCallId) ||
      !Use<CSeq>(message, HeaderId::kCSeq)) {
    return false;
  }
  if (!message.is_request()) return true;
  for (ValueReader<Address> route(message, HeaderId::kRoute); route.Next();) {
    benchmark::DoNotOptimize(route.value());
    if (!route.well_formed()) return false;
  }
  return message.start().uri_well_formed && Use<Number>(message, HeaderId::kMaxForwards);
}

void Routing(benchmark::State& state) {
  const auto message = std::make_unique<Message>();
  state.SetLabel(std::string(ScanInstructionSet()));
  OverCorpus(state, [&message](std::string_view text) { return ParseForRouting(*message, text); });
}
BENCHMARK(Routing)->Name("routing");

void Full(benchmark::State& state) {
  const auto message = std::make_unique<Message>();
  OverCorpus(state, [&message](std::string_view text) {
    return message->Scan(text) == ScanStatus::kComplete && !CheckMessage(*message);
  });
}
BENCHMARK(Full)->Name("full");

}  // namespace
}  // namespace bluelight

BENCHMARK_MAIN();
