// The usual shapes of the values that every message has, read a word at a time from the scan's map.
//
// A shortcut accepts only what its machine accepts, with the same result, and returns false for
// anything else without having moved the cursor. The machine then decides. So the grammar is the
// machines' alone, and a cursor without a map never comes here.

#ifndef BLUELIGHT_PARSER_GRAMMAR_SHORTCUTS_H_
#define BLUELIGHT_PARSER_GRAMMAR_SHORTCUTS_H_

#include <cstring>

#include "parser/message.h"
#include "parser/word_map.h"

namespace bluelight {

// A place in a mapped head. It may run past the cursor's end, though never past its line's.
class WordWalker {
 public:
  explicit WordWalker(const Cursor& cursor)
      : at(cursor.at), end_(cursor.end), origin_(cursor.origin), breaks_(cursor.breaks) {}

  [[nodiscard]] bool Take(char byte) {
    const bool found = *at == byte;
    if (found) ++at;
    return found;
  }
  template <size_t kSize>
  [[nodiscard]] bool Take(const char (&literal)[kSize]) {  // NOLINT(*-avoid-c-arrays): a literal.
    const bool found =
        end_ - at >= ptrdiff_t{kSize - 1} && std::memcmp(at, literal, kSize - 1) == 0;
    if (found) at += kSize - 1;
    return found;
  }
  // False if no word begins here.
  [[nodiscard]] bool TakeWord() {
    size_t length = WordLength(breaks_, at - origin_);
    if (length == 0) [[unlikely]] {
      return false;
    }
    for (at += length; length == kLongestWordStep; at += length)
      length = WordLength(breaks_, at - origin_);
    return true;
  }
  // Up to nine digits.
  [[nodiscard]] bool TakeNumber(uint32_t& number) {
    const char* begin = at;
    for (number = 0; IsDigit(*at); ++at) number = (number * 10) + (*at - '0');
    return static_cast<size_t>(at - begin) - 1 < 9;
  }
  // Takes an optional ":port". `port` becomes 0 if there is none.
  [[nodiscard]] bool TakePort(uint16_t& port) {
    uint32_t number = 0;
    const bool fits = !Take(':') || (TakeNumber(number) && number <= UINT16_MAX);
    port = static_cast<uint16_t>(number);
    return fits;
  }

  [[nodiscard]] bool at_end() const { return at == end_; }
  [[nodiscard]] bool EndsItem() const { return at == end_ || (at < end_ && *at == ','); }
  [[nodiscard]] bool EndsUri() const {
    return at == end_ || (at < end_ && (*at == '>' || *at == ' '));
  }

  const char* at;

