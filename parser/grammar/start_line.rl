// Request-Line and Status-Line (RFC 3261 7.1, 7.2), and the names of methods.

#include "parser/grammar/start_line.h"

#include "parser/grammar/machine.h"

namespace bluelight {
namespace {

%%{
  machine method;

  main := 'ACK' %{ return Method::kAck; }
        | 'BYE' %{ return Method::kBye; }
        | 'CANCEL' %{ return Method::kCancel; }
        | 'INFO' %{ return Method::kInfo; }
        | 'INVITE' %{ return Method::kInvite; }
        | 'MESSAGE' %{ return Method::kMessage; }
        | 'NOTIFY' %{ return Method::kNotify; }
        | 'OPTIONS' %{ return Method::kOptions; }
        | 'PRACK' %{ return Method::kPrack; }
        | 'PUBLISH' %{ return Method::kPublish; }
        | 'REFER' %{ return Method::kRefer; }
        | 'REGISTER' %{ return Method::kRegister; }
        | 'SUBSCRIBE' %{ return Method::kSubscribe; }
        | 'UPDATE' %{ return Method::kUpdate; };

  write data;
}%%

}  // namespace

Method IdentifyMethod(std::string_view name) {
  BLUELIGHT_MACHINE_OVER(Cursor(name));
  %% write init;
  %% write exec;
  return Method::kOther;
}

namespace {

%%{
  machine start_line;
  include common "common.rl";

  action method {
    line.method_name = {begin, p};
    line.method = IdentifyMethod(line.method_name);
  }
  # The URI machine takes what it can. If it fails, this machine goes over the same bytes.
  action uri {
    cursor.at = target = p;
    line.uri_well_formed = Read(cursor, line.uri) && !cursor.done() && *cursor.at == ' ';
    if (line.uri_well_formed) p = cursor.at - 1;
  }
  action target { line.target = {target, p}; }
  action other_version { other_version = true; }
  action status { line.status = static_cast<uint16_t>(line.status * 10 + (*p - '0')); }
  action reason { line.reason = {p + 1, pe}; }

  SP = ' ';
  any_version = 'SIP/'i digit+ '.' digit+;
  SIP_Version = 'SIP/2.0'i | ( any_version - 'SIP/2.0'i ) %other_version;

  Request_URI = ( any - cntrl - 0x7F - SP )+ >uri;
  Request_Line = token_char+ SP @method Request_URI SP @target SIP_Version;

  # Any text may be the reason. Some servers drop the space before an empty one.
  Status_Code = ( [1-6] digit digit ) $status;
  Reason_Phrase = ( ( any - cntrl - 0x7F ) | '\t' )*;
  Status_Line = SIP_Version SP Status_Code ( SP @reason Reason_Phrase )?;

  main := Request_Line | Status_Line;

  write data;
}%%

}  // namespace

ErrorReason ReadStartLine(Cursor& cursor, StartLine& line) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  const char* target = nullptr;
  bool other_version = false;
  line.method_name = line.target = line.reason = {};
  line.status = 0;
  line.method = Method::kOther;
  line.uri_well_formed = false;
  %% write init;
  %% write exec;
  cursor.at = p;
  if (cs < start_line_first_final) {
    return p != pe && (*p == '\r' || *p == '\n') ? ErrorReason::kBareLineEnd
                                                 : ErrorReason::kBadStartLine;
  }
  if (!other_version) return ErrorReason::kNone;
  cursor.at = target != nullptr ? target + line.target.size() + 1 : begin;
  return ErrorReason::kBadVersion;
}

}  // namespace bluelight
