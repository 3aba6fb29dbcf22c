// Lists of parameters: the charging headers (RFC 7315 5.5, 5.6), and taking any list apart.

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "parser/grammar/machine.h"

namespace bluelight {

%%{
  machine parameter_list;
  include common "common.rl";

  param = generic_param %{ end = p; };

  main := param ( SEMI param )* next_item?;
  write data;
}%%

bool Read(Cursor& cursor, ParameterList& list) {
  BLUELIGHT_MACHINE_OVER(cursor);
  const char* const begin = p;
  const char* end = nullptr;
  %% write init;
  %% write exec;
  if (cs < parameter_list_first_final) {
    cursor.at = p;
    return false;
  }

accepted:
  cursor.at = p;
  list.parameters = {begin, end};
  return true;
}

%%{
  machine parameter;
  include common "common.rl";

  action separator { begin = p; }
  action name { name = p; }
  action equal { equal = p; }

  # Accepts any text, since the list was either checked before or is known to be malformed. Commas
  # separate the parameters of credentials, and stand unquoted in no other list.
  separator = [;,];
  quoted = '"' ( [^"\\] | '\\' any )* '"';
  value = ( [^;,"] | quoted )*;
  name = ( [^;,= \t\r\n] ) >name ( [^;,=] )*;

  main := ( separator @separator | [ \t\r\n=] )* name ( '=' @equal value )? ( separator @stop )?;
  write data;
}%%

bool TakeParameter(std::string_view& parameters, Parameter& parameter) {
  BLUELIGHT_MACHINE_OVER(Cursor(parameters));
  const char* begin = p;
  const char* name = nullptr;
  const char* equal = nullptr;
  %% write init;
  %% write exec;
  if (name == nullptr) return false;

accepted:
  parameters = {p, pe};
  parameter.text = Trim({begin, p});
  parameter.name = Trim({name, equal != nullptr ? equal : p});
  parameter.value = Trim({equal != nullptr ? equal + 1 : p, p});
  return true;
}

// A prefilter, since most searches are for a name that is absent. It looks for the name's first and
// last letters, 16 places at a time, and for an escape of any of its letters.
static bool MayHold(std::string_view text, std::string_view name) {
  using Bytes [[gnu::vector_size(16)]] = char;
  if (text.size() < name.size()) return false;
  if (name.empty() || text.size() < name.size() - 1 + sizeof(Bytes)) return true;
  const auto load = [&text](size_t at) {
    Bytes bytes;
    std::memcpy(&bytes, &text[at], sizeof bytes);
    return bytes;
  };
  const auto test = [&](size_t at) {
    const Bytes first = load(at);
    const Bytes last = load(at + name.size() - 1);
    return ((first | 0x20) == static_cast<char>(name.front() | 0x20)) &
           ((last | 0x20) == static_cast<char>(name.back() | 0x20));
  };
  const size_t end = text.size() - (name.size() - 1) - sizeof(Bytes);
  auto found = test(end);
  for (size_t at = 0; at < end; at += sizeof(Bytes)) found |= test(at);
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(found);
  if ((halves[0] | halves[1]) != 0) return true;
  for (size_t at = text.find('%'); at != std::string_view::npos; at = text.find('%', at + 1)) {
    std::string_view escape = text.substr(at);
    const char meant = ToLower(TakeUnescaped(escape));
    if (std::ranges::any_of(name, [meant](char c) { return ToLower(c) == meant; })) return true;
  }
  return false;
}

std::optional<Parameter> FindParameter(std::string_view parameters, std::string_view name) {
  if (!MayHold(parameters, name)) return std::nullopt;
  for (Parameter parameter; TakeParameter(parameters, parameter);) {
    if (UnescapedEqualsIgnoreCase(parameter.name, name)) return parameter;
  }
  return std::nullopt;
}

%%{
  machine list_item;
  include common "common.rl";

  quoted = '"' ( [^"\\] | '\\' any )* '"';
  bracketed = '<' [^>]* '>';

  main := ( [^,"<] | quoted | bracketed )* ',' @stop;
  write data;
}%%

size_t ListItemLength(std::string_view list) {
  BLUELIGHT_MACHINE_OVER(Cursor(list));
  %% write init;
  %% write exec;

accepted:
  return static_cast<size_t>(p - list.data());
}

}  // namespace bluelight
