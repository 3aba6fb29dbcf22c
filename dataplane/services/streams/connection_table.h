// All connections: which one a message goes on, and which gives way at a limit.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TABLE_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TABLE_H_

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <array>
#include <memory>

#include "dataplane/services/streams/connection.h"

namespace bluelight {

class ConnectionTable {
 public:
  Connection& Add(std::unique_ptr<Connection> connection);
  // It stays in memory until `Sweep`, since events for it may still be on their way.
  void Remove(Connection& connection);
  void Sweep() { removed_.clear(); }

  // `opened_for` as in `Connection`.
  [[nodiscard]] Connection* Find(const Flow& flow, std::optional<Priority> opened_for) const;

  // Notes that it has just been used, and raises its rank to at least `rank`.
  void Touch(Connection& connection, Rank rank);
  // One that serves a registration does not count against its source, which may be a carrier's NAT.
  void SetRegistered(Connection& connection, bool registered);
  // The connection to evict: the longest unused of the lowest rank below `above`, or null. A few
  // that were opened after `new_since` and have sent nothing yet may be emergency calls, so they
  // outlast ordinary and registered ones.
  [[nodiscard]] Connection* Victim(Rank above, Time new_since);
  // The same among those that one source has opened, if it has `limit` of them.
  [[nodiscard]] Connection* VictimOfSource(const IpAddress& source, size_t limit, Time new_since);

  [[nodiscard]] size_t size() const { return by_key_.size(); }

 private:
  using Key = std::tuple<std::array<uint8_t, 16>, uint16_t, Transport, uint8_t, uint8_t>;
  using SourceKey = std::array<uint8_t, 16>;

  [[nodiscard]] static Key KeyOf(const Flow& flow, std::optional<Priority> opened_for);
  [[nodiscard]] static SourceKey SourceKeyOf(const IpAddress& source);
  void JoinSource(Connection& connection);
  void LeaveSource(Connection& connection);

  std::array<LinkedList<Connection, ByRank>, 5> by_rank_;
  size_t unproven_ = 0;
  absl::node_hash_map<SourceKey, LinkedList<Connection, BySource>> by_source_;
  absl::flat_hash_map<Key, std::unique_ptr<Connection>> by_key_;
  std::vector<std::unique_ptr<Connection>> removed_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_TABLE_H_
