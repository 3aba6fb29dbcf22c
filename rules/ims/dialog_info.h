// The documents of the dialog event package (RFC 4235 4).

#ifndef BLUELIGHT_RULES_IMS_DIALOG_INFO_H_
#define BLUELIGHT_RULES_IMS_DIALOG_INFO_H_

#include <boost/container/static_vector.hpp>

#include "parser/writer.h"
#include "rules/base/xml.h"
#include "rules/core/reports.h"

namespace bluelight {

inline constexpr std::string_view kDialogInfoType = "application/dialog-info+xml";

[[nodiscard]] constexpr bool HasEnded(CallState state) { return state > CallState::kAnswered; }

// One `dialog` element, as the caller sees it, on a line of its own.
void WriteDialogElement(Writer& out, uint64_t id, const CallInfo& call);
void WriteDialogInfo(Writer& out, std::string_view entity, uint32_t version, bool is_full,
                     std::string_view elements);

struct DialogReport {
  using Ids = boost::container::static_vector<uint64_t, 8>;  // Hashes. Any more are left out.

  bool is_partial = false;  // Dialogs that have not changed are not in it.
  Ids alive;
  Ids terminated;
};

// The dialogs that have that Call-ID, or name none. It is empty and partial if the document cannot
// be read.
[[nodiscard]] DialogReport ReadDialogInfo(XmlReader& xml, std::string_view document,
                                          std::string_view call_id);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_IMS_DIALOG_INFO_H_
