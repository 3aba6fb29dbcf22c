#include "rules/ims/alternative_service.h"

#include <algorithm>

namespace bluelight {

Reply AlternativeService::Make(const Request& request, Counter counter, std::string_view reason,
                               const AlternativeOptions& options) {
  // A 380 would have the handset place a real emergency call.
  if (request.triage.emergency && request.triage.emergency->is_test)
    return {counter == Counter::kRefusedByPolicy ? uint16_t{403} : uint16_t{480}, counter, reason};
  const Config& config = *context_.config;
  Writer headers(headers_);
  headers.Add("P-Asserted-Identity: <");
  if (options.identity.empty())
    headers.Add("sip:", config.listeners[request.source.listener].Advertised(Transport::kUdp));
  headers.Add(options.identity, ">\r\nContent-Type: application/3gpp-ims+xml\r\n");

  Writer body(body_);
  body.Add(R"(<?xml version="1.0" encoding="UTF-8"?><ims-3gpp version="1"><alternative-service>)",
           "<type>emergency</type><reason>", XmlText{reason}, "</reason>");
  if (options.asks_for_emergency_registration) {
    body.Add("<action>emergency-registration</action>");
  }
  body.Add("</alternative-service></ims-3gpp>");
  context_.Step("5.2.10.5", "380 Alternative Service: ", reason);
  return {.status = 380,
          .counter = counter,
          .cause = reason,
          .headers = headers.text(),
          .body = body.text()};
}

bool AlternativeService::RefusesMethod(const Config& config, const Request& request) {
  return std::ranges::find(config.refused_methods, request.message.start().method_name) !=
         config.refused_methods.end();
}

}  // namespace bluelight
