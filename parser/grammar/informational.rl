// Headers meant for people: Warning (RFC 3261 20.43) and Date (20.17).

#include "parser/grammar/machine.h"

namespace bluelight {

%%{
  machine warning;
  include common "common.rl";

  action mark { mark = p; }
  action code { warning.code = static_cast<uint16_t>(warning.code * 10 + (*p - '0')); }
  action agent { warning.agent = {mark, p}; }
  action text { warning.text = {mark, p}; }

  warn_code = digit{3} $code;
  warn_agent = ( token_char | [:\[\]] )+ >mark %agent;
  warn_text = quoted_string >mark %text;

  main := warn_code LWS warn_agent LWS warn_text next_item?;
  write data;
}%%

bool Read(Cursor& cursor, Warning& warning) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* mark = nullptr;
  warning.code = 0;
  %% write init;
  %% write exec;
  cursor.at = p;
  return cs >= warning_first_final;

accepted:
  cursor.at = p;
  return true;
}

%%{
  machine date;
  include common "common.rl";

  wkday = 'Mon'i | 'Tue'i | 'Wed'i | 'Thu'i | 'Fri'i | 'Sat'i | 'Sun'i;
  month = 'Jan'i | 'Feb'i | 'Mar'i | 'Apr'i | 'May'i | 'Jun'i
        | 'Jul'i | 'Aug'i | 'Sep'i | 'Oct'i | 'Nov'i | 'Dec'i;
  date1 = digit{1,2} LWS month LWS digit{4};  # RFC 1123 allows a day of one digit.
  time = digit{2} ':' digit{2} ':' digit{2};

  main := wkday ',' LWS date1 LWS time LWS 'GMT'i;
  write data;
}%%

bool Read(Cursor& cursor, Date& date) {
  BLUELIGHT_MACHINE_OVER(cursor);
  date.text = cursor.rest();
  %% write init;
  %% write exec;
  cursor.at = p;
  return cs >= date_first_final;
}

}  // namespace bluelight
