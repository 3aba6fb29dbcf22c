// Runs the P-CSCF's and the E-CSCF's rules on one emergency request, with no transaction and no
// memory of earlier ones. It is for a host that sends the request itself.
//
//   if (router.Decide(bytes, question) == Router::Outcome::kDecided) Send(router.Apply(0));

#ifndef BLUELIGHT_RULES_ROLES_ROUTER_H_
#define BLUELIGHT_RULES_ROLES_ROUTER_H_

#include <span>

#include "rules/roles/ecscf/ecscf.h"
#include "rules/roles/pcscf/pcscf.h"
#include "rules/transaction/transaction_layer.h"

namespace bluelight {

class Router final : private Host {
 public:
  static constexpr size_t kMaxAnswers = 64;

  enum class Outcome : uint8_t { kDecided, kNoEmergency, kLacksRole, kTooLarge };

  struct Answer {
    uint64_t key = 0;
    std::string_view body;
  };

  struct Question {
    bool as_pcscf = true;
    bool as_ecscf = true;
    std::string_view identities;
    std::span<const Answer> answers;
    Duration waited{};
    bool asks_lrf = false;
  };

  // Its views last until the next `Decide`, as long as that one's bytes do.
  struct Result {
    std::string_view service;
    std::string_view number;  // That reaches the service.
    Duration time_left{};     // For fetches.
    std::optional<Plan> plan;
    std::optional<FetchRequest> fetch;  // The plan is what holds without its answer.
    std::optional<Reply> refusal;
    std::string_view response;  // The refusal, written.
  };

  Router(std::shared_ptr<const Config> config, const EngineIdentity& identity);

  [[nodiscard]] Outcome Decide(std::string_view bytes, const Question& question);
  [[nodiscard]] const Result& result() const { return result_; }
  // The request as it is to leave for that target of the plan. Empty if it would be too large.
  [[nodiscard]] std::string_view Apply(size_t target, Additions allowed);

 private:
  // A router sends nothing.
  char* Reserve(const Flow& /*flow*/, size_t /*size*/, Priority /*priority*/) override {
    return written_.data();
  }
  void Commit() override {}
  [[nodiscard]] bool CanFetch() const override { return may_fetch_; }

  // False if it is no request for help.
  [[nodiscard]] bool Receive(std::string_view bytes, RoleKind role);
  [[nodiscard]] Plan& NewPlan();
  void AdmitAtPcscf(const Question& question);
  [[nodiscard]] std::string_view PassToEcscf();
  void AdmitAtEcscf(const Question& question);
  [[nodiscard]] Lookups LookupsOf(const Question& question);
  [[nodiscard]] std::string_view Write(const Target& target, Additions allowed, Scratch& room);

  Counters counters_;
  Context context_;
  TransactionLayer layer_{context_};
  CallTable calls_{context_, [](const Call& /*call*/) {}};
  std::optional<Pcscf> pcscf_;
  std::optional<Ecscf> ecscf_;

  // The state of the last call to `Decide`.
  bool may_fetch_ = false;
  uint64_t serial_ = 0;
  Message message_;
  Triage triage_;
  std::optional<Request> request_;
  Result result_;
  ServiceRoom service_{};
  Editor editor_;
  Message checked_;   // The edits may have made too many lines.
  Scratch screened_;  // The request between the two roles.
  Scratch plan_texts_;
  Scratch log_;
  Scratch result_texts_;
  Scratch written_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ROUTER_H_
