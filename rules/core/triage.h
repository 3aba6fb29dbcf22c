// Tells from a scanned message alone, with no table, how urgent it is and which worker owns it.
// The engine acts on the same result, so the two cannot disagree on what is an emergency.

#ifndef BLUELIGHT_RULES_CORE_TRIAGE_H_
#define BLUELIGHT_RULES_CORE_TRIAGE_H_

#include <optional>

#include "rules/config/config.h"
#include "rules/core/token.h"

namespace bluelight {

// In the order of service.
enum class Lane : uint8_t {
  kEmergency,
  kContinuing,  // Ordinary messages of work that has begun.
  kNew,
  kExcess,  // Emergency messages of a source that sends too many. It takes turns with `kNew`.
};

inline constexpr size_t kLaneCount = 4;

struct Triage {
  [[nodiscard]] Priority priority() const {
    return lane == Lane::kEmergency || lane == Lane::kExcess ? Priority::kEmergency
                                                             : Priority::kOrdinary;
  }

  Lane lane = Lane::kNew;
  uint8_t worker = 0;
  bool has_token = false;
  bool has_path = false;      // An initial request from the core, with our Path token in `token`.
  bool is_from_psap = false;  // A response to what we sent a PSAP, from whichever address.
  bool watches_dialogs = false;  // An initial SUBSCRIBE to the E-CSCF's dialog event package.
  bool keeps_route = false;      // A call for help with a dialog's Route, and no To tag.
  uint64_t call = 0;             // The keyed hash of the Call-ID.
  // Who has sent a request that a dispatcher passes on. It is all zeros if that cannot be read.
  std::optional<Endpoint> behind;
  // Verified, if `has_token`: a response's top Via, or the top Route of a request in a dialog.
  RoutingToken token;
  // What the Request-URI of any other request calls for.
  std::optional<EmergencyMatch> emergency;
};

[[nodiscard]] inline Framing FramingOf(const Flow& flow) {
  return flow.reliable() ? Framing::kStream : Framing::kDatagram;
}

// `message` may be malformed.
[[nodiscard]] Triage TriageMessage(const Config& config, const Signer& signer,
                                   const Message& message, const Flow& source);

// A handset's messages that have no token go to the worker of its share, and meet its registration
// there. The share is the same on nodes with other numbers of workers.
[[nodiscard]] inline uint8_t ShareOfHandset(const Signer& signer, const IpAddress& source) {
  return static_cast<uint8_t>(signer.Hash(source) >> 32U);
}
[[nodiscard]] inline uint8_t WorkerOfHandset(size_t workers, const Signer& signer,
                                             const IpAddress& source) {
  return workers == 1 ? 0 : static_cast<uint8_t>(ShareOfHandset(signer, source) % workers);
}

// For a request from a dispatcher: the sender's Via, and the address that the dispatcher has noted
// in it. Nothing if the request is the dispatcher's own.
[[nodiscard]] std::optional<Endpoint> FindSenderBehind(const Config& config, const Message& request,
                                                       Via& via);

// A prefilter for bytes that have not been scanned, at a fraction of the cost. If it is true, the
// message is a new ordinary request or no SIP at all. It is false for some of those too.
[[nodiscard]] bool IsSurelyNewAndOrdinary(const Config& config, std::string_view bytes,
                                          const Flow& source);

// Verifies the token in the top Via. `call` is the keyed hash of the Call-ID.
[[nodiscard]] bool ReadBranchToken(const Signer& signer, const Message& message, uint64_t call,
                                   RoutingToken& token);

// Whether a Contact has the `sos` that marks an emergency registration (7.2A.13).
[[nodiscard]] inline bool IsEmergencyContact(const Address& contact) {
  return FindParameter(contact.uri.parameters, "sos").has_value();
}

// The `HashText` of a parameter's value, without its quotes and backslashes.
[[nodiscard]] uint64_t HashOfQuoted(const Signer& signer, std::string_view value);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_TRIAGE_H_
