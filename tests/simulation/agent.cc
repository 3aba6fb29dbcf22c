#include "tests/simulation/agent.h"

namespace bluelight {

std::string LinesOf(const std::string& message, const std::string& name) {
  const std::string start = "\r\n" + name + ": ";
  std::string lines;
  for (size_t at = 0; (at = message.find(start, at)) != std::string::npos;) {
    const size_t end = message.find("\r\n", at + 2);
    lines.append(message, at + 2, end - at);
    at = end;
  }
  return lines;
}

std::string Between(const std::string& text, const std::string& before, const std::string& after) {
  const size_t found = text.find(before);
  if (found == std::string::npos) return {};
  const size_t begin = found + before.size();
  return text.substr(begin, text.find_first_of(after, begin) - begin);
}

std::string ValueIn(const std::string& message, const std::string& name) {
  return Between(message, "\r\n" + name + ": ", "\r");
}

int StatusOf(const std::string& message) {
  return message.starts_with("SIP/2.0 ") ? std::stoi(message.substr(8, 3)) : 0;
}

std::string ResponseTo(const std::string& request, int status, const std::string& tag,
                       const std::string& headers) {
  const std::string to = ValueIn(request, "To");
  const bool adds_tag = !tag.empty() && to.find(";tag=") == std::string::npos;
  return absl::StrCat("SIP/2.0 ", status, " Simulated\r\n", LinesOf(request, "Via"),
                      LinesOf(request, "Record-Route"), LinesOf(request, "From"), "To: ", to,
                      adds_tag ? ";tag=" + tag : "", "\r\n", LinesOf(request, "Call-ID"),
                      LinesOf(request, "CSeq"), headers, "Content-Length: 0\r\n\r\n");
}

SimulatedAgent::Dialog::Dialog(const std::string& message, const std::string& own_tag)
    : target(Between(ValueIn(message, "Contact"), "<", ">")) {
  const bool is_caller = StatusOf(message) != 0;
  const std::string recorded = LinesOf(message, "Record-Route");
  for (size_t at = 0; (at = recorded.find('<', at)) != std::string::npos; ++at)
    lines.insert(is_caller ? 0 : lines.size(),
                 "Route: " + recorded.substr(at, recorded.find('>', at) + 1 - at) + "\r\n");
  first_hop = Endpoint::Parse(Between(lines, "@", ";>")).value_or(Endpoint());
  absl::StrAppend(
      &lines,
      "From: ", is_caller ? ValueIn(message, "From") : ValueIn(message, "To") + ";tag=" + own_tag,
      "\r\nTo: ", ValueIn(message, is_caller ? "To" : "From"), "\r\n", LinesOf(message, "Call-ID"));
  name = std::hash<std::string>()(lines);
}

Packet SimulatedAgent::Dialog::Request(const Endpoint& from, const std::string& method,
                                       int cseq) const {
  return {from, first_hop,
          absl::StrCat(method, " ", target, " SIP/2.0\r\nVia: SIP/2.0/UDP ", from.ToString(),
                       ";branch=z9hG4bK", name, method, "\r\nMax-Forwards: 70\r\n", lines,
                       "CSeq: ", cseq, " ", method, "\r\nContent-Length: 0\r\n\r\n")};
}

void SimulatedAgent::Repeat(Packet packet, std::function<bool()> wanted, Duration interval,
                            Duration left) {
  if (!wanted() || left <= Duration()) return;
  world.Send(packet);
  const Duration next =
      packet.bytes.starts_with("INVITE") ? 2 * interval : std::min<Duration>(2 * interval, 4s);
  Later(interval, [this, packet = std::move(packet), wanted = std::move(wanted), next,
                   left = left - interval] { Repeat(packet, wanted, next, left); });
}

}  // namespace bluelight
