// What a dishonest handset does besides its call for help.

#ifndef BLUELIGHT_TESTS_SIMULATION_LIAR_H_
#define BLUELIGHT_TESTS_SIMULATION_LIAR_H_

#include <deque>
#include <optional>

#include "tests/simulation/phone.h"

namespace bluelight {

// What a liar has overheard of the others.
struct Overheard {
  struct Call {
    Dialog dialog;
    IpAddress address;
  };

  size_t user = 0;
  std::string path;
  std::optional<Call> call;
};

// Marks a request in another's dialog. The liar's index follows, and whether they share an address.
inline constexpr const char* kReplayMark = "Subject: replay ";

class Liar {
 public:
  Liar(Phone& phone, const Overheard& overheard);

  // Plans its mischief.
  void Begin();
  // Adds its lies to any message that the handset sends.
  void Falsify(Packet& packet) const;
  // Sends a copy of a response to another role's port, if that is its way.
  [[nodiscard]] std::optional<Packet> Misdirect(const Packet& packet) const;
  // Tries to send requests of its own dialog elsewhere, also after the dialog's end.
  void Steer(Dialog& dialog);
  // Before it answers a call.
  void OpenEarlyDialogs(const Packet& invite);
  void OnInviteResponse(const std::string& response);

 private:
  void Invite(const Endpoint& to, const char* kind, const std::string& uri,
              const std::string& headers);
  void SteerOnce(Dialog& dialog);
  void ReplayAnothers();
  void SendWithin(Dialog& dialog, const Endpoint& to, const std::string& headers = "");

  Phone& phone_;
  const Overheard& overheard_;
  std::string forged_;
  bool alters_responses_;
  bool misdirects_;
  std::deque<Dialog> dialogs_;
  bool is_answered_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_LIAR_H_
