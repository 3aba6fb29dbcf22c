// Text for a page.

#ifndef BLUELIGHT_TOOLS_PAGE_HTML_H_
#define BLUELIGHT_TOOLS_PAGE_HTML_H_

#include <string>
#include <string_view>

#include "parser/writer.h"
#include "tools/cli/output.h"

namespace bluelight {

// For an element's text or a quoted attribute. Control characters and broken UTF-8 become \xNN.
[[nodiscard]] inline std::string Html(std::string_view text) {
  const std::string printable = Printable(text);
  std::string storage(6 * printable.size(), '\0');
  Writer out(storage);
  out.Add(XmlText{printable});
  return std::string(out.text());
}

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_HTML_H_
