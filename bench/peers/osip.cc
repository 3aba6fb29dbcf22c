#include <osipparser2/osip_parser.h>

#include "bench/over_corpus.h"

namespace bluelight {
namespace {

void Osip(benchmark::State& state) {
  parser_init();
  OverCorpus(state, [](const std::string& text) {
    osip_message_t* message = nullptr;
    const bool accepted = osip_message_init(&message) == 0 &&
                          osip_message_parse(message, text.data(), text.size()) == 0;
    osip_message_free(message);
    return accepted;
  });
}
BENCHMARK(Osip)->Name("osip");

}  // namespace
}  // namespace bluelight
