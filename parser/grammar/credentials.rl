// Challenges and credentials (RFC 3261 25.1; token68 from RFC 8898).

#include "parser/grammar/machine.h"

namespace bluelight {

%%{
  machine credentials;
  include common "common.rl";

  action scheme { credentials.scheme = {begin, p}; }
  action parameters { credentials.parameters = {p, pe}; }

  # The `skip` action is not used here: a word may be either a name or a token68.
  auth_param = token_char+ EQUAL ( ( token_char | [:/@] )+ | quoted_string );
  token68 = ( alnum | [\-._~+/] )+ '='*;

  main := token %scheme LWS ( auth_param ( COMMA auth_param )* | token68 ) >parameters;
  write data;
}%%

bool Read(Cursor& cursor, Credentials& credentials) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  %% write init;
  %% write exec;
  cursor.at = p;
  return cs >= credentials_first_final;
}

}  // namespace bluelight