 private:
  const char* end_;
  const char* origin_;
  const uint8_t* breaks_;
};

// sip:[[+]word@]word[:port][;word[=word]]... and urn:service:word.
[[gnu::always_inline]] inline bool TakeUsualUri(WordWalker& text, Uri& uri) {
  const char* const begin = text.at;
  const char* parameters = nullptr;
  if (text.Take("sip:")) {
    const char* host = text.at;
    const bool is_global_number = *host == '+';
    text.at += is_global_number ? 1 : 0;
    if (!text.TakeWord()) return false;
    uri.user = {host, host};
    if (text.Take('@')) {
      uri.user = {host, text.at - 1};
      host = text.at;
      if (!text.TakeWord()) return false;
    } else if (is_global_number) {
      return false;
    }
    uri.host = {host, text.at};
    if (!text.TakePort(uri.port)) return false;
    parameters = text.at;
    while (text.Take(';')) {
      if (!text.TakeWord() || (text.Take('=') && !text.TakeWord())) return false;
    }
    uri.scheme = Scheme::kSip;
  } else if (text.Take("urn:service:") && text.TakeWord()) {
    parameters = text.at;
    uri.user = {begin + 4, text.at};
    uri.host = {};
    uri.port = 0;
    uri.scheme = Scheme::kUrn;
  } else {
    return false;
  }
  uri.text = {begin, text.at};
  uri.parameters = {parameters, text.at};
  uri.headers = {text.at, text.at};
  return text.EndsUri();
}

// ["word" ]<uri>[;tag=word]
[[gnu::always_inline]] inline bool ReadUsual(Cursor& cursor, Address& address) {
  WordWalker text(cursor);
  address.display_name = address.tag = {};
  if (text.Take('"')) {
    if (!text.TakeWord() || !text.Take('"')) return false;
    address.display_name = {cursor.at, text.at};
    static_cast<void>(text.Take(' '));
  }
  if (!text.Take('<') || !TakeUsualUri(text, address.uri) || !text.Take('>')) return false;
  const char* const parameters = text.at;
  if (text.Take(";tag=")) {
    if (!text.TakeWord()) return false;
    address.tag = {parameters + 5, text.at};
  }
  if (!text.EndsItem()) return false;
  address.parameters = {parameters, text.at};
  address.bracketed = true;
  cursor.at = text.at;
  return true;
}

// SIP/2.0/word word[:port], and then branch, rport and received with words as their values.
[[gnu::always_inline]] inline bool ReadUsual(Cursor& cursor, Via& via) {
  WordWalker text(cursor);
  if (!text.Take("SIP/2.0/") || !text.TakeWord()) return false;
  via.transport = {cursor.at + 8, text.at};
  const char* const host = text.at + 1;
  if (!text.Take(' ') || !text.TakeWord()) return false;
  via.host = {host, text.at};
  if (!text.TakePort(via.port)) return false;
  const char* const parameters = text.at;
  via.branch = via.received = via.rport = {};
  while (*text.at == ';') {
    const char* const name = text.at + 1;
    if (text.Take(";branch=") && text.TakeWord()) {
      via.branch = {name + 7, text.at};
    } else if (text.at < name && text.Take(";rport") && (!text.Take('=') || text.TakeWord())) {
      via.rport = {name, text.at};
    } else if (text.at < name && text.Take(";received=") && text.TakeWord()) {
      via.received = {name, text.at};
    } else {
      return false;
    }
  }
  if (!text.EndsItem()) return false;
  via.parameters = {parameters, text.at};
  cursor.at = text.at;
  return true;
}

[[gnu::always_inline]] inline bool ReadUsual(Cursor& cursor, CSeq& cseq) {
  WordWalker text(cursor);
  if (!text.TakeNumber(cseq.number) || !text.Take(' ')) return false;
  cseq.method = {text.at, cursor.end};
  if (!text.TakeWord() || !text.at_end()) return false;
  cursor.at = text.at;
  return true;
}

// The scan must have found the line free of control bytes.
[[gnu::always_inline]] inline bool ReadUsualStartLine(const Cursor& cursor, StartLine& line) {
  if (cursor.breaks == nullptr) return false;
  WordWalker text(cursor);
  if (text.Take("SIP/2.0 ")) {
    uint32_t status = 0;
    if (!text.TakeNumber(status) || text.at != cursor.at + 11 || status < 100 || status > 699 ||
        !text.Take(' '))
      return false;
    line.method_name = line.target = {};
    line.reason = {text.at, cursor.end};
    line.status = static_cast<uint16_t>(status);
    line.method = Method::kOther;
    line.uri_well_formed = false;
    return true;
  }
  if (!text.TakeWord()) return false;
  line.method_name = {cursor.at, text.at};
  if (!text.Take(' ') || !TakeUsualUri(text, line.uri) || !text.Take(" SIP/2.0") || !text.at_end())
    return false;
  line.target = line.uri.text;
  line.reason = {};
  line.status = 0;
  line.method = IdentifyMethod(line.method_name);
  line.uri_well_formed = true;
  return true;
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_GRAMMAR_SHORTCUTS_H_
