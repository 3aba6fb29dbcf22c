// Finds where a caller is, and the PSAPs for that place (TS 24.229 5.11.2 steps 5 and 6, 5.12.2).

#ifndef BLUELIGHT_RULES_LOCATION_LOCATOR_H_
#define BLUELIGHT_RULES_LOCATION_LOCATOR_H_

#include "rules/base/scratch.h"
#include "rules/core/context.h"
#include "rules/location/geolocation.h"
#include "rules/location/lost.h"
#include "rules/location/matcher.h"
#include "rules/location/pidf.h"
#include "rules/proxy/lookups.h"

namespace bluelight {

struct PsapChoice {
  static constexpr size_t kMaxCandidates = 8;

  struct Candidate {
    std::string_view uri;
    const Psap* configured;  // Null for a PSAP that only LoST knows.
  };

  // Best first. The default PSAP is always there, and last unless it matched in its own right.
  boost::container::static_vector<Candidate, kMaxCandidates> candidates;
  std::string_view located_by;
  std::string_view reason;
  std::string_view geolocation;      // The Geolocation value that decided, if one did.
  std::optional<Position> position;  // The position that decided, if one did.

  // The best that is known of the caller's place, whether or not it decided.
  std::string_view document;
  const Site* site = nullptr;  // Its position may not be `plausible()`.
  bool site_is_cell = false;
};

class Locator {
 public:
  explicit Locator(Context& context) : context_(context) {}

  // Tries each source of location in turn. The first that matches a PSAP decides. The result lasts
  // until the next call. It is null if `lookups` has been given something to fetch first.
  [[nodiscard]] const PsapChoice* Choose(const Message& request, std::string_view service,
                                         Lookups& lookups);

 private:
  enum class Outcome : uint8_t { kNoMatch, kMatch, kWait };
  enum class Reporter : uint8_t { kNetwork, kHandset, kLastCell, kSubscription };

  [[nodiscard]] Outcome TryGeolocation(const Message& request);
  [[nodiscard]] Outcome TrySources(const Message& request);
  [[nodiscard]] bool MayUseGeolocation(const Message& request) const;
  [[nodiscard]] Outcome TryValue(const Message& request, const GeolocationValue& value);
  [[nodiscard]] Outcome TryReference(const GeolocationValue& value);
  [[nodiscard]] Outcome TryPart(const BodyPart& part, std::string_view name);
  [[nodiscard]] Outcome TryDocument(std::string_view document, std::string_view name);
  [[nodiscard]] Outcome TryAccessNetwork(const Message& request, Reporter reporter);
  [[nodiscard]] Outcome TryIdentifier(std::string_view access_type, const Parameter& parameter);
  [[nodiscard]] Outcome AskLost(const Place& place);
  [[nodiscard]] Outcome Settle(bool matched, std::string_view how);

  // The fetched body. Nothing if it has yet to be fetched, and empty if the fetch failed.
  [[nodiscard]] std::optional<std::string_view> Fetch(FetchRequest request);
  void PassOver(std::string_view name, std::string_view why, std::optional<Counter> counter);
  void Conclude();
  void AddCandidate(std::string_view uri, const Psap* configured);

  Context& context_;
  XmlReader xml_;
  PidfReader pidf_;
  LostReader lost_;
  Scratch decoded_;
  Scratch question_{8192};

  // The state of the current call to `Choose`.
  Lookups* lookups_ = nullptr;
  std::string_view service_;
  std::optional<Matcher> matcher_;
  PsapChoice choice_;
  Counter located_ = Counter::kLocatedByDefault;
  size_t fetches_ = 0;
  boost::container::static_vector<const char*, GeolocationValues::static_capacity + 1> tried_parts_;
  std::array<char, 512> reason_storage_{};
  Writer reason_{reason_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOCATOR_H_
