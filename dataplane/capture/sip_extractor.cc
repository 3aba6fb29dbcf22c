#include "dataplane/capture/sip_extractor.h"

namespace bluelight {
namespace {

constexpr size_t kTcpHeader = 20;
constexpr uint8_t kSyn = 2;

// The names that the node would count these under, without their prefix.
std::string_view CauseOf(Counter counter) {
  const std::string_view name = AllCounters()[static_cast<size_t>(counter)].name;
  return name.substr(name.find('_') + 1);
}

DropReason DecodeLink(LinkType link, Octets bytes, LinkFrame& frame) {
  struct Shape {
    size_t size;
    std::optional<size_t> type_at;
  };
  constexpr std::array<Shape, 5> kShapes = {
      {{kEthernetHeader, 12}, {16, 14}, {20, 0}, {4, {}}, {0, {}}}};
  const Shape& shape = kShapes[static_cast<size_t>(link)];
  if (bytes.size() < shape.size) return Counter::kDroppedTruncatedFrame;
  frame.ether_type = shape.type_at ? Load16(bytes, *shape.type_at) : kEtherIpv4;
  frame.payload = bytes.subspan(shape.size);
  if (const DropReason reason = SkipVlanTags(frame)) return reason;
  if (frame.ether_type == kEtherIpv4 || frame.ether_type == kEtherIpv6) return std::nullopt;
  return Counter::kDroppedOtherProtocol;
}

}  // namespace

SipExtractor::SipExtractor(Sink sink)
    : sink_(std::move(sink)), reassembler_(counters_, [](const IpPacket& beginning) {
        // Keep whatever may be SIP, in preference to fragments of anything else.
        const bool sip = AsText(beginning.payload).find("SIP/2.0") != std::string_view::npos;
        return sip ? Priority::kEmergency : Priority::kOrdinary;
      }) {}

void SipExtractor::Skip(std::string_view cause, uint64_t count) {
  if (count != 0) skipped_[std::string(cause)] += count;
}

void SipExtractor::Add(LinkType link, Octets bytes, Time time) {
  ++frames_;
  latest_ = std::max(latest_, time);
  reassembler_.Expire(latest_);
  LinkFrame frame;
  IpPacket packet;
  DropReason reason = DecodeLink(link, bytes, frame);
  if (!reason) reason = DecodeIp(frame.payload, packet);
  if (!reason && packet.protocol != kProtocolUdp && packet.protocol != kProtocolTcp) {
    reason = Counter::kDroppedOtherProtocol;
  }
  if (reason) {
    counters_.Add(*reason);
  } else if (packet.is_fragment && !reassembler_.Add(packet, latest_)) {
    return;
  } else if (packet.protocol == kProtocolUdp) {
    OnUdp(packet);
  } else {
    OnTcp(packet);
  }
}

void SipExtractor::OnUdp(const IpPacket& packet) {
  UdpDatagram datagram;
  if (const DropReason reason = DecodeUdp(packet, datagram)) {
    counters_.Add(*reason);
    return;
  }
  message_.Scan(AsText(datagram.payload));
  if (LooksLikeSip(message_.bytes())) {
    sink_({message_, datagram.source, datagram.destination, Transport::kUdp});
  } else {
    Skip("udp_not_sip");
  }
}

void SipExtractor::OnTcp(const IpPacket& packet) {
  const Octets segment = packet.payload;
  const size_t header = segment.size() >= kTcpHeader ? (segment[12] / 16U) * size_t{4} : 0;
  if (header < kTcpHeader || header > segment.size()) {
    counters_.Add(Counter::kDroppedMalformedFrame);
    return;
  }
  const Endpoint source = {packet.source, Load16(segment, 0)};
  const Endpoint destination = {packet.destination, Load16(segment, 2)};
  const bool opens = (segment[13] & kSyn) != 0;
  if (!opens && header == segment.size()) return;

  const std::string key = source.ToString() + destination.ToString();
  if (streams_.size() == kMaxStreams && !streams_.contains(key)) {
    const auto idlest = std::ranges::min_element(
        streams_, {}, [](const auto& entry) { return entry.second.last_frame; });
    CutMessages(idlest->second, true);
    streams_.erase(idlest);
  }
  Stream& stream = streams_.try_emplace(key, source, destination).first->second;
  stream.last_frame = frames_;
  uint32_t sequence = Load32(segment, 4);
  if (opens) {
    CutMessages(stream, true);
    stream.bytes.Open(++sequence);
  }
  stream.bytes.Add(sequence, AsText(segment.subspan(header)));
  CutMessages(stream, false);
}

void SipExtractor::CutMessages(Stream& stream, bool at_end) {
  while (true) {
    switch (stream.bytes.Next(message_, at_end)) {
      case TcpStream::Found::kNothing:
        return;
      case TcpStream::Found::kMessage:
        sink_({message_, stream.source, stream.destination, Transport::kTcp});
        break;
      case TcpStream::Found::kBrokenMessage:
        Skip("tcp_broken_message");
        break;
      case TcpStream::Found::kOtherData:
        Skip("tcp_not_sip");
        break;
    }
  }
}

SkipCounts SipExtractor::Finish() {
  for (auto& [key, stream] : streams_) CutMessages(stream, true);
  streams_.clear();
  reassembler_.Expire(latest_ + 2 * Reassembler::kTimeout);
  for (const CounterInfo& info : AllCounters())
    Skip(CauseOf(info.counter), counters_[info.counter]);
  return skipped_;
}

}  // namespace bluelight
