#include "rules/proxy/route_seal.h"

#include "rules/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kSealDigits = 16;

// Only what decides where a URI leads, since a stack may write the rest in a way of its own.
void SpellUri(Writer& out, const Uri& uri) {
  out.Add(static_cast<unsigned>(uri.scheme), " ", Verbatim{uri.user}, " ", uri.port, " ",
          Verbatim{ParameterOrEmpty(uri.parameters, "maddr").value}, " ");
  for (const char c : uri.host) {
    const char lower = ToLower(c);
    out.Add(Verbatim{{&lower, 1}});
  }
  out.Add("\n");
}

}  // namespace

// No token or shared record begins with these words.
std::string_view RouteSeal::SpellRoutes(uint64_t call, std::string_view routes) {
  Writer out = spelling_.NewWriter();
  out.Add("routes ", Hex{call});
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
  Writer out = spelling_.NewWriter();
  out.Add("target ", Hex{call});
  if (Uri uri; Parse(target, uri) && uri.headers.empty()) {
    SpellUri(out, uri);
  } else {
    out.Add(Verbatim{target});
  }
  return out.text();
}

std::string_view RouteSeal::Make(uint64_t call, const Way& way) {
  Writer out(parameter_);
  out.Add(";seal=", Hex{signer_.Mac(SpellRoutes(call, way.routes))});
  out.Add(Hex{signer_.Mac(SpellTarget(call, way.target))});
  return out.text();
}

std::string_view RouteSeal::MakeFor(uint64_t call, const Message& request) {
  Writer routes = routes_.NewWriter();
  WriteRoutesToSender(routes, request);
  return Make(call, {ContactUri(request), routes.text()});
}

void RouteSeal::AddTo(Editor& response, uint64_t call) {
  Writer routes = routes_.NewWriter();
  const std::string_view ours = WriteRoutesToCallee(routes, response.message(), call);
  if (ours.data() == nullptr) return;
  response.InsertAfter(ours.substr(0, 0),
                       Verbatim{Make(call, {ContactUri(response.message()), routes.text()})});
}

RouteSeal::Verdict RouteSeal::Check(std::string_view parameters, uint64_t call, const Way& way) {
  const std::string_view seal = ValueOf(parameters, "seal");
  if (seal.size() != 2 * kSealDigits) return {};
  return {signer_.HasMac(SpellRoutes(call, way.routes), HexNumber(seal.substr(0, kSealDigits))),
          signer_.HasMac(SpellTarget(call, way.target), HexNumber(seal.substr(kSealDigits)))};
}

// The first is the sender's, which we stamp, and answer by our token.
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
