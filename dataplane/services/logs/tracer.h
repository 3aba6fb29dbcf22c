// Writes what the workers receive and send to a pcapng file or a HEP collector, on a thread of its
// own.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACER_H_

#include <mutex>
#include <optional>

#include "dataplane/services/logs/reader_thread.h"
#include "dataplane/services/logs/trace_formats.h"
#include "dataplane/worker/reporter.h"
#include "rules/config/config.h"

namespace bluelight {

class Tracer {
 public:
  Tracer(std::vector<Listener> listeners, Outputs& outputs, Counters& counters);

  // Replaces the running trace. On failure it returns the reason, and the old trace goes on. Any
  // thread may call these two.
  [[nodiscard]] std::string Change(const TraceConfig& settings);
  [[nodiscard]] TraceConfig settings() const {
    const std::lock_guard lock(mutex_);
    return settings_;
  }

 private:
  void WriteSome();
  void Write(const Envelope& envelope, Priority priority);
  [[nodiscard]] bool WriteToFile(const TracedMessage& message, Priority priority);

  std::vector<Listener> listeners_;
  Outputs& outputs_;
  Counters& counters_;
  mutable std::mutex mutex_;
  TraceConfig settings_;
  Descriptor file_;
  Descriptor collector_;
  size_t file_size_ = 0;
  Duration calendar_offset_ = CalendarOffset();
  ReaderThread reader_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACER_H_
