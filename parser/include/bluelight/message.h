// Reads, edits and writes SIP messages. This part is also a small library of its own,
// libbluelight-parser.
//
//   bluelight_message* message = bluelight_message_new();
//   bluelight_via via = {.size = sizeof via};
//   bluelight_message_parse(message, datagram, false, NULL);
//   bluelight_message_via(message, 0, &via);
//   bluelight_message_remove_value(message, BLUELIGHT_ROUTE, 0);
//   bluelight_message_write(message, out, sizeof out, &size);
//
// The library has no global state, thread, signal handler or output of its own, and never ends the
// process. An object belongs to one thread at a time, also while it is only read.
//
// A struct that begins with `size` may grow in a later release. Zero it, and set `size` to its
// `sizeof`. The others never change. Each `_free` function takes NULL.

#ifndef BLUELIGHT_MESSAGE_H_
#define BLUELIGHT_MESSAGE_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <bluelight/names.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum bluelight_result {
  BLUELIGHT_OK = 0,
  BLUELIGHT_INCOMPLETE = 1,  // More bytes are needed.
  BLUELIGHT_MALFORMED =
      2,  // After a parse, a check or an edit, `bluelight_message_fault` says why.
  BLUELIGHT_NOT_FOUND = 3,
  BLUELIGHT_TOO_LARGE = 4,     // For the buffer that was given, or for a limit of ours.
  BLUELIGHT_BAD_ARGUMENT = 5,  // Nothing was done.
  BLUELIGHT_BAD_CONFIG = 6,
  BLUELIGHT_NEEDS_RESTART = 7,
  BLUELIGHT_NO_MEMORY = 8,
  BLUELIGHT_BUSY = 9,     // It was called from one of its own callbacks. Nothing was done.
  BLUELIGHT_FAILED = 10,  // A callback threw, or the system failed us. Free the object.
} bluelight_result;

// Bytes that need not end in a NUL. Print them with "%.*s".
typedef struct bluelight_text {
  const char* data;
  size_t size;
} bluelight_text;

// These return texts that last for ever.
const char* bluelight_version(void);
const char* bluelight_result_text(bluelight_result result);

// ---- Parse ----

// A view of one message, and the edits to it. It reserves 1 MB and touches what its messages need,
// so keep one and use it again.
typedef struct bluelight_message bluelight_message;

// NULL if there is no memory. Nothing else in this header allocates.
bluelight_message* bluelight_message_new(void);
void bluelight_message_free(bluelight_message* message);

// Reads the start line and finds the headers and the body, and forgets earlier edits. `bytes` are
// not copied: they must stay as they are while the message, or any text from it, is in use.
//
// From a stream, the message needs Content-Length and may be followed by others. `used`, if it is
// not NULL, gets how many of the bytes to drop. On BLUELIGHT_INCOMPLETE those are the line ends and
// NULs in front, and you call it again with more. Two line ends there are a keep-alive, for you to
// answer with one.
bluelight_result bluelight_message_parse(bluelight_message* message, bluelight_text bytes,
                                         bool from_stream, size_t* used);

// Holds a parsed message to the whole grammar. Do not refuse an emergency call for failing it.
bluelight_result bluelight_message_check(bluelight_message* message);

// Why the last parse, check, edit or write failed. For the first two, `offset` gets where, from the
// start line. It may be NULL.
bluelight_text bluelight_message_fault(const bluelight_message* message, size_t* offset);

// ---- Read ----
//
// Reading shows the message as it was parsed, without the edits. Texts are views into it, with
// their quotes, escapes and folding. A `name` matches in any letter case and in its compact form,
// and may be a constant of names.h. An `index` counts from 0, and past the last gives
// BLUELIGHT_NOT_FOUND. A value that is BLUELIGHT_MALFORMED does not hide those after it, but for
// one that leaves a quote or a bracket open on its line. A loop over the values of a header, or
// over the parts, takes linear time. Headers that have no constant share one place for that.

