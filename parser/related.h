// The messages that follow from a request: a response (RFC 3261 8.2.6), a CANCEL (9.1), and an ACK
// (13.2.2.4, 17.1.1.3).

#ifndef BLUELIGHT_PARSER_RELATED_H_
#define BLUELIGHT_PARSER_RELATED_H_

#include "parser/message.h"
#include "parser/writer.h"

namespace bluelight {

// Empty for a status that is rare or unknown.
[[nodiscard]] std::string_view ReasonPhrase(uint16_t status);

// Every line of that header, as it stands.
void CopyLines(Writer& out, const Message& message, HeaderId id);

// Without its line end. An empty `reason` stands for the usual one.
void WriteStatusLine(Writer& out, uint16_t status, std::string_view reason);

// Whether those two may be given to it.
[[nodiscard]] bool IsStatus(unsigned status, std::string_view reason);

// A response with no body. `to_tag` is added unless it is empty.
void WriteResponse(Writer& out, const Message& request, uint16_t status, std::string_view reason,
                   std::string_view to_tag);

// `other` gives an ACK its To, and a CANCEL its Reason (RFC 3326 2). For a CANCEL it may be null.
// False if the request lacks a Via or a CSeq.
[[nodiscard]] bool WriteAckOrCancel(Writer& out, const Message& request, Method method,
                                    const Message* other);

// The ACK of a 2xx (RFC 3261 13.2.2.4). False if the INVITE's Via or CSeq, or the Contact or
// Record-Route of a response that makes a dialog, cannot be read.
[[nodiscard]] bool WriteAckOfSuccess(Writer& out, const Message& invite, const Message& response,
                                     std::string_view branch);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_RELATED_H_
