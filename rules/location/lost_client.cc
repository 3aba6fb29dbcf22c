#include "rules/location/lost_client.h"

#include <algorithm>

namespace bluelight {
namespace {

constexpr size_t kMaxRedirects = 3;
constexpr size_t kMaxLabels = 5;  // As in "sos.country-specific.pl.986", and one more.
constexpr Duration kSuspicion = std::chrono::seconds(30);

// Empty for "sos".
std::string_view ParentOf(std::string_view service) {
  const size_t dot = service.rfind('.');
  return service.substr(0, dot != std::string_view::npos ? dot : 0);
}

}  // namespace

LostClient::Outcome LostClient::Ask(const Place& place, std::string_view service) {
  while (service.size() > service_.size() ||
         static_cast<size_t>(std::ranges::count(service, '.')) >= kMaxLabels)
    service = ParentOf(service);
  service = {service_.data(), std::ranges::transform(service, service_.data(), ToLower).out};
  is_any_overdue_ = false;
  Outcome outcome = Outcome::kNoSuchService;
  for (; outcome == Outcome::kNoSuchService && !service.empty(); service = ParentOf(service))
    outcome = AskForService(place, service);
  if (outcome == Outcome::kMapped || outcome == Outcome::kWait) return outcome;
  if (is_any_overdue_ && fetches_.Wait(fetches_.lost_deadline())) return Outcome::kWait;
  // No server has answered, but one may once have for a more general service.
  for (; !service.empty(); service = ParentOf(service)) {
    if (const std::optional<LostMapping> cached = cache_.Find(place, service)) {
      mapping_ = *cached;
      return Outcome::kMapped;
    }
  }
  return Outcome::kNoMapping;
}

FetchRequest LostClient::QuestionFor(size_t server) const {
  return {.url = context_.config->location.lost[server],
          .accept = kLostType,
          .content_type = kLostType,
          .body = body_};
}

LostClient::Outcome LostClient::AskForService(const Place& place, std::string_view service) {
  Writer body = body_storage_.NewWriter();
  WriteFindService(body, place, service);
  body_ = body.text();
  is_any_awaited_ = false;
  Outcome best = Outcome::kNoMapping;
  boost::container::static_vector<size_t, LocationConfig::kMaxLostServers> unasked;
  for (size_t server = 0; server < context_.config->location.lost.size(); ++server) {
    if (fetches_.Find(QuestionFor(server)).state == Fetches::State::kNotMade) {
      unasked.push_back(server);
      continue;
    }
    best = std::min(best, Follow(server, place, service));
    if (best <= Outcome::kWait) return best;
  }
  if (const std::optional<LostMapping> cached = cache_.Find(place, service)) {
    mapping_ = *cached;
    return Outcome::kMapped;
  }
  if (is_any_awaited_ && fetches_.Wait(fetches_.lost_deadline())) return Outcome::kWait;

  // A suspect server is not waited for if another has said that the parent service is the one.
  const auto next = std::ranges::find_if(
      unasked, [this](size_t server) { return context_.now >= suspect_until_[server]; });
  if (unasked.empty() ||
      (next == unasked.end() && best == Outcome::kNoSuchService && !ParentOf(service).empty()))
    return best;
  const FetchRequest question = QuestionFor(next != unasked.end() ? *next : unasked.front());
  const size_t sharers = unasked.size() + (best == Outcome::kNoSuchService ? 1 : 0);
  if (fetches_.Start(question, fetches_.lost_deadline(), sharers)) return Outcome::kWait;
  findings_.PassOver(question.url, "it is not fetched here, or no time is left",
                     Counter::kToleratedFetchFailure);
  return best;
}

LostClient::Outcome LostClient::Follow(size_t server, const Place& place,
                                       std::string_view service) {
  FetchRequest question = QuestionFor(server);
  urls_.Clear();
  const auto pass_over = [&](std::string_view why) {
    findings_.PassOver(question.url.empty() ? question.lost_name : question.url, why,
                       Counter::kToleratedFetchFailure);
    return Outcome::kNoMapping;
  };
  for (size_t redirects = 0;; ++redirects) {
    const auto [state, document] = fetches_.Find(question);
    if (state == Fetches::State::kNotMade) {
      // Half of the time is kept for the next server, if there may be one.
      const size_t sharers = context_.config->location.lost.size() > 1 ? 2 : 1;
      return fetches_.Start(question, fetches_.lost_deadline(), sharers)
                 ? Outcome::kWait
                 : pass_over("no time is left");
    }
    is_any_awaited_ |= state == Fetches::State::kAwaited;
    is_any_overdue_ |= state == Fetches::State::kOverdue;
    if (redirects == 0 && state != Fetches::State::kAwaited && !fetches_.is_repeat())
      suspect_until_[server] =
          state == Fetches::State::kAnswered ? Time() : context_.now + kSuspicion;
    if (state != Fetches::State::kAnswered)
      return pass_over("no answer came in time, or it was an error");

    const LostResponse& response = reader_.Read(xml_, document);
    switch (response.kind) {
      case LostResponse::Kind::kMapping:
        return TakeMapping({place, service, question, document, response, response.mapping});
      case LostResponse::Kind::kNoSuchService:
        if (ParentOf(service).empty()) return pass_over(response.cause);
        context_.Step("RFC 5222 13.1", question.url, " has no PSAP for ", service, " there");
        return Outcome::kNoSuchService;
      case LostResponse::Kind::kRefusal:
        return pass_over(response.cause);
      case LostResponse::Kind::kRedirect:
        if (redirects == kMaxRedirects) return pass_over("there are too many redirects");
        if (!Redirect(question, response.target))
          return pass_over("it redirects to a server that is not listed, or from HTTPS to HTTP");
    }
  }
}

// A service that is not the one asked for, or above it, counts as the most general.
LostClient::Outcome LostClient::TakeMapping(const LostCache::Answer& answer) {
  mapping_ = answer.mapping;
  if (mapping_.service.empty()) mapping_.service = answer.service;
  if (!IsWithinService(answer.service, mapping_.service) ||
      (answer.response.is_substituted && mapping_.service.size() == answer.service.size())) {
    mapping_.service = "sos";
  } else if (!fetches_.is_repeat()) {
    // The boundary is that of the mapping's own service, and may enclose PSAPs of the one asked
    // for.
    cache_.Keep({answer.place, answer.service.substr(0, mapping_.service.size()), answer.question,
                 answer.document, answer.response, mapping_});
  }
  return Outcome::kMapped;
}

// The target is a name, though some servers give a URL. If the DNS has no URL for the name, the
// path is taken to be that of the server which redirects.
bool LostClient::Redirect(FetchRequest& question, std::string_view target) {
  const LocationConfig& settings = context_.config->location;
  const HttpUrl from = HttpUrl::Parse(question.url).value_or(HttpUrl{.secure = question.needs_tls});
  if (target.ends_with('.')) target.remove_suffix(1);
  const auto has_that_host = [target](const std::string& url) {
    return EqualsIgnoreCase(HttpUrl::Parse(url).value_or(HttpUrl()).host, target);
  };
  FetchRequest next = question;
  next.url = next.lost_name = {};
  next.needs_tls = from.secure || question.needs_tls;
  if (HttpUrl::Parse(target)) {
    next.url = urls_.AddPiece(target);
  } else if (const auto own = std::ranges::find_if(settings.lost, has_that_host);
             own != settings.lost.end()) {
    next.url = *own;
  } else if (const auto bare = HttpUrl::Parse(urls_.AddPiece("http://", target));
             bare && bare->host == target) {
    if (context_.host.DiscoversLost()) next.lost_name = bare->host;
    if (const std::optional<HttpUrl> listed = settings.servers.ServerAt(target)) {
      next.url = urls_.AddPiece(std::string_view(listed->secure ? "https://" : "http://"), target,
                                ":", listed->port, from.path);
    }
  }
  if (urls_.overflowed()) return false;
  if (!settings.Lists(next.url) || (next.needs_tls && !StartsWithIgnoreCase(next.url, "https:")))
    next.url = {};
  if (next.url.empty() && next.lost_name.empty()) return false;
  question = next;
  return true;
}

}  // namespace bluelight