// The first two are empty in a response. In a request the status is 0, and the reason empty.
bluelight_text bluelight_message_method(const bluelight_message* message);
bluelight_text bluelight_message_uri(const bluelight_message* message);
unsigned bluelight_message_status(const bluelight_message* message);
bluelight_text bluelight_message_reason(const bluelight_message* message);
bluelight_text bluelight_message_body(const bluelight_message* message);

// The header lines in order.
bluelight_result bluelight_message_line(const bluelight_message* message, size_t index,
                                        bluelight_text* name, bluelight_text* value);

// All that stands on one line of a header.
bluelight_result bluelight_message_header(const bluelight_message* message, const char* name,
                                          size_t index, bluelight_text* value);

// One value of any header, well formed or not, counted across its lines and commas. Empty ones do
// not count. The values of Privacy stand between semicolons. A header that is no list, such as
// Date, Subject or Authorization, has one on each line.
bluelight_result bluelight_message_value(const bluelight_message* message, const char* name,
                                         size_t index, bluelight_text* value);

typedef struct bluelight_uri {
  size_t size;
  bluelight_text text;
  bluelight_text scheme;
  bluelight_text user;        // For tel, the number. For urn and others, all after the scheme.
  bluelight_text host;        // An IPv6 address keeps its brackets.
  uint16_t port;              // 0 if there is none.
  bluelight_text parameters;  // From the first semicolon on.
  bluelight_text headers;     // From the question mark on.
} bluelight_uri;

bluelight_result bluelight_uri_parse(bluelight_text text, bluelight_uri* uri);
// One of the `headers` of a URI, still escaped.
bluelight_result bluelight_uri_header(bluelight_text headers, const char* name,
                                      bluelight_text* value);
bluelight_result bluelight_message_request_uri(const bluelight_message* message,
                                               bluelight_uri* uri);

typedef struct bluelight_address {
  size_t size;
  bluelight_text display_name;
  bluelight_text uri;
  bluelight_text user;  // For a tel URI, the number.
  bluelight_text host;
  uint16_t port;  // 0 if there is none.
  bluelight_text uri_parameters;
  bluelight_text parameters;
  bluelight_text tag;
} bluelight_address;

// One value of a header such as From, Contact or Route.
bluelight_result bluelight_message_address(const bluelight_message* message, const char* name,
                                           size_t index, bluelight_address* address);

typedef struct bluelight_via {
  size_t size;
  bluelight_text transport;
  bluelight_text host;
  uint16_t port;  // 0 if there is none.
  bluelight_text branch;
  bluelight_text received;
  bool has_rport;
  uint16_t rport;  // 0 if it has no value.
  bluelight_text parameters;
} bluelight_via;

bluelight_result bluelight_message_via(const bluelight_message* message, size_t index,
                                       bluelight_via* via);
bluelight_result bluelight_message_call_id(const bluelight_message* message,
                                           bluelight_text* call_id);
// `method` may be NULL.
bluelight_result bluelight_message_cseq(const bluelight_message* message, uint32_t* number,
                                        bluelight_text* method);
// Of a header such as Max-Forwards, Expires or Session-Expires.
bluelight_result bluelight_message_number(const bluelight_message* message, const char* name,
                                          uint32_t* number);

// The parameters of one value of any header: after its semicolon, or those of credentials or of a
// charging header.
bluelight_result bluelight_message_parameters(const bluelight_message* message, const char* name,
                                              size_t index, bluelight_text* parameters);
// These two take any text called `parameters` here. The value of a flag, such as `lr`, is empty.
bluelight_result bluelight_parameter_find(bluelight_text parameters, const char* name,
                                          bluelight_text* value);
// Takes the first off `parameters`.
bluelight_result bluelight_parameter_next(bluelight_text* parameters, bluelight_text* name,
                                          bluelight_text* value);

