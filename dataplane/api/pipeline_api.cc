// The C interface of the pipeline.

#include <rte_mbuf.h>

#include <deque>

#include "bluelight/dpdk.h"
#include "dataplane/api/embedded_worker.h"

// NOLINTNEXTLINE(readability-identifier-naming): the C interface's name.
struct bluelight_pipeline {
  bluelight_pipeline(const bluelight_config& config, const bluelight_port& port,
                     const bluelight_host& host)
      : interface(*config.config, std::to_array(port.mac)), signer(config.key) {
    interface.offloads_udp_checksum = port.offloads_udp_checksum;
    interface.is_virtual = port.is_virtual;
    const size_t count = config.config->workers;
    for (size_t index = 0; index < count; ++index) {
      inboxes.emplace_back(count);
      workers.emplace_back(config, index, interface, port.socket_id, host, inboxes);
    }
    for (bluelight::EmbeddedWorker& worker : workers) {
      for (bluelight::EmbeddedWorker& sibling : workers) {
        if (&worker != &sibling) worker.port().ListenTo(sibling.port());
      }
    }
    workers.front().host().Check(*config.config);
  }

  bluelight::Interface interface;
  bluelight::Signer signer;
  bluelight::Inboxes inboxes;
  std::deque<bluelight::EmbeddedWorker> workers;
};

namespace bluelight {

// With C linkage they are the same functions as outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_pipeline_new(const bluelight_config* config, const bluelight_port* port,
                                        const bluelight_host* host, bluelight_pipeline** pipeline) {
  const std::optional<bluelight_port> traits = ReadSized(port);
  const std::optional<bluelight_host> callbacks =
      host != nullptr ? ReadSized(host) : bluelight_host();
  if (pipeline != nullptr) *pipeline = nullptr;
  if (config == nullptr || !traits || !callbacks || pipeline == nullptr ||
      (callbacks->has_streams && callbacks->send == nullptr))
    return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    try {
      *pipeline = std::make_unique<bluelight_pipeline>(*config, *traits, *callbacks).release();
    } catch (const StartError&) {
      return BLUELIGHT_NO_MEMORY;
    }
    return BLUELIGHT_OK;
  });
}

void bluelight_pipeline_free(bluelight_pipeline* pipeline) {
  if (pipeline == nullptr) return;
  const auto caller = std::ranges::find(pipeline->workers, true, &bluelight_engine::busy);
  if (caller != pipeline->workers.end()) {
    caller->FreeLater([pipeline] { delete pipeline; });
  } else {
    delete pipeline;
  }
}

bluelight_result bluelight_pipeline_run(bluelight_pipeline* pipeline, unsigned worker,
                                        rte_mbuf* const* in, unsigned in_count, rte_mbuf** out,
                                        unsigned* out_count, bluelight_time now) {
  const unsigned room = out_count != nullptr ? std::exchange(*out_count, 0) : 0;
  if (pipeline == nullptr || worker >= pipeline->workers.size() ||
      (in == nullptr && in_count != 0) || in_count > BLUELIGHT_MAX_BURST || out == nullptr ||
      room == 0)
    return BLUELIGHT_BAD_ARGUMENT;
  EmbeddedWorker& own = pipeline->workers[worker];
  return own.Enter(now, [&] {
    *out_count = own.Run({in, in_count}, {out, room});
    // Their pools are about to go.
    if (own.free_later) rte_pktmbuf_free_bulk(out, std::exchange(*out_count, 0));
    return BLUELIGHT_OK;
  });
}

bluelight_engine* bluelight_pipeline_engine(bluelight_pipeline* pipeline, unsigned worker) {
  return pipeline != nullptr && worker < pipeline->workers.size() ? &pipeline->workers[worker]
                                                                  : nullptr;
}

unsigned bluelight_pipeline_owner(const bluelight_pipeline* pipeline,
                                  const bluelight_endpoint* handset) {
  if (pipeline == nullptr || handset == nullptr) return 0;
  return WorkerOfHandset(pipeline->workers.size(), pipeline->signer, FromC(*handset).address);
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
