// Values made of a number or one word: Call-ID, CSeq, RAck, lengths, counts and intervals.

#include "parser/grammar/machine.h"
#include "parser/grammar/shortcuts.h"

namespace bluelight {

%%{
  machine numbers;
  include common "common.rl";

  # Every number of these headers fits in 32 bits (RFC 3261 8.1.1.5, 20.19).
  action digit {
    sum = sum * 10 + static_cast<unsigned>(*p - '0');
    if (sum > UINT32_MAX) {
      cursor.at = p;
      return false;
    }
  }

  number = digit+ $digit;
}%%

%%{
  machine number;
  include numbers;
  main := number;
  write data;
}%%

bool Read(Cursor& cursor, Number& number) {
  BLUELIGHT_MACHINE_OVER(cursor);
  uint64_t sum = 0;
  %% write init;
  %% write exec;
  cursor.at = p;
  number.value = static_cast<uint32_t>(sum);
  return cs >= number_first_final;
}

%%{
  machine cseq;
  include numbers;
  main := number LWS token >{ cseq.method = {p, pe}; };
  write data;
}%%

bool Read(Cursor& cursor, CSeq& cseq) {
  if (cursor.breaks != nullptr && ReadUsual(cursor, cseq)) return true;
  BLUELIGHT_MACHINE_OVER(cursor);
  uint64_t sum = 0;
  %% write init;
  %% write exec;
  cursor.at = p;
  cseq.number = static_cast<uint32_t>(sum);
  return cs >= cseq_first_final;
}

%%{
  machine rack;
  include numbers;
  main := number LWS digit @stop;  # RFC 3262 7.2. What follows the first number is a CSeq.
  write data;
}%%

bool Read(Cursor& cursor, RAck& rack) {
  BLUELIGHT_MACHINE_OVER(cursor);
  uint64_t sum = 0;
  %% write init;
  %% write exec;
  cursor.at = p;
  return false;

accepted:
  cursor.at = p;
  rack.response_number = static_cast<uint32_t>(sum);
  return Read(cursor, rack.request);
}

%%{
  machine seconds;
  include numbers;

  # Only Retry-After has a comment. A machine cannot count, so they nest only three deep.
  ctext = ( any - cntrl - [()\\] ) | [\t\r\n] | quoted_pair;
  comment = '(' ( ctext | '(' ( ctext | '(' ctext* ')' )* ')' )* ')';
  parameters = SWS ';' @{ seconds.parameters = {p, pe}; } SWS generic_param ( SEMI generic_param )*;

  main := number ( SWS comment )? parameters?;
  write data;
}%%

bool Read(Cursor& cursor, Seconds& seconds) {
  BLUELIGHT_MACHINE_OVER(cursor);
  uint64_t sum = 0;
  seconds.parameters = {};
  %% write init;
  %% write exec;
  cursor.at = p;
  seconds.value = static_cast<uint32_t>(sum);
  return cs >= seconds_first_final;
}

%%{
  machine call_id;
  include common "common.rl";

  # The RFC allows one @ and leaves out some punctuation. A Call-ID is only ever compared, and
  # real ones break both rules.
  main := graph+ $skip;
  write data;
}%%

bool Read(Cursor& cursor, CallId& call_id) {
  BLUELIGHT_MACHINE_OVER(cursor);
  call_id.text = cursor.rest();
  %% write init;
  %% write exec;
  cursor.at = p;
  return cs >= call_id_first_final;
}

}  // namespace bluelight
