// The test handset's registration, normal (TS 24.229 5.1.1.2) or for an emergency (5.1.6.2).

#ifndef BLUELIGHT_TOOLS_HANDSET_REGISTRATION_H_
#define BLUELIGHT_TOOLS_HANDSET_REGISTRATION_H_

#include <string>

#include "tools/handset/contents.h"

namespace bluelight {

class HandsetRegistration {
 public:
  HandsetRegistration(UserAgent& agent, const Profile& profile, bool emergency)
      : agent_(agent), profile_(profile), emergency_(emergency) {}

  // Registers. Returns why that has failed, or an empty string.
  [[nodiscard]] std::string Begin();
  // De-registers, but leaves an emergency registration to expire (5.1.6.6).
  void End();

  [[nodiscard]] bool is_emergency() const { return emergency_; }
  [[nodiscard]] std::string contact() const {
    return OwnUri(agent_, profile_) + (emergency_ ? ";sos" : "");
  }

  // Learned from the 200.
  std::string identity;  // The default public identity.
  std::string service_route;
  std::string path;  // The URI of the last Path entry, which is the P-CSCF's.
  std::string public_gruu;

 private:
  [[nodiscard]] UserAgent::Event Transact(uint32_t expires, Duration timeout);
  void Learn(const Message& success);

  UserAgent& agent_;
  const Profile& profile_;
  bool emergency_;
  std::string call_id_ = agent_.NewName() + agent_.NewName();
  std::string tag_ = agent_.NewName();
  uint32_t cseq_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_REGISTRATION_H_
