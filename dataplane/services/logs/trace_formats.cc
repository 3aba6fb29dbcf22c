#include "dataplane/services/logs/trace_formats.h"

#include <vector>

#include "dataplane/net/encode.h"
#include "dataplane/queues/byte_ring.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

constexpr size_t kLongestTraced = 65000;  // It leaves room for the headers of either format.

void AppendPadded(std::string& out, std::string_view bytes) {
  out.append(bytes).append(-bytes.size() % 4, '\0');
}

// In this machine's byte order, which the section's magic number tells.
void AppendBlock(std::string& out, uint32_t type, std::string_view body) {
  const auto size = static_cast<uint32_t>(body.size() + 12);
  out.append(BytesOf(type)).append(BytesOf(size)).append(body).append(BytesOf(size));
}

void AppendBigEndian(std::string& out, uint64_t value, size_t size) {
  while (size-- > 0) out += static_cast<char>(value >> (8 * size));
}

}  // namespace

std::string PcapngHeader() {
  struct Section {
    uint32_t magic = 0x1A2B3C4D;
    uint16_t major = 1;
    uint16_t minor = 0;
    int64_t length = -1;
  };
  struct Ethernet {
    uint16_t link_type = 1;
    uint16_t reserved = 0;
    uint32_t snap_length = 0;
  };
  std::string out;
  AppendBlock(out, 0x0A0D0D0A, BytesOf(Section()));
  AppendBlock(out, 1, BytesOf(Ethernet()));
  return out;
}

void AppendPcapngPacket(std::string& out, const TracedMessage& message) {
  const Octets payload = AsOctets(message.bytes.substr(0, kLongestTraced));
  const PacketHeaders headers = {.source = message.source.address,
                                 .destination = message.destination.address};
  std::vector<uint8_t> frame(headers.size() + kUdpHeader + payload.size());
  const std::span datagram(WriteHeaders(frame.data(), headers, kUdpHeader + payload.size()),
                           kUdpHeader + payload.size());
  CopyBytes(payload, datagram.data() + kUdpHeader);
  WriteUdpHeader(datagram, message.source, message.destination, false);

  const auto time = static_cast<uint64_t>(message.time.count());
  const auto size = static_cast<uint32_t>(frame.size());
  std::string body(BytesOf(std::array<uint32_t, 5>{0, static_cast<uint32_t>(time >> 32U),
                                                   static_cast<uint32_t>(time), size, size}));
  AppendPadded(body, AsText(frame));
  if (message.transport != Transport::kUdp) {
    const std::string_view comment = TransportName(message.transport);
    body.append(BytesOf(std::array<uint16_t, 2>{1, static_cast<uint16_t>(comment.size())}));
    AppendPadded(body, comment);
    body.append(4, '\0');
  }
  AppendBlock(out, 6, body);
}

std::string HepPacket(const TracedMessage& message, uint32_t agent) {
  enum Chunk : uint8_t {
    kFamily = 1,
    kProtocol = 2,
    kSourceV4 = 3,
    kDestinationV4 = 4,
    kSourceV6 = 5,
    kDestinationV6 = 6,
    kSourcePort = 7,
    kDestinationPort = 8,
    kSeconds = 9,
    kMicroseconds = 10,
    kKind = 11,
    kAgent = 12,
    kPayload = 15
  };
  constexpr size_t kHeading = 6;
  std::string chunks;
  const auto begin = [&chunks](Chunk type, size_t size) {
    AppendBigEndian(chunks, type, 4);  // With vendor 0 in front.
    AppendBigEndian(chunks, kHeading + size, 2);
  };
  const auto number = [&](Chunk type, uint64_t value, size_t size) {
    begin(type, size);
    AppendBigEndian(chunks, value, size);
  };
  const auto text = [&](Chunk type, std::string_view bytes) {
    begin(type, bytes.size());
    chunks += bytes;
  };
  const bool v4 = message.source.address.is_v4();
  number(kFamily, v4 ? 2 : 10, 1);
  number(kProtocol, message.transport == Transport::kUdp ? kProtocolUdp : kProtocolTcp, 1);
  text(v4 ? kSourceV4 : kSourceV6, AsText(message.source.address.octets()));
  text(v4 ? kDestinationV4 : kDestinationV6, AsText(message.destination.address.octets()));
  number(kSourcePort, message.source.port, 2);
  number(kDestinationPort, message.destination.port, 2);
  number(kSeconds, message.time.count() / 1'000'000, 4);
  number(kMicroseconds, message.time.count() % 1'000'000, 4);
  number(kKind, 1, 1);  // SIP.
  number(kAgent, agent, 4);
  text(kPayload, message.bytes.substr(0, kLongestTraced));
  std::string packet = "HEP3";
  AppendBigEndian(packet, kHeading + chunks.size(), 2);
  return packet + chunks;
}

}  // namespace bluelight