typedef struct bluelight_part {
  size_t size;
  bluelight_text content;  // Still in its encodings.
  bluelight_text content_type;
  bluelight_text content_id;  // Without its brackets.
  bluelight_text disposition;
  bluelight_text encoding;
  bluelight_text transfer_encoding;
  bluelight_text headers;  // All its own lines, in a multipart. Edits do not read it.
} bluelight_part;

// The parts that are no multiparts themselves, nested ones too. A plain body is one part.
bluelight_result bluelight_message_part(const bluelight_message* message, size_t index,
                                        bluelight_part* part);

enum {
  BLUELIGHT_UNFOLD = 1,    // A line break and the space around it become one space.
  BLUELIGHT_UNQUOTE = 2,   // A quoted string loses its quotes and backslashes.
  BLUELIGHT_UNESCAPE = 4,  // Each %XX becomes its byte, which may be a NUL or a line end.
};

// `how` is a sum of those. The result is never longer than `text`, and has no NUL after it. `size`
// gets its size, also on BLUELIGHT_TOO_LARGE. `out` may not overlap `text`.
bluelight_result bluelight_text_decode(bluelight_text text, unsigned how, char* out,
                                       size_t capacity, size_t* size);

// ---- Edit ----
//
// Edits need a message that has parsed. Each works on what those before it have left, so an `index`
// counts the values or parts that are there now. One that fails changes nothing, and
// `bluelight_message_fault` says why.
//
// Texts are copied. A CR or LF in a header becomes a space, so it cannot add a line, and another
// control character is BLUELIGHT_BAD_ARGUMENT. Content-Length follows the body, and cannot be
// edited itself. An edit is BLUELIGHT_TOO_LARGE if the result would not parse: beyond 1024 header
// lines or 256 KB, or 65,535 bytes without Content-Length.

// This and `bluelight_message_set_body` work once for each parse. `bluelight_message_set_uri_part`
// and the edits to parts have no such limit.
bluelight_result bluelight_message_set_uri(bluelight_message* message, bluelight_text uri);
// Of a request. CSeq is yours to change with it.
bluelight_result bluelight_message_set_method(bluelight_message* message, bluelight_text method);
// Of a response. An empty `reason` stands for the usual one.
bluelight_result bluelight_message_set_status(bluelight_message* message, unsigned status,
                                              bluelight_text reason);

// Adds a line, whose value is held to no grammar. With `first` it goes above the parsed lines of
// its name, and else below all headers. Added lines keep the order of their calls.
bluelight_result bluelight_message_add_header(bluelight_message* message, const char* name,
                                              bluelight_text value, bool first);
// Removes all its lines, if it has any, but those that `bluelight_message_add_header` or a new body
// has added.
bluelight_result bluelight_message_remove_header(bluelight_message* message, const char* name);

// `value` must be exactly one, and fit the header's grammar. To append, give an index past the
// last, such as SIZE_MAX.
bluelight_result bluelight_message_insert_value(bluelight_message* message, const char* name,
                                                size_t index, bluelight_text value);
bluelight_result bluelight_message_replace_value(bluelight_message* message, const char* name,
                                                 size_t index, bluelight_text value);
// A line that is left with no value goes too.
bluelight_result bluelight_message_remove_value(bluelight_message* message, const char* name,
                                                size_t index);
// Sets the number that the header begins with. Its parameters, or CSeq's method, stay. Further
// lines of it go.
bluelight_result bluelight_message_set_number(bluelight_message* message, const char* name,
                                              uint32_t number);

// Of one value, which must be well formed. An empty `value` makes a flag. A quoted string is
// written as it is, and other text is quoted if its bytes or its name need that, or if the old
// value was.
bluelight_result bluelight_message_set_parameter(bluelight_message* message, const char* name,
                                                 size_t index, const char* parameter,
                                                 bluelight_text value);
bluelight_result bluelight_message_remove_parameter(bluelight_message* message, const char* name,
                                                    size_t index, const char* parameter);

// In the next three, this may stand for the name of a header, with an index of 0.
#define BLUELIGHT_REQUEST_URI "Request-URI"

