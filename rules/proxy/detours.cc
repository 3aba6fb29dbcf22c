#include "rules/proxy/detours.h"

#include <algorithm>
#include <cstring>

namespace bluelight {

void Detours::TellProgress(const ServerTransaction& transaction) {
  if (transaction.state != ServerTransaction::State::kProceeding) return;
  const ClientTransaction* client = layer_.client.Current(transaction);
  Tell(transaction,
       {.busy_until = client != nullptr ? std::min(client->timeout_at, client->give_up)
                                        : context_.now + context_.config->location.timeout});
}

void Detours::Tell(const ServerTransaction& transaction, News news) {
  news.transaction = transaction.first_pass.transaction;
  std::array<char, 1 + sizeof news> bytes = {static_cast<char>(PostTopic::kProxy)};
  std::memcpy(&bytes[1], &news, sizeof news);
  const uint8_t worker = transaction.first_pass.worker;
  if (worker == context_.identity.worker) {
    OnPost({&bytes[1], sizeof news});
  } else if (worker < context_.config->workers) {
    context_.host.Post(worker, {bytes.data(), bytes.size()});
  }
}

void Detours::OnPost(std::string_view bytes) {
  News news;
  if (bytes.size() != sizeof news) return;
  std::memcpy(&news, bytes.data(), sizeof news);
  ServerTransaction* first = layer_.table.servers.Find(news.transaction);
  if (first == nullptr || first->finished || first->stage != Stage::kDetour) return;
  first->second_pass_failed = news.has_failed != 0;
  if (ClientTransaction* client = layer_.client.Current(*first);
      client != nullptr && news.has_failed == 0)
    layer_.client.Prolong(*client, news.busy_until);
}

}  // namespace bluelight
