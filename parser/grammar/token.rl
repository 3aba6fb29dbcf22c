// A token with parameters: the shape of option tags, Event, Reason, Resource-Priority, Privacy,
// P-Visited-Network-ID, P-Access-Network-Info and others.

#include "parser/grammar/machine.h"

namespace bluelight {

%%{
  machine token;
  include common "common.rl";

  action name { name_end = end = p; }
  action end { end = p; }

  # P-Visited-Network-ID may be quoted (RFC 7315 5.3), and so may an extension of
  # P-Access-Network-Info (5.4).
  param = ( generic_param | quoted_string ) %end;

  main := ( token | quoted_string ) %name ( SEMI param )* next_item?;
  write data;
}%%

bool Read(Cursor& cursor, Token& token) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  const char* name_end = nullptr;
  const char* end = nullptr;
  %% write init;
  %% write exec;
  if (cs < token_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  token.name = {begin, name_end};
  token.parameters = {name_end, end};
  return true;
}

}  // namespace bluelight
