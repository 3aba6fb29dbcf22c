// One engine on virtual time, with scripted peers around it. A peer's message is handled at once,
// and whatever the node sends lands in the inbox of the peer at that address.

#ifndef BLUELIGHT_TESTS_SUPPORT_LAB_H_
#define BLUELIGHT_TESTS_SUPPORT_LAB_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <list>

#include "rules/engine/engine.h"
#include "tests/support/configs.h"
#include "tests/support/peer.h"

namespace bluelight {

using std::chrono_literals::operator""h;
using std::chrono_literals::operator""min;
using std::chrono_literals::operator""ms;
using std::chrono_literals::operator""s;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;
using testing::StartsWith;

class Lab : public testing::Test, private Host {
 public:
  struct Established {
    Sip invite;  // As the PSAP got it.
    Sip answer;  // As the handset got it.
  };

  // Whatever a test does, the node sends nothing to an address where no peer is.
  void TearDown() override;

  // Starts the engine, or starts it again with the same key and only what it has shared.
  void Start(const NodeSetup& setup = {});
  void Reload(const NodeSetup& setup);
  size_t Lease(uint32_t index, Duration length);
  Peer& NewPeer(const std::string& at);
  void Advance(Duration duration);
  // A call from the handset to north, answered and acknowledged. The inboxes are left empty.
  Established Establish(const Lines& answer_headers = {});
  void DrainAll();
  // Answers the questions that the engine has asked about that name. No servers is a failure.
  void Answer(const std::string& name, const std::vector<NameAnswer::Server>& servers);
  // Answers the oldest fetch. An empty body is a failure.
  void Serve(const std::string& body);
  // Gives back a message that a peer got over a stream, as if it had not got through.
  void Bounce(const Sip& message);

  // The connection of that flow is gone, and the engine has had a moment to act on it.
  void EndStream(const Flow& flow, std::optional<Priority> opened_for = std::nullopt);

  size_t Release(RoleKind role, const Sip& message);

  [[nodiscard]] uint64_t Count(Counter counter) const { return counters_[counter]; }
  [[nodiscard]] Engine& engine() { return *engine_; }
  [[nodiscard]] Time now() const { return now_; }

 private:
  std::list<Peer> peers_;

 public:
  Peer& handset = NewPeer("198.51.100.10");
  Peer& core = NewPeer("192.0.2.30");
  Peer& fallback = NewPeer("203.0.113.20");
  Peer& north = NewPeer("203.0.113.21");
  Peer& south = NewPeer("203.0.113.22");
  std::vector<Sip> handovers;  // From one of the node's roles to another.
  std::vector<Sip> strays;
  std::vector<NameQuery> queries;
  struct Fetched {
    uint64_t id;
    std::string url;
    std::string body;
  };
  std::deque<Fetched> fetches;
  std::string passed_over;                       // Of the last decision.
  std::map<std::string, std::string> published;  // The LRF's locations, by their secrets.
  std::map<uint16_t, Time> kept_until;           // Connections, by the peer's port.
  bool has_streams = true;
  bool shares = false;
  std::map<std::string, std::string> shared;  // The last record of each name.

 private:
  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool HasStreams() const override { return has_streams; }
  void KeepStream(const Flow& flow, Time until) override { kept_until[flow.remote.port] = until; }
  void Resolve(const NameQuery& query) override { queries.push_back(query); }
  [[nodiscard]] bool CanFetch() const override { return true; }
  void Fetch(const FetchRequest& request) override {
    fetches.push_back({request.id, std::string(request.url), std::string(request.body)});
  }
  void OnDecision(const Decision& decision) override {
    if (!decision.located_by.empty()) passed_over = decision.passed_over;
  }
  void OnReference(const ReferenceInfo& reference) override;
  [[nodiscard]] std::chrono::sys_seconds CalendarTime() const override {
    return std::chrono::sys_days(std::chrono::year(2030) / 1 / 1) +
           std::chrono::floor<std::chrono::seconds>(now_ - 1000h);
  }
  [[nodiscard]] bool SharesRecords() const override { return shares; }
  void Share(const SharedRecord& record) override {
    shared[std::string(record.name)] = record.bytes;
  }
  void Load(const NodeSetup& setup);
  void Pump();

  std::shared_ptr<const Config> config_;
  Counters counters_;
  std::unique_ptr<Engine> engine_;
  Time now_ = 1000h;
  uint64_t starts_ = 0;
  Sip writing_;
  std::deque<Sip> pending_;
};

// Begins with the usual node running.
class RunningLab : public Lab {
 public:
  void SetUp() override { Start(); }
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_LAB_H_
