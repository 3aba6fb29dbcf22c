// Asks a LoST server which PSAPs serve a place (RFC 5222).

#ifndef BLUELIGHT_RULES_LOCATION_LOST_H_
#define BLUELIGHT_RULES_LOCATION_LOST_H_

#include <boost/container/static_vector.hpp>

#include "rules/base/xml.h"
#include "rules/config/geometry/place.h"

namespace bluelight {

inline constexpr std::string_view kLostType = "application/lost+xml";

// `service` is such as "sos.fire".
void WriteFindService(Writer& out, const Place& place, std::string_view service);

class LostReader final : private XmlHandler {
 public:
  static constexpr size_t kMaxUris = 7;

  // Returns why the response gives no PSAP. Empty if it gives one.
  [[nodiscard]] std::string_view Read(XmlReader& xml, std::string_view response);
  // The SIP and tel URIs, in the server's order. They last until the next read.
  [[nodiscard]] std::span<const std::string_view> uris() const {
    return {uris_.data(), uris_.size()};
  }

 private:
  void OnDocument() override;
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override;
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override;

  boost::container::static_vector<std::string_view, kMaxUris> uris_;
  std::array<char, 2048> uri_storage_{};
  Writer uri_text_{uri_storage_};
  std::array<char, 96> refusal_storage_{};
  Writer refusal_{refusal_storage_};
  bool is_error_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_LOST_H_
