// A small S-CSCF, for labs and fixed-line networks: a registrar, and a proxy between its
// subscribers (TS 24.229 5.4). It has no HSS, no application servers and no way to other networks.

#ifndef BLUELIGHT_RULES_ROLES_SCSCF_SCSCF_H_
#define BLUELIGHT_RULES_ROLES_SCSCF_SCSCF_H_

#include "rules/ims/alternative_service.h"
#include "rules/proxy/stateful_role.h"
#include "rules/roles/scscf/registrar.h"

namespace bluelight {

class Scscf final : public StatefulRole {
 public:
  explicit Scscf(Context& context)
      : context_(context),
        contacts_(context),
        registrar_(context, contacts_),
        alternative_service_(context) {}

  std::optional<Reply> Serve(const Request& request) override;
  std::optional<Reply> Admit(const Request& request, Plan& plan) override;
  void EditAttempt(const Request& request, const Plan& plan, const Target& target, const Flow& next,
                   Editor& editor) override;
  [[nodiscard]] bool TriesNextAfter(const Request& request, Failure failure) override;
  std::optional<Reply> Conclude(const Request& request, Failure failure) override;

  void RunTimers(Priority priority, size_t budget) override {
    if (priority != Priority::kOrdinary) return;
    contacts_.RunTimers(budget);
    registrar_.authenticator().RunTimers(budget);
  }
  [[nodiscard]] Time NextDeadline() const override {
    return std::min(contacts_.NextDeadline(), registrar_.authenticator().NextDeadline());
  }
  void ForEachPool(const std::function<void(const PoolUsage&)>& visit) const override {
    visit(contacts_.usage());
  }
  [[nodiscard]] size_t bytes_in_use() const override { return contacts_.bytes_in_use(); }

 private:
  [[nodiscard]] const Subscribers& subscribers() const {
    return context_.config->scscf->subscribers;
  }
  [[nodiscard]] std::optional<Reply> CheckCaller(const Request& request) const;
  [[nodiscard]] std::optional<Reply> FindCallee(const Request& request, Plan& plan);
  void AddTarget(const Contact& contact, Writer& texts, Plan& plan);

  Context& context_;
  ContactTable contacts_;
  Registrar registrar_;
  AlternativeService alternative_service_;
  Scratch targets_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_SCSCF_SCSCF_H_
