#include "rules/base/xml_names.h"

#include <algorithm>
#include <utility>

#include "parser/text.h"

namespace bluelight {
namespace {

constexpr auto kCustomaryPrefixes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"xml", kXmlNamespace},
    {"xsi", "http://www.w3.org/2001/XMLSchema-instance"},
    {"pidf", kPidfNamespace},
    {"dm", "urn:ietf:params:xml:ns:pidf:data-model"},
    {"gp", kGeoprivNamespace},
    {"geopriv", kGeoprivNamespace},
    {"pidflo", "http://www.opengis.net/pidflo/1.0"},
    {"gbp", "urn:ietf:params:xml:ns:pidf:geopriv10:basicPolicy"},
    {"ca", kCivicNamespace},
    {"cl", "urn:ietf:params:xml:ns:pidf:geopriv10:civicLoc"},
    {"cae", kCivicExtensionNamespace},
    {"con", "urn:ietf:params:xml:ns:geopriv:conf"},
    {"gml", kGmlNamespace},
    {"gs", "http://www.opengis.net/pidflo/1.0"},
});

}  // namespace

bool XmlScope::Declare(std::string_view attribute, std::string_view value, size_t depth) {
  const std::string_view prefix = attribute.substr(std::min(attribute.size(), sizeof "xmlns"));
  if (bindings_.size() == kMaxPrefixes || value.size() > kMaxNamespace ||
      prefix.size() + value.size() > texts_.size() - used_)
    return false;
  char* begin = texts_.data() + used_;
  char* middle = std::ranges::copy(prefix, begin).out;
  char* end = std::ranges::remove_copy_if(value, middle, IsSpace).out;
  bindings_.push_back({{begin, middle}, {middle, end}, depth});
  used_ = end - texts_.data();
  return true;
}

void XmlScope::Leave(size_t depth) {
  for (; !bindings_.empty() && bindings_.back().depth >= depth; bindings_.pop_back())
    used_ = bindings_.back().prefix.data() - texts_.data();
}

XmlName XmlScope::OfElement(std::string_view name) const {
  const size_t colon = name.rfind(':');
  const std::string_view prefix = name.substr(0, colon != std::string_view::npos ? colon : 0);
  const std::string_view local = name.substr(colon + 1);
  for (size_t at = bindings_.size(); at-- > 0;) {
    if (bindings_[at].prefix == prefix) return {bindings_[at].space, local};
  }
  for (const auto& [customary, space] : kCustomaryPrefixes) {
    if (customary == prefix) return {space, local};
  }
  return {{}, local};
}

XmlName XmlScope::OfAttribute(std::string_view name) const {
  if (name.find(':') == std::string_view::npos) return {{}, name};
  const XmlName found = OfElement(name);
  return !found.space.empty() ? found : XmlName();
}

}  // namespace bluelight
