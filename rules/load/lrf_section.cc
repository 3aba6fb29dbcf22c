#include <absl/container/flat_hash_set.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_format.h>

#include "rules/load/sections.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

constexpr size_t kMaxReferences = 100'000;
constexpr size_t kDeviceDigits = 7;

// "tel:+12025550100..0199" stands for a hundred numbers. Empty if the range is malformed.
std::vector<std::string> Expand(const std::string& text) {
  const size_t dots = text.find("..");
  if (dots == std::string::npos) return {text};
  const std::string last = text.substr(dots + 2);
  const size_t stem = dots - std::min(last.size(), dots);
  const std::optional<uint32_t> from = ParseDecimal(text.substr(stem, dots - stem));
  const std::optional<uint32_t> to = ParseDecimal(last);
  std::vector<std::string> numbers;
  if (!from || !to || *to - *from >= kMaxReferences) return numbers;
  for (uint64_t number = *from; number <= *to; ++number) {
    numbers.push_back(absl::StrFormat("%s%0*d", text.substr(0, stem), last.size(), number));
  }
  return numbers;
}

std::string DigitsOf(std::string_view number) {
  std::string digits;
  std::ranges::copy_if(number, std::back_inserter(digits), IsDigit);
  return digits;
}

// Whether a reference number could be taken for a non-dialable callback number (5.12.2 step 4). The
// E-CSCF may be another process, so North America's form is always avoided.
bool LooksNonDialable(const std::string& digits, const Config& config) {
  const auto begins = [&digits](const std::string& prefix) {
    return digits.starts_with(prefix) && digits.size() == prefix.size() + kDeviceDigits;
  };
  return begins("911") || begins("1911") ||
         (config.ecscf && config.ecscf->callback_prefix &&
          begins(DigitsOf(*config.ecscf->callback_prefix)));
}

void ReadReferences(Section& section, const Config& config, std::vector<std::string>& references) {
  absl::flat_hash_set<std::string> seen;
  for (const Setting& item : section.Items("references")) {
    const std::optional<std::string> text = item.String();
    if (!text) continue;
    const std::vector<std::string> range = Expand(*text);
    std::string error = range.empty() ? R"(is not a range, such as "tel:+12025550100..199")" : "";
    for (const std::string& reference : range) {
      Uri uri;
      if (!Parse(reference, uri) || (!uri.is_sip() && uri.scheme != Scheme::kTel) ||
          !uri.headers.empty() || reference.size() > 200) {
        error = R"(is not a tel or SIP URI, such as "tel:+12025550100")";
        break;
      }
      const std::string digits = DigitsOf(TelephoneNumber(uri));
      if (LooksNonDialable(digits, config))
        error = "could be taken for a non-dialable callback number";
      if (!seen.insert(digits.empty() ? reference : digits).second) error = "repeats " + reference;
      if (references.size() == kMaxReferences)
        error = absl::StrFormat("makes more than %d", kMaxReferences);
      if (!error.empty()) break;
      references.push_back(reference);
    }
    if (!error.empty()) item.Error('"' + *text + "\" " + error);
  }
}

void ReadLocationServer(Section& section, LrfConfig& lrf) {
  const bool needed = lrf.delivery == LocationDelivery::kReference ||
                      lrf.delivery == LocationDelivery::kExternalBody;
  const std::optional<Setting> listen =
      needed ? section.Require("http_listen",
                               R"(where PSAPs fetch locations, such as "192.0.2.1:8443")")
             : section.Find("http_listen");
  if (listen) {
    lrf.http_listen =
        listen->Parsed([](const std::string& text) { return Endpoint::Parse(text, 0); },
                       R"(an IP address and port, such as "192.0.2.1:8443")");
    if (lrf.http_listen && lrf.http_listen->port == 0) listen->Error("give a port");
  }
  section.Read("https", lrf.https);
  const bool anywhere = lrf.http_listen && !lrf.http_listen->address.is_unicast();
  const std::optional<Setting> url =
      anywhere ? section.Require("url", "the URL by which PSAPs reach http_listen")
               : section.Find("url");
  const auto as_url = [](const std::string& text) {
    return HttpUrl::Parse(text) && text.size() < 200 &&
                   text.find_first_of("?#") == std::string::npos
               ? std::optional(text)
               : std::nullopt;
  };
  if (url) {
    lrf.url =
        url->Parsed(as_url, R"(a URL, such as "https://lrf.op.example/location")").value_or("");
  } else if (lrf.http_listen) {
    lrf.url = (lrf.https ? "https://" : "http://") + lrf.http_listen->ToString() + "/location";
  }
  if (!lrf.url.ends_with('/')) lrf.url += '/';
}

}  // namespace

LrfConfig ReadLrf(Section& section, const Config& config) {
  LrfConfig lrf;
  ReadReferences(section, config, lrf.references);
  section.Read("lifetime", lrf.lifetime);
  section.Read("location", lrf.delivery,
               {{"none", LocationDelivery::kNone},
                {"reference", LocationDelivery::kReference},
                {"external-body", LocationDelivery::kExternalBody},
                {"value", LocationDelivery::kValue}});
  ReadLocationServer(section, lrf);
  return lrf;
}

}  // namespace bluelight
