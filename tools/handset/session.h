// One call of the test handset's, from its INVITE to its BYE (TS 24.229 5.1.6.8, 5.1.6.10).

#ifndef BLUELIGHT_TOOLS_HANDSET_SESSION_H_
#define BLUELIGHT_TOOLS_HANDSET_SESSION_H_

#include <map>
#include <optional>
#include <string>

#include "tools/handset/digest_client.h"
#include "tools/handset/registration.h"

namespace bluelight {

struct CallOutcome {
  bool answered = false;
  uint16_t status = 0;  // Of the final response, if there was one.
  std::string result;   // Why the call was not answered, or may not be over.
  std::string contact;  // This and `identity` are URIs of the party that answered.
  std::string identity;
  Duration setup{};
  bool other_side_hung_up = false;
  std::optional<std::string> service_to_register_for;  // After a 380.
};

class Session {
 public:
  // `registration` may be null. With no `service`, it dials the number as an ordinary one.
  Session(UserAgent& agent, const Profile& profile, const HandsetRegistration* registration,
          const std::string& service);

  [[nodiscard]] CallOutcome Run();

 private:
  struct Dialog {
    std::string to;
    std::string target;
    std::string routes;
    uint32_t rseq = 0;
    bool confirmed = false;
  };

  // A request of ours in a dialog, until it has its final response.
  struct Pending {
    const Dialog* dialog;
    Method method;
    Contents contents;
    std::string_view clause;
    DigestClient digest;
  };

  void Invite();
  [[nodiscard]] std::string ContactLine() const;
  uint64_t SendIn(const Dialog& dialog, Method method, const Contents& contents = {},
                  std::string_view clause = {});
  uint64_t Send(Pending request);
  [[nodiscard]] bool RepeatIfChallenged(const UserAgent::Event& event);
  [[nodiscard]] Dialog& NoteDialog(const Message& response);

  void OnEvent(const UserAgent::Event& event);
  void OnTime(const UserAgent::Event& event);
  void End(const UserAgent::Event& event);
  void OnProvisional(const Message& response);
  void OnAnswer(const Message& response);
  void OnFailure(const UserAgent::Event& event);
  void UpdateIfEmergency(const Message& response, const Dialog& dialog);
  void Update(const Dialog& dialog);
  [[nodiscard]] Reply Serve(const Request& request);

  UserAgent& agent_;
  const Profile& profile_;
  const HandsetRegistration* registration_;
  bool as_emergency_;
  std::string call_id_ = agent_.NewName() + agent_.NewName();
  std::string tag_ = agent_.NewName();
  std::string target_;
  std::string from_;
  uint32_t cseq_ = 0;
  uint32_t invite_cseq_ = 0;
  DigestClient digest_{agent_, profile_};
  std::string credentials_;  // The INVITE's credentials, which its ACK repeats (RFC 3261 13.2.2.4).
  std::map<uint64_t, Pending> pending_;
  std::map<std::string, Dialog, std::less<>> dialogs_;  // By the other side's tag.
  Dialog* answered_ = nullptr;
  bool knows_emergency_ = false;
  const Dialog* updated_ = nullptr;
  bool update_was_final_ = false;
  uint64_t invite_ = 0;  // These three are the ids of our requests.
  uint64_t update_ = 0;
  uint64_t bye_ = 0;
  bool gave_up_ = false;
  bool is_proceeding_ = false;
  bool over_ = false;
  Time began_{};
  Time deadline_{};
  Time hang_up_at_{};
  Contents reply_;
  CallOutcome outcome_;
};

// Registers as `registers` says, which is "none", "emergency" or "normal", and calls.
[[nodiscard]] CallOutcome PlaceCall(UserAgent& agent, const Profile& profile,
                                    const std::string& registers);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_SESSION_H_
