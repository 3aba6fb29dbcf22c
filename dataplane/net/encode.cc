#include "dataplane/net/encode.h"

#include "dataplane/net/checksum.h"
#include "dataplane/net/decode.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

struct Piece {
  size_t size = 0;
  size_t offset = 0;
  bool more = false;
  bool is_fragment = false;
};

uint8_t* WriteIpv4(uint8_t* header, const PacketHeaders& headers, const Piece& piece) {
  const size_t total = kIpv4Header + piece.size;
  const size_t id = headers.id % 0x10000;
  const size_t fragment = (piece.offset / 8) | (piece.more ? 0x2000U : 0U);
  const uint64_t sum =
      PseudoHeaderSum(headers.source, headers.destination, headers.protocol, total) + 0x4500 + id +
      fragment + (uint64_t{headers.hop_limit} << 8U);
  FieldWriter out(header);
  out.U16(0x4500).U16(total).U16(id).U16(fragment).U8(headers.hop_limit).U8(headers.protocol);
  out.U16(Complement(sum));
  out.Bytes(std::span(headers.source.bytes).last<4>());
  return out.Bytes(std::span(headers.destination.bytes).last<4>()).at();
}

uint8_t* WriteIpv6(uint8_t* header, const PacketHeaders& headers, const Piece& piece) {
  FieldWriter out(header);
  out.U32(0x60000000).U16(piece.size + (piece.is_fragment ? kFragmentHeader : 0));
  out.U8(piece.is_fragment ? kProtocolFragment : headers.protocol).U8(headers.hop_limit);
  out.Bytes(headers.source.bytes).Bytes(headers.destination.bytes);
  if (piece.is_fragment) {
    out.U8(headers.protocol).U8(0).U16(piece.offset | (piece.more ? 1U : 0U)).U32(headers.id);
  }
  return out.at();
}

uint8_t* WritePiece(uint8_t* frame, const PacketHeaders& headers, const Piece& piece) {
  if (headers.source.is_v4())
    return WriteIpv4(WriteEthernet(frame, headers, kEtherIpv4), headers, piece);
  return WriteIpv6(WriteEthernet(frame, headers, kEtherIpv6), headers, piece);
}

}  // namespace

uint8_t* WriteEthernet(uint8_t* frame, const PacketHeaders& headers, uint16_t ether_type) {
  FieldWriter out(frame);
  out.Bytes(headers.destination_mac).Bytes(headers.source_mac);
  if (headers.vlan != 0) out.U16(kEtherVlan).U16(headers.vlan);
  return out.U16(ether_type).at();
}

uint8_t* WriteHeaders(uint8_t* frame, const PacketHeaders& headers, size_t payload_size) {
  return WritePiece(frame, headers, {.size = payload_size});
}

void WriteUdpHeader(std::span<uint8_t> datagram, const Endpoint& source,
                    const Endpoint& destination, bool leave_to_hardware) {
  const size_t size = datagram.size();
  const uint32_t pseudo = PseudoHeaderSum(source.address, destination.address, kProtocolUdp, size);
  uint16_t checksum = Fold(pseudo);
  if (!leave_to_hardware) {
    checksum = Complement(uint64_t{pseudo} + source.port + destination.port + size +
                          SumOf(datagram.subspan(kUdpHeader)));
    if (checksum == 0) checksum = 0xFFFF;  // Zero would mean that there is none.
  }
  FieldWriter(datagram.data()).U16(source.port).U16(destination.port).U16(size).U16(checksum);
}

void SendPacket(FrameSink& sink, const PacketHeaders& headers, Octets payload, size_t mtu,
                Priority priority) {
  Piece piece = {.is_fragment = headers.ip_size() + payload.size() > mtu};
  const size_t extension = piece.is_fragment && !headers.source.is_v4() ? kFragmentHeader : 0;
  const size_t room = piece.is_fragment ? (mtu - headers.ip_size() - extension) / 8 * 8 : mtu;
  do {
    piece.size = std::min(room, payload.size() - piece.offset);
    piece.more = piece.offset + piece.size < payload.size();
    uint8_t* frame = sink.NewFrame(headers.size() + extension + piece.size, priority);
    if (frame == nullptr) return;
    CopyBytes(payload.subspan(piece.offset, piece.size), WritePiece(frame, headers, piece));
    sink.SendFrame(0);
    piece.offset += piece.size;
  } while (piece.more);
}

void FinishTcpChecksum(std::span<uint8_t> packet) {
  constexpr size_t kChecksumAt = 16;
  IpPacket ip;
  if (DecodeIp(packet, ip) || ip.protocol != kProtocolTcp || ip.is_fragment ||
      ip.payload.size() < kChecksumAt + 2)
    return;
  const uint32_t pseudo =
      PseudoHeaderSum(ip.source, ip.destination, kProtocolTcp, ip.payload.size());
  const uint32_t sum = SumOf(ip.payload);
  if (Load16(ip.payload, kChecksumAt) != Fold(pseudo) || Complement(pseudo + sum) == 0) return;
  FieldWriter(&packet[ip.payload.data() - packet.data() + kChecksumAt]).U16(Complement(sum));
}

}  // namespace bluelight
