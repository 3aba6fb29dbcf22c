// The test handset's credentials after a 401 or 407, for one request and its repeats
// (RFC 8760 2.4).

#ifndef BLUELIGHT_TOOLS_HANDSET_DIGEST_CLIENT_H_
#define BLUELIGHT_TOOLS_HANDSET_DIGEST_CLIENT_H_

#include <array>
#include <string>

#include "tools/handset/contents.h"

namespace bluelight {

class DigestClient {
 public:
  DigestClient(UserAgent& agent, const Profile& profile) : agent_(agent), profile_(profile) {}

  // Whether the request is worth sending again: the response is a challenge that the handset can
  // meet, and is either the first of its kind or says that only the nonce was stale.
  [[nodiscard]] bool Accept(const UserAgent::Event& response);
  // A header line for each challenge so far.
  [[nodiscard]] std::string Lines(Method method, std::string_view target);

 private:
  struct Challenge {
    HeaderId header;
    std::string parameters;
    size_t algorithm = 0;
    uint32_t uses = 0;
  };

  [[nodiscard]] std::string Authorization(Challenge& challenge, Method method,
                                          std::string_view target);

  UserAgent& agent_;
  const Profile& profile_;
  std::array<Challenge, 2> challenges_ = {
      {{HeaderId::kAuthorization}, {HeaderId::kProxyAuthorization}}};
  size_t accepted_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_DIGEST_CLIENT_H_
