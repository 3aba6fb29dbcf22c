// Reads XML with Expat, in memory of its own. So no document can take more than that memory, and
// only a rare character set calls the allocator (charset.h).

#ifndef BLUELIGHT_RULES_BASE_XML_H_
#define BLUELIGHT_RULES_BASE_XML_H_

#include <cstddef>
#include <string_view>

#include "rules/base/charset.h"
#include "rules/base/scratch.h"
#include "rules/base/xml_names.h"

namespace bluelight {

class XmlAttributes {
 public:
  XmlAttributes(const char** pairs, const XmlScope& scope) : pairs_(pairs), scope_(&scope) {}

  // The value of one that is in no namespace. Empty if it is absent.
  [[nodiscard]] std::string_view operator[](std::string_view name) const;
  // Takes off the first that declares no namespace. False if none is left.
  [[nodiscard]] bool Take(XmlName& name, std::string_view& value);

 private:
  const char** pairs_;
  const XmlScope* scope_;
};

// All text is UTF-8, and lasts until the callback returns. The root has depth 0.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;

  // A document may be read again in another encoding, and then begins again.
  virtual void OnDocument() = 0;
  virtual void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) = 0;
  // `text` is all that stands between this end tag and the tag before it.
  virtual void OnEnd(const XmlName& name, std::string_view text, size_t depth) = 0;
};

class XmlReader {
 public:
  static constexpr size_t kMaxDepth = 64;
  static constexpr size_t kMaxElements = 16384;

  // Returns why the document cannot be read, or nothing if it can. What follows the root element is
  // ignored. A document that defines entities or any other DTD content is refused. `charset` is the
  // parameter of its media type, if it has one.
  [[nodiscard]] std::string_view Read(std::string_view document, XmlHandler& handler,
                                      std::string_view charset = {});

 private:
  struct Pass;

  Scratch memory_{size_t{2} << 20U};
  Scratch text_;
  Scratch utf8_;
  Transcoder transcoder_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_XML_H_
