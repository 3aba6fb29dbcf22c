// The thread that writes the workers' registrations and references to Redis in the background, and
// gives them those of other nodes. No worker waits for it, and it goes on trying while Redis is
// away.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_REDIS_REPLICATOR_H_
#define BLUELIGHT_DATAPLANE_SERVICES_REDIS_REPLICATOR_H_

#include <atomic>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <thread>

#include "dataplane/queues/service_queue.h"
#include "dataplane/services/redis/number_leases.h"

namespace bluelight {

class Replicator {
 public:
  using Logger = std::function<void(const std::string& line)>;

  // Each entry of `queue` is a `RecordChange`.
  Replicator(const LiveConfig& live, ServiceQueue& queue, EngineVisitor visit, Counters& counters,
             Logger log);
  Replicator(const Replicator&) = delete;
  Replicator& operator=(const Replicator&) = delete;
  // Writes what is left, and gives the free numbers back. The workers must still be running.
  ~Replicator();

  // Whether Redis is reachable, and its records have been loaded.
  [[nodiscard]] bool in_step() const { return in_step_; }

 private:
  struct Change {
    std::string bytes;
    Time ends;
  };
  // A table of a worker's that is being written to Redis again.
  struct Upload {
    RoleKind role;
    size_t worker;
    Page page;
  };

  void Run();
  void Collect();
  void Work();
  void Connect();
  void CheckEpoch();
  [[nodiscard]] bool Write();
  void Load();
  void UploadPage();
  void Restore(const std::vector<std::string>& records);
  void Sleep();

  RedisConfig settings_;
  size_t workers_;
  ServiceQueue& queue_;
  EngineVisitor visit_;
  Counters& counters_;
  Logger log_;
  NumberLeases leases_;

  std::optional<Redis> commands_;
  std::optional<Redis> subscriber_;
  std::string last_error_;
  std::string server_id_;
  std::string epoch_;  // It changes whenever Redis may have lost data.
  Time next_check_{};
  std::optional<std::string> cursor_;  // While we load.
  std::deque<Upload> uploads_;
  std::array<std::map<std::string, Change>, 2> changes_;  // By priority, and then by name.
  std::array<size_t, 2> changed_bytes_{};

  std::atomic<bool> in_step_ = false;
  std::atomic<bool> stop_ = false;
  std::thread thread_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_REDIS_REPLICATOR_H_
