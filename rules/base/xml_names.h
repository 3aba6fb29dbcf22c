// XML namespaces, read as real location objects need: white space in a namespace does not count,
// and a customary prefix has its customary namespace even where nobody has declared it.

#ifndef BLUELIGHT_RULES_BASE_XML_NAMES_H_
#define BLUELIGHT_RULES_BASE_XML_NAMES_H_

#include <array>
#include <boost/container/static_vector.hpp>
#include <string_view>

namespace bluelight {

inline constexpr std::string_view kXmlNamespace = "http://www.w3.org/XML/1998/namespace";
inline constexpr std::string_view kPidfNamespace = "urn:ietf:params:xml:ns:pidf";
inline constexpr std::string_view kGeoprivNamespace = "urn:ietf:params:xml:ns:pidf:geopriv10";
inline constexpr std::string_view kCivicNamespace =
    "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";
inline constexpr std::string_view kCivicExtensionNamespace =
    "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext";
inline constexpr std::string_view kGmlNamespace = "http://www.opengis.net/gml";

struct XmlName {
  std::string_view space;  // The namespace. Empty if there is none.
  std::string_view local;
};

// The prefixes that are declared at one point of a document.
class XmlScope {
 public:
  static constexpr size_t kMaxNamespace = 256;
  static constexpr size_t kMaxPrefixes = 128;

  [[nodiscard]] static bool IsDeclaration(std::string_view attribute) {
    return attribute == "xmlns" || attribute.starts_with("xmlns:");
  }

  // Takes an `xmlns` attribute of the element at that depth. False if it is over a limit.
  [[nodiscard]] bool Declare(std::string_view attribute, std::string_view value, size_t depth);
  // The element at that depth has ended.
  void Leave(size_t depth);

  [[nodiscard]] XmlName OfElement(std::string_view name) const;
  // An attribute without a prefix is in no namespace. One whose prefix is unknown has no name.
  [[nodiscard]] XmlName OfAttribute(std::string_view name) const;

 private:
  struct Binding {
    std::string_view prefix;
    std::string_view space;
    size_t depth;
  };

  boost::container::static_vector<Binding, kMaxPrefixes> bindings_;
  std::array<char, 16384> texts_;
  size_t used_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_XML_NAMES_H_
