// The records of RFC 3261 17: a server transaction for each request that we received, and a client
// transaction for each that we sent. They find each other by key, so either can be evicted without
// the other.

#ifndef BLUELIGHT_RULES_TRANSACTION_TRANSACTIONS_H_
#define BLUELIGHT_RULES_TRANSACTION_TRANSACTIONS_H_

#include "rules/base/byte_store.h"
#include "rules/base/eviction_guard.h"
#include "rules/base/packed_text.h"
#include "rules/base/record_table.h"
#include "rules/core/context.h"
#include "rules/sip/session_timer.h"
#include "rules/transaction/attempt.h"
#include "rules/transaction/attempt_history.h"
#include "rules/transaction/reach.h"
#include "rules/transaction/role_data.h"
#include "rules/transaction/tried_targets.h"

namespace bluelight {

struct ServerTransaction : Record {
  // RFC 3261 17.2, with Accepted from RFC 6026 7.1.
  enum class State : uint8_t { kProceeding, kCompleted, kConfirmed, kAccepted };

  static constexpr uint8_t kNoAttempt = UINT8_MAX;

  // Whether it still waits for the final response of that attempt.
  [[nodiscard]] bool Awaits(uint8_t number) const {
    return state == State::kProceeding && attempt == number;
  }

  State state = State::kProceeding;
  Method method = Method::kOther;
  uint8_t attempt = kNoAttempt;  // The attempt whose responses go upstream.
  uint8_t attempts = 0;
  uint8_t sibling_turn = 0;
  bool initial = false;
  bool cancelled = false;
  bool from_handset = false;
  bool to_handset = false;
  bool waits_for_lookup = false;
  bool second_pass_failed = false;  // The request has come back from its EATF, and found no PSAP.
  bool response_is_framed = true;   // The kept `response` has Content-Length.
  bool is_excess = false;           // Came through `Lane::kExcess`, and is not yet finished.
  Stage stage = Stage::kDelivery;
  uint8_t lookup_count = 0;
  Additions added;                       // To the current attempt.
  Additions allowed = Additions::All();  // For the next.
  SessionOffer session;
  uint32_t least_interval = 0;  // The Min-SE of a 422, in seconds.
  uint32_t generation = 0;      // The `Context::generation` in which `first_fetch` was set.
  Flow source;
  Flow reply_to;
  Sighting handset;  // When a handset was seen at `reply_to`.
  Blob request;      // As received, while a response may need it.
  Blob response;     // The last one sent, while it may be needed again.
  Stored<RoleData> role_data;
  Blob lookup_results;
  uint64_t awaited_lookup = 0;  // The key of the lookup in progress.
  TriedTargets tried;
  AttemptHistory history;
  FirstPass first_pass;
  uint64_t serial = 0;
  uint64_t call = 0;  // The key of its call record, or 0.
  std::optional<Time> first_fetch;
  Time give_up{};
  Duration interval{};
};

enum class ClientKind : uint8_t { kInvite, kCancel, kOther };

struct ByPeer;

struct ClientTransaction : Record, Linked<ByPeer> {
  // RFC 3261 17.1. Calling stands for Trying too.
  enum class State : uint8_t { kCalling, kProceeding, kCompleted };

  [[nodiscard]] static ClientKind KindOf(Method method) {
    if (method == Method::kInvite) return ClientKind::kInvite;
    return method == Method::kCancel ? ClientKind::kCancel : ClientKind::kOther;
  }
  [[nodiscard]] static uint64_t KeyOf(uint64_t transaction, uint8_t attempt, ClientKind kind) {
    return transaction + (((attempt * 4ULL) + static_cast<uint64_t>(kind)) * 0x9E3779B97F4A7C15);
  }

  State state = State::kCalling;
  ClientKind kind = ClientKind::kOther;
  uint8_t attempt = 0;
  bool to_handset = false;
  SignOfLife sign_of_life = SignOfLife::kAnyResponse;
  bool rang = false;  // It has had a provisional response that counts.
  bool prolonged = false;
  bool is_probe = false;
  bool orphan = false;  // No server transaction waits for it: we made it, or abandoned it.
  bool cancel_wanted = false;
  bool cancel_sent = false;
  bool stream_ended = false;      // Its connection has ended. `OnTimer` deals with that.
  bool resent = false;            // It has been sent again on a new connection.
  bool has_progressed = false;    // An INVITE has had more than 100 Trying since it was last sent.
  bool reconnects_later = false;  // It will reconnect at `retransmit_at`.
  Flow flow;
  Sighting handset;
  Blob message;              // The request as sent. Once completed, its ACK.
  uint64_t transaction = 0;  // The key of its server transaction.
  Time retransmit_at = Time::max();
  Time timeout_at = Time::max();
  Duration timeout{};
  Duration timeout_after_trying{};
  Time written{};  // When it was last written to a stream.
  Time give_up = Time::max();
  Duration interval{};
};

class TransactionTable {
 public:
  explicit TransactionTable(Context& context);

  // Evicts what it must so that one event can be dealt with. For an emergency that always succeeds.
  // It is the only place where transactions are evicted: call it before any is held.
  EvictionGuard MakeRoom(Priority priority, size_t new_transactions) {
    if (!HasRoom(Priority::kOrdinary, new_transactions)) Evict(priority, new_transactions);
    return EvictionGuard(is_guarded_);
  }
  [[nodiscard]] bool HasRoom(Priority priority, size_t new_transactions) const {
    return servers.available(priority) >= new_transactions &&
           clients.available(priority) >= kClientsPerMessage &&
           bytes.available(priority) >= kBytesPerMessage;
  }

  // The priority of the server transaction with that key, if there is one.
  [[nodiscard]] std::optional<Priority> PriorityOf(uint64_t key) const {
    const ServerTransaction* transaction = servers.Find(key);
    return transaction != nullptr ? std::optional(transaction->priority) : std::nullopt;
  }
  [[nodiscard]] ClientTransaction* FindClient(uint64_t transaction, uint8_t attempt,
                                              Method method) const {
    return clients.Find(
        ClientTransaction::KeyOf(transaction, attempt, ClientTransaction::KindOf(method)));
  }
  void Prefetch(uint64_t transaction, uint8_t attempt, Method method) const {
    servers.Prefetch(transaction);
    clients.Prefetch(
        ClientTransaction::KeyOf(transaction, attempt, ClientTransaction::KindOf(method)));
  }

  // Frees what only the search for a target needs.
  void ReleaseSearch(ServerTransaction& transaction) {
    bytes.Release(transaction.lookup_results);
    bytes.Release(transaction.tried.earlier);
    if (!transaction.history.empty()) bytes.Release(transaction.history);
  }
  void Destroy(ServerTransaction& transaction);
  void Destroy(ClientTransaction& client);

  RecordTable<ServerTransaction> servers;
  RecordTable<ClientTransaction> clients;
  ByteStore bytes;
  size_t excess_in_progress = 0;

 private:
  // A failover sends a CANCEL and a new attempt, and a request is kept as received and as sent.
  static constexpr size_t kClientsPerMessage = 2;
  static constexpr size_t kBytesPerMessage = 3 * kMaxStreamMessageSize;

  void Evict(Priority priority, size_t new_transactions);
  bool EvictOne(Priority priority, size_t new_transactions);

  Counters& counters_;
  bool is_guarded_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_TRANSACTIONS_H_
