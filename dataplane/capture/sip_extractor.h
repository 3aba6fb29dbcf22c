// Finds the SIP messages in captured frames: through VLAN tags, fragments and TCP streams.

#ifndef BLUELIGHT_DATAPLANE_CAPTURE_SIP_EXTRACTOR_H_
#define BLUELIGHT_DATAPLANE_CAPTURE_SIP_EXTRACTOR_H_

#include <functional>
#include <map>
#include <string>

#include "dataplane/capture/tcp_stream.h"
#include "dataplane/net/reassembler.h"

namespace bluelight {

enum class LinkType : uint8_t { kEthernet, kLinuxCooked, kLinuxCooked2, kLoopback, kRawIp };

struct CapturedMessage {
  const Message& message;  // Scanned. It begins as SIP does, but may be malformed.
  Endpoint source;
  Endpoint destination;
  Transport transport;
};

// How many frames or messages were skipped, by cause.
using SkipCounts = std::map<std::string, uint64_t, std::less<>>;

class SipExtractor {
 public:
  using Sink = std::function<void(const CapturedMessage&)>;

  explicit SipExtractor(Sink sink);

  // Checksums are not checked: a capture taken at the sender has none yet.
  void Add(LinkType link, Octets frame, Time time);
  // Gives out what waits behind a gap in a stream, and returns all that was skipped.
  [[nodiscard]] SkipCounts Finish();

 private:
  static constexpr size_t kMaxStreams = 4096;

  struct Stream {
    Endpoint source;
    Endpoint destination;
    TcpStream bytes;
    uint64_t last_frame = 0;
  };

  void OnUdp(const IpPacket& packet);
  void OnTcp(const IpPacket& packet);
  void CutMessages(Stream& stream, bool at_end);
  void Skip(std::string_view cause, uint64_t count = 1);

  Sink sink_;
  Counters counters_;
  Reassembler reassembler_;
  std::map<std::string, Stream> streams_;
  Message message_;
  SkipCounts skipped_;
  uint64_t frames_ = 0;
  Time latest_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_CAPTURE_SIP_EXTRACTOR_H_
