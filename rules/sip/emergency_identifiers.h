// Which Request-URIs call for help, and for which service (TS 24.229 5.2.10.1; RFC 5031).

#ifndef BLUELIGHT_RULES_SIP_EMERGENCY_IDENTIFIERS_H_
#define BLUELIGHT_RULES_SIP_EMERGENCY_IDENTIFIERS_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bluelight {

// One of the services that the configuration mentions.
using ServiceId = uint8_t;
inline constexpr ServiceId kSos = 0;

inline constexpr std::string_view kServiceUrnPrefix = "urn:service:";
inline constexpr std::string_view kTestPrefix = "test.";

struct EmergencyMatch {
  enum class Form : uint8_t {
    kUrn,         // Well formed, so it can stay.
    kDamagedUrn,  // With a broken tail, or wrapped as a SIP URI.
    kNumber,
  };

  // As the Request-URI has it, such as "test.sos.fire".
  [[nodiscard]] std::string_view full_service() const {
    const size_t before = is_test ? kTestPrefix.size() : 0;
    return {service.data() - before, service.size() + before};
  }

  std::string_view service;  // Such as "sos.fire", in the letter case it was sent in.
  Form form = Form::kUrn;
  // It is `urn:service:test.` and that service (RFC 6881 15): routed like a call for help, but
  // none.
  bool is_test = false;
};

using ServiceRoom = std::array<char, 128>;

// The full service in lower case, for reports. Empty if there is no match. One that must be copied
// for that loses the sub-services that `room` cannot hold.
[[nodiscard]] std::string_view ReportedService(const std::optional<EmergencyMatch>& match,
                                               ServiceRoom& room);

// Whether `service` is `ancestor` or one of its sub-services, in any letter case.
[[nodiscard]] bool IsWithinService(std::string_view service, std::string_view ancestor);

// "sos", alone or with well-formed labels after it.
[[nodiscard]] bool IsEmergencyService(std::string_view service);

class EmergencyIdentifiers {
 public:
  static constexpr size_t kMaxServices = 256;
  static constexpr size_t kMaxDigits = 24;

  // `service` is in lower case. Nothing if there are too many.
  [[nodiscard]] std::optional<ServiceId> AddService(std::string_view service);
  void AddNumber(std::string digits, ServiceId service, bool local);
  void AllowTestCalls() { allows_tests_ = true; }

  // Works on the text, so that a call with a broken parameter or host is still recognised.
  [[nodiscard]] std::optional<EmergencyMatch> Match(std::string_view request_uri) const;

  // The most specific configured service that `service` lies within.
  [[nodiscard]] ServiceId Nearest(std::string_view service) const;
  // The next more general configured service. `kSos` has none.
  [[nodiscard]] std::optional<ServiceId> Parent(ServiceId service) const;
  [[nodiscard]] std::string_view Name(ServiceId service) const;

  // A number that reaches the service, or a more general one. Local numbers come first.
  [[nodiscard]] std::string_view NumberFor(ServiceId service) const;
  [[nodiscard]] size_t number_count() const { return numbers_.size(); }

 private:
  struct Number {
    std::string digits;
    ServiceId service;
    bool local;
  };

  [[nodiscard]] std::optional<EmergencyMatch> MatchNumber(std::string_view dialled) const;

  std::vector<std::string> services_ = {"sos"};
  std::vector<Number> numbers_;
  bool allows_tests_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_EMERGENCY_IDENTIFIERS_H_
