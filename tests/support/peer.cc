#include "tests/support/peer.h"

#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <stdexcept>

namespace bluelight {
namespace {

std::string Unique() {
  static uint64_t count = 0;
  return absl::StrCat("u", ++count);
}

// Where a response goes: to the sent-by of the top Via, which is the node's.
Endpoint SentBy(const Sip& request) {
  const std::string via = request.All("Via").at(0);
  const size_t start = via.find(' ') + 1;
  return At(via.substr(start, via.find(';') - start));
}

}  // namespace

Lines Merge(const Lines& usual, const Lines& given) {
  Lines lines;
  for (const std::string& line : usual) {
    const std::string name = line.substr(0, line.find(':') + 1);
    const auto replaces = [&name](const std::string& other) { return other.starts_with(name); };
    if (std::ranges::none_of(given, replaces)) lines.push_back(line);
  }
  std::ranges::copy_if(given, std::back_inserter(lines),
                       [](const std::string& line) { return !line.ends_with(':'); });
  return lines;
}

Peer::Peer(const std::string& at, Network network)
    : address(At(at)),
      uri("sip:" + address.ToString()),
      tag(Unique()),
      sent_by(address.ToString()),
      network_(std::move(network)) {}

std::string Peer::Via() const {
  return absl::StrCat("Via: SIP/2.0/", std::string(TransportName(transport)), " ", sent_by,
                      ";branch=z9hG4bK", Unique(), asks_for_rport ? ";rport" : "");
}

Sip Peer::Compose(const Endpoint& node, const Draft& draft) {
  const Lines usual = {Via(),
                       "Max-Forwards: 70",
                       "Route: <sip:" + node.ToString() + ";lr>",
                       "From: <sip:anonymous@anonymous.invalid>;tag=" + tag,
                       "To: <urn:service:sos>",
                       "Call-ID: " + Unique() + "@ue.example",
                       "CSeq: 1 " + draft.method,
                       "Contact: <" + uri + ">"};
  return {
      Wire(draft.method + " " + draft.uri + " SIP/2.0", Merge(usual, draft.headers), draft.body)};
}

Sip Peer::Request(const Endpoint& node, const Draft& draft) {
  Sip request = Compose(node, draft);
  Send(node, request.raw);
  return request;
}

std::string Peer::Response(const Sip& request, int status, const Lines& headers,
                           const std::string& body) const {
  Lines usual = request.Copy({"Via", "Record-Route", "From", "Call-ID", "CSeq"});
  const std::string to = request["To"];
  usual.push_back("To: " + to + (absl::StrContains(to, ";tag=") ? "" : ";tag=" + tag));
  if (status < 300) usual.push_back("Contact: <" + uri + ">");
  return Wire(absl::StrCat("SIP/2.0 ", status, " Test"), Merge(usual, headers), body);
}

void Peer::Reply(const Sip& request, int status, const Lines& headers,
                 const std::string& body) const {
  Send(SentBy(request), Response(request, status, headers, body));
}

void Peer::Cancel(const Endpoint& node, const Sip& invite, const Lines& headers) const {
  Send(node, Wire("CANCEL " + invite.uri() + " SIP/2.0",
                  invite.Copy({"Via", "Route", "From", "To", "Call-ID"}) + headers +
                      Lines{absl::StrCat("CSeq: ", std::stoi(invite["CSeq"]), " CANCEL")}));
}

void Peer::AckFailure(const Endpoint& node, const Sip& invite, const Sip& failure) const {
  Send(node, Wire("ACK " + invite.uri() + " SIP/2.0",
                  invite.Copy({"Via", "Route", "From", "Call-ID"}) + failure.Copy({"To"}) +
                      Lines{absl::StrCat("CSeq: ", std::stoi(invite["CSeq"]), " ACK")}));
}

Sip Peer::ComposeInDialog(const Sip& received, const std::string& method, int cseq,
                          const Lines& headers) {
  const bool is_caller = received.raw.starts_with("SIP/");
  Lines routes = received.All("Record-Route");
  if (is_caller) std::ranges::reverse(routes);
  const Lines usual = {Via(),
                       "Max-Forwards: 70",
                       "Route: " + absl::StrJoin(routes, ", "),
                       "From: " + (is_caller ? received["From"] : received["To"] + ";tag=" + tag),
                       "To: " + received[is_caller ? "To" : "From"],
                       "Call-ID: " + received["Call-ID"],
                       absl::StrCat("CSeq: ", cseq, " ", method)};
  return {Wire(method + " " + received.Uris("Contact").at(0) + " SIP/2.0", Merge(usual, headers))};
}

Sip Peer::InDialog(const Sip& received, const std::string& method, int cseq, const Lines& headers) {
  Sip request = ComposeInDialog(received, method, cseq, headers);
  const Lines routes = received.All("Record-Route");
  Send(AddressOf(received.raw.starts_with("SIP/") ? routes.back() : routes.front()), request.raw);
  return request;
}

Sip Peer::Expect(const std::string& kind) {
  const auto found = std::ranges::find(inbox, kind, &Sip::kind);
  if (found == inbox.end()) {
    throw std::runtime_error(uri + " got no " + kind + ", but [" + absl::StrJoin(Drain(), ", ") +
                             "]");
  }
  Sip message = std::move(*found);
  inbox.erase(found);
  return message;
}

Lines Peer::Drain() {
  Lines kinds;
  for (const Sip& message : std::exchange(inbox, {})) kinds.push_back(message.kind());
  return kinds;
}

}  // namespace bluelight
