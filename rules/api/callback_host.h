// An engine's host that is a struct of C callbacks.

#ifndef BLUELIGHT_RULES_API_CALLBACK_HOST_H_
#define BLUELIGHT_RULES_API_CALLBACK_HOST_H_

#include "bluelight/bluelight.h"
#include "rules/base/endpoint.h"
#include "rules/base/priority.h"
#include "rules/base/scratch.h"
#include "rules/core/fetch.h"
#include "rules/core/host.h"
#include "rules/core/names.h"
#include "rules/core/reports.h"

namespace bluelight {

class CallbackHost : public Host {
 public:
  explicit CallbackHost(const bluelight_host& callbacks) : callbacks_(callbacks) {}

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool HasStreams() const override { return callbacks_.has_streams; }
  [[nodiscard]] bool HasRegistrations() const override { return callbacks_.has_registrations; }
  void Resolve(const NameQuery& query) override;
  [[nodiscard]] bool CanFetch() const override { return callbacks_.fetch != nullptr; }
  void Fetch(const FetchRequest& request) override;
  void OnReference(const ReferenceInfo& reference) override;
  void OnDecision(const Decision& decision) override;

 protected:
  // The message between `Reserve` and `Commit`.
  Flow flow;
  std::string_view bytes;

 private:
  bluelight_host callbacks_;
  Priority priority_ = Priority::kOrdinary;
  Scratch room_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_API_CALLBACK_HOST_H_
