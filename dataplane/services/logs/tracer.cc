#include "dataplane/services/logs/tracer.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "dataplane/base/socket_address.h"

namespace bluelight {

Tracer::Tracer(std::vector<Listener> listeners, Outputs& outputs, Counters& counters)
    : listeners_(std::move(listeners)),
      outputs_(outputs),
      counters_(counters),
      reader_(
          "trace", outputs.trace.wakeup(),
          [this] {
            const std::lock_guard lock(mutex_);
            return outputs_.trace.empty();
          },
          [this] {
            const std::lock_guard lock(mutex_);
            WriteSome();
            return std::chrono::hours(1);
          }) {}

std::string Tracer::Change(const TraceConfig& settings) {
  Descriptor collector;
  if (settings.hep) {
    SocketAddress address(*settings.hep);
    collector = Descriptor(socket(address.family(), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (connect(collector.get(), address.get(), SocketAddress::size()) != 0)
      return "cannot reach " + settings.hep->ToString() + ": " + ErrorText(errno);
  }
  // A pcapng file may have several sections, so an earlier trace in it is kept.
  Descriptor file;
  struct stat facts{};
  const std::string header = PcapngHeader();
  const std::lock_guard lock(mutex_);
  if (!settings.file.empty()) {
    file = Descriptor(open(settings.file.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
    if (!file || fstat(file.get(), &facts) != 0)
      return "cannot write to " + settings.file + ": " + ErrorText(errno);
    std::string first(4, '\0');
    if (!S_ISREG(facts.st_mode) ||
        (pread(file.get(), first.data(), first.size(), 0) > 0 && !header.starts_with(first)))
      return settings.file + " exists, and is no pcapng file";
  }
  outputs_.traces = TraceScope::kNothing;
  while (!outputs_.trace.empty()) WriteSome();
  if (file && write(file.get(), header.data(), header.size()) == std::ssize(header)) {
    file_size_ = lseek(file.get(), 0, SEEK_CUR);
  } else {
    file_size_ = SIZE_MAX / 2;  // The disk is full, and every message is counted as dropped.
  }
  settings_ = settings;
  file_ = std::move(file);
  collector_ = std::move(collector);
  if (settings.is_on())
    outputs_.traces = settings.emergency_only ? TraceScope::kEmergency : TraceScope::kAll;
  return {};
}

void Tracer::WriteSome() {
  // The offset follows only a real step of the clock, so that times keep their order.
  if (std::chrono::abs(CalendarOffset() - calendar_offset_) > std::chrono::milliseconds(100))
    calendar_offset_ = CalendarOffset();
  outputs_.trace.Collect([this](const Envelope& envelope, Priority priority, size_t /*worker*/) {
    Write(envelope, priority);
  });
}

void Tracer::Write(const Envelope& envelope, Priority priority) {
  const Flow& flow = envelope.flow;
  const Listener& listener = listeners_[flow.listener];
  TracedMessage message = {
      flow.remote, listener.endpoint, flow.transport,
      std::chrono::floor<std::chrono::microseconds>(envelope.time + calendar_offset_),
      envelope.bytes()};
  if (flow.transport == Transport::kTls) message.destination.port = listener.tls_port;
  if (envelope.content == Content::kSent) std::swap(message.source, message.destination);
  bool written = !file_ || WriteToFile(message, priority);
  if (collector_) {
    const std::string packet = HepPacket(message, settings_.hep_id);
    written &= send(collector_.get(), packet.data(), packet.size(), 0) > 0;
  }
  if (!written) counters_.Add(Counter::kDroppedTrace);
}

// The last tenth of the file is for emergencies.
bool Tracer::WriteToFile(const TracedMessage& message, Priority priority) {
  const size_t limit =
      (settings_.max_megabytes << 20U) / 10 * (priority == Priority::kEmergency ? 10 : 9);
  if (file_size_ + message.bytes.size() > limit) return false;
  std::string block;
  AppendPcapngPacket(block, message);
  if (write(file_.get(), block.data(), block.size()) == std::ssize(block)) {
    file_size_ += block.size();
    return true;
  }
  // A partly written block would make the rest of the file unreadable.
  if (ftruncate(file_.get(), static_cast<off_t>(file_size_)) != 0) file_size_ = SIZE_MAX / 2;
  return false;
}

}  // namespace bluelight
