#include "tools/handset/registration.h"

#include <utility>

#include "dataplane/base/clock.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"
#include "tools/handset/digest_client.h"

namespace bluelight {
namespace {

// Far less than a phone asks for, so that a test leaves nothing behind for long.
constexpr uint32_t kSecondsBeyondTheCall = 600;

}  // namespace

std::string HandsetRegistration::Begin() {
  const auto call =
      static_cast<uint32_t>((profile_.timeout + profile_.hold) / std::chrono::seconds(1));
  const UserAgent::Event outcome = Transact(call + kSecondsBeyondTheCall, profile_.timeout);
  if (outcome.status() / 100 != 2)
    return (emergency_ ? "the emergency registration has failed: "
                       : "the registration has failed: ") +
           outcome.Describe() +
           (outcome.status() == 401 || outcome.status() == 407 ? "; see --password and --username"
                                                               : "");
  Learn(outcome.message());
  return {};
}

void HandsetRegistration::End() {
  if (!emergency_) static_cast<void>(Transact(0, std::chrono::seconds(4)));
}

UserAgent::Event HandsetRegistration::Transact(uint32_t expires, Duration timeout) {
  const Time deadline = MonotonicNow() + timeout;
  const std::string registrar = "sip:" + profile_.domain;
  const std::string route = ProxyRoute(agent_);
  const std::string to = "<" + profile_.identity + ">";
  const std::string from = to + ";tag=" + tag_;
  DigestClient digest(agent_, profile_);
  bool lengthened = false;
  while (true) {
    const std::string headers = Text("Contact: <", contact(), ">", InstanceParameter(profile_),
                                     "\r\nExpires: ", expires, "\r\nSupported: path, gruu\r\n") +
                                AccessLine(profile_) + digest.Lines(Method::kRegister, registrar);
    const OwnRequest request = {
        Method::kRegister, {registrar, route}, from, to, call_id_, ++cseq_, headers};
    const uint64_t id = agent_.Send(request, emergency_ ? "5.1.6.2" : "5.1.1.2");
    UserAgent::Event event = agent_.Next(deadline);
    while (event.kind == UserAgent::Event::Kind::kRequest || (event.id != 0 && event.id != id) ||
           event.status() / 100 == 1)
      event = agent_.Next(deadline);
    const uint32_t least =
        event.status() == 423
            ? ParseDecimal(event.message().Value(HeaderId::kMinExpires)).value_or(0)
            : 0;
    if (least > expires && !std::exchange(lengthened, true)) {
      expires = least;
    } else if (!digest.Accept(event)) {
      return event;
    }
  }
}

void HandsetRegistration::Learn(const Message& success) {
  Address first;
  identity =
      success.ReadFirst(HeaderId::kPAssociatedUri, first) ? first.uri.text : profile_.identity;
  Scratch scratch;
  Writer routes = scratch.NewWriter();
  service_route = JoinValues<Address>(routes, success, HeaderId::kServiceRoute);
  for (ValueReader<Address> entry(success, HeaderId::kPath); entry.Next();) {
    if (entry.well_formed()) path = entry.value().uri.text;
  }
  const std::string own_text = contact();
  Uri own;
  for (ValueReader<Address> listed(success, HeaderId::kContact); listed.Next();) {
    if (listed.well_formed() && Parse(own_text, own) && SameIdentity(own, listed.value().uri))
      public_gruu = ValueOf(listed.value().parameters, "pub-gruu");
  }
}

}  // namespace bluelight
