#include "rules/transaction/reply.h"

#include <array>

#include "rules/transaction/request.h"

namespace bluelight {
namespace {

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
