#include "rules/roles/pcscf/pcscf.h"

#include "rules/ims/charging.h"
#include "rules/ims/trust_boundary.h"

namespace bluelight {

// Screening for an emergency comes before all else (5.2.1). A device inside the trusted network may
// register and call like any handset.
Procedure& Pcscf::ProcedureFor(const Request& request) {
  if (request.triage.emergency) return emergency_;
  if (request.triage.has_path) return terminating_;
  if (request.method == Method::kRegister) return registration_;
  if (request.trusted && parts_.ownership.OfSender(request).empty()) return terminating_;
  return originating_;
}

// Lists the configured E-CSCFs, and ignores the Route entry, which the handset may have changed.
void Pcscf::ListSiblings(Direction direction, const Uri& /*entry*/, const Flow& /*next*/,
                         SiblingList& siblings) const {
  if (direction != Direction::kFromCaller) return;
  for (const NextHop& ecscf : parts_.settings().ecscf) siblings.AddConfigured(ecscf.destination());
}

// 5.2.6.3.5, 5.2.6.3.9, 5.2.6.4.5 and 5.2.6.4.9. One charging identifier serves the whole dialog.
void Pcscf::EditInDialog(const Request& request, const CallContext& call, Editor& editor) {
  const bool emergency = call.priority == Priority::kEmergency;
  if (call.to_handset) {
    ScreenTowardsHandset(editor, call.priority);
    return;
  }
  ScreenFromHandset(editor);
  if (emergency) parts_.AddEmergencyPriority(editor);
  if (call.serial == 0 || request.method == Method::kAck) return;
  if (const std::optional<Parameter> icid =
          FindParameter(call.role_data.charging_vector, "icid-value")) {
    editor.AddHeader(HeaderId::kPChargingVector, "icid-value=", icid->value,
                     ";orig-ioi=", Ioi(IoiType::kType1, parts_.context.config->network).text());
  } else {
    parts_.AddChargingVector(editor, request.source, call.serial, !emergency);
  }
}

void Pcscf::EditResponse(const CallContext& call, Editor& editor) {
  if (call.from_handset) {
    ScreenFromHandset(editor);
    terminating_.EditResponse(call, editor);
    return;
  }
  ScreenTowardsHandset(editor, call.priority);
}

}  // namespace bluelight
