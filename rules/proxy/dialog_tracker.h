// What requests and responses do to a call's record (RFC 3261 12; RFC 5057; RFC 6665 4.4).

#ifndef BLUELIGHT_RULES_PROXY_DIALOG_TRACKER_H_
#define BLUELIGHT_RULES_PROXY_DIALOG_TRACKER_H_

#include "rules/proxy/dialog_matcher.h"
#include "rules/proxy/response.h"
#include "rules/proxy/workspace.h"

namespace bluelight {

class DialogTracker {
 public:
  DialogTracker(TransactionLayer& layer, CallTable& calls)
      : context_(layer.context), layer_(layer), calls_(calls) {}

  // A request from the call's handset may show that it has moved.
  void FollowHandset(Call& call, const Request& request);
  // Any NOTIFY may begin a dialog of its subscription. Returns whether this one is the last of a
  // subscription that has ended with its registration, which is let through.
  [[nodiscard]] bool NoteNotify(const Request& notify, DialogMatch& match);
  // Notes a request that is being forwarded in a dialog that we have a record of.
  void NoteRequest(const Request& request, const DialogMatch& match);
  // For a response that is being passed on. False if the call is over, or is another one that has
  // the same key.
  [[nodiscard]] bool NoteResponse(Workspace& work, Call& call, const Response& response);
  // We have ended a request of that call with a final response of our own.
  void NoteOwnResponse(Call& call, const Request& request, const ServerTransaction& transaction,
                       uint16_t status);

  // The key of the response's call, or 0 if that cannot be told.
  [[nodiscard]] uint64_t KeyOfCall(const Response& response) const;

 private:
  void FollowHandset(Call& call, const Response& response);
  void RefreshTarget(Call& call, Party& party, const Message& message, bool is_handset);
  void NoteResponseInDialog(Workspace& work, Call& call, const Response& response);

  Context& context_;
  TransactionLayer& layer_;
  CallTable& calls_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_DIALOG_TRACKER_H_
