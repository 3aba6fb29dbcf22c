// The C interface: editing a message.

#include "parser/api/message_handle.h"
#include "parser/edit/body_edits.h"
#include "parser/edit/uri_edits.h"
#include "parser/edit/value_edits.h"
#include "parser/related.h"

namespace bluelight {
namespace {

constexpr EditResult kNullText =
    EditResult::Refused("a text has a size but no bytes, or a name is NULL");

// Runs `edit` on the message's draft, if the arguments are all there.
template <typename Edit>
bluelight_result EditMessage(bluelight_message* message, bool has_arguments, Edit edit) {
  if (message == nullptr || !message->is_complete()) return BLUELIGHT_BAD_ARGUMENT;
  if (!has_arguments) return message->Report(kNullText);
  message->draft.Open();
  return message->Report(edit(message->draft));
}

template <typename Edit>
bluelight_result EditHeader(bluelight_message* message, const char* name, bool has_arguments,
                            Edit edit) {
  return EditMessage(message, has_arguments && name != nullptr, [&](MessageDraft& draft) {
    const AnyHeader header = HeaderOf(name);
    if (header.id() == HeaderId::kContentLength)
      return EditResult::Refused("Content-Length follows the body");
    if (header.id() == HeaderId::kOther && !IsToken(header.name()))
      return EditResult::Refused("a header's name must be a token");
    return edit(draft, header);
  });
}

template <typename Edit>
bluelight_result EditUri(bluelight_message* message, const char* name, size_t index,
                         bool has_arguments, Edit edit) {
  return EditHeader(message, name, has_arguments,
                    [&](MessageDraft& draft, const AnyHeader& header) {
                      if (header.name() != BLUELIGHT_REQUEST_URI)
                        return edit(draft, UriPlace{header, index});
                      return index == 0 ? edit(draft, UriPlace()) : kNoSuchValue;
                    });
}

template <typename Edit>
bluelight_result EditPart(bluelight_message* message, const bluelight_part* given, Edit edit) {
  const std::optional<bluelight_part> part = ReadSized(given);
  const bluelight_part own = part.value_or(bluelight_part());
  const std::array headers = {own.content_type, own.content_id, own.disposition, own.encoding,
                              own.transfer_encoding};
  return EditMessage(message, part && IsValid(own.content) && std::ranges::all_of(headers, IsValid),
                     [&](MessageDraft& draft) {
                       DescribedPart described = {.content = FromC(own.content)};
                       std::ranges::transform(headers, described.headers.begin(),
                                              [](bluelight_text text) { return FromC(text); });
                       return edit(draft, described);
                     });
}

// Makes an edit unless `done` shows that it has been made before.
template <typename Edit>
EditResult Once(bool& done, Edit edit) {
  if (done) return EditResult::Refused("this has been set already");
  const EditResult result = edit();
  done = result.ok();
  return result;
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_message_set_uri(bluelight_message* message, bluelight_text uri) {
  return EditMessage(message, IsValid(uri), [&](MessageDraft& draft) {
    if (Uri parsed; !draft.is_request() || !Parse(FromC(uri), parsed))
      return EditResult::Refused("the URI is malformed, or the message is no request");
    return Once(message->has_new_uri, [&] { return draft.SetTarget(FromC(uri)); });
  });
}

bluelight_result bluelight_message_set_method(bluelight_message* message, bluelight_text method) {
  return EditMessage(message, IsValid(method), [&](MessageDraft& draft) {
    if (!draft.is_request() || !IsToken(FromC(method)))
      return EditResult::Refused("the method is no token, or the message is no request");
    return draft.SetMethod(FromC(method));
  });
}

bluelight_result bluelight_message_set_status(bluelight_message* message, unsigned status,
                                              bluelight_text reason) {
  return EditMessage(message, IsValid(reason), [&](MessageDraft& draft) {
    if (draft.is_request() || !IsStatus(status, FromC(reason)))
      return EditResult::Refused("the status or its reason is bad, or the message is no response");
    Writer line = draft.NewWriter();
    WriteStatusLine(line, static_cast<uint16_t>(status), FromC(reason));
    return line.overflowed() ? kOverSizeLimit : draft.SetStartOfResponse(line.text());
  });
}

bluelight_result bluelight_message_add_header(bluelight_message* message, const char* name,
                                              bluelight_text value, bool first) {
  return EditHeader(
      message, name, IsValid(value), [&](MessageDraft& draft, const AnyHeader& header) {
        const Field* above = first ? header.NextIn(message->message) : nullptr;
        return AddHeader(draft, header, FromC(value),
                         above != nullptr ? draft.PlaceAbove(*above) : MessageDraft::kLastPlace);
      });
}

bluelight_result bluelight_message_remove_header(bluelight_message* message, const char* name) {
  return EditHeader(message, name, true, [](MessageDraft& draft, const AnyHeader& header) {
    return draft.RemoveAllButAdded(header);
  });
}

bluelight_result bluelight_message_insert_value(bluelight_message* message, const char* name,
                                                size_t index, bluelight_text value) {
  return EditHeader(message, name, IsValid(value),
                    [&](MessageDraft& draft, const AnyHeader& header) {
                      return InsertValue(draft, header, index, FromC(value));
                    });
}

bluelight_result bluelight_message_replace_value(bluelight_message* message, const char* name,
                                                 size_t index, bluelight_text value) {
  return EditHeader(message, name, IsValid(value),
                    [&](MessageDraft& draft, const AnyHeader& header) {
                      return ReplaceValue(draft, header, index, FromC(value));
                    });
}

bluelight_result bluelight_message_remove_value(bluelight_message* message, const char* name,
                                                size_t index) {
  return EditHeader(message, name, true, [&](MessageDraft& draft, const AnyHeader& header) {
    return RemoveValue(draft, header, index);
  });
}

bluelight_result bluelight_message_set_number(bluelight_message* message, const char* name,
                                              uint32_t number) {
  return EditHeader(message, name, true, [&](MessageDraft& draft, const AnyHeader& header) {
    return SetNumber(draft, header, number);
  });
}

bluelight_result bluelight_message_set_parameter(bluelight_message* message, const char* name,
                                                 size_t index, const char* parameter,
                                                 bluelight_text value) {
  return EditHeader(message, name, parameter != nullptr && IsValid(value),
                    [&](MessageDraft& draft, const AnyHeader& header) {
                      return SetParameter(draft, header, index, parameter, FromC(value));
                    });
}

bluelight_result bluelight_message_remove_parameter(bluelight_message* message, const char* name,
                                                    size_t index, const char* parameter) {
  return EditHeader(message, name, parameter != nullptr,
                    [&](MessageDraft& draft, const AnyHeader& header) {
                      return SetParameter(draft, header, index, parameter, std::nullopt);
                    });
}

bluelight_result bluelight_message_set_uri_part(bluelight_message* message, const char* name,
                                                size_t index, unsigned part, bluelight_text text) {
  static_assert(static_cast<unsigned>(UriPart::kNumber) == BLUELIGHT_URI_NUMBER);
  return EditUri(message, name, index, IsValid(text),
                 [&](MessageDraft& draft, const UriPlace& place) {
                   if (part > BLUELIGHT_URI_NUMBER)
                     return EditResult::Refused("a URI has no such part");
                   return SetUriPart(draft, place, static_cast<UriPart>(part), FromC(text));
                 });
}

bluelight_result bluelight_message_set_uri_parameter(bluelight_message* message, const char* name,
                                                     size_t index, const char* parameter,
                                                     bluelight_text value) {
  return EditUri(message, name, index, parameter != nullptr && IsValid(value),
                 [&](MessageDraft& draft, const UriPlace& place) {
                   return SetUriParameter(draft, place, parameter, FromC(value));
                 });
}

bluelight_result bluelight_message_remove_uri_parameter(bluelight_message* message,
                                                        const char* name, size_t index,
                                                        const char* parameter) {
  return EditUri(message, name, index, parameter != nullptr,
                 [&](MessageDraft& draft, const UriPlace& place) {
                   return SetUriParameter(draft, place, parameter, std::nullopt);
                 });
}

bluelight_result bluelight_message_set_body(bluelight_message* message, bluelight_text content_type,
                                            bluelight_text body) {
  return EditMessage(message, IsValid(content_type) && IsValid(body), [&](MessageDraft& draft) {
    return Once(message->has_new_body,
                [&] { return SetBody(draft, FromC(content_type), FromC(body)); });
  });
}

bluelight_result bluelight_message_insert_part(bluelight_message* message, size_t index,
                                               const bluelight_part* part) {
  return EditPart(message, part, [index](MessageDraft& draft, const DescribedPart& added) {
    return InsertPart(draft, index, added);
  });
}

bluelight_result bluelight_message_replace_part(bluelight_message* message, size_t index,
                                                const bluelight_part* part) {
  return EditPart(message, part, [index](MessageDraft& draft, const DescribedPart& added) {
    return ReplacePart(draft, index, added);
  });
}

bluelight_result bluelight_message_remove_part(bluelight_message* message, size_t index) {
  return EditMessage(message, true,
                     [index](MessageDraft& draft) { return RemovePart(draft, index); });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
