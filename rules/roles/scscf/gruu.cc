#include "rules/roles/scscf/gruu.h"

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr std::string_view kTemporaryPrefix = "tgruu.";
constexpr size_t kGruuPart = 16;

uint64_t MaskFor(const Signer& signer, uint64_t salt) {
  return signer.Hash(kTemporaryPrefix, salt);
}

uint64_t DeviceOf(const Signer& signer, uint64_t salt, const Contact& contact) {
  return signer.Hash(salt, contact.key, contact.instance, contact.call_id);
}

}  // namespace

void WriteGruus(Writer& out, const Context& context, const Uri& identity, const Contact& contact,
                std::string_view instance) {
  const bool emergency = contact.priority == Priority::kEmergency;
  const std::string_view host = identity.is_sip() ? identity.host : context.config->network;
  out.Add(";pub-gruu=\"sip:", identity.user, "@", host,
          Verbatim{identity.is_sip() ? "" : ";user=phone"}, Verbatim{emergency ? ";sos" : ""},
          ";gr=");
  for (size_t colon = 0; (colon = instance.find(':')) != std::string_view::npos;
       instance.remove_prefix(colon + 1))
    out.Add(Escaped{instance.substr(0, colon)}, ":");
  out.Add(Escaped{instance}, "\"");
  if (emergency) return;
  const Signer& signer = context.signer;
  const uint64_t salt = signer.Hash(context.identity.instance, contact.serial);
  out.Add(";temp-gruu=\"sip:", kTemporaryPrefix, Hex{salt},
          Hex{contact.key ^ MaskFor(signer, salt)}, Hex{DeviceOf(signer, salt, contact)}, "@", host,
          ";gr\"");
}

std::optional<TemporaryGruu> TemporaryGruu::Read(const Signer& signer, const Uri& uri) {
  if (!uri.user.starts_with(kTemporaryPrefix) ||
      uri.user.size() != kTemporaryPrefix.size() + (3 * kGruuPart))
    return std::nullopt;
  const auto part = [&uri](size_t index) {
    return HexNumber(uri.user.substr(kTemporaryPrefix.size() + (index * kGruuPart), kGruuPart));
  };
  TemporaryGruu gruu;
  gruu.salt_ = part(0);
  gruu.subscriber_ = part(1) ^ MaskFor(signer, gruu.salt_);
  gruu.device_ = part(2);
  return gruu;
}

bool TemporaryGruu::Names(const Signer& signer, const Contact& contact) const {
  return device_ == DeviceOf(signer, salt_, contact);
}

}  // namespace bluelight
