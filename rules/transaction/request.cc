#include "rules/transaction/request.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/transaction/extensions.h"

namespace bluelight {
namespace {

void Note(ParseError& error, ErrorReason reason, HeaderId header = HeaderId::kOther) {
  if (!error) error = {reason, header};
}

bool HasKnownScheme(const StartLine& start) {
  return !start.uri_well_formed || start.uri.scheme != Scheme::kOther;
}

}  // namespace

bool IsBehindNat(const Via& via, const Endpoint& source, bool over_stream) {
  const uint16_t sent_by_port = via.port != 0 ? via.port : DefaultPort(Transport::kUdp);
  return IpAddress::Parse(via.host) != source.address ||
         (!over_stream && !via.rport.empty() && sent_by_port != source.port);
}

Request::Request(const Context& context, const Message& received, const Triage& its_triage,
                 const Flow& its_source)
    : message(received),
      triage(its_triage),
      source(its_source),
      reply_to(its_source),
      role(context.config->RoleAt(its_source)),
      method(received.start().method),
      priority(its_triage.priority()),
      trusted(context.config->Trusts(sender())),
      fatal(received.fatal_error()),
      tolerable(received.header_error()) {
  if (!message.start().uri_well_formed || !message.start().uri.headers.empty()) {
    Note(tolerable, ErrorReason::kBadRequestUri);
  }
  if (triage.behind) {
    reply_to.origin = source.origin =
        static_cast<uint32_t>(context.signer.Hash(sender().address)) | 1U;
    if (sender().port == 0) Note(tolerable, ErrorReason::kBadValue, HeaderId::kVia);
  }
  ReadVia(IsStraightFromHandset(*context.config));
  ReadMandatoryHeaders();
  ReadMaxForwards();
  key = TransactionKey(context.signer);
}

// A device inside the trusted network may register and call like any handset.
bool Request::IsStraightFromHandset(const Config& config) const {
  if (!TraitsOf(role).faces_handsets || triage.has_path || triage.behind ||
      config.FindListener(source.remote))
    return false;
  if (!triage.has_token)
    return !trusted || (method != Method::kOptions && method != Method::kCancel);
  const RoutingToken& token = triage.token;
  const bool is_caller = token.traits.has(CallTraits::kCallerIsHandset);
  return ComesFrom(source, is_caller ? token.upstream : token.downstream) ||
         (!trusted && !ComesFrom(source, is_caller ? token.downstream : token.upstream));
}

// A response goes to the source's address whatever Via says, so nobody can aim ours elsewhere.
void Request::ReadVia(bool from_handset) {
  const std::string_view value = message.Value(HeaderId::kVia);
  Cursor cursor = message.CursorOver(value);
  via_well_formed = Read(cursor, via);
  if (!via_well_formed) via = {};
  // Inside a security association, Via names the protected port, NAT or not.
  const bool may_have_nat = from_handset && source.association == 0;
  reply_to.behind_nat = may_have_nat && IsBehindNat(via, source.remote, source.reliable());
  if (!via_well_formed) {
    via.branch = via_text = Trim(value.substr(0, ListItemLength(value)));
    Note(tolerable, ErrorReason::kBadValue, HeaderId::kVia);
    return;
  }
  via_text = Trim({value.data(), cursor.at});
  // Where a NAT has been looked for, sent-by has been compared with the source already.
  via_needs_stamp = reply_to.behind_nat || !via.rport.empty() || !via.received.empty() ||
                    (!may_have_nat && IpAddress::Parse(via.host) != source.remote.address);
  const uint16_t sent_by_port = via.port != 0 ? via.port : DefaultPort(source.transport);
  if (source.reliable()) {
    reply_to.reconnect_port = sent_by_port;
    // A handset may have used TCP only for the request's size, and accept no connections.
    reply_to.udp_or_tcp =
        from_handset && source.transport == Transport::kTcp && !reply_to.behind_nat;
  } else if (via.rport.empty() && !reply_to.behind_nat) {
    reply_to.remote.port = sent_by_port;
  }
}

void Request::ReadMandatoryHeaders() {
  for (const HeaderId id : {HeaderId::kFrom, HeaderId::kTo, HeaderId::kCallId, HeaderId::kCSeq}) {
    const Field* field = message.Find(id);
    if (field == nullptr) {
      Note(fatal, ErrorReason::kMissingHeader, id);
    } else if (message.Next(*field) != nullptr) {
      Note(fatal, ErrorReason::kRepeatedHeader, id);
    }
  }
  if (!message.ReadFirst(HeaderId::kCSeq, cseq)) {
    Note(fatal, ErrorReason::kBadValue, HeaderId::kCSeq);
  } else if (cseq.method != message.start().method_name) {
    Note(fatal, ErrorReason::kMethodMismatch, HeaderId::kCSeq);
  }
  if (CallId call_id; !message.ReadFirst(HeaderId::kCallId, call_id)) {
    Note(call_id.text.empty() ? fatal : tolerable, ErrorReason::kBadValue, HeaderId::kCallId);
  }
  from_tag = ReadTag(HeaderId::kFrom);
  to_tag = ReadTag(HeaderId::kTo);
}

std::string_view Request::ReadTag(HeaderId id) {
  Address address;
  if (Parse(message.CursorOver(message.Value(id)), address)) return address.tag;
  Note(tolerable, ErrorReason::kBadValue, id);
  return TagOf(message.Value(id));
}

void Request::ReadMaxForwards() {
  const Field* field = message.Find(HeaderId::kMaxForwards);
  if (field == nullptr) return;
  max_forwards = ParseDecimal(message.Value(*field), UINT8_MAX);
  if (!max_forwards) Note(tolerable, ErrorReason::kBadValue, HeaderId::kMaxForwards);
  if (message.Next(*field) != nullptr) {
    Note(tolerable, ErrorReason::kRepeatedHeader, HeaderId::kMaxForwards);
  }
}

// The source's address is part of the key, so a stranger cannot cancel a call by copying its Via.
uint64_t Request::TransactionKey(const Signer& signer) const {
  const bool of_invite = method == Method::kAck || method == Method::kCancel;
  const uint64_t by_branch =
      signer.Hash(triage.call, cseq.number, role, of_invite ? Method::kInvite : method,
                  source.remote.address, source.association, via.port, via.host, via.branch);
  if (via.branch.size() > kBranchCookie.size() && via.branch.starts_with(kBranchCookie)) {
    return by_branch;
  }
  return signer.Hash(by_branch, from_tag, message.start().target);  // RFC 2543's matching.
}

std::optional<Reply> Request::CheckSyntax() const {
  const ParseError error = fatal || is_emergency() ? fatal : tolerable;
  if (!error) return std::nullopt;
  Reply reply = {400, Counter::kRefusedMalformed, Describe(error.reason), HeaderName(error.header)};
  if (error.reason == ErrorReason::kBadVersion) reply.status = 505;
  if (error.reason == ErrorReason::kTooLarge || error.reason == ErrorReason::kTooManyHeaders) {
    reply.status = 513;
    reply.counter = Counter::kRefusedTooLarge;
  }
  return reply;
}

std::optional<Reply> Request::CheckForwardable(const Config& config, Writer scratch) const {
  if (!is_emergency() && !HasKnownScheme(message.start())) {
    return Reply{416, Counter::kRefusedScheme, "the scheme is not sip, sips, tel or urn"};
  }
  if (max_forwards == 0U) return Reply{483, Counter::kRefusedHops, "Max-Forwards is 0"};
  return method != Method::kAck ? CheckExtensions(config, *this, scratch) : std::nullopt;
}

void Request::WriteStampedVia(Writer& out) const {
  if (!via_needs_stamp) {
    out.Add(Verbatim{via_text});
    return;
  }
  const AddressText address = source.remote.address.Text();
  const char* copied = via_text.data();
  const bool rport_first = std::less()(via.rport.data(), via.received.data());
  for (const bool is_rport : {rport_first, !rport_first}) {
    const std::string_view old = is_rport ? via.rport : via.received;
    if (old.empty()) continue;
    out.Add(Verbatim{{copied, old.data()}});
    copied = old.data() + old.size();
    if (is_rport) {
      out.Add("rport=", source.remote.port);
    } else {
      out.Add("received=", Verbatim{address.view()});
    }
  }
  out.Add(Verbatim{{copied, via_text.data() + via_text.size()}});
  if (via.received.empty()) out.Add(";received=", Verbatim{address.view()});
  // TS 24.229 5.2.6.3.1.
  if (via.rport.empty() && reply_to.behind_nat && !source.reliable())
    out.Add(";rport=", source.remote.port);
}

void Request::WriteVias(Writer& out) const {
  const Field* field = message.Find(HeaderId::kVia);
  const std::string_view line = message.Line(*field);
  out.Add(Verbatim{{line.data(), via_text.data()}});
  WriteStampedVia(out);
  out.Add(Verbatim{{via_text.data() + via_text.size(), line.data() + line.size()}});
  while ((field = message.Next(*field)) != nullptr) out.Add(Verbatim{message.Line(*field)});
}

}  // namespace bluelight
