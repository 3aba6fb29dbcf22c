#include "dataplane/services/logs/call_log.h"

namespace bluelight {

CallLog::CallLog(const LiveConfig& live, ServiceQueue& notes, Counters& counters)
    : live_(live), notes_(notes), counters_(counters), add_([this](std::string line) {
        if (!file_.Add(std::move(line))) counters_.Add(Counter::kDroppedCallRecord);
      }) {
  reader_.emplace(
      "call-log", notes.wakeup(), [&notes] { return notes.empty(); }, [this] { return Work(); });
}

CallLog::~CallLog() {
  reader_.reset();
  records_.TakeOlderThan(Time::max(), settings_, add_);
  file_.Flush(settings_.file);
  counters_.Add(Counter::kDroppedCallRecord, file_.lines_kept());
}

Duration CallLog::Work() {
  using std::chrono::hours;
  // Calls that were noted before the log was turned off still go to the old file.
  if (const CallLogConfig latest = live_.Get()->call_log; !latest.file.empty()) settings_ = latest;
  notes_.Collect([this](const Envelope& note, Priority /*priority*/, size_t /*worker*/) {
    if (!records_.Note(note)) counters_.Add(Counter::kDroppedCallRecord);
  });
  const Time now = MonotonicNow();
  if (notes_.empty()) records_.TakeDue(now, settings_, add_);
  // The note that would have ended a record may have been dropped.
  if (now >= next_sweep_) {
    next_sweep_ = now + hours(1);
    records_.TakeOlderThan(now - hours(24), settings_, add_);
  }
  file_.Flush(settings_.file);
  if (records_.any_is_ending()) return std::chrono::milliseconds(50);
  return file_.lines_kept() != 0 ? Duration(std::chrono::seconds(1)) : hours(1);
}

}  // namespace bluelight
