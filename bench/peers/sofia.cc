// Sofia-SIP's parser with its default header set: the baseline of every ratio.

#include <sofia-sip/msg.h>
#include <sofia-sip/sip.h>
#include <sofia-sip/sip_header.h>

#include "bench/over_corpus.h"

namespace bluelight {
namespace {

void Sofia(benchmark::State& state) {
  OverCorpus(state, [](const std::string& text) {
    msg_t* message =
        msg_make(sip_default_mclass(), 0, text.data(), static_cast<ssize_t>(text.size()));
    const sip_t* sip = sip_object(message);
    const bool accepted = sip != nullptr && sip->sip_error == nullptr && sip->sip_via != nullptr &&
                          sip->sip_call_id != nullptr;
    msg_destroy(message);
    return accepted;
  });
}
BENCHMARK(Sofia)->Name("sofia");

}  // namespace
}  // namespace bluelight
