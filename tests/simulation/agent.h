// What the simulated handsets and PSAPs have in common. They read SIP with plain string operations,
// so that the parser under test is not also the judge.

#ifndef BLUELIGHT_TESTS_SIMULATION_AGENT_H_
#define BLUELIGHT_TESTS_SIMULATION_AGENT_H_

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <string>

#include "tests/simulation/world.h"

namespace bluelight {

// Every line of that header, with its name and its line end.
[[nodiscard]] std::string LinesOf(const std::string& message, const std::string& name);
// The first value.
[[nodiscard]] std::string ValueIn(const std::string& message, const std::string& name);
[[nodiscard]] std::string Between(const std::string& text, const std::string& before,
                                  const std::string& after);
// 0 for a request.
[[nodiscard]] int StatusOf(const std::string& message);
[[nodiscard]] std::string ResponseTo(const std::string& request, int status,
                                     const std::string& tag = "", const std::string& headers = "");

class SimulatedAgent : public Actor {
 public:
  using Actor::Actor;

 protected:
  // One side's view of a dialog.
  struct Dialog {
    // `message` is the 2xx for a caller, and the INVITE for a callee.
    Dialog(const std::string& message, const std::string& own_tag);

    [[nodiscard]] Packet Request(const Endpoint& from, const std::string& method, int cseq) const;

    std::string target;
    std::string lines;
    Endpoint first_hop;
    uint64_t name;
  };

  // Sends it now and by timer A or E, for as long as `wanted` holds, and at most for 32 seconds.
  void Repeat(Packet packet, std::function<bool()> wanted, Duration interval = 500ms,
              Duration left = 32s);
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_AGENT_H_
