#include "rules/transaction/extensions.h"

#include <algorithm>

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr std::string_view kSecAgree = "sec-agree";

bool IsSupported(const Config& config, std::string_view tag) {
  return std::ranges::any_of(config.proxy_extensions,
                             [tag](std::string_view own) { return EqualsIgnoreCase(own, tag); });
}

bool NamesTag(const ValueReader<Token>& option, std::string_view tag) {
  return option.well_formed() ? EqualsIgnoreCase(option.value().name, tag)
                              : ContainsIgnoreCase(option.text(), tag);
}

bool RequiresAgreement(const Message& message, HeaderId id) {
  for (ValueReader<Token> option(message, id); option.Next();) {
    if (NamesTag(option, kSecAgree)) return true;
  }
  return false;
}

// `mediasec` is the security agreement for media (TS 24.229 7.2A.7). The empty value that a stray
// comma leaves is removed too.
bool NamesSecurityAgreement(const ValueReader<Token>& option) {
  return NamesTag(option, kSecAgree) || NamesTag(option, "mediasec") || option.text().empty();
}

}  // namespace

std::optional<Reply> CheckExtensions(const Config& config, const Request& request, Writer scratch) {
  const Message& message = request.message;
  const auto add = [&scratch](std::string_view tag) {
    scratch.Add(std::string_view(scratch.size() == 0 ? "Unsupported: " : ", "), tag);
  };
  // We remove `sec-agree` as the first hop, so we must refuse it in Require as well.
  const bool lacks_agreement = request.method == Method::kRegister &&
                               !IsSupported(config, kSecAgree) &&
                               (RequiresAgreement(message, HeaderId::kProxyRequire) ||
                                RequiresAgreement(message, HeaderId::kRequire));
  if (lacks_agreement) add(kSecAgree);
  for (ValueReader<Token> option(message, HeaderId::kProxyRequire);
       !request.is_emergency() && option.Next();) {
    const bool is_listed = lacks_agreement && NamesTag(option, kSecAgree);
    if (option.well_formed() && !is_listed && !IsSupported(config, option.text()))
      add(option.value().name);
  }
  if (scratch.size() == 0) return std::nullopt;
  scratch.Add("\r\n");
  const bool by_proxy_require = message.Find(HeaderId::kProxyRequire) != nullptr;
  return Reply{
      .status = 420,
      .counter = Counter::kRefusedExtension,
      .cause = "an extension is not supported",
      .subject = HeaderName(by_proxy_require ? HeaderId::kProxyRequire : HeaderId::kRequire),
      .headers = scratch.overflowed() ? std::string_view() : scratch.text()};
}

bool RequiresUnsupported(const Config& config, const Message& request) {
  for (ValueReader<Token> option(request, HeaderId::kProxyRequire); option.Next();) {
    if (!IsSupported(config, option.text())) return true;
  }
  return false;
}

void RemoveUnsupported(const Config& config, Editor& editor) {
  editor.RemoveValuesIf<Token>(
      HeaderId::kProxyRequire, [&config](const ValueReader<Token>& option) {
        return NamesSecurityAgreement(option) || !IsSupported(config, option.text());
      });
  // Another vendor's P-CSCF may have left `sec-agree` in Require.
  RemoveSecurityAgreement(editor, HeaderId::kRequire);
}

void RemoveSecurityAgreement(Editor& editor, HeaderId id) {
  const Message& message = editor.message();
  for (const Field* field = message.Find(id); field != nullptr; field = message.Next(*field)) {
    if (!ContainsIgnoreCase(message.Value(*field), "sec")) continue;
    editor.RemoveValuesIf<Token>(id, NamesSecurityAgreement);
    return;
  }
}

}  // namespace bluelight
