// The hashes of digest authentication (RFC 3261 22.4; RFC 8760), for client and server.

#ifndef BLUELIGHT_RULES_SIP_DIGEST_H_
#define BLUELIGHT_RULES_SIP_DIGEST_H_

#include <array>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace bluelight {

struct DigestAlgorithm {
  std::string_view name;
  size_t digits;
};

// The better one first.
inline constexpr std::array<DigestAlgorithm, 2> kDigestAlgorithms = {
    {{"SHA-256", 64}, {"MD5", 32}}};

// The index of the algorithm that a challenge or credentials name. The default is MD5.
[[nodiscard]] std::optional<size_t> FindDigestAlgorithm(std::string_view parameters);

// The hash of some texts with colons between them, in hexadecimal.
class DigestSum {
 public:
  DigestSum(size_t algorithm, std::initializer_list<std::string_view> parts);

  [[nodiscard]] std::string_view text() const { return digits_.data(); }

 private:
  std::array<char, 65> digits_{};
};

struct DigestRequest {
  std::string_view method;
  std::string_view uri;
  std::string_view nonce;
  std::string_view count;  // This and the next are empty where the server offers no qop.
  std::string_view client_nonce;
};

// `secret` is H(A1): the hash of user, realm and password.
[[nodiscard]] DigestSum DigestResponse(size_t algorithm, std::string_view secret,
                                       const DigestRequest& request);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_DIGEST_H_
