#include "parser/related.h"

#include <algorithm>
#include <array>

#include "parser/tolerant.h"

namespace bluelight {
namespace {

struct Status {
  uint16_t code;
  std::string_view phrase;
};

constexpr auto kStatuses = std::to_array<Status>({
    {100, "Trying"},
    {180, "Ringing"},
    {181, "Call Is Being Forwarded"},
    {182, "Queued"},
    {183, "Session Progress"},
    {199, "Early Dialog Terminated"},
    {200, "OK"},
    {202, "Accepted"},
    {204, "No Notification"},
    {300, "Multiple Choices"},
    {301, "Moved Permanently"},
    {302, "Moved Temporarily"},
    {305, "Use Proxy"},
    {380, "Alternative Service"},
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {402, "Payment Required"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {406, "Not Acceptable"},
    {407, "Proxy Authentication Required"},
    {408, "Request Timeout"},
    {410, "Gone"},
    {413, "Request Entity Too Large"},
    {414, "Request-URI Too Long"},
    {415, "Unsupported Media Type"},
    {416, "Unsupported URI Scheme"},
    {420, "Bad Extension"},
    {421, "Extension Required"},
    {422, "Session Interval Too Small"},
    {423, "Interval Too Brief"},
    {424, "Bad Location Information"},
    {430, "Flow Failed"},
    {480, "Temporarily Unavailable"},
    {481, "Call/Transaction Does Not Exist"},
    {482, "Loop Detected"},
    {483, "Too Many Hops"},
    {484, "Address Incomplete"},
    {485, "Ambiguous"},
    {486, "Busy Here"},
    {487, "Request Terminated"},
    {488, "Not Acceptable Here"},
    {489, "Bad Event"},
    {491, "Request Pending"},
    {493, "Undecipherable"},
    {494, "Security Agreement Required"},
    {500, "Server Internal Error"},
    {501, "Not Implemented"},
    {502, "Bad Gateway"},
    {503, "Service Unavailable"},
    {504, "Server Time-out"},
    {505, "Version Not Supported"},
    {513, "Message Too Large"},
    {580, "Precondition Failure"},
    {600, "Busy Everywhere"},
    {603, "Decline"},
    {604, "Does Not Exist Anywhere"},
    {606, "Not Acceptable"},
});

std::string_view WithoutHeaders(const Uri& uri) { return {uri.text.data(), uri.headers.data()}; }

bool IsLoose(const Uri& hop) { return FindParameter(hop.parameters, "lr").has_value(); }

// Writes an ACK's start line and Route by the answer that has made its dialog (RFC 3261 12.1.2).
bool AddressByAnswer(Writer& out, const Message& response) {
  Address contact;
  if (!response.ReadFirst(HeaderId::kContact, contact)) return false;
  std::array<std::string_view, 128> hops;
  size_t count = 0;
  Uri nearest;
  for (ValueReader<Address> hop(response, HeaderId::kRecordRoute); hop.Next();) {
    if (!hop.well_formed() || count == hops.size()) return false;
    hops[count++] = hop.text();
    nearest = hop.value().uri;
  }
  // A strict router takes the place of the remote target (12.2.1.1).
  const bool is_strict = count != 0 && !IsLoose(nearest);
  out.Add("ACK ", WithoutHeaders(is_strict ? nearest : contact.uri), " SIP/2.0\r\n");
  for (count -= is_strict ? 1 : 0; count != 0; --count) out.Add("Route: ", hops[count - 1], "\r\n");
  if (is_strict) out.Add("Route: <", contact.uri.text, ">\r\n");
  return true;
}

// The same for a re-INVITE, which changes no route set (12.2). If its last Route is no loose
// router, that may be the remote target behind a strict one, and all stays as it was.
void AddressInDialog(Writer& out, const Message& invite, const Message& response) {
  bool is_loose = true;
  for (ValueReader<Address> hop(invite, HeaderId::kRoute); hop.Next();)
    is_loose = hop.well_formed() && IsLoose(hop.value().uri);
  Address contact;
  const bool moves = is_loose && response.ReadFirst(HeaderId::kContact, contact);
  out.Add("ACK ", moves ? WithoutHeaders(contact.uri) : invite.start().target, " SIP/2.0\r\n");
  CopyLines(out, invite, HeaderId::kRoute);
}

}  // namespace

std::string_view ReasonPhrase(uint16_t status) {
  const auto* found = std::ranges::lower_bound(kStatuses, status, {}, &Status::code);
  return found != kStatuses.end() && found->code == status ? found->phrase : std::string_view();
}

void CopyLines(Writer& out, const Message& message, HeaderId id) {
  for (const Field* field = message.Find(id); field != nullptr; field = message.Next(*field)) {
    out.Add(Verbatim{message.Line(*field)});
  }
}

void WriteStatusLine(Writer& out, uint16_t status, std::string_view reason) {
  out.Add("SIP/2.0 ", status, " ", reason.empty() ? ReasonPhrase(status) : reason);
}

bool IsStatus(unsigned status, std::string_view reason) {
  const auto is_control = [](char c) {
    return (static_cast<uint8_t>(c) < ' ' && !IsSpace(c)) || c == 0x7F;
  };
  return status >= 100 && status <= 699 && std::ranges::none_of(reason, is_control);
}

void WriteResponse(Writer& out, const Message& request, uint16_t status, std::string_view reason,
                   std::string_view to_tag) {
  WriteStatusLine(out, status, reason);
  out.Add("\r\n");
  CopyLines(out, request, HeaderId::kVia);
  // RFC 3261 12.1.1 and 10.3.
  if (status > 100 && status < 300 && request.start().method != Method::kRegister)
    CopyLines(out, request, HeaderId::kRecordRoute);
  for (const HeaderId id : {HeaderId::kFrom, HeaderId::kTo, HeaderId::kCallId, HeaderId::kCSeq}) {
    if (request.Find(id) == nullptr) continue;
    out.Add(HeaderName(id), ": ", Verbatim{request.Value(id)});
    if (id == HeaderId::kTo && !to_tag.empty()) out.Add(";tag=", to_tag);
    out.Add("\r\n");
  }
  if (status == 100) CopyLines(out, request, HeaderId::kTimestamp);
  out.Add("Content-Length: 0\r\n\r\n");
}

bool WriteAckOrCancel(Writer& out, const Message& request, Method method, const Message* other) {
  CSeq cseq;
  ValueReader<Via> via(request, HeaderId::kVia);
  if (!request.ReadFirst(HeaderId::kCSeq, cseq) || !via.Next()) return false;

  const bool ack = method == Method::kAck;
  const std::string_view name = MethodName(method);
  out.Add(name, " ", request.start().target, " SIP/2.0\r\nVia: ", Verbatim{via.text()},
          "\r\nMax-Forwards: 70\r\n");
  CopyLines(out, request, HeaderId::kRoute);
  CopyLines(out, request, HeaderId::kFrom);
  CopyLines(out, ack ? *other : request, HeaderId::kTo);
  CopyLines(out, request, HeaderId::kCallId);
  out.Add("CSeq: ", cseq.number, " ", name, "\r\n");
  if (!ack && other != nullptr) CopyLines(out, *other, HeaderId::kReason);
  out.Add("Content-Length: 0\r\n\r\n");
  return true;
}

bool WriteAckOfSuccess(Writer& out, const Message& invite, const Message& response,
                       std::string_view branch) {
  CSeq cseq;
  ValueReader<Via> via(invite, HeaderId::kVia);
  if (!invite.ReadFirst(HeaderId::kCSeq, cseq) || !via.Next() || !via.well_formed()) return false;
  if (!TagOf(invite, HeaderId::kTo).empty()) {
    AddressInDialog(out, invite, response);
  } else if (!AddressByAnswer(out, response)) {
    return false;
  }
  out.Add("Via: ", std::string_view(via.text().data(), via.value().parameters.data()),
          ";branch=", branch, Verbatim{via.value().rport.empty() ? "" : ";rport"},
          "\r\nMax-Forwards: 70\r\n");
  CopyLines(out, invite, HeaderId::kFrom);
  CopyLines(out, response, HeaderId::kTo);
  for (const HeaderId id :
       {HeaderId::kCallId, HeaderId::kAuthorization, HeaderId::kProxyAuthorization})
    CopyLines(out, invite, id);
  out.Add("CSeq: ", cseq.number, " ACK\r\nContent-Length: 0\r\n\r\n");
  return true;
}

}  // namespace bluelight
