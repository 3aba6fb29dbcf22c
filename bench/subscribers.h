// An engine with many registered handsets, and the core behind it, all in memory.

#ifndef BLUELIGHT_BENCH_SUBSCRIBERS_H_
#define BLUELIGHT_BENCH_SUBSCRIBERS_H_

#include <memory>
#include <random>
#include <string>
#include <vector>

#include "rules/engine/engine.h"

namespace bluelight {

// Every function throws if the engine does not pass each message on.
class Population final : private Host {
 public:
  static constexpr size_t kBatch = 64;

  // The ordinary share of each table holds exactly that many.
  Population(size_t registrations, size_t calls);

  // Registers every handset and sets up every call.
  void Fill();
  // Makes the next batch: answers to the last one's requests, or else new requests.
  void PrepareTraffic();
  void Deliver();

 private:
  struct Datagram {
    std::string bytes;
    Flow flow;
  };

  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override {}

  void AddRequest(const std::string& sample, size_t handset);
  void AddResponses();

  size_t registrations_;
  size_t calls_;
  std::array<std::string, 3> samples_;  // REGISTER, MESSAGE, INVITE.
  Counters counters_;
  std::unique_ptr<Engine> engine_;
  Time now_{};
  uint64_t requests_ = 0;
  std::mt19937_64 random_{112};  // NOLINT(cert-*): every run must see the same messages.
  std::vector<Datagram> incoming_;
  std::vector<Datagram> sent_{2 * kBatch};
  size_t sent_count_ = 0;
  Message message_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_SUBSCRIBERS_H_
