// Finds the mapping of a place: in the cache, or from the LoST servers in turn, through their
// redirects, for the service asked for or else the nearest more general one (RFC 5222 6, 13).

#ifndef BLUELIGHT_RULES_LOCATION_LOST_CLIENT_H_
#define BLUELIGHT_RULES_LOCATION_LOST_CLIENT_H_

#include "rules/location/fetches.h"
#include "rules/location/findings.h"
#include "rules/location/lost_cache.h"

namespace bluelight {

class LostClient {
 public:
  // Best first.
  enum class Outcome : uint8_t { kMapped, kWait, kNoSuchService, kNoMapping };

  LostClient(Context& context, XmlReader& xml, Fetches& fetches, Findings& findings, RoleKind role)
      : context_(context),
        xml_(xml),
        fetches_(fetches),
        findings_(findings),
        cache_(context, xml, role) {}

  // The outcome is never `kNoSuchService`.
  [[nodiscard]] Outcome Ask(const Place& place, std::string_view service);
  // After `kMapped`, and until the next `Ask`.
  [[nodiscard]] const LostMapping& mapping() const { return mapping_; }
  void OnOwnFetch(uint64_t key, std::string_view body) { cache_.OnBoundary(key, body); }

 private:
  [[nodiscard]] Outcome AskForService(const Place& place, std::string_view service);
  // Reads what a server that has been asked has said so far.
  [[nodiscard]] Outcome Follow(size_t server, const Place& place, std::string_view service);
  [[nodiscard]] Outcome TakeMapping(const LostCache::Answer& answer);
  // Turns a question into that for the server which a redirect names. False if it is not listed.
  [[nodiscard]] bool Redirect(FetchRequest& question, std::string_view target);
  [[nodiscard]] FetchRequest QuestionFor(size_t server) const;

  Context& context_;
  XmlReader& xml_;
  Fetches& fetches_;
  Findings& findings_;
  LostReader reader_;
  LostCache cache_;
  // A server that has lately been silent, or has failed, is asked last.
  std::array<Time, LocationConfig::kMaxLostServers> suspect_until_{};

  // The state of the current call to `Ask`.
  LostMapping mapping_;
  bool is_any_overdue_ = false;
  bool is_any_awaited_ = false;
  std::array<char, 160> service_{};
  Scratch body_storage_{16384};
  std::string_view body_;
  std::array<char, 4096> url_storage_{};
  Writer urls_{url_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOST_CLIENT_H_
