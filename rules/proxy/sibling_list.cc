#include "rules/proxy/sibling_list.h"

#include <algorithm>

namespace bluelight {

void SiblingList::Add(const Flow& server) {
  if (flows_.size() < flows_.capacity() &&
      std::ranges::count(flows_, server.remote, &Flow::remote) == 0)
    flows_.push_back(server);
}

void SiblingList::Add(const Destination& destination, bool is_configured) {
  Destinations::Flows servers;
  if (!destinations_.Find(destination, request_.source.listener, Priority::kEmergency,
                          request_.triage.call, servers))
    return;
  for (const Flow& server : servers) {
    if (is_configured || config_.Trusts(server.remote)) Add(server);
  }
}

}  // namespace bluelight
