// Edits to a body and its parts (RFC 2046 5.1; RFC 5621). Parts are counted as `BodyReader` gives
// them.

#ifndef BLUELIGHT_PARSER_EDIT_BODY_EDITS_H_
#define BLUELIGHT_PARSER_EDIT_BODY_EDITS_H_

#include <array>

#include "parser/edit/draft.h"
#include "parser/multipart.h"

namespace bluelight {

// The headers that say what a body or a part is.
inline constexpr auto kPartHeaders =
    std::to_array<std::string_view>({"Content-Type", "Content-ID", "Content-Disposition",
                                     "Content-Encoding", "Content-Transfer-Encoding"});

struct DescribedPart {
  // The values of `kPartHeaders`, empty where they are absent. Content-ID needs no brackets.
  std::array<std::string_view, kPartHeaders.size()> headers;
  std::string_view content;
};

// Also removes the headers that described the old body, unless they were added with `AddHeader`.
EditResult SetBody(MessageDraft& draft, std::string_view content_type, std::string_view body);

// A second part makes the body a multipart, and a last one that is left becomes the whole body. An
// index past the last part appends.
EditResult InsertPart(MessageDraft& draft, size_t index, const DescribedPart& part);
EditResult ReplacePart(MessageDraft& draft, size_t index, const DescribedPart& part);
EditResult RemovePart(MessageDraft& draft, size_t index);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_EDIT_BODY_EDITS_H_
