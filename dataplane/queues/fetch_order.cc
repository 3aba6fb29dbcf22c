#include "dataplane/queues/fetch_order.h"

#include <cstring>

#include "dataplane/queues/byte_ring.h"
#include "dataplane/queues/records.h"

namespace bluelight {
namespace {

struct FetchHeading {
  uint64_t id;
  Duration timeout;
  bool get_will_do;
  bool needs_tls;
  Priority priority;
};

struct FetchTexts {
  std::string_view url;
  std::string_view lost_name;
  std::string_view accept;
  std::string_view content_type;
  std::string_view body;
};

}  // namespace

void FetchOrder::Pack(const FetchRequest& request, Writer& out) {
  const FetchHeading heading = {request.id, request.timeout, request.get_will_do, request.needs_tls,
                                request.priority};
  out.Add(Verbatim{BytesOf(heading)});
  PackWithBody(out, FetchTexts{request.url, request.lost_name, request.accept, request.content_type,
                               request.body});
}

FetchOrder FetchOrder::Unpack(std::string_view bytes) {
  FetchHeading heading{};
  std::memcpy(&heading, bytes.data(), sizeof heading);
  const auto texts = bluelight::Unpack<FetchTexts>(bytes.substr(sizeof heading));
  return {.id = heading.id,
          .timeout = heading.timeout,
          .get_will_do = heading.get_will_do,
          .needs_tls = heading.needs_tls,
          .priority = heading.priority,
          .url = std::string(texts.url),
          .lost_name = std::string(texts.lost_name),
          .accept = std::string(texts.accept),
          .content_type = std::string(texts.content_type),
          .body = std::string(texts.body)};
}

}  // namespace bluelight
