// The token that we put in our Via branch, Record-Route and Path. It says who owns a call, whether
// it is an emergency, and between which two peers it runs, under a MAC that binds it to the
// Call-ID. docs/architecture.md gives its format.

#ifndef BLUELIGHT_RULES_CORE_TOKEN_H_
#define BLUELIGHT_RULES_CORE_TOKEN_H_

#include <array>
#include <boost/container/static_vector.hpp>
#include <optional>
#include <span>
#include <string_view>

#include "rules/base/endpoint.h"
#include "rules/base/keyed_hash.h"
#include "rules/base/priority.h"
#include "rules/sip/emergency_identifiers.h"

namespace bluelight {

inline constexpr std::string_view kBranchCookie = "z9hG4bK";

enum class TokenKind : uint8_t { kBranch, kDialog, kPath };

// What a role decides at the start of a call and needs for each later message of it.
struct CallTraits {
  enum Flag : uint8_t {
    kCallerIsHandset = 1U << 0U,
    kCalleeIsHandset = 1U << 1U,
    kCalleeIsBorder = 1U << 2U,  // The next hop is a BGCF or an IBCF.
    // The next hop is no PSAP: an EATF, an LRF, or whatever follows an S-CSCF.
    kCalleeIsHelper = 1U << 3U,
    kBackFromDetour = 1U << 4U,  // The request has come back from an EATF.
    kHidesIdentity = 1U << 5U,
    kHidesLocation = 1U << 6U,
    kCalleeRedirects = 1U << 7U,  // The next hop is an LRF.
  };

  [[nodiscard]] bool has(Flag flag) const { return (flags & flag) != 0; }
  [[nodiscard]] bool hides_anything() const { return has(kHidesIdentity) || has(kHidesLocation); }
  [[nodiscard]] bool has_handset() const { return has(kCallerIsHandset) || has(kCalleeIsHandset); }

  ServiceId service = kSos;
  uint8_t flags = 0;
};

// Where a request stands in its call.
enum class Direction : uint8_t {
  kInitial,
  kFromCaller,
  kFromCallee,
  // A request of our own, whose responses end here. In a dialog token: we are one of the parties.
  kOwn,
};

struct RoutingToken {
  // A bit in the `attempt` of a dialog token: the handset's Record-Route entry has a seal, which is
  // a MAC of the route set and remote target (proxy/route_seal.h).
  static constexpr uint8_t kSealed = 0x80;

  [[nodiscard]] bool is_sealed() const { return (attempt & kSealed) != 0; }
  [[nodiscard]] bool upstream_is_handset() const {
    return traits.has(direction == Direction::kFromCallee ? CallTraits::kCalleeIsHandset
                                                          : CallTraits::kCallerIsHandset);
  }
  [[nodiscard]] bool downstream_is_handset() const {
    return traits.has(direction == Direction::kFromCallee ? CallTraits::kCallerIsHandset
                                                          : CallTraits::kCalleeIsHandset);
  }

  uint64_t id = 0;  // The key of the transaction, the call, or the handset.
  Flow upstream;    // Where the request came from.
  Flow downstream;  // Where we sent it.
  TokenKind kind = TokenKind::kBranch;
  Priority priority = Priority::kOrdinary;
  Direction direction = Direction::kInitial;
  uint8_t worker = 0;
  uint8_t attempt = 0;
  CallTraits traits;
  // In a dialog token: the `Context::epoch` of the engine that holds the call's record, or 0 if no
  // dialog is made. In the Via branch of an emergency request to a handset: `DigestOfVias`. In that
  // of a request of our own: the high bits of its CSeq.
  uint32_t epoch = 0;
};

struct TokenText {
  [[nodiscard]] std::string_view view() const { return {chars.data(), size}; }

  std::array<char, 120> chars;
  size_t size;
};

class Signer : public KeyedHash {
 public:
  static constexpr size_t kMaxSigningKeys = 3;

  explicit Signer(const SecretKey& key, std::span<const SecretKey> signing_keys = {})
      : KeyedHash(key) {
    SignWith(signing_keys);
  }

  // The first key signs, and any of them verifies. With no keys, the constructor's key does both.
  // `Hash` is not affected, so records keep their table keys.
  void SignWith(std::span<const SecretKey> keys);

  // `call` is the `HashText` of the Call-ID. A Path token serves any call, and takes 0.
  [[nodiscard]] TokenText Sign(const RoutingToken& token, uint64_t call) const;
  [[nodiscard]] bool Verify(std::string_view text, TokenKind kind, uint64_t call,
                            RoutingToken& token) const;

  [[nodiscard]] uint64_t Mac(std::string_view bytes) const {
    return Digest(signing_keys_.front(), bytes.data(), bytes.size());
  }
  [[nodiscard]] bool HasMac(std::string_view bytes, uint64_t mac) const;
  // Reads a token's id without verifying the token. That is enough to tell our Record-Route entry
  // from the others.
  [[nodiscard]] static std::optional<uint64_t> ClaimedId(std::string_view text);

 private:
  boost::container::static_vector<SecretKey, kMaxSigningKeys> signing_keys_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_TOKEN_H_
