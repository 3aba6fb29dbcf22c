#include "rules/load/reference_reader.h"

#include <absl/strings/str_format.h>

#include <algorithm>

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

}  // namespace

void ReferenceReader::Read(const std::vector<Setting>& items, uint32_t pool) {
  for (const Setting& item : items) {
    const std::optional<std::string> text = item.String();
    if (!text) continue;
    const std::vector<std::string> range = Expand(*text);
    std::string error = range.empty() ? R"(is not a range, such as "tel:+12025550100..199")" : "";
    for (const std::string& reference : range) {
      error = Check(reference);
      if (!error.empty()) break;
      lrf_.references.push_back(reference);
      lrf_.pool_of.push_back(pool);
    }
    if (!error.empty()) item.Error('"' + *text + "\" " + error);
  }
}

std::string ReferenceReader::Check(const std::string& reference) {
  Uri uri;
  if (!Parse(reference, uri) || (!uri.is_sip() && uri.scheme != Scheme::kTel) ||
      !uri.headers.empty() || reference.size() > 200)
    return R"(is not a tel or SIP URI, such as "tel:+12025550100")";
  if (lrf_.references.size() == kMaxReferences)
    return absl::StrFormat("makes more than %d", kMaxReferences);
  for (; noted_ < lrf_.references.size(); ++noted_)
    seen_.insert(NumberKey(lrf_.references[noted_]));
  if (seen_.contains(NumberKey(reference))) return "repeats " + reference;
  return LooksNonDialable(DigitsOf(TelephoneNumber(uri)), config_)
             ? "could be taken for a non-dialable callback number"
             : "";
}

}  // namespace bluelight
