// The rewriting of rewrite.h in Sofia-SIP. It keeps the text of each header, so that only those
// which change are encoded again.

#include <sofia-sip/msg.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_util.h>

#include <cstring>

#include "bench/rewrite.h"

namespace bluelight {
namespace {

size_t CopyOut(msg_t* message, RewriteRoom& out) {
  std::array<msg_iovec_t, 64> pieces;
  const size_t count = msg_iovec(message, pieces.data(), pieces.size());
  size_t size = 0;
  for (size_t at = 0; at < count && count <= pieces.size(); ++at) {
    if (size + pieces[at].mv_len > out.size()) return 0;
    std::memcpy(&out[size], pieces[at].mv_base, pieces[at].mv_len);
    size += pieces[at].mv_len;
  }
  return size;
}

size_t RewriteInSofia(const std::string& text, RewriteRoom& out) {
  msg_t* message = msg_make(sip_default_mclass(), MSG_DO_EXTRACT_COPY, text.data(),
                            static_cast<ssize_t>(text.size()));
  sip_t* sip = sip_object(message);
  size_t size = 0;
  if (sip != nullptr && sip->sip_error == nullptr && sip->sip_max_forwards != nullptr) {
    auto* headers = reinterpret_cast<msg_pub_t*>(sip);
    if (sip->sip_route != nullptr) sip_route_remove(message, sip);
    msg_header_insert(
        message, headers,
        reinterpret_cast<msg_header_t*>(sip_via_make(msg_home(message), kAddedVia.data())));
    --sip->sip_max_forwards->mf_count;
    msg_fragment_clear(sip->sip_max_forwards->mf_common);
    if (msg_serialize(message, headers) == 0 && msg_prepare(message) > 0)
      size = CopyOut(message, out);
  }
  msg_destroy(message);
  return size;
}

void SofiaRewrite(benchmark::State& state) { OverRequests(state, RewriteInSofia); }
BENCHMARK(SofiaRewrite)->Name("sofia_rewrite");

}  // namespace
}  // namespace bluelight
