#include "tests/support/sip.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <stdexcept>

namespace bluelight {
namespace {

void SplitList(const std::string& text, Lines& values) {
  std::string value;
  char closer = 0;
  for (const char c : text + ",") {
    if (c == ',' && closer == 0) {
      values.emplace_back(absl::StripAsciiWhitespace(value));
      value.clear();
      continue;
    }
    if (closer == 0 && (c == '"' || c == '<')) {
      closer = c == '"' ? '"' : '>';
    } else if (c == closer) {
      closer = 0;
    }
    value += c;
  }
  if (!value.empty())
    values.emplace_back(absl::StripAsciiWhitespace(value.substr(0, value.size() - 1)));
}

}  // namespace

std::string Wire(const std::string& start, const Lines& headers, const std::string& body) {
  return absl::StrCat(start, "\r\n", absl::StrJoin(headers, "\r\n"),
                      "\r\nContent-Length: ", body.size(), "\r\n\r\n", body);
}

std::string UriOf(const std::string& value) {
  const size_t open = value.find('<');
  if (open == std::string::npos) return value;
  return value.substr(open + 1, value.find('>', open) - open - 1);
}

Endpoint At(const std::string& text) {
  const std::optional<Endpoint> endpoint = Endpoint::Parse(text);
  if (!endpoint) throw std::runtime_error("no address: " + text);
  return *endpoint;
}

Endpoint AddressOf(const std::string& value) {
  std::string uri = UriOf(value);
  uri.erase(0, uri.find(absl::StrContains(uri, '@') ? '@' : ':') + 1);
  return At(uri.substr(0, uri.find(';')));
}

Lines operator+(Lines first, const Lines& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::string Sip::kind() const {
  return raw.starts_with("SIP/") ? uri() : raw.substr(0, raw.find(' '));
}

std::string Sip::uri() const {
  const Lines words = absl::StrSplit(start(), ' ');
  return words.at(1);
}

Lines Sip::All(const std::string& name) const {
  Lines values;
  const Lines lines = absl::StrSplit(raw.substr(0, raw.find("\r\n\r\n")), "\r\n");
  for (const std::string& line : lines) {
    if (absl::StartsWithIgnoreCase(line, name + ":"))
      SplitList(line.substr(name.size() + 1), values);
  }
  return values;
}

Lines Sip::Uris(const std::string& name) const {
  Lines uris = All(name);
  for (std::string& value : uris) value = UriOf(value);
  return uris;
}

Lines Sip::Copy(const Lines& names) const {
  Lines lines;
  for (const std::string& name : names) {
    for (const std::string& value : All(name)) lines.push_back(absl::StrCat(name, ": ", value));
  }
  return lines;
}

std::string Sip::operator[](const std::string& name) const {
  return absl::StrJoin(All(name), ", ");
}

}  // namespace bluelight
