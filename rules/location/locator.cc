#include "rules/location/locator.h"

#include <algorithm>
#include <utility>

#include "rules/base/lines.h"

namespace bluelight {

const PsapChoice* Locator::Choose(const Request& request, Lookups& lookups) {
  const Config& config = *context_.config;
  service_ = request.triage.emergency ? request.triage.emergency->service : "sos";
  matcher_.emplace(config, config.emergency.Nearest(service_));
  findings_.Reset();
  fetches_.Reset(lookups, request.priority);
  choice_ = {};
  object_ = {};
  is_decided_ = has_own_ = false;
  mapping_.reset();
  specific_.clear();

  const Sources::Verdict verdict =
      sources_.Offer(request.message, [this](const Source& source) { return Try(source); });
  if (verdict == Sources::Verdict::kWait) return nullptr;
  // With nothing better than the default, an overdue fetch is worth the rest of the time.
  if (!is_decided_ && fetches_.has_open() && fetches_.Wait(fetches_.Deadline())) return nullptr;
  if (!has_own_) {
    matcher_->MatchNowhere();
    own_ = matcher_->matches();
  }
  if (!is_decided_) {
    const bool by_service = !matcher_->matches().empty();
    located_ = by_service ? Counter::kLocatedByService : Counter::kLocatedByDefault;
    choice_.reason =
        by_service ? "it answers for this service everywhere" : "no location matches a PSAP";
  }
  AddCandidates();
  Conclude();
  return &choice_;
}

// LoST's PSAPs may all prove unreachable. So after a mapping the search goes on in our own data,
// for those that stand in.
Sources::Verdict Locator::Try(const Source& source) {
  std::array<char, 48> storage;
  Writer how(storage);
  const bool matched = Match(source, how);
  if (is_decided_) return NoteMatches(source, matched);

  const Place* const* given = std::get_if<const Place*>(&source.where);
  const Place* place = given != nullptr ? *given : nullptr;
  if (matcher_->site_decides()) {
    site_ = {"Point", matcher_->site()->position};
    place = &site_;
    source.description.Add(", whose site is at ");
    matcher_->site()->position.WriteTo(source.description);
    source.description.Add(",");
  }
  if (place != nullptr && !context_.config->location.lost.empty()) {
    const LostClient::Outcome outcome = lost_.Ask(*place, service_);
    if (outcome == LostClient::Outcome::kWait) return Sources::Verdict::kWait;
    if (outcome == LostClient::Outcome::kMapped) {
      Decide(source, place, " is mapped by LoST");
      mapping_ = lost_.mapping();
      return NoteMatches(source, matched);
    }
  }
  if (matched) {
    Decide(source, place, matcher_->site_decides() ? " is within a boundary" : how.text());
  } else {
    source.description.Add(" matches no PSAP");
    findings_.PassOver(source.description.text(), {}, Counter::kToleratedUnmatchedLocation);
  }
  return NoteMatches(source, matched);
}

// Our own PSAP for a service comes before LoST's for a more general one (RFC 5222 5.4), even if it
// is listed only for the caller's cell or line.
Sources::Verdict Locator::NoteMatches(const Source& source, bool matched) {
  if (matched && !std::exchange(has_own_, true)) own_ = matcher_->matches();
  const bool is_general = mapping_ && mapping_->service.size() < service_.size();
  if (!is_general || source.located_by == Counter::kLocatedBySubscription)
    return has_own_ ? Sources::Verdict::kDone : Sources::Verdict::kGoOn;
  for (size_t at = 0; at < matcher_->matches().size(); ++at) {
    const PsapId psap = matcher_->matches()[at];
    if (context_.config->emergency.Name(matcher_->ServiceOf(at)).size() >
            mapping_->service.size() &&
        specific_.size() < specific_.capacity() && std::ranges::count(specific_, psap) == 0)
      specific_.push_back(psap);
  }
  return Sources::Verdict::kGoOn;
}

bool Locator::Match(const Source& source, Writer& how) {
  if (const Place* const* place = std::get_if<const Place*>(&source.where)) {
    const bool is_position = std::holds_alternative<Position>((*place)->where);
    how.Add(std::string_view(is_position ? " is within a boundary" : " matches a civic rule"));
    return matcher_->Match(**place);
  }
  bool matched = false;
  const Cell* cell = std::get_if<Cell>(&source.where);
  if (cell != nullptr) {
    Cell entry;
    matched = matcher_->Match(*cell, entry);
    how.Add(" matches ");
    entry.WriteTo(how);
  } else {
    matched = matcher_->Match(*std::get<const PlaceKey*>(source.where));
    how.Add(" is listed");
  }
  if (choice_.site == nullptr) {
    choice_.site = matcher_->site();
    choice_.site_is_cell = cell != nullptr;
  }
  return matched;
}

void Locator::Decide(const Source& source, const Place* place, std::string_view how) {
  Writer reason(reason_storage_);
  reason.Add(Verbatim{source.description.text()}, Verbatim{how});
  context_.Step("5.11.2 step 5", "used: ", reason.text());
  choice_.reason = reason.text();
  choice_.geolocation = source.geolocation;
  if (const auto* position = place != nullptr ? std::get_if<Position>(&place->where) : nullptr)
    choice_.position = *position;
  if (matcher_->site() != nullptr) {
    choice_.site = matcher_->site();
    choice_.site_is_cell = std::holds_alternative<Cell>(source.where);
  }
  object_ = source.object;
  located_ = source.located_by;
  is_decided_ = true;
  findings_.Close();
  fetches_.Close();
}

// Some room is kept for our own PSAPs. None stands in for the default, which keeps all of timer B.
void Locator::AddCandidates() {
  constexpr size_t kMostBeforeOwn = PsapChoice::kMaxCandidates - 3;
  const RoutingTable& table = context_.config->routing;
  const auto add_own = [&](PsapId psap) {
    if (choice_.candidates.size() + 1 < PsapChoice::kMaxCandidates)
      AddCandidate(table.psaps[psap].hop.uri, &table.psaps[psap]);
  };
  std::ranges::for_each(specific_, add_own);
  for (std::string_view uris = mapping_ ? mapping_->uris : "";
       !uris.empty() && choice_.candidates.size() < kMostBeforeOwn;) {
    const std::string_view uri = TakeLine(uris);
    AddCandidate(uri, table.Find(uri));
    if (uris.empty() && table.Find(uri) == &table.psaps[RoutingTable::kDefault]) return;
  }
  std::ranges::for_each(own_, add_own);
}

void Locator::AddCandidate(std::string_view uri, const Psap* configured) {
  auto& candidates = choice_.candidates;
  if (std::ranges::find(candidates, uri, &PsapChoice::Candidate::uri) == candidates.end()) {
    candidates.push_back({uri, configured});
  }
}

void Locator::Conclude() {
  const Psap* last = &context_.config->routing.psaps[RoutingTable::kDefault];
  AddCandidate(last->hop.uri, last);
  choice_.located_by = AllCounters()[static_cast<size_t>(located_)].name.substr(
      std::string_view("located_by_").size());
  choice_.passed_over = findings_.Causes();
  for (size_t i = 0; i < choice_.candidates.size(); ++i) {
    const PsapChoice::Candidate& candidate = choice_.candidates[i];
    context_.Step("5.11.2 step 6", "candidate ", i + 1, ": ", candidate.uri,
                  std::string_view(candidate.configured == last ? " (the default)" : ""));
  }
}

}  // namespace bluelight
