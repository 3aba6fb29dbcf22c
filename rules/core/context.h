// What every part of one engine shares.

#ifndef BLUELIGHT_RULES_CORE_CONTEXT_H_
#define BLUELIGHT_RULES_CORE_CONTEXT_H_

#include <algorithm>
#include <array>
#include <memory>

#include "parser/writer.h"
#include "rules/base/counters.h"
#include "rules/base/time.h"
#include "rules/config/config.h"
#include "rules/core/fetch_table.h"
#include "rules/core/host.h"
#include "rules/core/identity.h"
#include "rules/core/token.h"

namespace bluelight {

struct Context {
  Context(std::shared_ptr<const Config> first_config, const EngineIdentity& own_identity,
          Host& own_host, Counters& own_counters, std::optional<Limits> own_sizes = {})
      : config(std::move(first_config)),
        sizes(own_sizes.value_or(config->limits)),
        identity(own_identity),
        signer(own_identity.key, config->signing_keys),
        host(own_host),
        counters(own_counters),
        explaining(own_host.WantsSteps()),
        sharing(own_host.SharesRecords()) {}

  // Tells the host, if it asked, what was done and under which clause: of TS 24.229, unless it
  // names an RFC.
  template <typename... Parts>
  void Step(std::string_view clause, const Parts&... parts) const {
    if (explaining) [[unlikely]] {
      Explain(clause, parts...);
    }
  }

  std::shared_ptr<const Config> config;
  Limits sizes;  // Of the tables, which no reload changes.
  EngineIdentity identity;
  Signer signer;
  Host& host;
  Counters& counters;
  bool explaining;
  bool sharing;
  // Identifies this run of this engine. It goes into dialog tokens, so that a later request shows
  // whether the call's record was made here. Never 0.
  uint32_t epoch = static_cast<uint32_t>(1 + (identity.instance[0] % UINT32_MAX));
  FetchTable fetches{std::clamp<size_t>(sizes.transactions, 64, 16384), identity.instance[0]};
  Time now{};
  uint32_t generation = 0;  // How often the configuration has been replaced.
  bool draining = false;
  // A logical clock that orders the times at which a handset's flow was seen. See `Sighting` in
  // transaction/reach.h.
  uint64_t sightings = 0;

 private:
  template <typename... Parts>
  [[gnu::noinline, gnu::cold]] void Explain(std::string_view clause, const Parts&... parts) const {
    std::array<char, 1024> storage{};
    Writer text(storage);
    text.Add(parts...);
    host.OnStep(clause, text.text());
  }
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_CONTEXT_H_
