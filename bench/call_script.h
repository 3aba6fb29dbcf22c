// The handsets and the core of many calls at once, each made of varied copies of the samples.

#ifndef BLUELIGHT_BENCH_CALL_SCRIPT_H_
#define BLUELIGHT_BENCH_CALL_SCRIPT_H_

#include <map>
#include <string>
#include <vector>

#include "bench/corpus.h"
#include "bench/ring_rig.h"

namespace bluelight {

class CallScript {
 public:
  static constexpr size_t kMessagesPerStep = 64;

  // `invites` names the samples that calls begin with.
  CallScript(RingRig& rig, const std::vector<std::string>& invites, size_t variants = 4096);

  // Checks that each message sent so far has come out right.
  void CheckOutput();
  // Checks, and then sends the next message of some calls, chosen at random.
  void Advance();
  [[nodiscard]] size_t calls_completed() const { return completed_; }

 private:
  static constexpr size_t kCallsAtOnce = 256;

  enum class Stage : uint8_t { kInvite, kRinging, kAnswer, kAck, kBye, kByeDone };

  struct Call {
    size_t number = 0;
    size_t variant = 0;
    Stage stage = Stage::kInvite;
    bool awaited = false;
    Endpoint handset;
    std::string last_request;  // As the core got it.
    std::string route;         // As the handset learned it.
    size_t body_size = 0;
  };

  void Begin(Call& call);
  void SendNext(Call& call);
  void Check(const Endpoint& to, const Message& message);

  RingRig& rig_;
  Variator variator_;
  std::vector<std::array<std::string, 6>> variants_;  // By stage.
  std::vector<Call> calls_{kCallsAtOnce};
  Message scratch_;
  size_t started_ = 0;
  size_t completed_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_CALL_SCRIPT_H_
