// The node, the handsets and the calls that a release is recorded with, and that today's build
// takes over from it. What a release was recorded with must stay: add to these, and change none.

#ifndef BLUELIGHT_TESTS_RELEASED_SCENES_H_
#define BLUELIGHT_TESTS_RELEASED_SCENES_H_

#include "tests/support/lab.h"

namespace bluelight {

// How a handset reaches the P-CSCF.
struct HandsetAccess {
  std::string name;
  std::string source = "198.51.100.11:5060";
  std::string own = source;  // What it takes its address to be.
  Transport transport = Transport::kUdp;
  std::string uri_parameters;
  bool is_outbound = false;
  bool is_dispatched = false;
};

[[nodiscard]] const std::vector<HandsetAccess>& Accesses();
[[nodiscard]] const HandsetAccess& AccessNamed(const std::string& name);

class Scene : public Lab {
 public:
  struct Side {
    Peer& agent;  // It writes the messages.
    Peer& hop;    // It exchanges them with the node.
    Endpoint node;
  };
  struct Parties {
    Side caller;
    Side callee;
    Priority priority;
  };

  explicit Scene(const HandsetAccess& its_access = AccessNamed("plain"));

  // Starts the node with what Redis would hold of `shared`.
  void Restart(const std::string& signing_key = "");
  void Send(const Side& from, const Sip& request);
  // A request in the dialog that `received` set up, with the route set that is left at `from.hop`.
  [[nodiscard]] static Sip InCall(const Side& from, const Sip& received, const std::string& method,
                                  int cseq);
  // Returns the Path.
  std::string Register(int seconds);
  // Those of "emergency", "ordinary" or "callback".
  [[nodiscard]] Parties PartiesOf(const std::string& call);
  // Sends a PSAP's callback, and returns it as it leaves the node.
  Sip CallBack(const std::string& path);
  // Sends a request to the LRF, and returns its 300.
  Sip AskLrf(const Sip& query);
  // Tells the LRF that the call which it has subscribed to is over.
  void ReportEnd(const Sip& subscribe);

  const HandsetAccess& access;
  Side ue;
  Side network;

 private:
  int passed_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_RELEASED_SCENES_H_
