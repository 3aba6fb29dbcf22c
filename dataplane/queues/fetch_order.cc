#include "dataplane/queues/fetch_order.h"

#include <cstring>

#include "rules/base/lines.h"

namespace bluelight {
namespace {

struct Heading {
  uint64_t id;
  Duration timeout;
  bool get_will_do;
};

}  // namespace

void FetchOrder::Pack(const FetchRequest& request, Writer& out) {
  const Heading heading = {request.id, request.timeout, request.get_will_do};
  out.Add(Verbatim{{reinterpret_cast<const char*>(&heading), sizeof heading}}, request.url, "\n",
          request.accept, "\n", request.content_type, "\n", Verbatim{request.body});
}

FetchOrder FetchOrder::Unpack(std::string_view bytes) {
  Heading heading{};
  std::memcpy(&heading, bytes.data(), sizeof heading);
  bytes.remove_prefix(sizeof heading);
  FetchOrder fetch = {heading.id, heading.timeout, heading.get_will_do};
  for (std::string* line : {&fetch.url, &fetch.accept, &fetch.content_type})
    *line = TakeLine(bytes);
  fetch.body = bytes;
  return fetch;
}

}  // namespace bluelight
