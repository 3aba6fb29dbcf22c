#include "rules/config/url.h"

#include <algorithm>

#include "parser/text.h"

namespace bluelight {

std::optional<HttpUrl> HttpUrl::Parse(std::string_view text) {
  HttpUrl url;
  url.secure = StartsWithIgnoreCase(text, "https://");
  const auto is_odd = [](char c) {
    return c <= ' ' || c > '~' || std::string_view("\\\"<>").find(c) != std::string_view::npos;
  };
  if ((!url.secure && !StartsWithIgnoreCase(text, "http://")) || std::ranges::any_of(text, is_odd))
    return std::nullopt;
  text.remove_prefix(url.secure ? 8 : 7);
  std::string_view authority = text.substr(0, text.find_first_of("/?"));
  url.path = text.substr(authority.size());

  const bool is_v6 = authority.starts_with('[');
  url.host = authority.substr(0, is_v6 ? authority.find(']') + 1 : authority.find(':'));
  const auto fits = [is_v6](char c) {
    return is_v6 ? HexValue(c) >= 0 || c == ':' || c == '[' || c == ']'
                 : IsDigit(c) || (ToLower(c) >= 'a' && ToLower(c) <= 'z') || c == '-' || c == '.';
  };
  authority.remove_prefix(url.host.size());
  const uint32_t named_port =
      authority.starts_with(':') ? ParseDecimal(authority.substr(1), UINT16_MAX).value_or(0) : 0;
  url.port = static_cast<uint16_t>(!authority.empty() ? named_port : url.secure ? 443 : 80);
  if (url.host.empty() || url.port == 0 || !std::ranges::all_of(url.host, fits))
    return std::nullopt;
  return url;
}

bool HttpUrl::SameServer(const HttpUrl& other) const {
  return secure == other.secure && port == other.port && EqualsIgnoreCase(host, other.host);
}

bool AllowList::Add(std::string_view origin) {
  std::string text =
      (origin.find("://") == std::string_view::npos ? "https://" : "") + std::string(origin);
  const size_t star = text.find("://*.");
  if (star != std::string::npos) text.erase(star + 3, 2);
  const std::optional<HttpUrl> url = HttpUrl::Parse(text);
  if (!url || (!url->path.empty() && url->path != "/")) return false;
  entries_.push_back({text, star != std::string::npos});
  return true;
}

bool AllowList::Entry::Covers(std::string_view host) const {
  const std::string_view listed = server().host;
  if (!subdomains) return EqualsIgnoreCase(host, listed);
  const size_t extra = host.size() - listed.size();
  return host.size() > listed.size() + 1 && host[extra - 1] == '.' &&
         EqualsIgnoreCase(host.substr(extra), listed);
}

bool AllowList::Allows(std::string_view url) const {
  const std::optional<HttpUrl> wanted = HttpUrl::Parse(url);
  return wanted && std::ranges::any_of(entries_, [&wanted](const Entry& entry) {
           const HttpUrl listed = entry.server();
           return listed.secure == wanted->secure && listed.port == wanted->port &&
                  entry.Covers(wanted->host);
         });
}

std::optional<HttpUrl> AllowList::ServerAt(std::string_view host) const {
  for (const Entry& entry : entries_) {
    if (entry.Covers(host)) return HttpUrl{entry.server().secure, host, entry.server().port};
  }
  return std::nullopt;
}

std::vector<std::string> AllowList::Origins() const {
  std::vector<std::string> origins;
  for (const Entry& entry : entries_) {
    if (!entry.subdomains) origins.push_back(entry.origin);
  }
  return origins;
}

}  // namespace bluelight
