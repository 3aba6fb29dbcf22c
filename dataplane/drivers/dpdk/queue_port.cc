#include "dataplane/drivers/dpdk/queue_port.h"

#include <poll.h>

#include <algorithm>

#include "dataplane/base/clock.h"
#include "rules/base/bytes.h"

namespace bluelight {
namespace {

constexpr Duration kSpinFor = std::chrono::microseconds(200);
constexpr Duration kNap = std::chrono::microseconds(100);
constexpr size_t kSharedFrameBytes = size_t{64} << 10U;
constexpr size_t kLargestSharedFrame = 2048;

void Sleep(int wakeup, Duration duration) {
  pollfd watched = {wakeup, POLLIN};
  const timespec timeout = ToTimespec(duration);
  ppoll(&watched, 1, &timeout, nullptr);
}

}  // namespace

void Napper::Wait(int wakeup, Duration longest) const {
  if (!busy_poll_ && now_ - last_work_ > kSpinFor) Sleep(wakeup, std::min(longest, kNap));
}

char* RelayPort::Reserve(const Flow& flow, size_t size, Priority priority) {
  char* room = ring(priority).Reserve(flow, size);
  reserved_in_ = room != nullptr ? &ring(priority) : nullptr;
  return room != nullptr ? room : scratch_.data();
}

void RelayPort::Commit() {
  if (reserved_in_ != nullptr) {
    reserved_in_->Commit();
  } else {
    counters_.Add(Counter::kDroppedNoBuffer);
  }
}

void RelayPort::Wait(int wakeup, Duration longest) {
  if (!busy_poll_) Sleep(wakeup, longest);
}

QueuePort::QueuePort(FrameQueue& frames, size_t queue, size_t queues, const Interface& interface,
                     Counters& counters, bool busy_poll)
    : frames_(frames),
      queue_(queue),
      counters_(counters),
      link_header_(PacketHeaders{.vlan = interface.vlan}.link_size()),
      stack_(interface, *this, counters, queue, queues),
      napper_(busy_poll) {}

QueuePort::~QueuePort() {
  for (Backlog& backlog : backlogs_) rte_pktmbuf_free_bulk(backlog.frames.data(), backlog.count);
}

void QueuePort::ListenTo(QueuePort& sibling) {
  sibling.listeners_.push_back(&heard_.emplace_back(kSharedFrameBytes));
}

void QueuePort::ConnectToKernel(KernelLink& link) {
  kernel_ = &link;
  to_kernel_ = &link.inward.emplace_back(KernelLink::kRingBytes);
}

DropReason QueuePort::PassToKernel(Octets packet) {
  if (to_kernel_ == nullptr) return Counter::kDroppedOtherProtocol;
  if (!to_kernel_->Push({}, AsText(packet))) return Counter::kDroppedStreamQueueFull;
  passed_to_kernel_ = true;
  return std::nullopt;
}

// A queue that misses a frame sends its own ARP request or solicitation.
void QueuePort::Share(Octets frame) {
  if (frame.size() > kLargestSharedFrame) return;
  for (ByteRing* ring : listeners_) static_cast<void>(ring->Push({}, AsText(frame)));
}

size_t QueuePort::Receive(Receiver& receiver, Time now) {
  stack_.Tick(now);
  const size_t served = ServeOthers();
  std::array<rte_mbuf*, kBurst> frames;
  const size_t count = frames_.Receive(frames.data(), kBurst);
  for (size_t i = 0; i < count; ++i) {
    if (i + 2 < count) rte_prefetch0(frames[i + 2]);
    if (i + 1 < count) {
      const auto* next = rte_pktmbuf_mtod(frames[i + 1], const char*);
      for (size_t at = 0; at < frames[i + 1]->data_len; at += kCacheLine) rte_prefetch0(next + at);
    }
    Admit(*frames[i], receiver);
  }
  rte_pktmbuf_free_bulk(frames.data(), count);
  if (std::exchange(passed_to_kernel_, false)) kernel_->kernel_side->Notify();
  napper_.Note(now, count + served != 0);
  return std::max(count, served);
}

void QueuePort::Admit(const rte_mbuf& frame, Receiver& receiver) {
  const uint64_t checksum = frame.ol_flags & RTE_MBUF_F_RX_L4_CKSUM_MASK;
  const bool stripped = (frame.ol_flags & RTE_MBUF_F_RX_VLAN_STRIPPED) != 0;
  const HostStack::Hints hints = {
      .stripped_vlan = static_cast<uint16_t>(stripped ? frame.vlan_tci % 4096 : 0),
      .checksum_verified = checksum == RTE_MBUF_F_RX_L4_CKSUM_GOOD};
  const uint32_t size = std::min<uint32_t>(frame.pkt_len, kMaxStreamMessageSize);
  const void* bytes = rte_pktmbuf_read(&frame, 0, size, gathered_.data());
  stack_.Receive({static_cast<const uint8_t*>(bytes), bytes != nullptr ? size : 0}, hints,
                 receiver);
}

size_t QueuePort::ServeOthers() {
  for (ByteRing& ring : heard_) {
    for (size_t i = 0; i < kBurst && ring.Front() != nullptr; ++i, ring.Pop()) {
      stack_.Overhear(AsOctets(ring.Front()->bytes()));
    }
  }
  size_t served = 0;
  if (kernel_ != nullptr && queue_ == 0) {
    for (ByteRing& ring = kernel_->outward; served < 2 * kBurst && ring.Front() != nullptr;
         ++served, ring.Pop()) {
      stack_.SendFromKernel(ring.Front()->flow.remote.address, AsOctets(ring.Front()->bytes()));
    }
  }
  for (const Priority priority : {Priority::kEmergency, Priority::kOrdinary}) {
    for (RelayPort* relay : relays_) {
      ByteRing& ring = relay->ring(priority);
      for (size_t i = 0; i < 2 * kBurst && ring.Front() != nullptr; ++i, ++served, ring.Pop()) {
        const Envelope& envelope = *ring.Front();
        CopyBytes(envelope.bytes(), stack_.Reserve(envelope.flow, envelope.size, priority));
        stack_.Commit();
      }
    }
  }
  return served;
}

uint8_t* QueuePort::NewFrame(size_t size, Priority priority) {
  const Backlog& backlog = backlogs_[static_cast<size_t>(priority)];
  if (backlog.count == backlog.frames.size()) Flush();
  if (backlog.count == backlog.frames.size()) {
    counters_.Add(Counter::kDroppedSendFailed);
    return nullptr;
  }
  building_ = frames_.buffers.Take();
  if (building_ == nullptr && priority == Priority::kEmergency)
    building_ = frames_.emergency_buffers.Take();
  if (building_ == nullptr) {
    counters_.Add(Counter::kDroppedNoBuffer);
    return nullptr;
  }
  building_priority_ = priority;
  building_->pkt_len = building_->data_len = static_cast<uint16_t>(size);
  return rte_pktmbuf_mtod(building_, uint8_t*);
}

void QueuePort::SendFrame(size_t udp_offset) {
  if (udp_offset != 0) {
    const size_t ip_header = udp_offset - link_header_;
    building_->tx_offload = rte_mbuf_tx_offload(link_header_, ip_header, kUdpHeader, 0, 0, 0, 0);
    building_->ol_flags |= RTE_MBUF_F_TX_UDP_CKSUM |
                           (ip_header == kIpv4Header ? RTE_MBUF_F_TX_IPV4 : RTE_MBUF_F_TX_IPV6);
  }
  Backlog& backlog = backlogs_[static_cast<size_t>(building_priority_)];
  backlog.frames[backlog.count++] = building_;
}

// No ordinary frame leaves while an emergency one waits.
void QueuePort::Flush() {
  if (Drain(backlogs_[static_cast<size_t>(Priority::kEmergency)])) {
    Drain(backlogs_[static_cast<size_t>(Priority::kOrdinary)]);
  }
}

bool QueuePort::Drain(Backlog& backlog) const {
  if (backlog.count == 0) return true;
  rte_mbuf** frames = backlog.frames.data();
  const size_t sent = frames_.Transmit(frames, backlog.count);
  if (sent != 0) std::copy(frames + sent, frames + backlog.count, frames);
  backlog.count -= sent;
  return backlog.count == 0;
}

}  // namespace bluelight
