// Edits to the Request-URI, or to the address in one value of a header (RFC 3261 19.1, 20.10).

#ifndef BLUELIGHT_PARSER_EDIT_URI_EDITS_H_
#define BLUELIGHT_PARSER_EDIT_URI_EDITS_H_

#include <optional>

#include "parser/edit/draft.h"

namespace bluelight {

enum class UriPart : uint8_t {
  kWhole,
  kScheme,
  kUser,
  kHost,
  kPort,
  kHeaders,
  kDisplayName,
  kNumber
};

struct UriPlace {
  std::optional<AnyHeader> header;  // Nothing for the Request-URI.
  size_t index = 0;
};

// An empty text removes a part that a URI can do without. In a user part, and in a parameter's
// value, what may not stand there is escaped.
EditResult SetUriPart(MessageDraft& draft, const UriPlace& place, UriPart part,
                      std::string_view text);
// Without a value the parameter is removed.
EditResult SetUriParameter(MessageDraft& draft, const UriPlace& place, std::string_view name,
                           std::optional<std::string_view> value);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_EDIT_URI_EDITS_H_
