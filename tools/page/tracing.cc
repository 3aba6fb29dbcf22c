#include "tools/page/tracing.h"

#include <utility>

#include "rules/location/geolocation.h"
#include "tools/cli/output.h"

namespace bluelight {

size_t LadderTracer::IndexOfRole(uint8_t listener) {
  const RoleKind role = config_.listeners[listener].role;
  return ladder_.IndexOf(
      {std::string(RoleTitle(role)), config_.listeners[config_.FirstListener(role)].host_port});
}

void LadderTracer::Begin(std::string title, const Message& request, const Endpoint& sender,
                         const Flow& flow) {
  ladder_ = {.title = std::move(title), .lifelines = {{"Caller", sender.ToString()}}};
  caller_ = flow.remote;
  steps_.clear();
  received_[static_cast<size_t>(config_.RoleAt(flow))] = request.bytes();
  ladder_.arrows.push_back({0, IndexOfRole(flow.listener), std::string(request.bytes())});

  const std::optional<BodyPart> part = FindFirstPidf(BodyReader(request));
  if (!part || !pidf_.Read(xml_, part->content).empty()) return;
  for (const PidfReader::Found& found : pidf_.places()) {
    if (const auto* position = std::get_if<Position>(&found.place.where);
        position != nullptr && !ladder_.position)
      ladder_.position = *position;
  }
}

// It comes after the request that it is about has been sent.
void LadderTracer::OnDecision(const Decision& decision) {
  ladder_.summary.push_back(Summary(decision));
  if (decision.position) ladder_.position = {(*decision.position)[0], (*decision.position)[1]};
  if (decision.next_hop.empty()) return;
  Arrow& last = ladder_.arrows.back();
  last.steps.insert(last.steps.end(), steps_.begin(), steps_.end());
  steps_.clear();
  if (Lifeline& next = ladder_.lifelines[last.to]; decision.to_psap && next.name == "Next hop")
    next.name = "PSAP";
}

void LadderTracer::OnSent(const Flow& flow, std::string_view bytes) {
  const RoleKind role = config_.RoleAt(flow);
  const std::optional<uint8_t> own = config_.FindListener(flow.remote);
  const bool is_response = bytes.starts_with("SIP/");
  Arrow arrow = {IndexOfRole(flow.listener),
                 own ? IndexOfRole(*own)
                 : is_response && flow.remote.address == caller_.address
                     ? 0
                     : ladder_.IndexOf({"Next hop", flow.remote.ToString()}),
                 std::string(bytes)};
  const std::string& received = received_[static_cast<size_t>(role)];
  const bool passes_on =
      !is_response && bytes.starts_with(received.substr(0, received.find(' ') + 1));
  if (passes_on) {
    arrow.editor = role;
    arrow.before = received;
    if (own) received_[static_cast<size_t>(config_.listeners[*own].role)] = bytes;
  }
  if (passes_on || (is_response && !bytes.starts_with("SIP/2.0 100")))
    arrow.steps = std::exchange(steps_, {});
  ladder_.arrows.push_back(std::move(arrow));
}

}  // namespace bluelight
