#include "rules/proxy/route_seal.h"

#include <algorithm>
#include <ranges>

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kSealDigits = 16;

// Writes only the parts that decide where a URI leads, since a stack may respell the rest.
void SpellUri(Writer& out, const Uri& uri) {
  const bool may_have_maddr = uri.parameters.size() > std::string_view(";maddr").size();
  const char scheme = static_cast<char>('0' + static_cast<int>(uri.scheme));
  out.Add(Verbatim{{&scheme, 1}}, Verbatim{uri.user}, " ", uri.port, " ");
  if (may_have_maddr) out.Add(Verbatim{ParameterOrEmpty(uri.parameters, "maddr").value});
  out.Add(" ");
  if (std::ranges::all_of(uri.host, [](char c) { return c == ToLower(c); })) {
    out.Add(Verbatim{uri.host}, "\n");
    return;
  }
  for (const char c : uri.host) {
    const char lower = ToLower(c);
    out.Add(Verbatim{{&lower, 1}});
  }
  out.Add("\n");
}

// Begins the input of a MAC with `word`. No token or shared record begins with "routes " or "target
// ", so a seal cannot pass for the MAC of either.
Writer BeginSpelling(Scratch& scratch, std::string_view word, uint64_t call) {
  Writer out = scratch.NewWriter();
  out.Add(Verbatim{word}, Verbatim{{reinterpret_cast<const char*>(&call), sizeof call}});
  return out;
}

}  // namespace

std::string_view RouteSeal::SpellRoutes(uint64_t call, std::string_view routes) {
  Writer out = BeginSpelling(spelling_, "routes ", call);
  Address route;
  Cursor cursor(routes);
  while (!cursor.done() && Read(cursor, route)) {
    SpellUri(out, route.uri);
    if (!cursor.done()) cursor = Cursor(Trim(cursor.rest().substr(1)));
  }
  out.Add(Verbatim{cursor.rest()});
  return out.text();
}

std::string_view RouteSeal::SpellTarget(uint64_t call, std::string_view target) {
  Writer out = BeginSpelling(spelling_, "target ", call);
  if (Uri uri; Parse(target, uri) && uri.headers.empty()) {
    SpellUri(out, uri);
  } else {
    out.Add(Verbatim{target});
  }
  return out.text();
}

// The target is the message's Contact.
std::string_view RouteSeal::Make(uint64_t call, std::string_view spelt_routes,
                                 const Message& message) {
  Writer out(parameter_);
  out.Add(";seal=", Hex{signer_.Mac(spelt_routes)});
  Writer target = BeginSpelling(spelling_, "target ", call);
  if (Address contact; message.ReadFirst(HeaderId::kContact, contact))
    SpellUri(target, contact.uri);
  out.Add(Hex{signer_.Mac(target.text())});
  return out.text();
}

std::string_view RouteSeal::MakeFor(uint64_t call, const Message& request) {
  Writer routes = routes_.NewWriter();
  WriteRoutesToSender(routes, request);
  return Make(call, SpellRoutes(call, routes.text()), request);
}

void RouteSeal::AddTo(Editor& response, uint64_t call) {
  RouteList above;
  const std::string_view ours = ReadRoutesAbove(above, response.message(), call);
  if (ours.data() == nullptr) return;
  Writer routes = BeginSpelling(spelling_, "routes ", call);
  for (const RouteEntry& route : std::views::reverse(above)) SpellUri(routes, route.uri);
  response.InsertAfter(ours.substr(0, 0), Verbatim{Make(call, routes.text(), response.message())});
}

RouteSeal::Verdict RouteSeal::Check(std::string_view parameters, uint64_t call,
                                    const DialogRoute& route) {
  const std::string_view seal = ValueOf(parameters, "seal");
  if (seal.size() != 2 * kSealDigits) return {};
  return {
      signer_.HasMac(SpellRoutes(call, route.route_set), HexNumber(seal.substr(0, kSealDigits))),
      signer_.HasMac(SpellTarget(call, route.remote_target), HexNumber(seal.substr(kSealDigits)))};
}

// Of the sender's own Via only the branch counts: we add `received` and `rport` to that Via, and
// route the response to it by our token.
uint32_t DigestOfVias(const Signer& signer, const Message& message, size_t skipped) {
  uint64_t digest = 0;
  size_t index = 0;
  for (ValueReader<Via> hop(message, HeaderId::kVia); hop.Next(); ++index) {
    if (index < skipped) continue;
    const Via via = hop.well_formed() ? hop.value() : Via{.branch = hop.text()};
    digest = index == skipped ? signer.HashText(via.branch)
                              : signer.Hash(digest, via.branch, via.host, via.port, via.received,
                                            via.rport, ValueOf(via.parameters, "maddr"));
  }
  return static_cast<uint32_t>(digest) | 1U;
}

}  // namespace bluelight
