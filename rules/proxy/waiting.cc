// A request whose role must hear from others first: a location server, an LRF, an EATF.

#include "rules/proxy/proxy.h"

namespace bluelight {

// Acts on a plan. Returns the answer for a request that can go nowhere.
std::optional<Reply> Proxy::Pursue(const Request& request, const Plan& plan,
                                   ServerTransaction& transaction) {
  transaction.stage = plan.stage;
  transaction.awaited_lookup = plan.lookups.awaited;
  if (!plan.lookups.fetch) {
    const std::optional<Reply> failure = TryNext(request, plan, transaction);
    return failure && plan.stage != Stage::kDelivery ? Learn(request, {}, transaction) : failure;
  }
  FetchRequest fetch = *plan.lookups.fetch;
  if (!transaction.first_fetch) transaction.first_fetch = context_.now;
  const Time deadline = *transaction.first_fetch + fetch.timeout;
  fetch.id = transaction.key;
  fetch.timeout = deadline - context_.now;
  if (fetch.timeout <= Duration()) return Learn(request, {}, transaction);
  transaction.fetching = true;
  transaction.attempt = ServerTransaction::kNoAttempt;
  table_.servers.timers().Schedule(transaction, deadline);
  context_.host.Fetch(fetch);
  return std::nullopt;
}

// An answer that there is no room for counts as none.
std::optional<Reply> Proxy::Learn(const Request& request, std::string_view answer,
                                  ServerTransaction& transaction) {
  Writer answers = scratch_.NewWriter();
  answers.Add(Verbatim{table_.bytes.View(transaction.lookup_results, answer_bytes_.data())});
  const bool fits = answers.size() + answer.size() < kMaxStreamMessageSize - 1024;
  Lookups::Append(answers, transaction.awaited_lookup, fits ? answer : std::string_view());
  table_.bytes.Assign(transaction.lookup_results, answers.text(), request.priority);
  ++transaction.lookup_count;
  transaction.tried.in_stage = 0;
  return Replan(request, transaction, false);
}

// It has been waiting for a name or for a fetch.
void Proxy::Resume(ServerTransaction& transaction, std::string_view fetched) {
  transaction.CancelTimer();
  const bool was_fetching = std::exchange(transaction.fetching, false);
  if (transaction.attempt != ServerTransaction::kNoAttempt) return;
  WithOriginal(transaction, [&](const Request& request) {
    const std::optional<Reply> failure =
        was_fetching ? Learn(request, fetched, transaction) : Replan(request, transaction);
    if (failure) GiveUp(request, *failure, transaction);
  });
}

void Proxy::OnFetched(uint64_t id, std::string_view body) {
  const ServerTransaction* known = table_.servers.Find(id);
  if (known == nullptr) return;
  table_.MakeRoom(known->priority, 0);
  ServerTransaction* waiting = table_.servers.Find(id);
  if (waiting == nullptr || !waiting->fetching || waiting->finished) return;
  Resume(*waiting, body.size() <= context_.config->location.max_size ? body : std::string_view());
}

}  // namespace bluelight
