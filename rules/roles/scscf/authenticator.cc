#include "rules/roles/scscf/authenticator.h"

#include <sodium.h>

#include <algorithm>

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kNoncePart = 16;

std::optional<std::string_view> CredentialsFor(const Message& request, std::string_view realm) {
  for (const Field* field = request.Find(HeaderId::kAuthorization); field != nullptr;
       field = request.Next(*field)) {
    Credentials credentials;
    // An IMS handset names itself in its first REGISTER, with an empty response.
    if (Parse(request.Value(*field), credentials) &&
        EqualsIgnoreCase(credentials.scheme, "Digest") &&
        ValueOf(credentials.parameters, "realm") == realm &&
        !ValueOf(credentials.parameters, "response").empty())
      return credentials.parameters;
  }
  return std::nullopt;
}

}  // namespace

Authenticator::Authenticator(Context& context)
    : context_(context), used_({context.sizes.registrations, 0}) {}

std::optional<Reply> Authenticator::Check(const Request& request, const Subscriber& subscriber) {
  const std::optional<std::string_view> given =
      CredentialsFor(request.message, context_.config->scscf->realm);
  const std::optional<size_t> algorithm = given ? FindDigestAlgorithm(*given) : std::nullopt;
  if (!algorithm || subscriber.secrets[*algorithm].empty()) return Challenge(subscriber, false);
  const StartLine& start = request.message.start();
  const DigestRequest credentials = {start.method_name, ValueOf(*given, "uri"),
                                     ValueOf(*given, "nonce"), ValueOf(*given, "nc"),
                                     ValueOf(*given, "cnonce")};
  if (ValueOf(*given, "qop") != "auth" || credentials.count.size() != 8 ||
      credentials.uri != start.target)
    return Reply{400, Counter::kRefusedMalformed,
                 "it needs qop=auth, a nonce count, and the Request-URI as its uri",
                 HeaderName(HeaderId::kAuthorization)};

  const DigestSum right = DigestResponse(*algorithm, subscriber.secrets[*algorithm], credentials);
  const std::string_view response = ValueOf(*given, "response");
  if (ValueOf(*given, "username") != subscriber.user || response.size() != right.text().size() ||
      sodium_memcmp(response.data(), right.text().data(), response.size()) != 0)
    return Reply{403, Counter::kRefusedCredentials, "the user or the password is wrong"};
  if (!Spend(subscriber, credentials)) return Challenge(subscriber, true);
  context_.Step("5.4.1.2.2A", subscriber.user, " has answered the challenge");
  return std::nullopt;
}

// The MAC covers the engine's instance, so a restart voids all nonces, whose records it loses.
uint64_t Authenticator::MacOf(const Subscriber& subscriber, uint64_t serial,
                              uint64_t issued) const {
  return context_.signer.Hash(context_.identity.instance, serial, issued,
                              std::string_view(subscriber.user));
}

Reply Authenticator::Challenge(const Subscriber& subscriber, bool stale) {
  const auto issued = static_cast<uint64_t>(context_.now.count());
  ++serial_;
  Writer out(headers_);
  for (size_t index = 0; index < kDigestAlgorithms.size(); ++index) {
    if (subscriber.secrets[index].empty()) continue;
    out.Add("WWW-Authenticate: Digest realm=", Quoted{context_.config->scscf->realm}, ", nonce=\"",
            Hex{serial_}, Hex{issued}, Hex{MacOf(subscriber, serial_, issued)},
            "\", algorithm=", kDigestAlgorithms[index].name, R"(, qop="auth")",
            Verbatim{stale ? ", stale=true" : ""}, "\r\n");
  }
  return {.status = 401,
          .counter = Counter::kChallengeSent,
          .headers = out.text(),
          .reason = "it is asked for its credentials"};
}

// False if the nonce is not ours or too old, or has had that count before.
bool Authenticator::Spend(const Subscriber& subscriber, const DigestRequest& credentials) {
  if (credentials.nonce.size() != 3 * kNoncePart) return false;
  const auto part = [&credentials](size_t index) {
    return HexNumber(credentials.nonce.substr(index * kNoncePart, kNoncePart));
  };
  const uint64_t serial = part(0);
  const uint64_t mac = MacOf(subscriber, serial, part(1));
  if (part(2) != mac) return false;
  const Time expires = Time(part(1)) + context_.config->scscf->nonce_lifetime;
  UsedNonce* used = used_.Find(mac);
  if (context_.now >= expires || (used == nullptr && serial <= forgotten_up_to_)) return false;
  if (used == nullptr) {
    if (used_.available(Priority::kOrdinary) == 0)
      Forget(used_.OfClass(EvictionClass::kActiveOrdinary).front());
    used = used_.Create(mac, Priority::kOrdinary);
    used->serial = serial;
    used_.timers().Schedule(*used, expires);
  }
  const uint64_t count = HexNumber(credentials.count);
  return count > std::exchange(used->count, std::max(used->count, count));
}

void Authenticator::Forget(UsedNonce& used) {
  forgotten_up_to_ = std::max(forgotten_up_to_, used.serial);
  used_.Destroy(used);
}

void Authenticator::RunTimers(size_t budget) {
  while (UsedNonce* due = used_.timers().PopDue(Priority::kOrdinary, context_.now, budget))
    Forget(*due);
}

}  // namespace bluelight
