// URIs and header values. Each is a set of views into the text it was read from, which must
// outlive it. Escapes, quotes and folding stay as they were received.
//
//   Address contact;
//   if (Parse("<sip:alice@192.0.2.1;ob>;expires=600", contact)) {
//     std::optional<Parameter> expires = FindParameter(contact.parameters, "expires");
//   }

#ifndef BLUELIGHT_PARSER_VALUES_H_
#define BLUELIGHT_PARSER_VALUES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace bluelight {

// A place in a text. One that comes from a `Message` also carries the scan's map of word bytes,
// with which the grammars step over a whole word at once. `end` is then never inside a word.
struct Cursor {
  Cursor() = default;
  explicit Cursor(std::string_view text) : at(text.data()), end(text.data() + text.size()) {}

  [[nodiscard]] bool done() const { return at == end; }
  [[nodiscard]] std::string_view rest() const { return {at, end}; }

  const char* at = nullptr;
  const char* end = nullptr;
  const char* origin = nullptr;     // The byte that bit 0 of `breaks` stands for.
  const uint8_t* breaks = nullptr;  // Null, or a set bit for each byte outside [A-Za-z0-9._-].
};

enum class Scheme : uint8_t { kOther, kSip, kSips, kTel, kUrn };

struct Uri {
  [[nodiscard]] bool is_sip() const { return scheme == Scheme::kSip || scheme == Scheme::kSips; }

  std::string_view text;
  std::string_view user;        // For tel, the number. For urn and others, all after the scheme.
  std::string_view host;        // An IPv6 address keeps its brackets.
  std::string_view parameters;  // From the first semicolon on.
  std::string_view headers;     // From the question mark on.
  uint16_t port = 0;            // 0 if absent.
  Scheme scheme = Scheme::kOther;
};

// From, To, Contact, Route, Path, the identity headers and Geolocation.
struct Address {
  std::string_view display_name;
  Uri uri;
  std::string_view parameters;
  std::string_view tag;
  bool bracketed = false;
};

struct Via {
  std::string_view transport;
  std::string_view host;
  std::string_view parameters;
  std::string_view branch;
  std::string_view received;  // The whole parameter, name included, so that it can be replaced.
  std::string_view rport;     // The whole parameter too.
  uint16_t port = 0;          // 0 if absent.
};

struct CallId {
  std::string_view text;
};

struct CSeq {
  uint32_t number = 0;
  std::string_view method;
};

struct RAck {
  uint32_t response_number = 0;
  CSeq request;
};

// Content-Length, Max-Forwards, Expires, RSeq.
struct Number {
  uint32_t value = 0;
};

// Session-Expires, Min-SE, Retry-After.
struct Seconds {
  uint32_t value = 0;
  std::string_view parameters;
};

// Option tags, methods, Event, Reason, Privacy, P-Access-Network-Info and their like.
struct Token {
  std::string_view name;
  std::string_view parameters;
};

// The two charging headers: parameters with nothing in front.
struct ParameterList {
  std::string_view parameters;
};

struct MediaType {
  std::string_view type;
  std::string_view subtype;
  std::string_view parameters;
};

struct ContentId {
  std::string_view id;  // Without the angle brackets.
};

// Challenges and credentials.
struct Credentials {
  std::string_view scheme;
  std::string_view parameters;
};

struct Warning {
  uint16_t code = 0;
  std::string_view agent;
  std::string_view text;
};

struct Date {
  std::string_view text;
};

struct Parameter {
  std::string_view text;  // From its separator to the end of its value.
  std::string_view name;
  std::string_view value;  // Empty if it has none.
};

// Each reads one value. On success the cursor is at the end, or at the comma before the next value
// of a list. On failure it is at the byte that does not fit, and the value means nothing.
[[nodiscard]] bool Read(Cursor& cursor, Uri& uri);
[[nodiscard]] bool Read(Cursor& cursor, Address& address);
[[nodiscard]] bool Read(Cursor& cursor, Via& via);
[[nodiscard]] bool Read(Cursor& cursor, CallId& call_id);
[[nodiscard]] bool Read(Cursor& cursor, CSeq& cseq);
[[nodiscard]] bool Read(Cursor& cursor, RAck& rack);
[[nodiscard]] bool Read(Cursor& cursor, Number& number);
[[nodiscard]] bool Read(Cursor& cursor, Seconds& seconds);
[[nodiscard]] bool Read(Cursor& cursor, Token& token);
[[nodiscard]] bool Read(Cursor& cursor, ParameterList& list);
[[nodiscard]] bool Read(Cursor& cursor, MediaType& media_type);
[[nodiscard]] bool Read(Cursor& cursor, ContentId& content_id);
[[nodiscard]] bool Read(Cursor& cursor, Credentials& credentials);
[[nodiscard]] bool Read(Cursor& cursor, Warning& warning);
[[nodiscard]] bool Read(Cursor& cursor, Date& date);

// Reads a text that must be exactly one value.
template <typename Value>
[[nodiscard]] bool Parse(Cursor cursor, Value& value) {
  return Read(cursor, value) && cursor.done();
}

template <typename Value>
[[nodiscard]] bool Parse(std::string_view text, Value& value) {
  return Parse(Cursor(text), value);
}

// Removes the first parameter from any `parameters` above. False when none is left. Empty
// parameters are passed over, so it also makes what it can of a malformed list.
[[nodiscard]] bool TakeParameter(std::string_view& parameters, Parameter& parameter);

// The first parameter of that name, in any letter case and with %XX escapes decoded.
[[nodiscard]] std::optional<Parameter> FindParameter(std::string_view parameters,
                                                     std::string_view name);

// The length of the first item of a list that may be malformed: up to the first comma outside
// quotes and angle brackets.
[[nodiscard]] size_t ListItemLength(std::string_view list);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_VALUES_H_
