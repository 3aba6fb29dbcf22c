#include "rules/roles/ecscf/caller_identity.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

constexpr uint32_t kSevenDigits = 10'000'000;

// The digits of a device's URN up to its check digit, in that base. Hyphens may be missing.
std::optional<uint64_t> ReadDigits(std::string_view urn, std::string_view prefix, int base) {
  if (!StartsWithIgnoreCase(urn, prefix)) return std::nullopt;
  uint64_t value = 0;
  size_t count = 0;
  for (const char c : urn.substr(prefix.size())) {
    if (c == '-') continue;
    if (HexValue(c) < 0 || HexValue(c) >= base) break;
    value = (value * base) + HexValue(c);
    if (++count == 14) return value;
  }
  return std::nullopt;
}

// In a SIP URI, `cpc` and `oli` stand in the user part, since they are parameters of the number
// (7.2A.12).
void WriteWithCategory(Writer& out, const Uri& uri, const EcscfConfig* policy) {
  const std::string_view number = TelephoneNumber(uri);
  if (policy == nullptr || number.empty()) {
    out.Add(uri.text.substr(0, uri.text.size() - uri.headers.size()));
    return;
  }
  std::string_view parameters = uri.is_sip() ? uri.user.substr(number.size()) : uri.parameters;
  const std::string_view rest(parameters.end(), uri.headers.data());
  out.Add(std::string_view(uri.text.data(), number.end()));
  for (Parameter parameter; TakeParameter(parameters, parameter);) {
    const bool is_ours = (policy->cpc && EqualsIgnoreCase(parameter.name, "cpc")) ||
                         (!policy->oli.empty() && EqualsIgnoreCase(parameter.name, "oli"));
    if (!is_ours) out.Add(parameter.text);
  }
  out.Add(Verbatim{policy->cpc ? ";cpc=emergency" : ""},
          Verbatim{policy->oli.empty() ? "" : ";oli="}, policy->oli, rest);
}

// Some LRFs leave out the brackets, the host, or even the scheme. Returns whether `text` was usable
// as an identity.
bool AddIdentity(Editor& editor, std::string_view text, const EcscfConfig* category,
                 std::string_view network) {
  std::array<char, 1024> storage;
  Writer out(storage);
  text = SplitAddress(text, Brackets::kInnermost).uri;
  const std::string_view bare = text.substr(StartsWithIgnoreCase(text, "sip:") ? 4 : 0);
  const std::string_view number = bare.substr(0, bare.find(';'));
  if (!number.empty() && number.find_first_not_of("+0123456789-") == std::string_view::npos) {
    out.Add("tel:", number);
    if (!number.starts_with('+')) out.Add(";phone-context=", network);
    text = out.text();
  }
  Uri uri;
  if (!Parse(text, uri) || (!uri.is_sip() && uri.scheme != Scheme::kTel)) return false;
  const size_t start = out.size();
  WriteWithCategory(out, uri, category);
  if (!out.overflowed())
    editor.AddHeader(HeaderId::kPAssertedIdentity, "<", out.text().substr(start), ">");
  return !out.overflowed();
}

bool AddReference(Editor& editor, std::string_view list, const EcscfConfig* category,
                  std::string_view network) {
  size_t added = 0;
  while (!list.empty() && added < 2)
    added += AddIdentity(editor, TakeListItem(list), category, network) ? 1 : 0;
  return added != 0;
}

// A device with no IMEI or MEID gets zeros. The prefix still shows that it has no credentials.
void AddCallbackNumber(const Context& context, const EcscfConfig* category, Editor& editor) {
  std::array<char, 32> storage{};
  Writer number(storage);
  number.Add(*context.config->ecscf->callback_prefix);
  const uint32_t digits = DeviceDigits(editor.message()).value_or(0);
  for (uint32_t unit = kSevenDigits / 10; unit != 0; unit /= 10) number.Add(digits / unit % 10);
  AddIdentity(editor, number.text(), category, context.config->network);
  context.Step("5.11.2 step 11", "no identity is asserted, so the non-dialable number ",
               number.text(), " is");
}

void AddCategory(const EcscfConfig& policy, Editor& editor) {
  for (ValueReader<Address> identity(editor.message(), HeaderId::kPAssertedIdentity);
       identity.Next();) {
    Address address = identity.value();
    if (!identity.well_formed()) continue;
    // This header has no parameters of its own, so without brackets they are the URI's.
    if (!address.bracketed && !Parse(identity.text(), address.uri)) continue;
    std::array<char, 1024> storage;
    Writer out(storage);
    WriteWithCategory(out, address.uri, &policy);
    if (TelephoneNumber(address.uri).empty() || out.overflowed()) continue;
    editor.Replace(address.uri.text, Verbatim{address.bracketed ? "" : "<"}, out.text(),
                   Verbatim{address.bracketed ? "" : ">"});
  }
}

}  // namespace

// A MEID's decimal form ends with its last six hexadecimal digits as one number.
std::optional<uint32_t> DeviceDigits(const Message& request) {
  const std::string_view contact = request.Value(HeaderId::kContact);
  Address address;
  const std::optional<Parameter> instance =
      FindParameter(request.ReadFirst(HeaderId::kContact, address) ? address.parameters : contact,
                    "+sip.instance");
  std::string_view urn = instance ? StripQuotes(instance->value) : std::string_view();
  if (urn.starts_with('<')) urn.remove_prefix(1);
  if (const std::optional<uint64_t> imei = ReadDigits(urn, "urn:gsma:imei:", 10))
    return *imei % kSevenDigits;
  if (const std::optional<uint64_t> meid = ReadDigits(urn, "urn:3gpp2:meid:", 16))
    return *meid % (1U << 24U) % kSevenDigits;
  return std::nullopt;
}

void EditAssertedIdentity(const Context& context, const IdentityEdits& edits, Editor& editor) {
  const EcscfConfig& policy = *context.config->ecscf;
  const EcscfConfig* category =
      edits.category && (policy.cpc || !policy.oli.empty()) ? &policy : nullptr;
  if (AddReference(editor, edits.reference, category, context.config->network)) {
    editor.RemoveAll(HeaderId::kPAssertedIdentity);
    context.Step("5.11.3 step c", "the LRF's reference ", edits.reference,
                 " becomes the asserted identity");
  } else if (editor.message().Find(HeaderId::kPAssertedIdentity) == nullptr) {
    if (!edits.callback_number || !policy.callback_prefix) return;
    AddCallbackNumber(context, category, editor);
  } else if (category != nullptr) {
    AddCategory(policy, editor);
  }
  if (category != nullptr)
    context.Step("5.11.2 step 12", "an asserted number gets the caller's category");
}

}  // namespace bluelight
