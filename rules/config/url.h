// HTTP URLs, and the list of servers that we may ask for a location.
//
// A handset writes these URLs. So they are read strictly: whatever an HTTP library might take for
// another host than we do is refused.

#ifndef BLUELIGHT_RULES_CONFIG_URL_H_
#define BLUELIGHT_RULES_CONFIG_URL_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bluelight {

struct HttpUrl {
  [[nodiscard]] static std::optional<HttpUrl> Parse(std::string_view text);
  [[nodiscard]] bool SameServer(const HttpUrl& other) const;

  bool secure = false;
  std::string_view host;
  uint16_t port = 0;
  std::string_view path;  // With the query.
};

class AllowList {
 public:
  // "https://lis.example", "http://192.0.2.5:8080", "https://*.lis.example", or a host alone for
  // HTTPS. False if it is none of these.
  [[nodiscard]] bool Add(std::string_view origin);
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] bool Allows(std::string_view url) const;
  // The scheme and port of the first entry that allows that host, and the host itself.
  [[nodiscard]] std::optional<HttpUrl> ServerAt(std::string_view host) const;
  // The entries that name one host each.
  [[nodiscard]] std::vector<std::string> Origins() const;

 private:
  struct Entry {
    [[nodiscard]] HttpUrl server() const { return HttpUrl::Parse(origin).value_or(HttpUrl()); }
    [[nodiscard]] bool Covers(std::string_view host) const;

    std::string origin;
    bool subdomains;  // Matches the host's subdomains, and not the host itself.
  };

  std::vector<Entry> entries_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_URL_H_
