// Writes a line of JSON for each emergency call, on a thread of its own.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_LOG_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_LOG_H_

#include <optional>

#include "dataplane/base/live_config.h"
#include "dataplane/services/logs/call_records.h"
#include "dataplane/services/logs/line_file.h"
#include "dataplane/services/logs/reader_thread.h"
#include "rules/base/counters.h"

namespace bluelight {

class CallLog {
 public:
  CallLog(const LiveConfig& live, ServiceQueue& notes, Counters& counters);
  CallLog(const CallLog&) = delete;
  CallLog& operator=(const CallLog&) = delete;
  // Also writes the calls that are still going on.
  ~CallLog();

 private:
  Duration Work();

  const LiveConfig& live_;
  CallLogConfig settings_;
  ServiceQueue& notes_;
  Counters& counters_;
  CallRecords records_;
  LineFile file_;
  CallRecords::Taker add_;
  Time next_sweep_{};
  std::optional<ReaderThread> reader_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_CALL_LOG_H_
