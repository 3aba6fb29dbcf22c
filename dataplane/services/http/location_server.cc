#include "dataplane/services/http/location_server.h"

#include <algorithm>

#include "rules/location/held.h"
#include "rules/location/pidf.h"
#include "rules/sip/identities.h"

namespace bluelight {

LocationServer::LocationServer(const NodeConfig& config)
    : clients_(config.lrf->location_clients),
      server_(*config.lrf->http_listen, "lrf.http_listen",
              config.lrf->https ? &*config.dataplane.tls : nullptr,
              [this](const HttpServer::Request& request) { return OnRequest(request); }) {}

void LocationServer::Reconfigure(const NodeConfig& config) {
  const std::scoped_lock lock(mutex_);
  clients_ = config.lrf->location_clients;
}

// A number leads to a secret, whose location is withdrawn before the number passes to another.
void LocationServer::Publish(const PublishedLocation& location) {
  const std::string secret(location.secret);
  const std::scoped_lock lock(mutex_);
  if (!location.number.empty() && !location.document.empty())
    secrets_[NumberKey(location.number)] = secret;
  if (location.document.empty()) {
    documents_.erase(secret);
  } else {
    documents_[secret] = location.document;
  }
}

std::optional<std::string> LocationServer::Find(const std::string& name, bool is_number,
                                                const IpAddress& client) {
  const std::scoped_lock lock(mutex_);
  const auto holds_client = [&client](const Subnet& subnet) { return subnet.Contains(client); };
  if (is_number && std::ranges::none_of(clients_, holds_client)) return std::nullopt;
  const auto secret = is_number ? secrets_.find(NumberKey(name)) : secrets_.end();
  if (is_number && secret == secrets_.end()) return "";
  const auto document = documents_.find(is_number ? secret->second : name);
  return document != documents_.end() ? document->second : "";
}

// A HELD request, or a GET that accepts only HELD, gets the location wrapped (RFC 6753 3).
std::optional<HttpServer::Response> LocationServer::OnRequest(const HttpServer::Request& request) {
  constexpr size_t kSecretSize = 32;
  constexpr size_t kLongestNumber = 24;
  const HeldRequest held = request.is_post ? ReadHeldRequest(xml_, request.body) : HeldRequest();
  const std::string last = request.path.substr(request.path.rfind('/') + 1);
  const bool is_secret = last.size() == kSecretSize && last.find(':') == std::string::npos;
  const bool names_device = !is_secret && !held.device.empty();
  const bool is_number = names_device || last.find(':') != std::string::npos ||
                         (!last.empty() && last.size() <= kLongestNumber &&
                          last.find_first_not_of("+-0123456789") == std::string::npos);
  const std::optional<std::string> document =
      Find(names_device ? held.device : last, is_number, request.source);
  if (!document)
    return HttpServer::Response{403, "text/plain",
                                "Only lrf.location_clients may ask by number.\n"};
  // A quick PSAP can ask before the worker's document has reached us.
  if (document->empty() && request.may_wait && (is_secret || is_number)) return std::nullopt;
  if (document->empty() && !names_device && (!request.is_post || !last.empty()))
    return HttpServer::Response{404};
  if (request.is_post || (ContainsIgnoreCase(request.accept, kHeldType) &&
                          !ContainsIgnoreCase(request.accept, kPidfType)))
    return HttpServer::Response{200, std::string(kHeldType), HeldResponse(xml_, held, *document)};
  return HttpServer::Response{200, std::string(kPidfType),
                              R"(<?xml version="1.0" encoding="UTF-8"?>)" + *document};
}

}  // namespace bluelight
