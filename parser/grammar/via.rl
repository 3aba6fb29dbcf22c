// One value of Via (RFC 3261 20.42; rport from RFC 3581).

#include "parser/grammar/machine.h"
#include "parser/grammar/shortcuts.h"

namespace bluelight {
namespace {

%%{
  machine via;
  include common "common.rl";

  action mark { mark = p; }
  action transport { via.transport = {mark, p}; }
  action host { via.host = {mark, p}; }
  action port { if (!ReadPort(cursor, mark, p, via.port)) return false; }
  action parameters { parameters = end = p; }
  action name { name = p; }
  action name_end {
    end = p;
    is_branch = IsNamed(name, p, "branch");
    whole = nullptr;
    if (IsNamed(name, p, "rport")) whole = &via.rport;
    if (IsNamed(name, p, "received")) whole = &via.received;
    if (whole != nullptr) *whole = {name, p};
  }
  action value_end {
    end = p;
    if (is_branch) via.branch = {mark, p};
    if (whole != nullptr) *whole = {name, p};
  }

  # The first two tokens are short and nearly always the same, so skipping them gains nothing.
  sent_protocol = token_char+ SLASH token_char+ SLASH token_char+ >mark %transport;
  sent_by = host >mark %host ( SWS ':' SWS digit+ >mark %port )?;
  via_params = token >name %name_end ( EQUAL gen_value >mark %value_end )?;

  main := sent_protocol LWS sent_by %parameters ( SEMI via_params )* next_item?;

  write data;
}%%

[[gnu::noinline]] bool RunMachine(Cursor& cursor, Via& via) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* mark = nullptr;
  const char* parameters = nullptr;
  const char* end = nullptr;
  const char* name = nullptr;
  std::string_view* whole = nullptr;
  bool is_branch = false;
  via.branch = via.received = via.rport = {};
  via.port = 0;
  %% write init;
  %% write exec;
  if (cs < via_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  via.parameters = {parameters, end};
  return true;
}

}  // namespace

bool Read(Cursor& cursor, Via& via) {
  return (cursor.breaks != nullptr && ReadUsual(cursor, via)) || RunMachine(cursor, via);
}

}  // namespace bluelight
