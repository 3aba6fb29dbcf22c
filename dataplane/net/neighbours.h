// The MAC addresses of next hops, and the datagrams that wait for one (RFC 826; RFC 4861 7).

#ifndef BLUELIGHT_DATAPLANE_NET_NEIGHBOURS_H_
#define BLUELIGHT_DATAPLANE_NET_NEIGHBOURS_H_

#include "dataplane/net/wire.h"
#include "rules/base/byte_store.h"
#include "rules/base/counters.h"
#include "rules/base/record_table.h"

namespace bluelight {

class Neighbours {
 public:
  class Owner {
   public:
    virtual ~Owner() = default;
    // Sends an ARP request or a neighbour solicitation.
    virtual void Solicit(const IpAddress& neighbour, Priority priority) = 0;
    // Sends a datagram that has waited.
    virtual void Release(const Flow& flow, const MacAddress& mac, const ByteStore& store,
                         const Blob& payload, Priority priority) = 0;
  };

  Neighbours(Owner& owner, Counters& counters) : owner_(owner), counters_(counters) {}

  // Null if it is not known. An address stays in use while it is being asked for again: a late or
  // lost reply must not stop a call.
  [[nodiscard]] const MacAddress* Find(const IpAddress& address, Priority priority, Time now);
  // Starts asking for an address that is not known, and keeps the datagram until the reply.
  void Hold(const IpAddress& address, const Flow& flow, std::string_view payload, Priority priority,
            Time now);
  // Starts asking, with nothing to send yet.
  void Resolve(const IpAddress& address, Time now);
  // `create` is for a peer that has sent to us, and that we will soon send to.
  void Learn(const IpAddress& address, const MacAddress& mac, bool create, Time now);
  void RunTimers(Time now);

 private:
  static constexpr size_t kReserve = kBuiltForFuzzing ? 16 : 1024;

  struct Waiting : Linked<Waiting> {
    Flow flow;
    Blob payload;
    Priority priority = Priority::kOrdinary;
  };

  // Once resolved it counts as finished, so a full table evicts it first.
  struct Neighbour : Record {
    IpAddress address;
    MacAddress mac{};
    uint8_t solicitations = 0;
    Time ask_again{};
    LinkedList<Waiting, Waiting> waiting;
  };

  [[nodiscard]] Neighbour* Lookup(const IpAddress& address) const;
  [[nodiscard]] Neighbour* Create(const IpAddress& address, Priority priority);
  [[nodiscard]] Neighbour* StartResolving(const IpAddress& address, Priority priority, Time now);
  void Solicit(Neighbour& neighbour, Time now);
  void Forget(Neighbour& neighbour);
  void Discard(Waiting& waiting);

  Owner& owner_;
  Counters& counters_;
  Pool<Waiting> waiting_{{2 * kReserve, kReserve}};
  ByteStore payloads_{{4096 * kReserve, 2048 * kReserve}, 512};
  RecordTable<Neighbour> table_{{8 * kReserve, kReserve}};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_NEIGHBOURS_H_
