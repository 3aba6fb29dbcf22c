// sip and sips (RFC 3261 19.1), tel (RFC 3966) and urn (RFC 8141). Other schemes are opaque.

#include "parser/grammar/machine.h"
#include "parser/grammar/shortcuts.h"

namespace bluelight {
namespace {

%%{
  machine uri;
  include common "common.rl";

  action sip { scheme = Scheme::kSip; }
  action sips { scheme = Scheme::kSips; }
  action tel { scheme = Scheme::kTel; }
  action urn { scheme = Scheme::kUrn; }
  action body { body = p + 1; }
  action password { password = p; }
  # Until the @ is seen, a user part also reads as a host with parameters. Forget that reading.
  action at { at = p; port = parameters = headers = nullptr; }
  action port { port = p; }
  action parameters { parameters = p; }
  action headers { headers = p; }

  escaped = '%' xdigit xdigit;
  unreserved = alnum | [\-_.!~*'()];

  # Handsets send the # key unescaped. Read as a host with parameters, the same bytes have actions
  # at ; ? & and =, so `skip` may not start from those.
  user = ( unreserved $skip | [&=+$,;?/#] | escaped )+;
  password = ( unreserved $skip | [&=+$,] | escaped )*;
  userinfo = user ( ':' @password password )? '@' @at;

  # The digits are checked afterwards, since skipping a password also skips what may be a port.
  hostport = host ( ':' @port digit+ )?;

  paramchars = ( ( unreserved | [\[\]/:&+$] ) $skip | escaped )+;
  uri_parameter = paramchars ( '=' paramchars )?;
  uri_parameters = ';' @parameters uri_parameter ( ';' uri_parameter )*;

  hnv_char = ( unreserved | [\[\]/?:+$] ) $skip | escaped;
  header = hnv_char+ '=' hnv_char*;
  uri_headers = '?' @headers header ( '&' header )*;

  SIP_URI = ( 'sip'i ':' @sip | 'sips'i ':' @sips ) @body
            userinfo? hostport uri_parameters? uri_headers?;

  # A local number may lack its phone-context: handsets dial tel:112. An LRF embeds headers in a
  # tel URI as it would in a SIP URI.
  phonedigit = xdigit | [*#\-.()] | escaped;
  telephone_uri = 'tel'i ':' @tel @body '+'? phonedigit+ uri_parameters? uri_headers?;

  uric = ( unreserved | [;/?:@&=+$,#\[\]] ) $skip | escaped;
  NID = alnum ( alnum | '-' )*;
  namestring = 'urn'i ':' @urn @body NID ':' uric+;

  scheme = alpha ( alnum | [+\-.] )*;
  absoluteURI = ( scheme - ( 'sip'i | 'sips'i | 'tel'i | 'urn'i ) ) ':' @body uric+;

  main := ( SIP_URI | telephone_uri | namestring | absoluteURI ) ( [> ] @stop )?;

  write data;
}%%

}  // namespace

// Stops at the end of the text, or at the space or > that closes a URI inside a line.
bool Read(Cursor& cursor, Uri& uri) {
  if (WordWalker text(cursor); cursor.breaks != nullptr && TakeUsualUri(text, uri)) {
    cursor.at = text.at;
    return true;
  }
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  const char* body = nullptr;
  const char* password = nullptr;
  const char* at = nullptr;
  const char* port = nullptr;
  const char* parameters = nullptr;
  const char* headers = nullptr;
  Scheme scheme = Scheme::kOther;
  %% write init;
  %% write exec;
  if (cs < uri_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  if (headers == nullptr) headers = p;
  if (parameters == nullptr) parameters = headers;
  uri.scheme = scheme;
  uri.text = {begin, p};
  uri.parameters = {parameters, headers};
  uri.headers = {headers, p};
  uri.port = 0;
  if (!uri.is_sip()) {
    uri.user = {body, parameters};
    uri.host = {};
    return true;
  }
  uri.user = {body, at == nullptr ? body : password != nullptr ? password : at};
  uri.host = {at != nullptr ? at + 1 : body, port != nullptr ? port : parameters};
  return port == nullptr || ReadPort(cursor, port + 1, parameters, uri.port);
}

}  // namespace bluelight
