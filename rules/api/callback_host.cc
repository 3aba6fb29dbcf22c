#include "rules/api/callback_host.h"

#include "rules/api/boundary.h"

namespace bluelight {

namespace {

bluelight_decision DecisionForC(const Decision& decision, const Message& message) {
  return {sizeof(bluelight_decision),
          static_cast<unsigned>(decision.role),
          decision.priority == Priority::kEmergency,
          ToC(message.Value(HeaderId::kCallId)),
          ToC(decision.service),
          ToC(decision.next_hop),
          ToC(decision.located_by),
          decision.status,
          ToC(decision.reason)};
}

}  // namespace

CallbackHost::CallbackHost(const bluelight_host& callbacks) : callbacks_(callbacks) {
  if (callbacks.edit == nullptr) return;
  lent_ = std::make_unique<bluelight_message>();
  lent_->is_lent = true;
}

void CallbackHost::Complain(bool is_error, const std::string& text) const {
  if (callbacks_.complain != nullptr) callbacks_.complain(callbacks_.user, is_error, text.c_str());
}

void CallbackHost::Check(const Config& config) const {
  config.ForEachNextHop([this](const NextHop& hop) {
    if (!hop.endpoint && !CanResolve())
      Complain(false,
               hop.uri + " will be passed over: it has a name, and the host has no `resolve`");
  });
  if (!config.location.lost.empty() && !CanFetch())
    Complain(false, "location.lost will not be asked: the host has no `fetch`");
  if (config.lrf && config.lrf->http_listen && callbacks_.publish == nullptr)
    Complain(false, "the LRF's locations will not be served: the host has no `publish`");
}

std::string_view CallbackHost::Edit(const Outgoing& message) {
  const MessageDraft::Lock lock =
      message.follows_invite ? MessageDraft::Lock::kHopByHop : MessageDraft::Lock::kTransaction;
  lent_->Scan(message.bytes, FramingFor(message.bytes.size()), lock);
  const bluelight_flow to = ToC(message.flow);
  const bluelight_decision decision = DecisionForC(message.decision, lent_->message);
  if (callbacks_.edit != nullptr) callbacks_.edit(callbacks_.user, &to, lent_.get(), &decision);
  return lent_->is_complete() ? lent_->draft.Text() : message.bytes;
}

char* CallbackHost::Reserve(const Flow& to, size_t size, Priority priority) {
  flow = to;
  bytes = {room_.data(), size};
  priority_ = priority;
  return room_.data();
}

void CallbackHost::Commit() {
  const bluelight_flow to = ToC(flow);
  if (callbacks_.send != nullptr)
    callbacks_.send(callbacks_.user, &to, ToC(bytes), priority_ == Priority::kEmergency);
}

void CallbackHost::Resolve(const NameQuery& query) {
  const bluelight_query asked = {sizeof asked, query.key, query.host.data(), query.port,
                                 query.transport ? static_cast<int>(*query.transport) : -1};
  if (callbacks_.resolve != nullptr) callbacks_.resolve(callbacks_.user, &asked);
}

void CallbackHost::Fetch(const FetchRequest& request) {
  const bluelight_fetch asked = ToC(request);
  if (callbacks_.fetch != nullptr) callbacks_.fetch(callbacks_.user, &asked);
}

void CallbackHost::OnReference(const ReferenceInfo& reference) {
  if (callbacks_.publish != nullptr)
    callbacks_.publish(callbacks_.user, ToC(reference.secret),
                       ToC(reference.expires ? reference.location : ""));
}

void CallbackHost::OnDecision(const Decision& decision) {
  if (callbacks_.decided == nullptr) return;
  const bluelight_decision told = DecisionForC(decision, *decision.request);
  callbacks_.decided(callbacks_.user, &told);
}

}  // namespace bluelight
