#include "rules/roles/ecscf/redirection.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/base/lines.h"
#include "rules/base/numbers.h"
#include "rules/location/bodies.h"
#include "rules/location/geolocation.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kLargestBody = Editor::kMaxNewText * 3 / 4;

// A value that is malformed may be so only in what it embeds, such as brackets left unescaped.
RedirectContact ReadContact(const ValueReader<Address>& reader) {
  std::string_view uri = reader.value().uri.text;
  std::string_view parameters = reader.value().parameters;
  size_t question = uri.size() - reader.value().uri.headers.size();
  if (!reader.well_formed()) {
    const AddressParts parts = SplitAddress(reader.text(), Brackets::kOutermost);
    uri = parts.uri;
    parameters = parts.parameters;
    question = std::min(uri.find('?'), uri.size());
  }
  const std::optional<Parameter> q = FindParameter(parameters, "q");
  const double preference = std::clamp(q ? ParseReal(q->value).value_or(1) : 1, 0.0, 1.0);
  return {uri.substr(0, question), uri.substr(std::min(question + 1, uri.size())),
          static_cast<unsigned>(std::lround(preference * 1000))};
}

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

bool HasOffer(BodyReader reader) {
  while (reader.Next()) {
    if (EqualsIgnoreCase(reader.part().type.subtype, "sdp")) return true;
  }
  return false;
}

}  // namespace

RedirectContacts ReadRedirectContacts(const Message& redirection) {
  RedirectContacts contacts;
  for (ValueReader<Address> reader(redirection, HeaderId::kContact); reader.Next();) {
    const RedirectContact contact = ReadContact(reader);
    contacts.insert(std::ranges::upper_bound(contacts, contact.preference, std::greater(),
                                             &RedirectContact::preference),
                    contact);
    if (contacts.size() > kMaxRedirectContacts) contacts.pop_back();
  }
  return contacts;
}

std::string_view Redirection::Decode(std::string_view embedded, std::string_view name) {
  for (std::string_view rest = embedded; !rest.empty();) {
    const std::string_view header = rest.substr(0, rest.find('&'));
    rest.remove_prefix(std::min(header.size() + 1, rest.size()));
    const size_t equals = header.find('=');
    if (equals == std::string_view::npos ||
        !UnescapedEqualsIgnoreCase(header.substr(0, equals), name))
      continue;
    const size_t start = decoded_.size();
    for (std::string_view value = header.substr(equals + 1); !value.empty();) {
      const char c = TakeUnescaped(value);
      decoded_.Add(Verbatim{{&c, 1}});
    }
    return decoded_.overflowed() ? std::string_view() : decoded_.text().substr(start);
  }
  return {};
}

// Release 16 embeds the reference number in the Contact, and earlier releases make it a header of
// the response.
std::string_view Redirection::ReferenceFor(const Message& redirection, std::string_view embedded) {
  decoded_.Clear();
  const std::string_view own = Decode(embedded, "P-Asserted-Identity");
  if (!own.empty()) return own.substr(0, own.find_first_of("\r\n"));
  for (ValueReader<Address> identity(redirection, HeaderId::kPAssertedIdentity); identity.Next();) {
    decoded_.Add(Verbatim{decoded_.size() == 0 ? "" : ","}, identity.text());
  }
  return decoded_.text();
}

bool Redirection::TakeLocation(const Message& redirection, std::string_view embedded,
                               uint64_t serial, Editor& editor) {
  decoded_.Clear();
  const std::string_view value = Decode(embedded, "Geolocation");
  const std::string_view lines = SplitAddress(value).uri;
  const std::string_view uri = lines.substr(0, lines.find_first_of("\r\n"));
  const bool by_value =
      StartsWithIgnoreCase(uri, "cid:") && TakeBody(embedded, uri, serial, editor);
  const bool by_reference = HttpUrl::Parse(uri).has_value();
  if (by_reference) AddGeolocation(uri, editor);
  if (const std::string_view url = ExternalBodyUrl(redirection); !url.empty() && url != uri)
    AddGeolocation(url, editor);

  const std::string_view routing = Decode(embedded, "Geolocation-Routing");
  // The caller's own "no" holds for as long as its own location is there (RFC 6442 4.2).
  const bool caller_forbids =
      EqualsIgnoreCase(editor.message().Value(HeaderId::kGeolocationRouting), "no");
  if ((by_value || (by_reference && !caller_forbids)) &&
      (EqualsIgnoreCase(routing, "yes") || EqualsIgnoreCase(routing, "no"))) {
    editor.RemoveAll(HeaderId::kGeolocationRouting);
    editor.AppendHeader(HeaderId::kGeolocationRouting, routing);
  }
  return by_value;
}

// The LRF's body should be ours with a location added. If it is the location alone, or has lost the
// caller's offer, only the location is taken from it.
bool Redirection::TakeBody(std::string_view embedded, std::string_view cid, uint64_t serial,
                           Editor& editor) {
  const std::string_view body = Decode(embedded, "body");
  std::string_view type = Decode(embedded, "Content-Type");
  std::string_view lines = Trim(body);
  if (MediaType parsed; lines.starts_with("--") &&
                        !(Parse(type, parsed) && FindParameter(parsed.parameters, "boundary"))) {
    type = decoded_.AddPiece("multipart/mixed;boundary=", Quoted{Trim(TakeLine(lines).substr(2))});
  }
  std::string_view pidf;
  bool named = false;
  for (BodyReader reader(type, body); reader.Next() && !named;) {
    const BodyPart& part = reader.part();
    const bool is_location =
        IsPidf(part) ||
        (part.depth == 0 && part.content.find("pidf:geopriv10") != std::string_view::npos);
    named = is_location && UnescapedEqualsIgnoreCase(cid.substr(4), part.content_id);
    if (is_location) pidf = part.content;
  }
  if (pidf.empty()) return false;

  if (Uri uri; named && Parse(cid, uri) && body.size() <= kLargestBody &&
               (HasOffer({type, body}) || !HasOffer(BodyReader(editor.message())))) {
    ReplaceBody(editor, type, body);
  } else {
    const BodyWithLocation joined(editor.message(), pidf,
                                  context_.signer.Hash(context_.identity.instance, serial),
                                  context_.config->network, body_bytes_.NewWriter());
    if (joined.body.empty()) return false;
    ReplaceBody(editor, joined.content_type, joined.body);
    cid = joined.cid;
  }
  editor.RemoveAll(HeaderId::kGeolocation);
  AddGeolocation(cid, editor);
  return true;
}

// An intermediary's value goes last (RFC 6442 4.1), and says whose it is (RFC 8787 4).
void Redirection::AddGeolocation(std::string_view uri, Editor& editor) const {
  if (Uri parsed; !Parse(uri, parsed)) return;
  editor.AppendHeader(HeaderId::kGeolocation, "<", uri, ">;loc-src=", context_.config->network);
  context_.Step("5.11.3 steps d, e", "the LRF's location ", uri, " is added");
}

}  // namespace bluelight
