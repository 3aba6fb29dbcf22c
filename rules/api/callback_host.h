// An engine's host that is a struct of C callbacks.

#ifndef BLUELIGHT_RULES_API_CALLBACK_HOST_H_
#define BLUELIGHT_RULES_API_CALLBACK_HOST_H_

#include <memory>
#include <string>

#include "bluelight/bluelight.h"
#include "parser/api/message_handle.h"
#include "rules/base/endpoint.h"
#include "rules/base/priority.h"
#include "rules/base/scratch.h"
#include "rules/config/config.h"
#include "rules/core/fetch.h"
#include "rules/core/host.h"
#include "rules/core/names.h"
#include "rules/core/reports.h"

namespace bluelight {

class CallbackHost : public Host {
 public:
  explicit CallbackHost(const bluelight_host& callbacks);

  void Complain(bool is_error, const std::string& text) const;
  // Complains of what that configuration needs and the callbacks lack.
  void Check(const Config& config) const;
  // No callback comes after this.
  void Mute() {
    callbacks_ = {.has_streams = callbacks_.has_streams,
                  .has_registrations = callbacks_.has_registrations};
  }

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool HasStreams() const override { return callbacks_.has_streams; }
  [[nodiscard]] bool HasRegistrations() const override { return callbacks_.has_registrations; }
  [[nodiscard]] bool EditsMessages() const override { return lent_ != nullptr; }
  [[nodiscard]] std::string_view Edit(const Outgoing& message) override;
  [[nodiscard]] bool CanResolve() const override { return callbacks_.resolve != nullptr; }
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
  std::unique_ptr<bluelight_message> lent_;  // For `edit`.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_API_CALLBACK_HOST_H_
