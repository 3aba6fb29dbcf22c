#include "rules/transaction/reply.h"

#include <algorithm>
#include <array>

#include "rules/transaction/request.h"

namespace bluelight {
namespace {

struct Status {
  uint16_t code;
  std::string_view phrase;
};

constexpr auto kStatuses = std::to_array<Status>({
    {100, "Trying"},
    {200, "OK"},
    {300, "Multiple Choices"},
    {380, "Alternative Service"},
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {406, "Not Acceptable"},
    {408, "Request Timeout"},
    {416, "Unsupported URI Scheme"},
    {420, "Bad Extension"},
    {423, "Interval Too Brief"},
    {430, "Flow Failed"},
    {480, "Temporarily Unavailable"},
    {481, "Call/Transaction Does Not Exist"},
    {483, "Too Many Hops"},
    {487, "Request Terminated"},
    {488, "Not Acceptable Here"},
    {489, "Bad Event"},
    {500, "Server Internal Error"},
    {501, "Not Implemented"},
    {503, "Service Unavailable"},
    {504, "Server Time-out"},
    {505, "Version Not Supported"},
    {513, "Message Too Large"},
});

void CopyFirst(Writer& out, const Message& message, HeaderId id) {
  if (const Field* field = message.Find(id)) out.Add(Verbatim{message.Line(*field)});
}

void WriteWarning(Writer& out, const Reply& reply, std::string_view agent) {
  std::array<char, 256> storage{};
  Writer text(storage);
  if (!reply.subject.empty()) text.Add(reply.subject, ": ");
  text.Add(reply.cause);
  out.Add("Warning: 399 ", agent, " ", Quoted{text.text()}, "\r\n");
}

}  // namespace

std::string_view ReasonPhrase(uint16_t status) {
  const auto* found = std::ranges::find(kStatuses, status, &Status::code);
  return found != kStatuses.end() ? found->phrase : std::string_view();
}

void WriteReply(Writer& out, const Request& request, const Reply& reply, std::string_view agent) {
  const Message& message = request.message;
  out.Add("SIP/2.0 ", reply.status, " ", Verbatim{ReasonPhrase(reply.status)}, "\r\n");
  request.WriteVias(out);
  CopyFirst(out, message, HeaderId::kFrom);
  if (reply.status == 100 || !request.to_tag.empty()) {
    CopyFirst(out, message, HeaderId::kTo);
  } else if (const Field* to = message.Find(HeaderId::kTo)) {
    out.Add("To: ", message.Value(*to), ";tag=", Hex{request.key}, "\r\n");
  }
  CopyFirst(out, message, HeaderId::kCallId);
  CopyFirst(out, message, HeaderId::kCSeq);
  if (reply.status == 100) CopyFirst(out, message, HeaderId::kTimestamp);
  if (!reply.cause.empty()) WriteWarning(out, reply, agent);
  out.Add(Verbatim{reply.headers}, "Content-Length: ", reply.body.size(), "\r\n\r\n",
          Verbatim{reply.body});
}

}  // namespace bluelight
