#include "rules/core/identity.h"

#include <absl/strings/str_format.h>
#include <unistd.h>

#include <system_error>

namespace bluelight {

EngineIdentity NewIdentity(const Config& config) {
  EngineIdentity identity;
  if (getentropy(identity.key.data(), sizeof identity.key) != 0 ||
      getentropy(identity.instance.data(), sizeof identity.instance) != 0)
    throw std::system_error(errno, std::generic_category(), "getentropy");
  identity.key = config.key.value_or(identity.key);
  return identity;
}

std::string ProbeCallIdPrefix(const EngineIdentity& identity) {
  return absl::StrFormat("probe-%016X-", identity.instance[1]);
}

}  // namespace bluelight
