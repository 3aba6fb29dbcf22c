// A handset could steer a call by changing Via, Route or Record-Route. Where we have a record, they
// are written again from that. Where we have none, they are checked against a MAC that we gave the
// handset with them: their seal (route_seal.h).

#ifndef BLUELIGHT_RULES_PROXY_PATH_GUARD_H_
#define BLUELIGHT_RULES_PROXY_PATH_GUARD_H_

#include "rules/proxy/dialog_matcher.h"
#include "rules/proxy/response.h"
#include "rules/proxy/route_seal.h"
#include "rules/proxy/workspace.h"

namespace bluelight {

class PathGuard {
 public:
  explicit PathGuard(TransactionLayer& layer) : context_(layer.context), layer_(layer) {}

  // The `seal` parameter for our Record-Route entry, in a request whose Via has `branch`. Empty
  // unless the request goes to a handset. `call` is the call's key.
  [[nodiscard]] std::string_view SealFor(const Request& request, const RoutingToken& branch,
                                         uint64_t call);
  void SealVias(const Request& request, RoutingToken& branch) const;
  // Adds the seal to a response that begins a dialog, on its way to a handset.
  void SealResponse(Editor& response, uint64_t call) { seal_.AddTo(response, call); }

  // Whether a handset has changed the route of an ordinary request: we have no record of its call,
  // and its Route or Request-URI does not match the seal.
  [[nodiscard]] bool IsSteered(Workspace& work, const Request& request, const DialogMatch& match);
  // As much of the route that a handset's request brings as its seal vouches for.
  [[nodiscard]] DialogRoute SealedRoute(const Request& request, const DialogMatch& match,
                                        const Flow& next, Writer& scratch);
  // Gives a handset's response the Via and Record-Route of the request, less our own Via. False if
  // it cannot, and then the response is counted as dropped.
  [[nodiscard]] bool RestorePath(Workspace& work, const Response& response);

 private:
  [[nodiscard]] bool RestorePathBySeal(Workspace& work, const Response& response);

  Context& context_;
  TransactionLayer& layer_;
  RouteSeal seal_{context_.signer};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_PATH_GUARD_H_
