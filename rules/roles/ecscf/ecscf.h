// The E-CSCF: routes an emergency request to the PSAP for its location (TS 24.229 5.11).

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_ECSCF_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_ECSCF_H_

#include "rules/ims/alternative_service.h"
#include "rules/location/locator.h"
#include "rules/proxy/stateful_role.h"
#include "rules/roles/ecscf/lrf_additions.h"
#include "rules/roles/ecscf/notifier.h"
#include "rules/roles/ecscf/privacy_service.h"

namespace bluelight {

class Ecscf final : public StatefulRole {
 public:
  Ecscf(Context& context, Agent& agent, CallTable& calls)
      : context_(context),
        calls_(calls),
        locator_(context, RoleKind::kEcscf),
        lrf_additions_(context),
        alternative_service_(context),
        notifier_(context, agent, calls) {}

  std::optional<Reply> Serve(const Request& request) override { return notifier_.Serve(request); }
  void OnOwnResponse(uint64_t id, const Message& response) override {
    notifier_.OnResponse(id, response);
  }
  void OnOwnFetch(uint64_t key, std::string_view body) override { locator_.OnOwnFetch(key, body); }
  void OnCallChange(const Call& call) override { notifier_.OnCallChange(call); }

  // planning.cc
  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  [[nodiscard]] bool TriesNextAfter(const Request& request, Failure failure) override;
  [[nodiscard]] uint32_t SessionInterval() const override { return settings().session_expires; }
  void ListSiblings(Direction direction, const Uri& entry, const Flow& next,
                    SiblingList& siblings) const override;

  // editing.cc
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  [[nodiscard]] Additions AddOptional(const Plan& plan, const Target& target, Additions allowed,
                                      std::string_view history, Editor& editor) override;
  void EditInDialog(const Request& request, const CallContext& call, Editor& editor) override;
  void EditResponse(const CallContext& call, Editor& editor) override;

  void RunTimers(Priority priority, size_t /*budget*/) override {
    if (priority == Priority::kEmergency) notifier_.RunTimers();
  }
  [[nodiscard]] Time NextDeadline() const override { return notifier_.NextDeadline(); }
  void OnPost(std::string_view bytes) override { notifier_.OnPost(bytes); }
  [[nodiscard]] size_t bytes_in_use() const override { return notifier_.bytes_in_use(); }

 private:
  // The user part of the URI by which a call comes back from the EATF (5.11.2 note 1).
  static constexpr std::string_view kReturnUser = "from-eatf";
  static constexpr std::string_view kFirstPassParameter = "pass";

  [[nodiscard]] const EcscfConfig& settings() const { return *context_.config->ecscf; }

  // These two return true if they have filled the plan, and false if the next step must.
  [[nodiscard]] bool PlanDetour(const Request& request, Plan& plan) const;
  [[nodiscard]] bool PlanByLrf(const Request& request, Plan& plan);
  void PlanByLocation(const Request& request, Plan& plan);
  [[nodiscard]] bool IsBackFromEatf(const Request& request) const;
  [[nodiscard]] FirstPass FirstPassOf(const Request& request) const;
  void AddPsap(const Request& request, std::string_view uri, const Psap* configured,
               std::string_view embedded_headers, Plan& plan) const;
  void AddDefault(const Request& request, Plan& plan) const;
  void KeepRoleData(const Request& request, Plan& plan) const;

  void RemoveOwnRoute(Editor& editor) const;
  void RouteToPsap(const Target& target, Editor& editor) const;
  void MarkLocation(std::string_view used, bool to_pstn, Editor& editor) const;
  void EditTowardsCallee(const CallContext& call, Editor& editor);
  void AssertEmergencyNumber(ServiceId service, Editor& editor) const;

  Context& context_;
  CallTable& calls_;
  Locator locator_;
  LrfAdditions lrf_additions_;
  PrivacyService privacy_;
  AlternativeService alternative_service_;
  Notifier notifier_;
  Message lrf_response_;  // What `Plan::redirection` points to.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_ECSCF_H_
