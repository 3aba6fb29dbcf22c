// The C interface: messages that are made in a handle's own memory.

#include "parser/api/message_handle.h"
#include "parser/related.h"
#include "parser/tolerant.h"

namespace bluelight {
namespace {

bool IsInvite(const bluelight_message* message) {
  return message != nullptr && message->is_complete() &&
         message->message.start().method == Method::kInvite;
}

// `write` gives the new message. After any failure there is none, so that an old one is not sent in
// its place.
template <typename Write>
bluelight_result Make(bluelight_message& message, Write write) {
  if (message.is_lent) return BLUELIGHT_BUSY;
  Writer out = message.draft.NewWriter();
  EditResult result = write(out);
  if (result.ok() && (out.overflowed() || !message.Keep(out.text()))) result = kOverSizeLimit;
  if (!result.ok()) message.Scan("", Framing::kDatagram);
  return message.Report(result);
}

// The INVITE with its edits, scanned in the memory of `message`.
const Message& AsSent(const bluelight_message& invite, bluelight_message& message) {
  invite.draft.WriteTo(message.own.data());
  message.Scan({message.own.data(), invite.draft.size()}, FramingFor(invite.draft.size()));
  return message.message;
}

bool NamesCall(const Message& message) {
  return message.Find(HeaderId::kFrom) != nullptr && message.Find(HeaderId::kTo) != nullptr &&
         message.Find(HeaderId::kCallId) != nullptr;
}

bool IsFinalForInvite(const bluelight_message* response) {
  CSeq cseq;
  return bluelight_message_status(response) >= 200 &&
         (!response->message.ReadFirst(HeaderId::kCSeq, cseq) || cseq.method == "INVITE");
}

constexpr EditResult kLacksHeaders = {EditResult::Status::kMalformed,
                                      "a header that it needs is absent or malformed"};

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_message_commit(bluelight_message* message) {
  if (message == nullptr || !message->is_complete()) return BLUELIGHT_BAD_ARGUMENT;
  if (message->is_lent) return BLUELIGHT_BUSY;
  return message->Keep(message->draft.Text()) ? BLUELIGHT_OK : BLUELIGHT_FAILED;
}

bluelight_result bluelight_message_make_response(bluelight_message* message,
                                                 const bluelight_message* request, unsigned status,
                                                 bluelight_text reason, bluelight_text to_tag) {
  if (message == nullptr || request == nullptr || message == request) return BLUELIGHT_BAD_ARGUMENT;
  return Make(*message, [&](Writer& out) {
    const Message& parsed = request->message;
    if (!parsed.is_request() || parsed.start().method == Method::kAck)
      return EditResult::Refused("only a request other than ACK gets a response");
    if (!IsValid(reason) || !IsStatus(status, FromC(reason)))
      return EditResult::Refused("the status or its reason is bad");
    if (parsed.Find(HeaderId::kVia) == nullptr) return kLacksHeaders;
    const bool has_tag =
        !TagOf(parsed, HeaderId::kTo).empty() || FindTag(parsed.Value(HeaderId::kTo));
    if (!has_tag && (status > 100 || to_tag.size != 0) && !IsToken(FromC(to_tag)))
      return EditResult::Refused("the response needs a To tag, which must be a token");
    WriteResponse(out, parsed, static_cast<uint16_t>(status), FromC(reason),
                  has_tag ? "" : FromC(to_tag));
    return EditResult();
  });
}

bluelight_result bluelight_message_make_cancel(bluelight_message* message,
                                               const bluelight_message* invite) {
  if (message == nullptr || message == invite) return BLUELIGHT_BAD_ARGUMENT;
  return Make(*message, [&](Writer& out) {
    if (!IsInvite(invite)) return EditResult::Refused("only an INVITE can be cancelled");
    const Message& sent = AsSent(*invite, *message);
    return NamesCall(sent) && WriteAckOrCancel(out, sent, Method::kCancel, nullptr) ? EditResult()
                                                                                    : kLacksHeaders;
  });
}

bluelight_result bluelight_message_make_ack(bluelight_message* message,
                                            const bluelight_message* invite,
                                            const bluelight_message* response,
                                            bluelight_text branch) {
  if (message == nullptr || message == invite || message == response) return BLUELIGHT_BAD_ARGUMENT;
  return Make(*message, [&](Writer& out) {
    const unsigned status = bluelight_message_status(response);
    // It may lie in the last ACK, which is about to be overwritten.
    std::array<char, 256> storage;
    Writer own_branch(storage);
    own_branch.Add(FromC(branch));
    if (!IsInvite(invite) || !IsFinalForInvite(response))
      return EditResult::Refused("only a final response to an INVITE gets an ACK");
    if (status < 300 && !IsToken(own_branch.text()))
      return EditResult::Refused("the ACK of a 2xx needs a branch, which must be a token");
    const Message& sent = AsSent(*invite, *message);
    const bool is_written = status < 300
                                ? WriteAckOfSuccess(out, sent, response->message, own_branch.text())
                                : WriteAckOrCancel(out, sent, Method::kAck, &response->message);
    return is_written && NamesCall(sent) && response->message.Find(HeaderId::kTo) != nullptr
               ? EditResult()
               : kLacksHeaders;
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
