// SIP text for tests. It reads with plain string operations, so that the parser under test is not
// also the judge.

#ifndef BLUELIGHT_TESTS_SUPPORT_SIP_H_
#define BLUELIGHT_TESTS_SUPPORT_SIP_H_

#include <string>
#include <vector>

#include "rules/base/endpoint.h"
#include "rules/base/priority.h"
#include "rules/base/time.h"

namespace bluelight {

using Lines = std::vector<std::string>;

// Adds Content-Length.
[[nodiscard]] std::string Wire(const std::string& start, const Lines& headers,
                               const std::string& body = "");
[[nodiscard]] std::string UriOf(const std::string& value);
// The address and port in a SIP URI, or in a value that holds one.
[[nodiscard]] Endpoint AddressOf(const std::string& value);
[[nodiscard]] Endpoint At(const std::string& text);
[[nodiscard]] Lines operator+(Lines first, const Lines& second);

struct Sip {
  [[nodiscard]] std::string start() const { return raw.substr(0, raw.find("\r\n")); }
  // The method or the status code.
  [[nodiscard]] std::string kind() const;
  [[nodiscard]] std::string uri() const;
  [[nodiscard]] std::string body() const { return raw.substr(raw.find("\r\n\r\n") + 4); }
  // Every value of a header, across its lines and commas.
  [[nodiscard]] Lines All(const std::string& name) const;
  [[nodiscard]] Lines Uris(const std::string& name) const;
  // The values again as header lines.
  [[nodiscard]] Lines Copy(const Lines& names) const;
  [[nodiscard]] std::string operator[](const std::string& name) const;

  std::string raw;
  Flow flow;  // As the node sees it.
  Priority priority = Priority::kOrdinary;
  Time time{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_SIP_H_
