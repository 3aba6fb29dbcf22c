// The messages by which a LoST server says which PSAPs serve a place (RFC 5222).

#ifndef BLUELIGHT_RULES_LOCATION_LOST_H_
#define BLUELIGHT_RULES_LOCATION_LOST_H_

#include "rules/base/xml.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

inline constexpr std::string_view kLostType = "application/lost+xml";
inline constexpr std::string_view kLostNamespace = "urn:ietf:params:xml:ns:lost1";

// `service` is such as "sos.fire", in lower case.
void WriteFindService(Writer& out, const Place& place, std::string_view service);
void WriteGetServiceBoundary(Writer& out, std::string_view key);

struct LostMapping {
  static constexpr size_t kMaxUris = 7;

  std::string_view uris;     // The SIP and tel URIs in the server's order, a line each.
  std::string_view service;  // Such as "sos". It may be another than was asked for.
};

struct LostResponse {
  enum class Kind : uint8_t {
    kMapping,
    kRedirect,
    kNoSuchService,  // Here, or anywhere. A more general service may still be known.
    kRefusal,
  };

  Kind kind = Kind::kRefusal;
  std::string_view cause;   // Why there is no mapping.
  std::string_view target;  // Of a redirect.
  LostMapping mapping;
  bool is_substituted = false;

  // What a cache needs. `expires` is empty if there are several mappings.
  std::string_view expires;
  bool has_boundary = false;
  std::string_view boundary_key;
};

class LostReader final : private XmlHandler {
 public:
  // The views last until the next read.
  [[nodiscard]] const LostResponse& Read(XmlReader& xml, std::string_view document);

 private:
  void OnDocument() override;
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override;
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override;
  void Refuse(std::string_view element);

  LostResponse response_;
  std::string_view root_;
  bool in_mapping_ = false;
  size_t mappings_ = 0;
  size_t uri_count_ = 0;
  std::array<char, 2048> uri_storage_{};
  Writer uris_{uri_storage_};
  std::array<char, 2048> text_storage_{};
  Writer texts_{text_storage_};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOST_H_
