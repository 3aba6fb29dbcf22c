#include "rules/sip/digest.h"

#include <md5.h>
#include <sodium.h>

#include <utility>

#include "parser/text.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

template <typename State, typename Update>
void AbsorbParts(State& state, Update update, std::initializer_list<std::string_view> parts) {
  bool first = true;
  for (const std::string_view part : parts) {
    if (!std::exchange(first, false)) update(&state, reinterpret_cast<const uint8_t*>(":"), 1);
    if (!part.empty()) update(&state, reinterpret_cast<const uint8_t*>(part.data()), part.size());
  }
}

}  // namespace

std::optional<size_t> FindDigestAlgorithm(std::string_view parameters) {
  const std::string_view name = ValueOf(parameters, "algorithm");
  for (size_t index = 0; index < kDigestAlgorithms.size(); ++index) {
    if (EqualsIgnoreCase(name.empty() ? "MD5" : name, kDigestAlgorithms[index].name)) return index;
  }
  return std::nullopt;
}

DigestSum::DigestSum(size_t algorithm, std::initializer_list<std::string_view> parts) {
  std::array<uint8_t, crypto_hash_sha256_BYTES> sum{};
  if (kDigestAlgorithms[algorithm].name == "MD5") {
    MD5_CTX state;
    MD5Init(&state);
    AbsorbParts(state, MD5Update, parts);
    MD5Final(sum.data(), &state);
  } else {
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    AbsorbParts(state, crypto_hash_sha256_update, parts);
    crypto_hash_sha256_final(&state, sum.data());
  }
  sodium_bin2hex(digits_.data(), digits_.size(), sum.data(),
                 kDigestAlgorithms[algorithm].digits / 2);
}

DigestSum DigestResponse(size_t algorithm, std::string_view secret, const DigestRequest& request) {
  const DigestSum target(algorithm, {request.method, request.uri});
  if (request.count.empty()) return {algorithm, {secret, request.nonce, target.text()}};
  return {algorithm,
          {secret, request.nonce, request.count, request.client_nonce, "auth", target.text()}};
}

}  // namespace bluelight
