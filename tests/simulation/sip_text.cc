#include "tests/simulation/sip_text.h"

#include <absl/strings/numbers.h>

namespace bluelight {

std::string LinesOf(const std::string& message, const std::string& name) {
  const std::string start = "\n" + name + ": ";
  std::string lines;
  for (size_t at = 0; (at = message.find(start, at)) != std::string::npos;) {
    const size_t end = message.find('\n', at + 1);
    lines.append(message, at + 1, end - at);
    at = end;
  }
  return lines;
}

std::string Between(const std::string& text, std::string_view before, std::string_view after) {
  const size_t found = text.find(before);
  if (found == std::string::npos) return {};
  const size_t begin = found + before.size();
  const size_t end =
      after.size() == 1 ? text.find(after[0], begin) : text.find_first_of(after, begin);
  return text.substr(begin, end - begin);
}

std::string ValueIn(const std::string& message, const std::string& name) {
  return Between(message, "\n" + name + ": ", "\r");
}

std::string BranchOf(const std::string& message) {
  return Between(ValueIn(message, "Via"), "branch=", ";");
}

int StatusOf(const std::string& message) {
  return message.starts_with("SIP/2.0 ") ? std::stoi(message.substr(8, 3)) : 0;
}

std::string ResponseTo(const std::string& request, int status, const std::string& tag,
                       const std::string& headers) {
  const std::string to = ValueIn(request, "To");
  const bool adds_tag = !tag.empty() && !Has(to, ";tag=");
  return absl::StrCat("SIP/2.0 ", status, " Simulated\r\n", LinesOf(request, "Via"),
                      LinesOf(request, "Record-Route"), LinesOf(request, "From"), "To: ", to,
                      adds_tag ? ";tag=" + tag : "", "\r\n", LinesOf(request, "Call-ID"),
                      LinesOf(request, "CSeq"), headers, "Content-Length: 0\r\n\r\n");
}

std::string CompanionOf(const std::string& invite, const std::string& method,
                        const std::string& to_from) {
  return absl::StrCat(method, " ", Between(invite, " ", " "), " SIP/2.0\r\n",
                      LinesOf(invite, "Via"), LinesOf(invite, "Route"), LinesOf(invite, "From"),
                      LinesOf(to_from, "To"), LinesOf(invite, "Call-ID"), "CSeq: 1 ", method,
                      "\r\nContent-Length: 0\r\n\r\n");
}

std::optional<Topic> Topic::Of(const std::string& message) {
  const std::string call_id = ValueIn(message, "Call-ID");
  const size_t at = call_id.find('@');
  size_t handset = 0;
  if (at > 5 || !absl::SimpleAtoi(call_id.substr(0, at), &handset)) return std::nullopt;
  return Topic{handset, call_id.substr(at + 1)};
}

Dialog::Dialog(const std::string& message, const std::string& own_tag)
    : target(Between(ValueIn(message, "Contact"), "<", ">")) {
  const bool is_caller = StatusOf(message) != 0;
  const std::string recorded = LinesOf(message, "Record-Route");
  for (size_t at = 0; (at = recorded.find('<', at)) != std::string::npos; ++at)
    routes.insert(is_caller ? 0 : routes.size(),
                  "Route: " + recorded.substr(at, recorded.find('>', at) + 1 - at) + "\r\n");
  lines = absl::StrCat(
      "From: ", is_caller ? ValueIn(message, "From") : ValueIn(message, "To") + ";tag=" + own_tag,
      "\r\nTo: ", ValueIn(message, is_caller ? "To" : "From"), "\r\n", LinesOf(message, "Call-ID"));
}

std::string Dialog::Request(const std::string& via, const std::string& method,
                            const std::string& headers) {
  const int number = method == "ACK" ? 1 : ++cseq;
  return absl::StrCat(method, " ", target, " SIP/2.0\r\nVia: ", via, ";branch=", kPeerBranch,
                      std::hash<std::string>()(lines), method, number, "\r\nMax-Forwards: 70\r\n",
                      routes, lines, "CSeq: ", number, " ", method, "\r\n", headers,
                      "Content-Length: 0\r\n\r\n");
}

}  // namespace bluelight
