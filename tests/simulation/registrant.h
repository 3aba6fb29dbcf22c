// One registration of a handset.

#ifndef BLUELIGHT_TESTS_SIMULATION_REGISTRANT_H_
#define BLUELIGHT_TESTS_SIMULATION_REGISTRANT_H_

#include "tests/simulation/phone.h"

namespace bluelight {

class Registrant {
 public:
  Registrant(Phone& phone, bool for_emergency);

  // Makes or refreshes it. One REGISTER waits for the one before (RFC 3261 10.2).
  void Register();
  // The same, if it has ever registered.
  void Refresh();
  void Deregister();

  // The Path of its last 200.
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  void Send(const std::string& nonce);
  void OnFinal(const std::string& response, Time sent, int seconds);

  Phone& phone_;
  bool for_emergency_;
  int seconds_;
  int cseq_ = 0;
  bool is_busy_ = false;
  bool is_due_again_ = false;
  std::string path_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_REGISTRANT_H_
