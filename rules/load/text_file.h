// Text as editors and spreadsheets save it.

#ifndef BLUELIGHT_RULES_LOAD_TEXT_FILE_H_
#define BLUELIGHT_RULES_LOAD_TEXT_FILE_H_

#include <optional>
#include <string>

namespace bluelight {

// Drops a byte-order mark, turns UTF-16 into UTF-8, and turns the line ends of a file that has only
// CRs into LFs. Other bytes stay as they are. Nothing if it is broken UTF-16.
[[nodiscard]] std::optional<std::string> DecodeText(std::string bytes);

inline constexpr std::string_view kBrokenUtf16 =
    "the file begins as UTF-16 but is not valid UTF-16";

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_TEXT_FILE_H_
