// The C interface: reading a message.

#include <tuple>
#include <utility>

#include "parser/api/message_handle.h"
#include "parser/edit/body_edits.h"
#include "parser/grammar/shortcuts.h"

namespace bluelight {
namespace {

const StartLine& StartOf(const bluelight_message* message) {
  static constexpr StartLine kNone;
  return message != nullptr ? message->message.start() : kNone;
}

// The header's place, moved to the start of that value. Null if there is none.
ValuePlace* Seek(const bluelight_message& handle, const AnyHeader& header, char separator,
                 size_t index) {
  const Message& message = handle.message;
  ValuePlace& place = handle.values[static_cast<size_t>(header.id())];
  if (index == 0 || place.scan != handle.scans || place.field == nullptr || place.index > index ||
      place.separator != separator ||
      (header.id() == HeaderId::kOther &&
       !header.Owns(HeaderId::kOther, message.Name(*place.field)))) {
    place.field = header.NextIn(message);
    if (place.field == nullptr) return nullptr;
    // One by one, or the compiler copies them through the stack and stalls.
    place.rest = message.Value(*place.field);
    place.scan = handle.scans;
    place.index = place.length = 0;
    place.separator = separator;
  }
  for (std::string_view passed;; ++place.index) {
    while (SkipEmptyValues(place.rest, separator), place.rest.empty()) {
      place.field = header.NextIn(message, place.field);
      if (place.field == nullptr) return nullptr;
      place.rest = message.Value(*place.field);
    }
    if (place.index == index) return &place;
    if (place.length == 0) std::ignore = TakeValue(place.rest, separator, passed);
    place.rest.remove_prefix(std::exchange(place.length, 0));
  }
}

std::string_view ValueAt(const ValuePlace& place) {
  std::string_view rest = place.rest;
  std::string_view text;
  std::ignore = TakeValue(rest, place.separator, text);
  return text;
}

// Reads one value of a list by its grammar, which also finds its end, and returns what `use` does.
template <typename T, typename Use>
bluelight_result ReadValue(const bluelight_message& handle, const AnyHeader& header, size_t index,
                           Use use) {
  ValuePlace* place = Seek(handle, header, ',', index);
  if (place == nullptr) return BLUELIGHT_NOT_FOUND;
  Cursor cursor = handle.message.CursorOver(place->rest);
  // Inlined here, the shortcut's result stays in registers on its way to the caller's struct.
  if (T usual; cursor.breaks != nullptr && ReadUsual(cursor, usual)) [[likely]] {
    place->length = cursor.at - place->rest.data();
    return use(usual);
  }
  T value;
  if constexpr (std::is_same_v<T, Address>) {
    if (header.is_identity())
      return header.ParseAddress(ValueAt(*place), value) ? use(value) : BLUELIGHT_MALFORMED;
  }
  Cursor own = cursor;
  if (!Read(own, value)) return BLUELIGHT_MALFORMED;
  place->length = own.at - place->rest.data();
  return use(value);
}

// Reads a header that is no list.
template <typename T>
bluelight_result ReadSole(const Message& message, const AnyHeader& header, T& value) {
  const Field* field = header.NextIn(message);
  if (field == nullptr) return BLUELIGHT_NOT_FOUND;
  return Parse(message.CursorOver(message.Value(*field)), value) ? BLUELIGHT_OK
                                                                 : BLUELIGHT_MALFORMED;
}

std::string_view AfterEqualSign(std::string_view parameter) {
  const size_t equal = parameter.empty() ? std::string_view::npos : parameter.find('=');
  return equal != std::string_view::npos ? Trim(parameter.substr(equal + 1)) : "";
}

bluelight_result WriteUri(const Uri& uri, bluelight_uri* out) {
  const std::string_view scheme(uri.text.begin(), std::ranges::find(uri.text, ':'));
  return WriteSized(
      [&] {
        return bluelight_uri{
            0,        ToC(uri.text),       ToC(scheme),     ToC(uri.user), ToC(uri.host),
            uri.port, ToC(uri.parameters), ToC(uri.headers)};
      },
      out);
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_text bluelight_message_method(const bluelight_message* message) {
  return ToC(StartOf(message).method_name);
}

bluelight_text bluelight_message_uri(const bluelight_message* message) {
  return ToC(StartOf(message).target);
}

unsigned bluelight_message_status(const bluelight_message* message) {
  return StartOf(message).status;
}

bluelight_text bluelight_message_reason(const bluelight_message* message) {
  return ToC(StartOf(message).reason);
}

bluelight_text bluelight_message_body(const bluelight_message* message) {
  return ToC(message != nullptr && message->is_complete() ? message->message.body() : "");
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
  const AnyHeader header = HeaderOf(name);
  const Field* field = header.NextIn(message->message);
  for (; field != nullptr && index != 0; --index) field = header.NextIn(message->message, field);
  if (field == nullptr) return BLUELIGHT_NOT_FOUND;
  *value = ToC(message->message.Value(*field));
  return BLUELIGHT_OK;
}

[[gnu::flatten]] bluelight_result bluelight_message_value(const bluelight_message* message,
                                                          const char* name, size_t index,
                                                          bluelight_text* value) {
  if (message == nullptr || name == nullptr || value == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const AnyHeader header = HeaderOf(name);
  const ValuePlace* place = Seek(*message, header, header.separator(), index);
  if (place == nullptr) return BLUELIGHT_NOT_FOUND;
  *value = ToC(ValueAt(*place));
  return BLUELIGHT_OK;
}

bluelight_result bluelight_uri_parse(bluelight_text text, bluelight_uri* uri) {
  if (!IsValid(text)) return BLUELIGHT_BAD_ARGUMENT;
  Uri found;
  return Parse(FromC(text), found) ? WriteUri(found, uri) : BLUELIGHT_MALFORMED;
}

bluelight_result bluelight_uri_header(bluelight_text headers, const char* name,
                                      bluelight_text* value) {
  if (!IsValid(headers) || name == nullptr || value == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  for (std::string_view rest = FromC(headers); !rest.empty();) {
    if (rest[0] == '?' || rest[0] == '&') rest.remove_prefix(1);
    const std::string_view header = rest.substr(0, rest.find('&'));
    rest.remove_prefix(header.size());
    if (!UnescapedEqualsIgnoreCase(header.substr(0, header.find('=')), name)) continue;
    *value = ToC(AfterEqualSign(header));
    return BLUELIGHT_OK;
  }
  return BLUELIGHT_NOT_FOUND;
}

bluelight_result bluelight_message_request_uri(const bluelight_message* message,
                                               bluelight_uri* uri) {
  if (message == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  if (!message->message.is_request()) return BLUELIGHT_NOT_FOUND;
  const StartLine& start = message->message.start();
  return start.uri_well_formed ? WriteUri(start.uri, uri) : BLUELIGHT_MALFORMED;
}

[[gnu::flatten]] bluelight_result bluelight_message_address(const bluelight_message* message,
                                                            const char* name, size_t index,
                                                            bluelight_address* address) {
  if (message == nullptr || name == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  return ReadValue<Address>(*message, HeaderOf(name), index, [&](const Address& found) {
    const Uri& uri = found.uri;
    return WriteSized(
        [&] {
          return bluelight_address{0,
                                   ToC(found.display_name),
                                   ToC(uri.text),
                                   ToC(uri.user),
                                   ToC(uri.host),
                                   uri.port,
                                   ToC(uri.parameters),
                                   ToC(found.parameters),
                                   ToC(found.tag)};
        },
        address);
  });
}

[[gnu::flatten]] bluelight_result bluelight_message_via(const bluelight_message* message,
                                                        size_t index, bluelight_via* via) {
  if (message == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  return ReadValue<Via>(*message, AnyHeader(HeaderId::kVia, "Via"), index, [&](const Via& found) {
    const auto rport =
        static_cast<uint16_t>(ParseDecimal(AfterEqualSign(found.rport), UINT16_MAX).value_or(0));
    return WriteSized(
        [&] {
          return bluelight_via{0,
                               ToC(found.transport),
                               ToC(found.host),
                               found.port,
                               ToC(found.branch),
                               ToC(AfterEqualSign(found.received)),
                               !found.rport.empty(),
                               rport,
                               ToC(found.parameters)};
        },
        via);
  });
}

[[gnu::flatten]] bluelight_result bluelight_message_call_id(const bluelight_message* message,
                                                            bluelight_text* call_id) {
  if (message == nullptr || call_id == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  CallId found;
  const bluelight_result result = ReadSole(message->message, {HeaderId::kCallId, "Call-ID"}, found);
  if (result == BLUELIGHT_OK) *call_id = ToC(found.text);
  return result;
}

[[gnu::flatten]] bluelight_result bluelight_message_cseq(const bluelight_message* message,
                                                         uint32_t* number, bluelight_text* method) {
  if (message == nullptr || number == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  CSeq found;
  const bluelight_result result = ReadSole(message->message, {HeaderId::kCSeq, "CSeq"}, found);
  if (result != BLUELIGHT_OK) return result;
  *number = found.number;
  if (method != nullptr) *method = ToC(found.method);
  return BLUELIGHT_OK;
}

[[gnu::flatten]] bluelight_result bluelight_message_number(const bluelight_message* message,
                                                           const char* name, uint32_t* number) {
  if (message == nullptr || name == nullptr || number == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const Field* field = HeaderOf(name).NextIn(message->message);
  if (field == nullptr) return BLUELIGHT_NOT_FOUND;
  const std::string_view text = message->message.Value(*field);
  std::optional<uint32_t> found = ParseDecimal(text);
  if (Seconds seconds; !found && Parse(text, seconds)) found = seconds.value;
  if (found) *number = *found;
  return found ? BLUELIGHT_OK : BLUELIGHT_MALFORMED;
}

bluelight_result bluelight_message_parameters(const bluelight_message* message, const char* name,
                                              size_t index, bluelight_text* parameters) {
  const bluelight_result result = bluelight_message_value(message, name, index, parameters);
  if (result == BLUELIGHT_OK) *parameters = ToC(HeaderOf(name).ParametersOf(FromC(*parameters)));
  return result;
}

bluelight_result bluelight_parameter_find(bluelight_text parameters, const char* name,
                                          bluelight_text* value) {
  if (!IsValid(parameters) || name == nullptr || value == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  const std::optional<Parameter> found = FindParameter(FromC(parameters), name);
  if (found) *value = ToC(found->value);
  return found ? BLUELIGHT_OK : BLUELIGHT_NOT_FOUND;
}

bluelight_result bluelight_parameter_next(bluelight_text* parameters, bluelight_text* name,
                                          bluelight_text* value) {
  if (parameters == nullptr || !IsValid(*parameters) || name == nullptr || value == nullptr)
    return BLUELIGHT_BAD_ARGUMENT;
  std::string_view rest = FromC(*parameters);
  Parameter found;
  if (!TakeParameter(rest, found)) return BLUELIGHT_NOT_FOUND;
  *parameters = ToC(rest);
  *name = ToC(found.name);
  *value = ToC(found.value);
  return BLUELIGHT_OK;
}

bluelight_result bluelight_message_part(const bluelight_message* message, size_t index,
                                        bluelight_part* part) {
  if (message == nullptr || !message->is_complete()) return BLUELIGHT_BAD_ARGUMENT;
  PartPlace& place = message->parts;
  if (place.next_index > index || index == SIZE_MAX) place = {BodyReader(message->message), 0};
  for (; place.next_index <= index; ++place.next_index) {
    if (!place.reader->Next()) return BLUELIGHT_NOT_FOUND;
  }
  const BodyPart& found = place.reader->part();
  const auto header = [&](size_t which) {
    if (found.depth != 0) return ToC(PartHeader(found, kPartHeaders[which]));
    const Field* field = AnyHeader(kPartHeaders[which]).NextIn(message->message);
    return ToC(field != nullptr ? message->message.Value(*field) : "");
  };
  return WriteSized({0, ToC(found.content), header(0),
                     found.content_id.empty() ? header(1) : ToC(found.content_id), header(2),
                     header(3), header(4), ToC(found.headers)},
                    part);
}

bluelight_result bluelight_text_decode(bluelight_text text, unsigned how, char* out,
                                       size_t capacity, size_t* size) {
  if (!IsValid(text) || how > (BLUELIGHT_UNFOLD | BLUELIGHT_UNQUOTE | BLUELIGHT_UNESCAPE) ||
      size == nullptr || !IsValid({out, capacity}) ||
      Overlap({out, std::min(capacity, text.size)}, FromC(text)))
    return BLUELIGHT_BAD_ARGUMENT;
  *size = Decode(FromC(text),
                 {(how & BLUELIGHT_UNFOLD) != 0, (how & BLUELIGHT_UNQUOTE) != 0,
                  (how & BLUELIGHT_UNESCAPE) != 0},
                 {out, capacity});
  return *size <= capacity ? BLUELIGHT_OK : BLUELIGHT_TOO_LARGE;
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
