#include "dataplane/services/streams/connection_table.h"

#include <algorithm>

namespace bluelight {

ConnectionTable::Key ConnectionTable::KeyOf(const Flow& flow, std::optional<Priority> opened_for) {
  return {flow.remote.address.bytes, flow.remote.port, flow.transport, flow.listener,
          opened_for ? 1 + static_cast<uint8_t>(*opened_for) : 0};
}

// An IPv6 handset has a whole /64 to choose its addresses from.
ConnectionTable::SourceKey ConnectionTable::SourceKeyOf(const IpAddress& source) {
  SourceKey key = source.bytes;
  if (!source.is_v4()) std::fill(key.begin() + 8, key.end(), 0);
  return key;
}

Connection& ConnectionTable::Add(std::unique_ptr<Connection> connection) {
  Connection& added = *connection;
  by_key_[KeyOf(added.flow, added.opened_for)] = std::move(connection);
  JoinSource(added);
  if (added.rank == Rank::kUnproven) ++unproven_;
  Touch(added, added.rank);
  return added;
}

void ConnectionTable::JoinSource(Connection& connection) {
  if (!connection.opened_for && connection.rank != Rank::kCore)
    by_source_[SourceKeyOf(connection.flow.remote.address)].push_back(connection);
}

void ConnectionTable::LeaveSource(Connection& connection) {
  connection.Linked<BySource>::unlink();
  const auto source = by_source_.find(SourceKeyOf(connection.flow.remote.address));
  if (source != by_source_.end() && source->second.empty()) by_source_.erase(source);
}

void ConnectionTable::Remove(Connection& connection) {
  connection.CancelTimer();
  connection.Linked<ByRank>::unlink();
  if (connection.rank == Rank::kUnproven) --unproven_;
  LeaveSource(connection);
  removed_.push_back(
      std::move(by_key_.extract(KeyOf(connection.flow, connection.opened_for)).mapped()));
}

Connection* ConnectionTable::Find(const Flow& flow, std::optional<Priority> opened_for) const {
  const auto found = by_key_.find(KeyOf(flow, opened_for));
  return found != by_key_.end() ? found->second.get() : nullptr;
}

void ConnectionTable::Touch(Connection& connection, Rank rank) {
  if (connection.rank == Rank::kUnproven && rank != Rank::kUnproven) --unproven_;
  connection.rank = std::max(connection.rank, rank);
  connection.Linked<ByRank>::unlink();
  by_rank_[static_cast<size_t>(connection.rank)].push_back(connection);
}

void ConnectionTable::SetRegistered(Connection& connection, bool registered) {
  LeaveSource(connection);
  if (!registered) JoinSource(connection);
  if (connection.rank == Rank::kRegistered) connection.rank = Rank::kOrdinary;
  Touch(connection, registered ? Rank::kRegistered : Rank::kOrdinary);
}

Connection* ConnectionTable::Victim(Rank above, Time new_since) {
  const auto oldest = [&](Rank rank) -> Connection* {
    auto& ranked = by_rank_[static_cast<size_t>(rank)];
    return rank < above && !ranked.empty() ? &ranked.front() : nullptr;
  };
  Connection* unproven = oldest(Rank::kUnproven);
  if (unproven != nullptr &&
      (unproven->born <= new_since || unproven_ > std::max<size_t>(size() / 8, 4)))
    return unproven;
  for (const Rank rank : {Rank::kOrdinary, Rank::kRegistered, Rank::kUnproven, Rank::kEmergency}) {
    if (Connection* victim = oldest(rank)) return victim;
  }
  return nullptr;
}

Connection* ConnectionTable::VictimOfSource(const IpAddress& source, size_t limit, Time new_since) {
  const auto found = by_source_.find(SourceKeyOf(source));
  if (found == by_source_.end() || found->second.size() < limit) return nullptr;
  const size_t unproven = std::ranges::count(found->second, Rank::kUnproven, &Connection::rank);
  const bool spares = unproven <= std::max<size_t>(limit / 4, 2);
  return &*std::ranges::min_element(found->second, {}, [&](const Connection& connection) {
    const bool is_new = connection.rank == Rank::kUnproven && connection.born > new_since;
    return std::pair(spares && is_new ? Rank::kRegistered : connection.rank, connection.last_input);
  });
}

}  // namespace bluelight
