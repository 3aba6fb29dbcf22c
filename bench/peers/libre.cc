#include "bench/over_corpus.h"

// libre's headers define min and max, so they come last, and expect these two from their build.
#define HAVE_INTTYPES_H
#define HAVE_STDBOOL_H
#include <re.h>

namespace bluelight {
namespace {

// libre parses in place from its own buffer type, so the buffers are filled before the timing.
void Libre(benchmark::State& state) {
  std::vector<mbuf*> buffers;
  for (const std::string& text : MixedCorpus()) {
    buffers.push_back(mbuf_alloc(text.size()));
    mbuf_write_mem(buffers.back(), reinterpret_cast<const uint8_t*>(text.data()), text.size());
  }
  OverCorpus(state, [&buffers, first = MixedCorpus().data()](const std::string& text) {
    mbuf* buffer = buffers[&text - first];
    buffer->pos = 0;
    sip_msg* message = nullptr;
    const bool accepted = sip_msg_decode(&message, buffer) == 0;
    mem_deref(message);
    return accepted;
  });
  for (mbuf* buffer : buffers) mem_deref(buffer);
}
BENCHMARK(Libre)->Name("libre");

}  // namespace
}  // namespace bluelight
