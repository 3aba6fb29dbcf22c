#include "dataplane/services/http/location_server.h"

#include "rules/location/pidf.h"

namespace bluelight {
namespace {

constexpr std::string_view kHeldType = "application/held+xml";
constexpr const char* kDeclaration = R"(<?xml version="1.0" encoding="UTF-8"?>)";

}  // namespace

// A HELD request, or a GET that accepts only HELD, gets the location wrapped (RFC 6753 3).
LocationServer::LocationServer(const NodeConfig& config)
    : server_(*config.lrf->http_listen, "lrf.http_listen",
              config.lrf->https ? &*config.dataplane.tls : nullptr,
              [this](const HttpServer::Request& request) -> HttpServer::Response {
                const std::string document = Find(request.path.substr(request.path.rfind('/') + 1));
                if (document.empty()) return {404};
                const bool wraps =
                    request.is_post || (ContainsIgnoreCase(request.accept, kHeldType) &&
                                        !ContainsIgnoreCase(request.accept, kPidfType));
                if (!wraps) return {200, std::string(kPidfType), kDeclaration + document};
                return {200, std::string(kHeldType),
                        kDeclaration +
                            (R"(<locationResponse xmlns="urn:ietf:params:xml:ns:geopriv:held">)" +
                             document) +
                            "</locationResponse>"};
              }) {}

void LocationServer::Publish(std::string_view secret, std::string_view document) {
  const std::scoped_lock lock(mutex_);
  if (document.empty()) {
    documents_.erase(std::string(secret));
  } else {
    documents_[std::string(secret)] = document;
  }
  published_.notify_all();
}

// A quick PSAP can ask before the worker's document has reached us, so this waits a moment.
std::string LocationServer::Find(const std::string& secret) {
  constexpr size_t kSecretSize = 32;
  std::unique_lock lock(mutex_);
  const auto wait = std::chrono::milliseconds(secret.size() == kSecretSize ? 50 : 0);
  return published_.wait_for(lock, wait, [&] { return documents_.contains(secret); })
             ? documents_[secret]
             : "";
}

}  // namespace bluelight
