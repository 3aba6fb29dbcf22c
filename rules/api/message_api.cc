// The C interface: parse and edit.

#include "parser/text.h"
#include "rules/api/handles.h"
#include "rules/location/bodies.h"

namespace bluelight {
namespace {

bool IsEditable(const bluelight_message* message) {
  return message != nullptr && message->message.status() == ScanStatus::kComplete;
}

bool MayEditHeader(const char* name) {
  const std::string_view text = name != nullptr ? name : "";
  const auto is_token = [](char c) {
    return IsDigit(c) || (ToLower(c) >= 'a' && ToLower(c) <= 'z') ||
           std::string_view("-.!%*_+`'~").find(c) != std::string_view::npos;
  };
  return !text.empty() && std::ranges::all_of(text, is_token) &&
         IdentifyHeader(text) != HeaderId::kContentLength;
}

// The line of that name and number, or null.
const Field* FindLine(const Message& message, std::string_view name, size_t index) {
  const HeaderId id = IdentifyHeader(name);
  for (const Field& field : message.fields()) {
    const bool is_it =
        field.id == id && (id != HeaderId::kOther || EqualsIgnoreCase(message.Name(field), name));
    if (is_it && index-- == 0) return &field;
  }
  return nullptr;
}

StartLine StartOf(const bluelight_message* message) {
  return message != nullptr ? message->message.start() : StartLine();
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_message* bluelight_message_new() { return new (std::nothrow) bluelight_message(); }

void bluelight_message_free(bluelight_message* message) { delete message; }

bluelight_result bluelight_message_parse(bluelight_message* message, bluelight_text bytes,
                                         bool from_stream, size_t* used) {
  if (message == nullptr || !IsValid(bytes)) return BLUELIGHT_BAD_ARGUMENT;
  message->has_new_uri = message->has_new_body = false;
  const std::string_view text = FromC(bytes);
  const ScanStatus status =
      message->message.Scan(text, from_stream ? Framing::kStream : Framing::kDatagram);
  message->error = message->message.fatal_error();
  message->editor.Reset(message->message);
  const std::string_view found = message->message.bytes();
  const bool may_go_on = status == ScanStatus::kIncomplete && from_stream;
  if (used != nullptr) *used = (may_go_on ? found.begin() : found.end()) - text.begin();
  if (status == ScanStatus::kComplete) return BLUELIGHT_OK;
  return may_go_on ? BLUELIGHT_INCOMPLETE : BLUELIGHT_MALFORMED;
}

bluelight_result bluelight_message_check(bluelight_message* message) {
  if (!IsEditable(message)) return BLUELIGHT_BAD_ARGUMENT;
  message->error = CheckMessage(message->message);
  return message->error ? BLUELIGHT_MALFORMED : BLUELIGHT_OK;
}

bluelight_text bluelight_message_fault(const bluelight_message* message, size_t* offset) {
  const ParseError error = message != nullptr ? message->error : ParseError();
  if (offset != nullptr) *offset = error.offset;
  return ToC(error ? Describe(error.reason) : "");
}

bluelight_text bluelight_message_method(const bluelight_message* message) {
  return ToC(StartOf(message).method_name);
}

bluelight_text bluelight_message_uri(const bluelight_message* message) {
  return ToC(StartOf(message).target);
}

unsigned bluelight_message_status(const bluelight_message* message) {
  return StartOf(message).status;
}

bluelight_text bluelight_message_body(const bluelight_message* message) {
  return ToC(IsEditable(message) ? message->message.body() : "");
}

bluelight_result bluelight_message_line(const bluelight_message* message, size_t index,
                                        bluelight_text* name, bluelight_text* value) {
  if (message == nullptr || name == nullptr || value == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const Message& parsed = message->message;
  if (index >= parsed.fields().size()) return BLUELIGHT_NOT_FOUND;
  *name = ToC(parsed.Name(parsed.fields()[index]));
  *value = ToC(parsed.Value(parsed.fields()[index]));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_header(const bluelight_message* message, const char* name,
                                          size_t index, bluelight_text* value) {
  if (message == nullptr || name == nullptr || value == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const Field* field = FindLine(message->message, name, index);
  if (field == nullptr) return BLUELIGHT_NOT_FOUND;
  *value = ToC(message->message.Value(*field));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_address(const bluelight_message* message, const char* name,
                                           size_t index, bluelight_address* address) {
  if (message == nullptr || name == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  size_t line = 0;
  while (const Field* field = FindLine(message->message, name, line++)) {
    for (std::string_view rest = message->message.Value(*field); !rest.empty(); --index) {
      const std::string_view item = rest.substr(0, ListItemLength(rest));
      rest.remove_prefix(std::min(item.size() + 1, rest.size()));
      if (index != 0) continue;
      Address found;
      if (!Parse(Trim(item), found)) return BLUELIGHT_MALFORMED;
      const Uri& uri = found.uri;
      return WriteSized({0, ToC(found.display_name), ToC(uri.text), ToC(uri.user), ToC(uri.host),
                         uri.port, ToC(uri.parameters), ToC(found.parameters), ToC(found.tag)},
                        address);
    }
  }
  return BLUELIGHT_NOT_FOUND;
}

bluelight_result bluelight_message_set_uri(bluelight_message* message, bluelight_text uri) {
  if (Uri parsed; !IsEditable(message) || !message->message.is_request() ||
                  !Parse(FromC(uri), parsed) || std::exchange(message->has_new_uri, true))
    return BLUELIGHT_BAD_ARGUMENT;
  message->editor.Replace(message->message.start().target, FromC(uri));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_add_header(bluelight_message* message, const char* name,
                                              bluelight_text value, bool first) {
  if (!IsEditable(message) || !MayEditHeader(name)) return BLUELIGHT_BAD_ARGUMENT;
  const Message& parsed = message->message;
  const Field* above = first ? FindLine(parsed, name, 0) : nullptr;
  message->editor.InsertAfter(
      parsed.bytes().substr(0, above != nullptr ? above->begin : parsed.head_size() - 2),
      std::string_view(name), ": ", FromC(value), "\r\n");
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_remove_header(bluelight_message* message, const char* name) {
  if (!IsEditable(message) || !MayEditHeader(name)) return BLUELIGHT_BAD_ARGUMENT;
  size_t line = 0;
  while (const Field* field = FindLine(message->message, name, line++))
    message->editor.Remove(message->message.Line(*field));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_set_body(bluelight_message* message, bluelight_text content_type,
                                            bluelight_text body) {
  if (MediaType type; !IsEditable(message) ||
                      (body.size != 0 && !Parse(FromC(content_type), type)) || !IsValid(body) ||
                      std::exchange(message->has_new_body, true))
    return BLUELIGHT_BAD_ARGUMENT;
  ReplaceBody(message->editor, FromC(content_type), FromC(body));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_write(bluelight_message* message, char* out, size_t capacity,
                                         size_t* size) {
  if (!IsEditable(message) || size == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  *size = message->editor.Finish().value_or(0);
  if (*size == 0 || *size > capacity || out == nullptr) return BLUELIGHT_TOO_LARGE;
  message->editor.WriteTo(out);
  return BLUELIGHT_OK;
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
