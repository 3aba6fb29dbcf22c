#include "rules/sip/emergency_identifiers.h"

#include <algorithm>
#include <array>

#include "parser/text.h"

namespace bluelight {
namespace {

bool IsLetterOrDigit(char c) { return IsDigit(c) || (ToLower(c) >= 'a' && ToLower(c) <= 'z'); }

// How much of `text` is labels with dots between them (RFC 5031 3).
size_t WellFormedLength(std::string_view text) {
  size_t length = 0;
  for (size_t begin = 0; begin < text.size(); begin = length + 1) {
    size_t end = begin;
    while (end < text.size() && (IsLetterOrDigit(text[end]) || text[end] == '-')) ++end;
    if (end == begin || text[begin] == '-' || text[end - 1] == '-') break;
    length = end;
    if (end == text.size() || text[end] != '.') break;
  }
  return length;
}

// A malformed tail after `sos` loses only the sub-service. The call is still an emergency call.
std::optional<EmergencyMatch> MatchUrn(std::string_view text, bool is_wrapped) {
  if (!StartsWithIgnoreCase(text, "sos")) return std::nullopt;
  std::string_view tail = text.substr(3);
  const char end = tail.empty() ? '.' : TakeUnescaped(tail);
  const bool begins_port = end == ':' && (is_wrapped || (!tail.empty() && IsDigit(tail[0])));
  if (!begins_port && std::string_view(".;?#@").find(end) == std::string_view::npos)
    return std::nullopt;
  const size_t length = WellFormedLength(text);
  return EmergencyMatch{text.substr(0, length), length == text.size() && !is_wrapped
                                                    ? EmergencyMatch::Form::kUrn
                                                    : EmergencyMatch::Form::kDamagedUrn};
}

// A stack that knows only SIP URIs takes the URN for a user or a host, and may escape its colons.
std::optional<EmergencyMatch> MatchWrappedUrn(std::string_view text) {
  for (const char wanted : kServiceUrnPrefix) {
    if (text.empty() || ToLower(TakeUnescaped(text)) != wanted) return std::nullopt;
  }
  return MatchUrn(text, true);
}

}  // namespace

std::string_view ReportedService(const std::optional<EmergencyMatch>& match, ServiceRoom& room) {
  std::string_view service = match ? match->full_service() : "";
  if (std::ranges::all_of(service, [](char c) { return ToLower(c) == c; })) return service;
  if (service.size() > room.size()) service = service.substr(0, service.rfind('.', room.size()));
  return {room.data(), std::ranges::transform(service, room.data(), ToLower).out};
}

bool IsWithinService(std::string_view service, std::string_view ancestor) {
  return StartsWithIgnoreCase(service, ancestor) &&
         (service.size() == ancestor.size() || service[ancestor.size()] == '.');
}

bool IsEmergencyService(std::string_view service) {
  return IsWithinService(service, "sos") && WellFormedLength(service) == service.size();
}

std::optional<ServiceId> EmergencyIdentifiers::AddService(std::string_view service) {
  const size_t index = std::ranges::find(services_, service) - services_.begin();
  if (index == kMaxServices) return std::nullopt;
  if (index == services_.size()) services_.emplace_back(service);
  return static_cast<ServiceId>(index);
}

void EmergencyIdentifiers::AddNumber(std::string digits, ServiceId service, bool local) {
  numbers_.push_back({std::move(digits), service, local});
}

std::optional<EmergencyMatch> EmergencyIdentifiers::Match(std::string_view request_uri) const {
  if (StartsWithIgnoreCase(request_uri, kServiceUrnPrefix)) {
    const std::string_view name = request_uri.substr(kServiceUrnPrefix.size());
    if (!allows_tests_ || !StartsWithIgnoreCase(name, kTestPrefix)) return MatchUrn(name, false);
    const std::string_view tested = name.substr(kTestPrefix.size());
    if (!IsEmergencyService(tested)) return std::nullopt;
    return EmergencyMatch{.service = tested, .is_test = true};
  }
  if (StartsWithIgnoreCase(request_uri, "tel:")) return MatchNumber(request_uri.substr(4));
  const bool secure = StartsWithIgnoreCase(request_uri, "sips:");
  if (!secure && !StartsWithIgnoreCase(request_uri, "sip:")) return std::nullopt;

  const std::string_view rest = request_uri.substr(secure ? 5 : 4);
  if (const std::optional<EmergencyMatch> wrapped = MatchWrappedUrn(rest)) return wrapped;
  if (const size_t at = rest.find('@'); at != std::string_view::npos) {
    return MatchNumber(rest.substr(0, at));
  }
  // Some phones dial sip:112. With a dot it is an address, such as 1.1.2.2.
  const std::string_view host = rest.substr(0, rest.find(';'));
  return host.find('.') == std::string_view::npos ? MatchNumber(host) : std::nullopt;
}

std::optional<EmergencyMatch> EmergencyIdentifiers::MatchNumber(std::string_view dialled) const {
  std::array<char, kMaxDigits> digits{};
  size_t count = 0;
  while (!dialled.empty()) {
    const char c = TakeUnescaped(dialled);
    if (c == ';' || c == ':' || c == '?') break;
    if (c == '-' || c == '.' || c == '(' || c == ')' || c == ' ') continue;
    if (count == digits.size()) return std::nullopt;
    digits[count++] = c;
  }
  const auto found =
      std::ranges::find(numbers_, std::string_view(digits.data(), count), &Number::digits);
  if (found == numbers_.end()) return std::nullopt;
  return EmergencyMatch{services_[found->service], EmergencyMatch::Form::kNumber};
}

ServiceId EmergencyIdentifiers::Nearest(std::string_view service) const {
  size_t nearest = kSos;
  for (size_t id = 1; id < services_.size(); ++id) {
    if (services_[id].size() > services_[nearest].size() &&
        IsWithinService(service, services_[id])) {
      nearest = id;
    }
  }
  return static_cast<ServiceId>(nearest);
}

std::optional<ServiceId> EmergencyIdentifiers::Parent(ServiceId service) const {
  if (service == kSos) return std::nullopt;
  const std::string_view name = Name(service);
  return Nearest(name.substr(0, name.rfind('.')));
}

// A token may name a service that a sibling node or an earlier configuration had.
std::string_view EmergencyIdentifiers::Name(ServiceId service) const {
  return services_[service < services_.size() ? service : kSos];
}

std::string_view EmergencyIdentifiers::NumberFor(ServiceId service) const {
  for (const bool local : {true, false}) {
    for (std::optional<ServiceId> id = service; id; id = Parent(*id)) {
      for (const Number& number : numbers_) {
        if (number.local == local && number.service == *id) return number.digits;
      }
    }
    // Any local number beats a foreign one that the caller could not dial here.
    if (!numbers_.empty() && numbers_.front().local) return numbers_.front().digits;
  }
  return "112";  // Every handset knows it (TS 22.101 10.1.1).
}

}  // namespace bluelight
