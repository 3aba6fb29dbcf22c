// Finds the PSAPs for where a caller is (TS 24.229 5.11.2 steps 5 and 6, 5.12.2).

#ifndef BLUELIGHT_RULES_LOCATION_LOCATOR_H_
#define BLUELIGHT_RULES_LOCATION_LOCATOR_H_

#include "rules/location/lost_client.h"
#include "rules/location/matcher.h"
#include "rules/location/sources.h"
#include "rules/transaction/request.h"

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
  std::string_view passed_over;      // As `Findings::Causes` has it.
  std::string_view geolocation;      // The Geolocation value that decided, if one did.
  std::optional<Position> position;  // The position that decided, if one did.

  // Where the caller's cell or line is, whether or not it decided. It may not be `plausible()`.
  const Site* site = nullptr;
  bool site_is_cell = false;
};

class Locator {
 public:
  Locator(Context& context, RoleKind role)
      : context_(context),
        findings_(context),
        fetches_(context),
        sources_(context, xml_, fetches_, findings_),
        lost_(context, xml_, fetches_, findings_, role) {}

  // The first source that matches a PSAP decides. The result lasts until the next call. It is null
  // if `lookups` has been given something to wait for first.
  [[nodiscard]] const PsapChoice* Choose(const Request& request, Lookups& lookups);
  // Counts how the last choice came about. Call it once for a request.
  void Count() const {
    context_.counters.Add(located_);
    findings_.Count();
  }
  // The location object that made the last choice, or else the best that the caller has given.
  [[nodiscard]] std::optional<LocationObject> CallersObject() {
    return !object_.content.empty() ? object_ : sources_.CallersObject();
  }

  void OnOwnFetch(uint64_t key, std::string_view body) { lost_.OnOwnFetch(key, body); }

 private:
  [[nodiscard]] Sources::Verdict Try(const Source& source);
  // Looks the source up in our own data, and says in `how` what it has matched.
  [[nodiscard]] bool Match(const Source& source, Writer& how);
  void Decide(const Source& source, const Place* place, std::string_view how);
  [[nodiscard]] Sources::Verdict NoteMatches(const Source& source, bool matched);
  void AddCandidates();
  void AddCandidate(std::string_view uri, const Psap* configured);
  void Conclude();

  Context& context_;
  XmlReader xml_;
  Findings findings_;
  Fetches fetches_;
  Sources sources_;
  LostClient lost_;

  // The state of the last call to `Choose`.
  std::string_view service_;
  std::optional<Matcher> matcher_;
  PsapChoice choice_;
  LocationObject object_;
  Place site_;
  Counter located_ = Counter::kLocatedByDefault;
  bool is_decided_ = false;
  std::optional<LostMapping> mapping_;
  boost::container::static_vector<PsapId, 3> specific_;  // Ours that come before the mapping.
  Matches own_;  // Those of the first source that matches our own data.
  bool has_own_ = false;
  std::array<char, 512> reason_storage_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOCATOR_H_