enum {
  BLUELIGHT_URI_WHOLE = 0,
  BLUELIGHT_URI_SCHEME = 1,  // "tel" makes a tel URI of a SIP URI's user part.
  BLUELIGHT_URI_USER = 2,    // For tel, the number.
  BLUELIGHT_URI_HOST = 3,    // Also of a Via. It makes a SIP URI of a tel URI (RFC 3261 19.1.6).
  BLUELIGHT_URI_PORT = 4,    // Also of a Via. In digits.
  BLUELIGHT_URI_HEADERS = 5,
  BLUELIGHT_DISPLAY_NAME = 6,  // Plain text, which gets quotes.
  BLUELIGHT_URI_NUMBER = 7,    // The user part up to its own parameters, such as phone-context.
};

// An empty text removes a part that may be absent. In a user part and a parameter's value, %XX
// stays, and any byte that may not stand there is escaped. An address gets brackets if it had none.
bluelight_result bluelight_message_set_uri_part(bluelight_message* message, const char* name,
                                                size_t index, unsigned part, bluelight_text text);
// With `user=phone`, these two also find a parameter in the user part.
bluelight_result bluelight_message_set_uri_parameter(bluelight_message* message, const char* name,
                                                     size_t index, const char* parameter,
                                                     bluelight_text value);
bluelight_result bluelight_message_remove_uri_parameter(bluelight_message* message,
                                                        const char* name, size_t index,
                                                        const char* parameter);

bluelight_result bluelight_message_set_body(bluelight_message* message, bluelight_text content_type,
                                            bluelight_text body);
// A part needs content and a type. A second one makes the body multipart/mixed, and a last one that
// is left becomes the whole body. To append, give an index past the last. One that is inserted
// joins a nested or an alternative multipart only between two of its parts. A replaced part has
// only the headers that you give, and text before and after the parts goes.
bluelight_result bluelight_message_insert_part(bluelight_message* message, size_t index,
                                               const bluelight_part* part);
bluelight_result bluelight_message_replace_part(bluelight_message* message, size_t index,
                                                const bluelight_part* part);
bluelight_result bluelight_message_remove_part(bluelight_message* message, size_t index);

// ---- Write ----

// Writes the message with its edits. All else is copied byte for byte. `size` gets the size, also
// on BLUELIGHT_TOO_LARGE, when you can call it again with more room. It is BLUELIGHT_BAD_ARGUMENT
// to write over the bytes that were parsed.
bluelight_result bluelight_message_write(bluelight_message* message, char* out, size_t capacity,
                                         size_t* size);

// The rest put a message into `message`'s own memory, as if that had been parsed. You can then
// read, edit and write it. Texts that were read from `message` before are no longer valid. A `make`
// that fails leaves it empty, so that the last message is not sent in its place.

// The message itself, so that reading shows its edits. It no longer needs the bytes that were
// parsed.
bluelight_result bluelight_message_commit(bluelight_message* message);

// A response to `request` as it was parsed, even if that failed (RFC 3261 8.2.6). An empty `reason`
// stands for the usual one. `to_tag` is needed if To has none and the status is above 100.
bluelight_result bluelight_message_make_response(bluelight_message* message,
                                                 const bluelight_message* request, unsigned status,
                                                 bluelight_text reason, bluelight_text to_tag);

// These two are for an INVITE that you have sent, so they follow its edits.
bluelight_result bluelight_message_make_cancel(bluelight_message* message,
                                               const bluelight_message* invite);
// The ACK of a 2xx is a transaction of its own, and needs a new `branch`. It follows the response's
// Contact, and its Record-Route or a re-INVITE's own Route (RFC 3261 13.2.2.4). That of a failure
// does not use `branch`.
bluelight_result bluelight_message_make_ack(bluelight_message* message,
                                            const bluelight_message* invite,
                                            const bluelight_message* response,
                                            bluelight_text branch);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming)

#endif  // BLUELIGHT_MESSAGE_H_
