// SIP as the simulated peers read and write it: with plain string operations, so that the parser
// under test is not also the judge.

#ifndef BLUELIGHT_TESTS_SIMULATION_SIP_TEXT_H_
#define BLUELIGHT_TESTS_SIMULATION_SIP_TEXT_H_

#include <absl/strings/str_cat.h>

#include <optional>
#include <string>
#include <string_view>

#include "rules/base/endpoint.h"

namespace bluelight {

// What the branches of the peers' own requests begin with.
inline constexpr const char* kPeerBranch = "z9hG4bKua";

[[nodiscard]] inline bool Has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
// Every line of that header, with its name and its line end.
[[nodiscard]] std::string LinesOf(const std::string& message, const std::string& name);
// The first value.
[[nodiscard]] std::string ValueIn(const std::string& message, const std::string& name);
[[nodiscard]] std::string Between(const std::string& text, std::string_view before,
                                  std::string_view after);
// Of the top Via.
[[nodiscard]] std::string BranchOf(const std::string& message);
// 0 for a request.
[[nodiscard]] int StatusOf(const std::string& message);
[[nodiscard]] std::string ResponseTo(const std::string& request, int status,
                                     const std::string& tag = "", const std::string& headers = "");
// The CANCEL of an INVITE, or the ACK of its failure. `to_from` is the message that gives To.
[[nodiscard]] std::string CompanionOf(const std::string& invite, const std::string& method,
                                      const std::string& to_from);

// A Call-ID is a handset's index, "@" and one of these.
inline constexpr const char* kEmergencyCall = "ue";
inline constexpr const char* kCallback = "back";
inline constexpr const char* kRegistration = "reg";
inline constexpr const char* kEmergencyRegistration = "sosreg";
inline constexpr const char* kOutgoingCall = "out";
inline constexpr const char* kIncomingCall = "in";
inline constexpr const char* kTrespass = "stray";

struct Topic {
  // Nothing for a Call-ID of the crowd or of a node.
  [[nodiscard]] static std::optional<Topic> Of(const std::string& message);

  size_t handset;
  std::string kind;
};

// One side's view of a dialog.
struct Dialog {
  // `message` is the 2xx for a caller, and the INVITE for a callee.
  Dialog(const std::string& message, const std::string& own_tag);

  // `via` has no branch. Each but an ACK takes the next CSeq.
  [[nodiscard]] std::string Request(const std::string& via, const std::string& method,
                                    const std::string& headers = "");

  std::string target;
  std::string routes;
  std::string lines;  // From, To and Call-ID.
  int cseq = 1;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_SIP_TEXT_H_
