// Which grammar each header has, and the checks that span a message.

#include "parser/check.h"

#include <array>

#include "parser/scan.h"

namespace bluelight {
namespace {

// Reads one value. On failure the cursor is at the error.
using Grammar = bool (*)(Cursor&);

template <typename T>
bool Any(Cursor& cursor) {
  T value;
  return Read(cursor, value);
}

// A grammar with a further condition. A value that fails it is blamed from its first byte.
template <typename T, bool (*kHolds)(const T&)>
bool Such(Cursor& cursor) {
  const char* begin = cursor.at;
  T value;
  if (!Read(cursor, value)) return false;
  if (kHolds(value)) return true;
  cursor.at = begin;
  return false;
}

bool InBrackets(const Address& address) { return address.bracketed; }
bool Plain(const Token& token) { return token.parameters.empty() && token.name[0] != '"'; }
bool FitsOneByte(const Number& number) { return number.value <= UINT8_MAX; }

// RFC 4412 3.1: a namespace, a dot and a level.
bool IsPriorityValue(const Token& token) {
  const size_t dot = token.name.find('.');
  return Plain(token) && dot != 0 && dot < token.name.size() - 1;
}

// RFC 7315 5.6.
bool StartsWithIcid(const ParameterList& list) {
  std::string_view parameters = list.parameters;
  Parameter first;
  return TakeParameter(parameters, first) && EqualsIgnoreCase(first.name, "icid-value") &&
         !first.value.empty();
}

bool HasSaneExpiry(const Address& contact) {
  const std::optional<Parameter> expires = FindParameter(contact.parameters, "expires");
  return !expires || ParseDecimal(StripQuotes(expires->value));
}

bool ContactOrStar(Cursor& cursor) {
  if (cursor.rest() != "*") return Such<Address, HasSaneExpiry>(cursor);
  cursor.at = cursor.end;
  return true;
}

struct Rule {
  Grammar grammar = nullptr;
  Count count = Count::kList;
};

consteval std::array<Rule, kHeaderIdCount> BuildRules() {
  using enum HeaderId;
  std::array<Rule, kHeaderIdCount> rules{};
  const auto give = [&rules](Grammar grammar, Count count, std::initializer_list<HeaderId> ids) {
    for (const HeaderId id : ids) rules[static_cast<size_t>(id)] = {grammar, count};
  };
  give(Any<Via>, Count::kList, {kVia});
  give(Any<Address>, Count::kOne, {kFrom, kTo, kPCalledPartyId, kReferTo});
  give(Any<Address>, Count::kList, {kPAssertedIdentity, kPPreferredIdentity});
  give(Any<Address>, Count::kListOrEmpty, {kPAssociatedUri});
  give(Such<Address, InBrackets>, Count::kList,
       {kRoute, kRecordRoute, kPath, kServiceRoute, kGeolocation});
  give(ContactOrStar, Count::kList, {kContact});
  give(Any<CallId>, Count::kOne, {kCallId});
  give(Any<CSeq>, Count::kOne, {kCSeq});
  give(Any<RAck>, Count::kOne, {kRAck});
  give(Such<Number, FitsOneByte>, Count::kOne, {kMaxForwards});
  give(Any<Number>, Count::kOne, {kContentLength, kExpires, kMinExpires, kRSeq});
  give(Any<Seconds>, Count::kOne, {kSessionExpires, kMinSe, kRetryAfter});
  give(Any<Token>, Count::kOne,
       {kEvent, kSubscriptionState, kContentDisposition, kCellularNetworkInfo});
  give(Any<Token>, Count::kList,
       {kPAccessNetworkInfo, kPVisitedNetworkId, kReason, kPrivacy, kAcceptContact, kFeatureCaps});
  give(Such<Token, Plain>, Count::kOne, {kPriority, kGeolocationRouting});
  give(Such<Token, Plain>, Count::kList,
       {kRequire, kProxyRequire, kUnsupported, kAllowEvents, kContentEncoding});
  give(Such<Token, Plain>, Count::kListOrEmpty, {kSupported, kAllow});
  give(Such<Token, IsPriorityValue>, Count::kList, {kResourcePriority});
  give(Such<ParameterList, StartsWithIcid>, Count::kOne, {kPChargingVector});
  give(Any<ParameterList>, Count::kList, {kPChargingFunctionAddresses});
  give(Any<MediaType>, Count::kOne, {kContentType});
  give(Any<MediaType>, Count::kListOrEmpty, {kAccept});
  give(Any<ContentId>, Count::kOne, {kContentId});
  give(Any<Credentials>, Count::kOnePerLine,
       {kAuthorization, kProxyAuthorization, kWwwAuthenticate, kProxyAuthenticate});
  give(Any<Warning>, Count::kList, {kWarning});
  give(Any<Date>, Count::kOne, {kDate});
  give(nullptr, Count::kOne, {kSubject, kTimestamp, kUserAgent});
  return rules;
}

constexpr std::array<Rule, kHeaderIdCount> kRules = BuildRules();

bool ReadValues(const Rule& rule, Cursor& cursor) {
  if (cursor.done()) return rule.count == Count::kListOrEmpty;
  while (rule.grammar(cursor)) {
    if (cursor.done()) return true;
    if (rule.count == Count::kOne || rule.count == Count::kOnePerLine) break;
    cursor.at = Trim(cursor.rest().substr(1)).data();
  }
  return false;
}

ParseError CheckField(const Message& message, const Field& field) {
  const Rule& rule = kRules[static_cast<size_t>(field.id)];
  if (rule.grammar == nullptr) return {};
  if (rule.count == Count::kOne && message.Find(field.id) != &field) {
    return {ErrorReason::kRepeatedHeader, field.id, field.begin};
  }
  Cursor cursor = message.CursorOver(message.Value(field));
  if (ReadValues(rule, cursor)) return {};
  return {ErrorReason::kBadValue, field.id, message.Offset(cursor.at)};
}

ParseError CheckRequestUri(const Message& message) {
  const StartLine& start = message.start();
  // RFC 3261 19.1.1 allows no headers in a Request-URI.
  if (start.uri_well_formed && start.uri.headers.empty()) return {};
  Cursor cursor(start.target);
  Uri uri;
  if (Read(cursor, uri) && cursor.done()) cursor.at = uri.headers.data();
  return {ErrorReason::kBadRequestUri, HeaderId::kOther, message.Offset(cursor.at)};
}

}  // namespace

Count CountOf(HeaderId id) { return kRules[static_cast<size_t>(id)].count; }

bool FitsHeader(HeaderId id, std::string_view value) {
  const Rule& rule = kRules[static_cast<size_t>(id)];
  if (rule.grammar == nullptr) return true;
  Cursor cursor(value);
  // A short value is scanned as a line of its own, for the map by which the grammars skip words.
  constexpr std::string_view kEnd = "\r\n\r\n";
  std::array<char, 256> line;
  HeadIndex index;
  if (!value.empty() && value.size() + kEnd.size() <= line.size()) {
    const size_t size =
        value.copy(line.data(), value.size()) + kEnd.copy(&line[value.size()], kEnd.size());
    if (ScanLines({line.data(), size}, index) && index.line_count == 1 && index.size == size) {
      cursor = Cursor({line.data(), value.size()});
      cursor.origin = line.data();
      cursor.breaks = index.breaks.data();
    }
  }
  return ReadValues(rule, cursor);
}

ParseError CheckMessage(const Message& message) {
  if (message.fatal_error()) return message.fatal_error();
  if (message.is_request()) {
    if (const ParseError error = CheckRequestUri(message)) return error;
  }
  const ParseError scanned = message.header_error();
  for (const Field& field : message.fields()) {
    if (scanned && scanned.offset <= field.end) return scanned;
    if (const ParseError error = CheckField(message, field)) return error;
  }
  // RFC 3261 8.1.1 also requires Max-Forwards, but RFC 2543 did not, and a proxy adds it.
  for (const HeaderId id :
       {HeaderId::kVia, HeaderId::kFrom, HeaderId::kTo, HeaderId::kCallId, HeaderId::kCSeq}) {
    if (message.Find(id) == nullptr) {
      return {ErrorReason::kMissingHeader, id, static_cast<uint32_t>(message.head_size() - 2)};
    }
  }
  CSeq cseq;
  if (message.is_request() && message.ReadFirst(HeaderId::kCSeq, cseq) &&
      cseq.method != message.start().method_name) {
    return {ErrorReason::kMethodMismatch, HeaderId::kCSeq, message.Offset(cseq.method.data())};
  }
  return {};
}

}  // namespace bluelight
