#include "rules/transaction/route_set.h"

#include <ranges>

#include "parser/tolerant.h"
#include "rules/core/token.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

void Append(Writer& out, size_t start, std::string_view route) {
  if (out.size() != start) out.Add(", ");
  out.Add(route);
}

void WriteReversed(Writer& out, const RouteList& routes) {
  const size_t start = out.size();
  for (const RouteEntry& route : std::views::reverse(routes)) Append(out, start, route.text);
}

bool IsOurs(const Uri& uri, uint64_t call) { return Signer::ClaimedId(uri.user) == call; }

std::string_view WithoutHeaders(const Uri& uri) {
  return uri.text.substr(0, uri.text.size() - uri.headers.size());
}

// A stored route has been checked, and its user part is often a long token that is slow to read
// again. So the usual form is only cut apart.
bool ReadFirstRoute(std::string_view route_set, Uri& uri) {
  if (route_set.starts_with('<')) {
    uri = SplitUri(SplitAddress(route_set).uri);
    return true;
  }
  Address first;
  Cursor cursor(route_set);
  if (!Read(cursor, first)) return false;
  uri = first.uri;
  return true;
}

}  // namespace

std::string_view ContactUri(const Message& message) {
  Address contact;
  return message.ReadFirst(HeaderId::kContact, contact) ? WithoutHeaders(contact.uri)
                                                        : std::string_view();
}

std::string_view WriteRoutesToSender(Writer& out, const Message& request) {
  return JoinValues<Address>(out, request, HeaderId::kRecordRoute);
}

std::string_view ReadRoutesAbove(RouteList& above, const Message& response, uint64_t call) {
  std::string_view ours;
  for (ValueReader<Address> route(response, HeaderId::kRecordRoute); route.Next();) {
    if (!route.well_formed()) continue;
    const Uri& uri = route.value().uri;
    if (IsOurs(uri, call)) {
      ours = uri.parameters;
    } else if (ours.data() != nullptr) {
      break;
    } else if (above.size() < RouteList::capacity()) {
      above.push_back({route.text(), uri});
    }
  }
  if (ours.data() == nullptr) above.clear();
  return ours;
}

void WriteRoutesToCallee(Writer& out, const Message& response, uint64_t call) {
  RouteList above;
  ReadRoutesAbove(above, response, call);
  WriteReversed(out, above);
}

std::string RouteSetOfCaller(const Message& response) {
  RouteList all;
  for (ValueReader<Address> route(response, HeaderId::kRecordRoute);
       all.size() < RouteList::capacity() && route.Next();) {
    if (route.well_formed()) all.push_back({route.text(), route.value().uri});
  }
  std::string storage(response.head_size() + (2 * all.size()), '\0');
  Writer out(storage);
  WriteReversed(out, all);
  return std::string(out.text());
}

std::string_view OwnRouteParameters(const Message& request, uint64_t call) {
  const StartLine& line = request.start();
  if (line.uri_well_formed && IsOurs(line.uri, call)) return line.uri.parameters;
  Address route;
  return request.ReadFirst(HeaderId::kRoute, route) ? route.uri.parameters : std::string_view();
}

void WriteRoutesOfOthers(Writer& out, const Message& message, HeaderId id, uint64_t call) {
  const size_t start = out.size();
  for (ValueReader<Address> route(message, id); route.Next();) {
    if (route.well_formed() && !IsOurs(route.value().uri, call)) Append(out, start, route.text());
  }
}

DialogRoute RouteBeyondUs(Writer& out, const Message& request, uint64_t call) {
  const StartLine& line = request.start();
  const bool from_strict_router = line.uri_well_formed && IsOurs(line.uri, call);
  DialogRoute route = {.remote_target = line.target};
  const size_t start = out.size();
  std::string_view held;  // The last entry is the target if a strict router put it there.
  for (ValueReader<Address> entry(request, HeaderId::kRoute); entry.Next();) {
    if (!entry.well_formed() || IsOurs(entry.value().uri, call)) continue;
    if (!held.empty()) Append(out, start, held);
    held = entry.text();
    if (from_strict_router) route.remote_target = WithoutHeaders(entry.value().uri);
  }
  if (!held.empty() && !from_strict_router) Append(out, start, held);
  route.route_set = out.text().substr(start);
  return route;
}

std::optional<Destination> FirstHop(const DialogRoute& route) {
  Uri first;
  const bool readable = route.route_set.empty() ? Parse(route.remote_target, first)
                                                : ReadFirstRoute(route.route_set, first);
  return readable ? Destination::Of(first) : std::nullopt;
}

Addressing::Addressing(const DialogRoute& route)
    : request_uri(route.remote_target), routes(route.route_set) {
  if (routes.empty() || (routes.starts_with("<sip:") && SplitAddress(routes).uri.ends_with(";lr")))
    return;
  Address first;
  Cursor cursor(route.route_set);
  // Some routers put `lr` outside the brackets.
  if (!Read(cursor, first) || FindParameter(first.uri.parameters, "lr") ||
      FindParameter(first.parameters, "lr")) {
    return;
  }
  request_uri = WithoutHeaders(first.uri);
  routes = cursor.done() ? std::string_view() : Trim(cursor.rest().substr(1));
  last = route.remote_target;
}

}  // namespace bluelight
