// A handset's call for help.

#ifndef BLUELIGHT_TESTS_SIMULATION_CALLER_H_
#define BLUELIGHT_TESTS_SIMULATION_CALLER_H_

#include <deque>

#include "tests/simulation/phone.h"

namespace bluelight {

class Caller {
 public:
  explicit Caller(Phone& phone) : phone_(phone), call_(phone.call) {}

  // `padding` is the size of a header that makes the INVITE large.
  void Dial(size_t padding);
  void OnInviteResponse(const std::string& response);
  void OnBye();
  // After a move it shows where it is: by the INVITE again, or by an UPDATE.
  void Recover();

  std::function<void(Dialog&)> on_answered;
  std::function<void()> on_over;  // Called once.

 private:
  void OnAnswer(const std::string& response);
  void Cancel();
  void Update();
  void HangUp(Dialog& dialog, bool may_try_again);
  void Finish();
  [[nodiscard]] Packet ToPcscf(std::string bytes) const;
  [[nodiscard]] Packet Within(Dialog& dialog, const std::string& method,
                              const std::string& headers = "") const;

  Phone& phone_;
  SimulatedCall& call_;
  std::string invite_;
  std::deque<Dialog> dialogs_;
  uint64_t moves_at_dialling_ = 0;
  bool heard_ = false;
  bool cancel_sent_ = false;
  bool is_over_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_CALLER_H_
