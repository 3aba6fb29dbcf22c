#include "rules/api/callback_host.h"

#include "rules/api/boundary.h"

namespace bluelight {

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
  const bluelight_fetch asked = {sizeof asked,
                                 request.id,
                                 ToC(request.url),
                                 ToC(request.accept),
                                 ToC(request.content_type),
                                 ToC(request.body),
                                 request.get_will_do,
                                 request.timeout.count()};
  callbacks_.fetch(callbacks_.user, &asked);
}

void CallbackHost::OnReference(const ReferenceInfo& reference) {
  if (callbacks_.publish != nullptr)
    callbacks_.publish(callbacks_.user, ToC(reference.secret),
                       ToC(reference.expires ? reference.location : ""));
}

void CallbackHost::OnDecision(const Decision& decision) {
  if (callbacks_.decided == nullptr) return;
  const bluelight_decision told = {sizeof told,
                                   static_cast<unsigned>(decision.role),
                                   decision.priority == Priority::kEmergency,
                                   ToC(decision.request->Value(HeaderId::kCallId)),
                                   ToC(decision.service),
                                   ToC(decision.next_hop),
                                   ToC(decision.located_by),
                                   decision.status,
                                   ToC(decision.reason)};
  callbacks_.decided(callbacks_.user, &told);
}

}  // namespace bluelight
