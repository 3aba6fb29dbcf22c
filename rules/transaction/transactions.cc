#include "rules/transaction/transactions.h"

namespace bluelight {
namespace {

// An INVITE in progress holds about twice this, and a finished transaction a quarter.
constexpr size_t kBytesPerTransaction = 2048;
constexpr size_t kMessageChunkSize = 512;

Capacity ShareOfTransactions(const Context& context, size_t each, size_t headroom) {
  const Limits& limits = context.sizes;
  return Capacity::Split(limits.transactions * each, limits.emergency_reserve_percent, headroom);
}

}  // namespace

TransactionTable::TransactionTable(Context& context)
    : servers(ShareOfTransactions(context, 1, 0)),
      clients(ShareOfTransactions(context, 2, kClientsPerMessage)),
      bytes(ShareOfTransactions(context, kBytesPerTransaction, kBytesPerMessage),
            kMessageChunkSize),
      counters_(context.counters) {}

void TransactionTable::Destroy(ServerTransaction& transaction) {
  excess_in_progress -= transaction.is_excess ? 1 : 0;
  bytes.Release(transaction.request);
  bytes.Release(transaction.response);
  bytes.Release(transaction.role_data);
  ReleaseSearch(transaction);
  servers.Destroy(transaction);
}

void TransactionTable::Destroy(ClientTransaction& client) {
  bytes.Release(client.message);
  clients.Destroy(client);
}

// Even an emergency evicts finished records before it uses the reserve. Otherwise a burst of
// emergencies would drain the reserve, and ordinary requests would be refused until it had
// refilled.
void TransactionTable::Evict(Priority priority, size_t new_transactions) {
  const auto evicts_for = [&](Priority claim) {
    return !HasRoom(claim, new_transactions) && EvictOne(claim, new_transactions);
  };
  for (size_t victims = 0; victims < kMaxOrdinaryVictims && evicts_for(Priority::kOrdinary);)
    ++victims;
  while (priority == Priority::kEmergency && evicts_for(priority)) {
  }
}

// An evicted emergency transaction does not lose its call: its responses pass by their token.
bool TransactionTable::EvictOne(Priority priority, size_t new_transactions) {
  const bool lacks_bytes = bytes.available(priority) < kBytesPerMessage;
  const bool lacks_transactions = servers.available(priority) < new_transactions;
  for (const EvictionClass eviction_class : kEvictionOrder) {
    ServerTransaction* transaction =
        lacks_transactions || lacks_bytes ? servers.Victim(eviction_class, priority) : nullptr;
    if (transaction != nullptr) {
      if (!transaction->finished) {
        counters_.Add(Counter::kEvictedTransaction);
        ClientTransaction* client =
            FindClient(transaction->key, transaction->attempt, transaction->method);
        if (client != nullptr) Destroy(*client);
      }
      Destroy(*transaction);
      return true;
    }
    if (ClientTransaction* client =
            lacks_transactions ? nullptr : clients.Victim(eviction_class, priority)) {
      // A server transaction has no timer of its own while it waits for a response.
      ServerTransaction* waiting = client->orphan ? nullptr : servers.Find(client->transaction);
      if (waiting != nullptr && !waiting->finished) {
        counters_.Add(Counter::kEvictedTransaction);
        Destroy(*waiting);
      }
      Destroy(*client);
      return true;
    }
  }
  return false;
}

}  // namespace bluelight
