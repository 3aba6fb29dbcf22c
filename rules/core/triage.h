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
  kExcess,  // Emergency messages of a source that is over its rate. Takes turns with `kNew`.
};

inline constexpr size_t kLaneCount = 4;

struct Triage {
  [[nodiscard]] Priority priority() const {
    return lane == Lane::kEmergency || lane == Lane::kExcess ? Priority::kEmergency
                                                             : Priority::kOrdinary;
  }
  [[nodiscard]] bool calls_for_help() const { return emergency && !emergency->is_test; }

  Lane lane = Lane::kNew;
  uint8_t worker = 0;
  bool has_token = false;
  bool has_path = false;      // An initial request from the core, with our Path token in `token`.
  bool is_from_psap = false;  // A response to what we sent a PSAP, from whichever address.
  bool watches_dialogs = false;  // An initial SUBSCRIBE to the E-CSCF's dialog event package.
  bool keeps_route = false;      // A call for help that has a dialog's Route, but no To tag.
  uint64_t call = 0;             // The keyed hash of the Call-ID.
  // The real sender of a request that came through a dispatcher (a load balancer in front of us).
  // It is all zeros if the sender's Via cannot be read.
  std::optional<Endpoint> behind;
  // Verified, if `has_token`: a response's top Via, or the top Route of a request in a dialog.
  RoutingToken token;
  // The emergency service in the Request-URI of a request that has no token.
  std::optional<EmergencyMatch> emergency;
};

[[nodiscard]] inline Framing FramingOf(const Flow& flow) {
  return flow.reliable() ? Framing::kStream : Framing::kDatagram;
}

// `message` may be malformed.
[[nodiscard]] Triage TriageMessage(const Config& config, const Signer& signer,
                                   const Message& message, const Flow& source);

// A handset's share is a one-byte hash of its address. Modulo the number of workers, it gives the
// worker that has the handset's registration and gets its messages that have no token. So nodes
// with different numbers of workers can use the same share.
[[nodiscard]] inline uint8_t ShareOfHandset(const Signer& signer, const IpAddress& source) {
  return static_cast<uint8_t>(signer.Hash(source) >> 32U);
}
[[nodiscard]] inline uint8_t WorkerOfHandset(size_t workers, const Signer& signer,
                                             const IpAddress& source) {
  return workers == 1 ? 0 : static_cast<uint8_t>(ShareOfHandset(signer, source) % workers);
}

// Returns the real sender of a request that came through a dispatcher, as the dispatcher noted it
// in the sender's Via, and sets `via` to that Via. Nothing if the request is the dispatcher's own.
[[nodiscard]] std::optional<Endpoint> FindSenderBehind(const Config& config, const Message& request,
                                                       Via& via);

// A prefilter for bytes that have not been scanned, at a fraction of the cost. True means a new
// ordinary request, or no SIP at all. False proves nothing.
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
