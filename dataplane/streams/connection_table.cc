#include "dataplane/streams/connection_table.h"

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
  if (!added.opened_for && added.rank != Rank::kCore)
    by_source_[SourceKeyOf(added.flow.remote.address)].push_back(added);
  Touch(added, added.rank);
  return added;
}

void ConnectionTable::Remove(Connection& connection) {
  connection.CancelTimer();
  connection.Linked<ByRank>::unlink();
  connection.Linked<BySource>::unlink();
  const auto source = by_source_.find(SourceKeyOf(connection.flow.remote.address));
  if (source != by_source_.end() && source->second.empty()) by_source_.erase(source);
  removed_.push_back(
      std::move(by_key_.extract(KeyOf(connection.flow, connection.opened_for)).mapped()));
}

Connection* ConnectionTable::Find(const Flow& flow, std::optional<Priority> opened_for) const {
  const auto found = by_key_.find(KeyOf(flow, opened_for));
  return found != by_key_.end() ? found->second.get() : nullptr;
}

void ConnectionTable::Touch(Connection& connection, Rank rank) {
  connection.rank = std::max(connection.rank, rank);
  connection.Linked<ByRank>::unlink();
  by_rank_[static_cast<size_t>(connection.rank)].push_back(connection);
}

Connection* ConnectionTable::Victim(Rank above) {
  for (size_t rank = 0; rank < static_cast<size_t>(above); ++rank) {
    if (!by_rank_[rank].empty()) return &by_rank_[rank].front();
  }
  return nullptr;
}

Connection* ConnectionTable::VictimOfSource(const IpAddress& source, size_t limit) {
  const auto found = by_source_.find(SourceKeyOf(source));
  if (found == by_source_.end() || found->second.size() < limit) return nullptr;
  return &*std::ranges::min_element(found->second, {}, [](const Connection& connection) {
    return std::pair(connection.rank, connection.last_input);
  });
}

}  // namespace bluelight
