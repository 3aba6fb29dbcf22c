// Route sets and remote targets (RFC 3261 12.1, 16.6 steps 6 and 7). A route set is held as the
// text of one Route header.

#ifndef BLUELIGHT_RULES_TRANSACTION_ROUTE_SET_H_
#define BLUELIGHT_RULES_TRANSACTION_ROUTE_SET_H_

#include <boost/container/static_vector.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "parser/editor.h"
#include "rules/config/config.h"

namespace bluelight {

// What leads from us to one party of a dialog (RFC 3261 12.1.1).
struct DialogRoute {
  std::string_view remote_target;  // A URI. Empty if the party has not given one.
  std::string_view route_set;
};

// The URI of the first Contact, without embedded headers. Empty if it is absent or malformed.
[[nodiscard]] std::string_view ContactUri(const Message& message);

// The routes back to whoever sent the request that began a dialog: its Record-Route, in order.
std::string_view WriteRoutesToSender(Writer& out, const Message& request);
// The route set and remote target that lead back to the sender of such a request.
[[nodiscard]] inline DialogRoute RouteToSender(Writer& out, const Message& request) {
  return {ContactUri(request), WriteRoutesToSender(out, request)};
}
// The route set from us to the callee: the Record-Route entries above ours, reversed. Ours is the
// one whose token names `call`.
void WriteRoutesToCallee(Writer& out, const Message& response, uint64_t call);

// The route set of the caller itself: all of a response's Record-Route, reversed (12.1.2).
[[nodiscard]] std::string RouteSetOfCaller(const Message& response);
// What is left of a request's own Route and Request-URI once we have taken ours off (16.4).
[[nodiscard]] DialogRoute RouteBeyondUs(Writer& out, const Message& request, uint64_t call);

// The URI parameters of our own Route entry, which a strict router moves to the Request-URI.
[[nodiscard]] std::string_view OwnRouteParameters(const Message& request, uint64_t call);
// All well-formed values of Route or Record-Route but ours, in order.
void WriteRoutesOfOthers(Writer& out, const Message& message, HeaderId id, uint64_t call);

// Where a route leads first, if that is a place we can send to.
[[nodiscard]] std::optional<Destination> FirstHop(const DialogRoute& route);

// The Request-URI and Route for a request in a dialog, also through a strict router.
struct Addressing {
  explicit Addressing(const DialogRoute& route);

  // Adds the Route value, if there is one, with `add(parts...)`.
  template <typename Add>
  void AddRoute(Add add) const {
    if (!last.empty()) {
      add(routes, std::string_view(routes.empty() ? "<" : ", <"), last, ">");
    } else if (!routes.empty()) {
      add(routes);
    }
  }

  std::string_view request_uri;
  std::string_view routes;
  std::string_view last;  // The target, if a strict router has taken its place.
};

struct RouteEntry {
  std::string_view text;
  Uri uri;
};
// Max-Forwards starts at 70, so no route set is longer.
using RouteList = boost::container::static_vector<RouteEntry, 70>;

// The entries that `WriteRoutesToCallee` writes, as they stand in the response. Returns the URI
// parameters of our entry on the caller's side, or null if there is none.
std::string_view ReadRoutesAbove(RouteList& above, const Message& response, uint64_t call);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_ROUTE_SET_H_
