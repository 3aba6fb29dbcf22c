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

// 5.2.6.3.5, 5.2.6.3.9, 5.2.6.4.5 and 5.2.6.4.9. One charging identifier serves the whole dialog.
void Pcscf::EditInDialog(const Request& request, const Passage& passage, Editor& editor) {
  const bool emergency = passage.priority == Priority::kEmergency;
  if (passage.to_handset) {
    ScreenTowardsHandset(editor, passage.priority);
    return;
  }
  ScreenFromHandset(editor);
  if (emergency) parts_.AddEmergencyPriority(editor);
  if (passage.serial == 0 || request.method == Method::kAck) return;
  if (const std::optional<Parameter> icid =
          FindParameter(passage.memo.substr(0, passage.memo.find('\n')), "icid-value")) {
    editor.AddHeader(HeaderId::kPChargingVector, "icid-value=", icid->value,
                     ";orig-ioi=", Ioi(IoiType::kType1, parts_.context.config->network).text());
  } else {
    parts_.AddChargingVector(editor, request.source, passage.serial, !emergency);
  }
}

void Pcscf::EditResponse(const Passage& passage, Editor& editor) {
  if (passage.from_handset) {
    ScreenFromHandset(editor);
    terminating_.EditResponse(passage, editor);
    return;
  }
  ScreenTowardsHandset(editor, passage.priority);
}

}  // namespace bluelight
