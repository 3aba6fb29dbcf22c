// Puts IPv4 and IPv6 fragments together in a fixed number of slots (RFC 791, RFC 8200 4.5).
//
// Emergency INVITEs are the messages that come in fragments. So a duplicate costs nothing, any
// number of fragments will do, and an unfinished emergency message outlasts a flood of others.

#ifndef BLUELIGHT_DATAPLANE_NET_REASSEMBLER_H_
#define BLUELIGHT_DATAPLANE_NET_REASSEMBLER_H_

#include <boost/container/static_vector.hpp>
#include <functional>
#include <memory>

#include "dataplane/net/decode.h"
#include "rules/base/record_table.h"
#include "rules/base/scratch.h"

namespace bluelight {

class Reassembler {
 public:
  static constexpr size_t kSlots = kBuiltForFuzzing ? 8 : 256;
  static constexpr size_t kEmergencySlotsPerSource = 8;
  static constexpr Duration kTimeout = std::chrono::seconds(5);

  // Says how urgent a packet is whose payload has arrived only in part. It is asked only when a
  // slot must be given up.
  using Classifier = std::function<Priority(const IpPacket& beginning)>;

  Reassembler(Counters& counters, Classifier classify);

  // If `packet` completes a datagram, replaces it with the whole datagram and returns true. Its
  // payload then lasts until the next call.
  [[nodiscard]] bool Add(IpPacket& packet, Time now);
  void Expire(Time now);

 private:
  static constexpr size_t kMaxPayload = 65535;

  struct Range {
    uint32_t begin;
    uint32_t end;
  };

  struct Slot : Record {
    IpPacket packet;
    uint8_t* bytes = nullptr;
    uint32_t total = 0;                                   // Known once the last fragment has come.
    boost::container::static_vector<Range, 64> received;  // In order, and merged where they touch.
  };

  enum class Outcome : uint8_t { kStored, kDuplicate, kConflict };

  [[nodiscard]] Slot& Open(uint64_t key, const IpPacket& packet, Time now);
  void MakeRoom();
  [[nodiscard]] bool Protect(Slot& slot);
  [[nodiscard]] static Outcome Store(Slot& slot, const IpPacket& fragment);
  [[nodiscard]] uint8_t& ProtectedCount(const IpAddress& source);
  void Close(Slot& slot);

  Counters& counters_;
  Classifier classify_;
  RecordTable<Slot> slots_{{kSlots, 0}};
  Scratch memory_;
  std::vector<uint8_t*> free_buffers_;
  std::array<uint8_t, 4096> protected_by_source_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NET_REASSEMBLER_H_
