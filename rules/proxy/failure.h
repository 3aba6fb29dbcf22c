// How an attempt to deliver a request has failed (RFC 3261 16.7 to 16.9).

#ifndef BLUELIGHT_RULES_PROXY_FAILURE_H_
#define BLUELIGHT_RULES_PROXY_FAILURE_H_

#include <cstdint>

namespace bluelight {

struct Failure {
  enum class Cause : uint8_t {
    kResponse,     // A final response other than 2xx.
    kTimeout,      // No final response came in time.
    kUnreachable,  // There was a transport error, or no server to send to.
  };

  [[nodiscard]] constexpr bool has_response() const { return cause == Cause::kResponse; }
  [[nodiscard]] constexpr bool is_unreachable() const { return cause == Cause::kUnreachable; }

  Cause cause;
  uint16_t status = 0;  // The response's status, if there was one.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_FAILURE_H_
