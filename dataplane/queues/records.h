// The records that workers queue for other threads and that end in a body. Each is written with
// `PackWithBody`, and read with `Unpack`.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_RECORDS_H_
#define BLUELIGHT_DATAPLANE_QUEUES_RECORDS_H_

#include <string_view>

#include "rules/base/packed_text.h"

namespace bluelight {

// A location for the LRF's HTTP server.
struct PublishedLocation {
  std::string_view secret;    // The last part of its URL.
  std::string_view number;    // A URI, or empty.
  std::string_view document;  // Empty to withdraw it.
};

// A `SharedRecord` for Redis. The envelope's time says when it expires.
struct RecordChange {
  std::string_view name;
  std::string_view bytes;
};

// As `Pack`, but the last field keeps its CRs and LFs.
template <typename Fields>
void PackWithBody(Writer& out, const Fields& fields) {
  const auto all = std::bit_cast<FieldArray<Fields>>(fields);
  for (const std::string_view field : std::span(all).first(all.size() - 1)) out.Add(field, "\n");
  out.Add(Verbatim{all.back()});
}

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_RECORDS_H_
