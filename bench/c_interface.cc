// Our parser as a user has it: through the shared library and its public header alone.

#include <bluelight/message.h>

#include <array>
#include <memory>

#include "bench/over_corpus.h"
#include "bench/rewrite.h"

namespace bluelight {
namespace {

using OwnedMessage = std::unique_ptr<bluelight_message, void (*)(bluelight_message*)>;

bool Parses(bluelight_message* message, std::string_view text) {
  return bluelight_message_parse(message, {text.data(), text.size()}, false, nullptr) ==
         BLUELIGHT_OK;
}

bool ReadForRouting(const bluelight_message* message) {
  bluelight_via via = {.size = sizeof via};
  bluelight_address address = {.size = sizeof address};
  bluelight_text text;
  uint32_t number = 0;
  if (bluelight_message_via(message, 0, &via) != BLUELIGHT_OK ||
      bluelight_message_address(message, BLUELIGHT_FROM, 0, &address) != BLUELIGHT_OK ||
      bluelight_message_address(message, BLUELIGHT_TO, 0, &address) != BLUELIGHT_OK ||
      bluelight_message_call_id(message, &text) != BLUELIGHT_OK ||
      bluelight_message_cseq(message, &number, &text) != BLUELIGHT_OK)
    return false;
  if (bluelight_message_status(message) != 0) return true;
  bluelight_result result = BLUELIGHT_OK;
  for (size_t index = 0; result == BLUELIGHT_OK; ++index)
    result = bluelight_message_address(message, BLUELIGHT_ROUTE, index, &address);
  bluelight_uri uri = {.size = sizeof uri};
  return result == BLUELIGHT_NOT_FOUND &&
         bluelight_message_request_uri(message, &uri) == BLUELIGHT_OK &&
         bluelight_message_number(message, BLUELIGHT_MAX_FORWARDS, &number) == BLUELIGHT_OK;
}

void CRouting(benchmark::State& state) {
  const OwnedMessage message(bluelight_message_new(), bluelight_message_free);
  OverCorpus(state, [&message](std::string_view text) {
    return Parses(message.get(), text) && ReadForRouting(message.get());
  });
}
BENCHMARK(CRouting)->Name("c_routing");

size_t Rewrite(bluelight_message* message, std::string_view text, RewriteRoom& out) {
  uint32_t hops = 0;
  size_t size = 0;
  const bool is_done =
      Parses(message, text) &&
      bluelight_message_number(message, BLUELIGHT_MAX_FORWARDS, &hops) == BLUELIGHT_OK &&
      bluelight_message_remove_value(message, BLUELIGHT_ROUTE, 0) != BLUELIGHT_BAD_ARGUMENT &&
      bluelight_message_insert_value(message, BLUELIGHT_VIA, 0,
                                     {kAddedVia.data(), kAddedVia.size()}) == BLUELIGHT_OK &&
      bluelight_message_set_number(message, BLUELIGHT_MAX_FORWARDS, hops - 1) == BLUELIGHT_OK &&
      bluelight_message_write(message, out.data(), out.size(), &size) == BLUELIGHT_OK;
  return is_done ? size : 0;
}

void CRewrite(benchmark::State& state) {
  const OwnedMessage message(bluelight_message_new(), bluelight_message_free);
  OverRequests(state, [&message](std::string_view text, RewriteRoom& out) {
    return Rewrite(message.get(), text, out);
  });
}
BENCHMARK(CRewrite)->Name("c_rewrite");

}  // namespace
}  // namespace bluelight
