// What describes a body: Content-Type and Accept (RFC 3261 20.1, 20.15), Content-ID (RFC 8262).

#include "parser/grammar/machine.h"

namespace bluelight {

%%{
  machine media_type;
  include common "common.rl";

  action type { media_type.type = {mark, p}; }
  action mark { mark = p; }
  action subtype { media_type.subtype = {mark, p}; parameters = end = p; }
  action end { end = p; }

  main := token %type SLASH token >mark %subtype ( SEMI generic_param %end )* next_item?;
  write data;
}%%

bool Read(Cursor& cursor, MediaType& media_type) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* mark = p;
  const char* parameters = nullptr;
  const char* end = nullptr;
  %% write init;
  %% write exec;
  if (cs < media_type_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  media_type.parameters = {parameters, end};
  return true;
}

%%{
  machine content_id;
  include common "common.rl";

  # The brackets are often left out.
  id = ( graph - [<>] )+ >{ begin = p; } %{ content_id.id = {begin, p}; };

  main := '<' id '>' | id;
  write data;
}%%

bool Read(Cursor& cursor, ContentId& content_id) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* begin = nullptr;
  %% write init;
  %% write exec;
  cursor.at = p;
  return cs >= content_id_first_final;
}

}  // namespace bluelight
