#include "tools/handset/digest_client.h"

#include <absl/strings/str_format.h>

#include "rules/sip/digest.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kMaxChallenges = 4;

bool OffersAuth(std::string_view list) {
  for (; !list.empty(); list.remove_prefix(std::min(ListItemLength(list) + 1, list.size()))) {
    if (Trim(list.substr(0, ListItemLength(list))) == "auth") return true;
  }
  return false;
}

}  // namespace

bool DigestClient::Accept(const UserAgent::Event& response) {
  const bool of_proxy = response.status() == 407;
  if (!profile_.has_credentials() || (!of_proxy && response.status() != 401) ||
      ++accepted_ > kMaxChallenges)
    return false;
  Challenge& known = challenges_[of_proxy ? 1 : 0];
  const Message& message = response.message();
  for (const Field* field =
           message.Find(of_proxy ? HeaderId::kProxyAuthenticate : HeaderId::kWwwAuthenticate);
       field != nullptr; field = message.Next(*field)) {
    Credentials asked;
    if (!Parse(message.Value(*field), asked) || !EqualsIgnoreCase(asked.scheme, "Digest")) continue;
    const std::optional<size_t> algorithm = FindDigestAlgorithm(asked.parameters);
    const std::string_view qop = ValueOf(asked.parameters, "qop");
    if (algorithm && (qop.empty() || OffersAuth(qop)) &&
        (known.uses == 0 || EqualsIgnoreCase(ValueOf(asked.parameters, "stale"), "true"))) {
      known = {known.header, std::string(asked.parameters), *algorithm};
      return true;
    }
  }
  return false;
}

std::string DigestClient::Lines(Method method, std::string_view target) {
  std::string lines;
  for (Challenge& challenge : challenges_) {
    if (!challenge.parameters.empty()) lines += Authorization(challenge, method, target);
  }
  return lines;
}

std::string DigestClient::Authorization(Challenge& challenge, Method method,
                                        std::string_view target) {
  const auto value = [&](std::string_view name) { return ValueOf(challenge.parameters, name); };
  const bool has_qop = !value("qop").empty();
  const std::string count = absl::StrFormat("%08x", ++challenge.uses);
  const std::string client_nonce = agent_.NewName();
  const DigestSum secret(challenge.algorithm,
                         {profile_.username, value("realm"), profile_.password.value_or("")});
  const DigestSum response = DigestResponse(
      challenge.algorithm, secret.text(),
      {MethodName(method), target, value("nonce"), has_qop ? count : "", client_nonce});
  std::string line =
      Text(HeaderName(challenge.header), ": Digest username=", Quoted{profile_.username},
           ", realm=\"", value("realm"), "\", nonce=\"", value("nonce"), "\", uri=", Quoted{target},
           ", response=", Quoted{response.text()},
           ", algorithm=", kDigestAlgorithms[challenge.algorithm].name);
  if (has_qop) line += Text(", qop=auth, nc=", count, ", cnonce=", Quoted{client_nonce});
  if (FindParameter(challenge.parameters, "opaque"))
    line += Text(", opaque=\"", value("opaque"), "\"");
  return line + "\r\n";
}

}  // namespace bluelight
