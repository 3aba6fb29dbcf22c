// The parts that the test handset's requests are made of.

#ifndef BLUELIGHT_TOOLS_HANDSET_CONTENTS_H_
#define BLUELIGHT_TOOLS_HANDSET_CONTENTS_H_

#include <string>

#include "tools/handset/profile.h"
#include "tools/handset/user_agent.h"

namespace bluelight {

// Header lines, and the body that they describe.
struct Contents {
  std::string headers;
  std::string body;
};

// The text that `Writer` makes of these parts.
template <typename... Parts>
[[nodiscard]] std::string Text(const Parts&... parts) {
  std::string text(kMaxStreamMessageSize, '\0');
  Writer out(text);
  out.Add(parts...);
  return std::string(out.text());
}

// The handset's own address, as a URI.
[[nodiscard]] std::string OwnUri(const UserAgent& agent, const Profile& profile);
[[nodiscard]] std::string InstanceParameter(const Profile& profile);
[[nodiscard]] std::string ProxyRoute(const UserAgent& agent);
// Empty if the access is not known.
[[nodiscard]] std::string AccessLine(const Profile& profile);

// An SDP body that names the discard port, since the handset has no media.
[[nodiscard]] std::string SessionDescription(const UserAgent& agent);
// An offer, if it is not empty, and all the location that the handset has (RFC 6442 4).
// `parameters` are added to each Geolocation value.
[[nodiscard]] Contents WithLocation(UserAgent& agent, const Profile& profile,
                                    const std::string& offer, const std::string& parameters = "");

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_CONTENTS_H_
