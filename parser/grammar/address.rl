// name-addr and addr-spec, with their header parameters (RFC 3261 20.10, 25.1).

#include "parser/grammar/machine.h"
#include "parser/grammar/shortcuts.h"

namespace bluelight {
namespace {

%%{
  machine address;
  include common "common.rl";

  action display_name { address.display_name = {begin, p}; }
  action bracketed_uri {
    cursor.at = p + 1;
    if (!Read(cursor, address.uri)) return false;
    address.bracketed = true;
    p = cursor.at - 1;
  }
  action bare_uri {
    Cursor bare = cursor;
    bare.at = begin;
    bare.end = p;
    if (!Read(bare, address.uri)) {
      cursor.at = bare.at;
      return false;
    }
  }
  action end { end = p; }
  action parameters { parameters = p; }
  action name { name = p; }
  action name_end { is_tag = IsNamed(name, p, "tag"); }
  action value { value = p; }
  action value_end { if (is_tag) address.tag = {value, p}; }

  # Handsets put UTF-8 in a display name without quoting it.
  word = ( token_char | 0x80..0xFF )+;
  display_name = ( word ( LWS word )* | quoted_string ) %display_name;
  name_addr = ( display_name SWS )? '<' @bracketed_uri '>';

  # A URI that holds a comma, semicolon or question mark must be in brackets.
  addr_spec = ( alpha ( alnum | [+\-.] )* ':' ( graph - [,;?<>"] )+ ) %bare_uri;

  param = ( token >name %name_end ( EQUAL gen_value >value %value_end )? ) %end;

  main := ( name_addr | addr_spec ) %parameters %end ( SEMI param )* next_item?;

  write data;
}%%

[[gnu::noinline]] bool RunMachine(Cursor& cursor, Address& address) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  const char* parameters = nullptr;
  const char* end = nullptr;
  const char* name = nullptr;
  const char* value = nullptr;
  bool is_tag = false;
  address.display_name = address.tag = {};
  address.bracketed = false;
  %% write init;
  %% write exec;
  if (cs < address_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  address.parameters = {parameters, end};
  return true;
}

}  // namespace

bool Read(Cursor& cursor, Address& address) {
  return (cursor.breaks != nullptr && ReadUsual(cursor, address)) || RunMachine(cursor, address);
}

}  // namespace bluelight
