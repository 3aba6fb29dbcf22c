// The LRF: a redirect server that names the PSAPs for a request (TS 24.229 5.12).

#ifndef BLUELIGHT_RULES_ROLES_LRF_LRF_H_
#define BLUELIGHT_RULES_ROLES_LRF_LRF_H_

#include "rules/location/body_decoder.h"
#include "rules/location/locator.h"
#include "rules/proxy/stateful_role.h"
#include "rules/roles/lrf/references.h"

namespace bluelight {

class Lrf final : public StatefulRole, public LeasedNumbers {
 public:
  Lrf(Context& context, Agent& agent)
      : context_(context), locator_(context, RoleKind::kLrf), references_(context, agent) {}

  std::optional<Reply> Serve(const Request& request) override;
  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void OnOwnResponse(uint64_t /*id*/, const Message& response) override {
    references_.OnResponse(response);
  }
  void OnOwnFetch(uint64_t key, std::string_view body) override { locator_.OnOwnFetch(key, body); }

  void RunTimers(Priority priority, size_t /*budget*/) override {
    if (priority == Priority::kEmergency) references_.RunTimers();
  }
  [[nodiscard]] Time NextDeadline() const override { return references_.NextDeadline(); }
  [[nodiscard]] bool Restore(RecordReader& record) override { return references_.Restore(record); }
  void ShareAll(Page& page) override { references_.PublishAll(page); }
  [[nodiscard]] size_t bytes_in_use() const override { return references_.bytes_in_use(); }

  size_t LeaseNumbers(std::span<const NumberLease> leases) override {
    return references_.numbers().Lease(leases);
  }
  void CompareStocks(std::span<NumberStock> stocks) override {
    references_.numbers().CompareStocks(stocks);
  }
  [[nodiscard]] std::optional<uint32_t> GiveBackNumber(uint32_t pool, bool even_guarded) override {
    const std::optional<uint32_t> free = references_.numbers().GiveBack(pool);
    return free || !even_guarded ? free : references_.GiveBackGuarded(pool);
  }

 private:
  // Returns whether the request is to wait for a number that is being leased.
  [[nodiscard]] bool AwaitNumber(const Request& request, uint32_t pool, Lookups& lookups);
  [[nodiscard]] std::string_view LocationOf(const PsapChoice& choice,
                                            const std::optional<LocationObject>& own);
  void WriteContacts(Writer& out, const PsapChoice& choice, std::string_view number,
                     std::string_view embedded_location, size_t room) const;
  void EmbedReference(Writer& out, const Request& request, std::string_view secret) const;
  // `named_as` is the URI by which the request names that location in its own body, or empty.
  void EmbedValue(Writer& out, const Request& request, std::string_view location,
                  std::string_view named_as);

  Context& context_;
  Locator locator_;
  References references_;
  XmlReader xml_;
  BodyDecoder own_;
  Scratch location_{65536};
  Scratch body_;
  Scratch embedded_;
  Scratch headers_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_LRF_LRF_H_
