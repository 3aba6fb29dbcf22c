#include "rules/roles/ecscf/lrf_additions.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/base/lines.h"
#include "rules/location/geolocation.h"
#include "rules/location/pidf.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

std::string_view ExternalBodyUrl(const Message& redirection) {
  for (BodyReader reader(redirection); reader.Next();) {
    const MediaType& type = reader.part().type;
    const std::string_view url = ValueOf(type.parameters, "URL");
    if (EqualsIgnoreCase(type.subtype, "external-body") &&
        EqualsIgnoreCase(ValueOf(type.parameters, "access-type"), "URL") && HttpUrl::Parse(url))
      return url;
  }
  return {};
}

// RFC 6442 4.1.
bool IsLocationUri(std::string_view text) {
  Uri uri;
  return Parse(text, uri) &&
         (uri.is_sip() || StartsWithIgnoreCase(text, "pres:") || HttpUrl::Parse(text));
}

bool LooksLikeLocation(const BodyPart& part) {
  return IsPidf(part) ||
         (part.depth == 0 && part.content.find("pidf:geopriv10") != std::string_view::npos);
}

bool HasCallInfo(const Message& request, std::string_view uri) {
  for (ValueReader<Address> value(request, HeaderId::kCallInfo); value.Next();) {
    if (SplitAddress(value.text()).uri == uri) return true;
  }
  return false;
}

// One value that is to be added.
struct Link {
  HeaderId header;
  std::string_view uri;
  std::string_view parameters;
  bool needs_part;  // It names a part that the request does not have yet.
};

}  // namespace

// Release 16 embeds the reference number in the Contact, and earlier releases make it a header of
// the response.
std::string_view LrfAdditions::Reference() {
  const std::string_view own = embedded_.List(HeaderId::kPAssertedIdentity);
  return !own.empty() ? own : embedded_.List(HeaderId::kPAssertedIdentity, redirection_);
}

Additions LrfAdditions::AddTo(Editor& editor, Additions allowed, uint64_t serial) {
  own_.Reset(editor.message());
  ReadBody();
  unique_ = context_.signer.Hash(context_.identity.instance, serial);
  keeps_names_ = allowed.location;  // Or the LRF's whole body would bring its location in.
  parts_.clear();
  names_.Clear();

  boost::container::static_vector<Link, 2 * kMaxParts> links;
  const auto collect = [&](HeaderId header, std::string_view list) {
    const bool is_location = header == HeaderId::kGeolocation;
    while (!list.empty() && links.size() < links.capacity()) {
      const AddressParts value = SplitAddress(TakeListItem(list));
      const size_t parts = parts_.size();
      const Link link = {header, Carry(value.uri, is_location), value.parameters,
                         parts_.size() != parts};
      const bool is_repeat = std::ranges::any_of(links, [&](const Link& other) {
        return other.header == header && other.uri == link.uri;
      });
      if (!link.uri.empty() && !is_repeat) links.push_back(link);
    }
  };
  if (allowed.location) {
    collect(HeaderId::kGeolocation, embedded_.List(HeaderId::kGeolocation));
    const std::string_view url = ExternalBodyUrl(*redirection_);
    if (!url.empty()) collect(HeaderId::kGeolocation, names_.AddPiece("<", url, ">"));
  }
  if (allowed.headers) collect(HeaderId::kCallInfo, CallInfo());

  Additions added = {.body = allowed.body && !parts_.empty() && AddParts(editor)};
  for (const Link& link : links) {
    if (link.needs_part && !added.body) continue;
    if (link.header == HeaderId::kGeolocation) {
      added.location |= AddGeolocation(link.uri, editor);
    } else if (Address value; !HasCallInfo(editor.message(), link.uri) &&
                              Parse(names_.AddPiece("<", link.uri, ">", link.parameters), value)) {
      editor.AppendHeader(HeaderId::kCallInfo, "<", link.uri, ">", link.parameters);
      added.headers = true;
    }
  }
  if (added.location) SetRouting(editor);
  return added;
}

// Some LRFs leave the Content-Type out, or its boundary.
void LrfAdditions::ReadBody() {
  body_ = embedded_.First("body");
  type_ = embedded_.First("Content-Type");
  std::string_view lines = Trim(body_);
  if (MediaType parsed; lines.starts_with("--") &&
                        !(Parse(type_, parsed) && FindParameter(parsed.parameters, "boundary"))) {
    Writer type(type_storage_);
    type.Add("multipart/mixed;boundary=", Quoted{Trim(TakeLine(lines).substr(2))});
    type_ = type.text();
  }
}

