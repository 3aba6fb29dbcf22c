#include "rules/roles/pcscf/sender.h"

#include "rules/sip/contact_uris.h"

namespace bluelight {
namespace {

uint64_t KeyBehindDispatcher(const Signer& signer, const IpAddress& dispatcher,
                             const Endpoint& origin, bool over_stream) {
  return signer.Hash(dispatcher, origin.address, origin.port, over_stream);
}

uint16_t SentByPort(const Via& via, Transport transport) {
  return via.port != 0 ? via.port : DefaultPort(transport);
}

}  // namespace

uint64_t KeyOfFlow(const Signer& signer, const Flow& flow) {
  if (flow.association != 0) return signer.Hash(flow.association);
  return signer.Hash(flow.remote.address, flow.remote.port, flow.transport);
}

Sender::Sender(const Context& context, const Request& request)
    : source(request.source),
      origin(request.sender()),
      via(request.via),
      over_stream(source.reliable()),
      behind_nat(request.reply_to.behind_nat) {
  const Signer& signer = context.signer;
  const bool secure = source.transport == Transport::kTls;
  if (source.association != 0) {
    flow = sent_by = KeyOfFlow(signer, source);
    return;
  }
  if (request.triage.behind && FindSenderBehind(*context.config, request.message, via)) {
    over_stream = !EqualsIgnoreCase(via.transport, TransportName(Transport::kUdp));
    behind_nat = IsBehindNat(via, origin, over_stream);
    flow = KeyBehindDispatcher(signer, source.remote.address, origin, over_stream);
    sent_by = signer.Hash(source.remote.address, origin.address, via.port, secure, via.host);
  } else {
    flow = KeyOfFlow(signer, source);
    sent_by =
        KeyOfSentBy(signer, origin.address, SentByPort(via, source.transport), secure, via.host);
  }
  if (behind_nat && !via.host.empty() && IpAddress::Parse(via.host) != origin.address)
    private_host = static_cast<uint32_t>(signer.HashText(via.host)) | 1U;
}

uint64_t Sender::KeyOfInstance(const Signer& signer, const Address& contact) const {
  const std::string_view instance = InstanceOf(contact.parameters);
  return instance.empty() ? 0 : signer.Hash(HashIgnoringSpelling(signer, instance), origin.address);
}

uint64_t Sender::KeyOfPlainSentBy(const Signer& signer) const {
  return KeyOfSentBy(signer, origin.address, SentByPort(via, Transport::kUdp), false, via.host);
}

uint64_t Sender::KeyOfSentByPort(const Signer& signer) const {
  const Endpoint place = {origin.address, SentByPort(via, Transport::kUdp)};
  return source.origin != 0 ? KeyBehindDispatcher(signer, source.remote.address, place, false)
                            : KeyOfFlow(signer, {.remote = place});
}

}  // namespace bluelight
