#include "tests/simulation/subscriber.h"

#include <absl/strings/str_format.h>

#include "rules/sip/digest.h"
#include "tests/simulation/sip_text.h"

namespace bluelight {
namespace {

constexpr size_t kMd5 = 1;

std::string SecretOf(size_t handset) {
  return std::string(
      DigestSum(kMd5, {absl::StrCat("user", handset), "op.example", "secret"}).text());
}

}  // namespace

std::string IdentityOf(size_t handset) {
  return absl::StrCat("<sip:user", handset, "@op.example>");
}

std::string NumberOf(size_t handset) { return absl::StrFormat("tel:+1555%07d", handset); }

std::optional<size_t> UserIn(const std::string& text) {
  const std::string number = Between(text, "sip:user", "@");
  return number.empty() ? std::nullopt : std::optional<size_t>(std::stoul(number));
}

std::string AuthorizationLine(size_t handset, const std::string& nonce) {
  const std::string start =
      absl::StrCat("Authorization: Digest username=\"user", handset,
                   R"(",realm="op.example",uri="sip:op.example",nonce=")", nonce, "\",response=\"");
  if (nonce.empty()) return start + "\"\r\n";
  const DigestSum sum = DigestResponse(kMd5, SecretOf(handset),
                                       {"REGISTER", "sip:op.example", nonce, "00000001", "c"});
  return start + std::string(sum.text()) + "\",qop=auth,nc=00000001,cnonce=\"c\"\r\n";
}

std::string SubscribersCsv(size_t count) {
  std::string table = "user,identities,md5\n";
  for (size_t handset = 0; handset < count; ++handset) {
    absl::StrAppend(&table, "user", handset, ",sip:user", handset, "@op.example ",
                    NumberOf(handset), ",", SecretOf(handset), "\n");
  }
  return table;
}

}  // namespace bluelight