// An LRF that mislabels its location object means the one that is not the caller's.
std::optional<BodyPart> LrfAdditions::FindPart(std::string_view uri, bool is_location) const {
  const std::optional<BodyPart> named = FindBodyPart({type_, body_}, uri);
  if (named || !is_location || !StartsWithIgnoreCase(uri, "cid:") ||
      FindBodyPart(own_.Parts(), uri))
    return named;
  for (BodyReader reader(type_, body_); reader.Next();) {
    if (LooksLikeLocation(reader.part()) && !FindInRequest(reader.part())) return reader.part();
  }
  return std::nullopt;
}

std::optional<BodyPart> LrfAdditions::FindInRequest(const BodyPart& part) const {
  for (BodyReader reader = own_.Parts(); reader.Next();) {
    if (Trim(reader.part().content) == Trim(part.content)) return reader.part();
  }
  return std::nullopt;
}

std::string_view LrfAdditions::Carry(std::string_view uri, bool is_location) {
  Uri parsed;
  if (!Parse(uri, parsed)) return {};
  const bool is_cid = StartsWithIgnoreCase(uri, "cid:");
  const std::optional<BodyPart> part = FindPart(uri, is_location);
  const std::optional<BodyPart> namesake = FindBodyPart(own_.Parts(), uri);
  if (!part) return namesake || (!is_cid && (!is_location || IsLocationUri(uri))) ? uri : "";
  if (namesake && Trim(namesake->content) == Trim(part->content)) return uri;

  const std::optional<std::string_view> content = own_.ContentOf(*part);
  const auto is_same = [&](const NewPart& other) { return other.content == *content; };
  if (!content || parts_.size() == kMaxParts || std::ranges::any_of(parts_, is_same)) return {};
  std::string_view id = part->content_id;
  if (namesake || !FindBodyPart({type_, body_}, uri) || id.empty()) {
    keeps_names_ = false;
    uri = names_.AddPiece("cid:", Hex{unique_ + parts_.size()}, "@", context_.config->network);
    if (names_.overflowed()) return {};
    id = uri.substr(4);
  }
  const MediaType& type = part->type;
  const bool has_type = !type.type.empty() && (IsPidf(*part) || !is_location);
  parts_.push_back({has_type ? std::string_view(type.type.data(), type.parameters.empty()
                                                                      ? type.subtype.end()
                                                                      : type.parameters.end())
                             : kPidfType,
                    id, *content});
  return uri;
}

// The LRF's body should be the request's with parts added, but may have lost some.
bool LrfAdditions::HoldsRequestsBody() const {
  constexpr size_t kMostCompared = 32;
  size_t count = 0;
  for (BodyReader own = own_.Parts(); own.Next();) {
    bool is_held = false;
    for (BodyReader given(type_, body_); !is_held && given.Next();) {
      is_held = given.part().content == own.part().content &&
                given.part().content_id == own.part().content_id &&
                (own.part().depth != 0 || !IsPidf(own.part()));
    }
    if (!is_held || ++count > kMostCompared) return false;
  }
  return own_.is_readable();
}

bool LrfAdditions::AddParts(Editor& editor) {
  if (MediaType type; keeps_names_ && body_.size() <= kLargestNewBody && Parse(type_, type) &&
                      EqualsIgnoreCase(type.type, "multipart") && HoldsRequestsBody()) {
    ReplaceBody(editor, type_, body_);
    return true;
  }
  const JoinedBody joined(own_, {parts_.data(), parts_.size()}, unique_, new_body_.NewWriter());
  if (joined.body.empty()) {
    context_.Step("5.11.3 step f", "the LRF's body parts are too large to be added");
    context_.counters.Add(Counter::kToleratedRefusedAddition);
    return false;
  }
  ReplaceBody(editor, joined.content_type, joined.body);
  return true;
}

// An intermediary's value goes last (RFC 6442 4.1), and says whose it is (RFC 8787 4).
bool LrfAdditions::AddGeolocation(std::string_view uri, Editor& editor) const {
  const GeolocationValues own = ReadGeolocation(editor.message());
  if (std::ranges::count(own, uri, &GeolocationValue::uri) != 0) return false;
  editor.AppendHeader(HeaderId::kGeolocation, "<", uri, ">;loc-src=", context_.config->network);
  context_.Step("5.11.3 steps d, e", "the LRF's location ", uri, " is added");
  return true;
}

// The caller's own refusal is never changed (RFC 6442 4.2).
void LrfAdditions::SetRouting(Editor& editor) {
  const std::string_view given = embedded_.First("Geolocation-Routing");
  if (ForbidsRouting(editor.message(), context_.config->location) ||
      (!EqualsIgnoreCase(given, "yes") && !EqualsIgnoreCase(given, "no")))
    return;
  editor.RemoveAll(HeaderId::kGeolocationRouting);
  editor.AppendHeader(HeaderId::kGeolocationRouting, given);
}

}  // namespace bluelight
