#include "dataplane/services/logs/call_records.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <ctime>

#include "dataplane/base/clock.h"
#include "dataplane/services/logs/json.h"
#include "dataplane/services/logs/names.h"
#include "rules/base/packed_text.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr size_t kMaxCalls = 200'000;
constexpr size_t kMaxEntries = 64;
// How long an ended call waits for notes from another worker, which may have it in another role.
constexpr Duration kWaitForOthers = std::chrono::milliseconds(200);

// RFC 3339.
Json Timestamp(std::optional<Time> moment, Duration calendar_offset) {
  if (!moment) return {};
  const int64_t microseconds = (*moment + calendar_offset) / std::chrono::microseconds(1);
  const time_t seconds = microseconds / 1'000'000;
  tm date{};
  if (gmtime_r(&seconds, &date) == nullptr) return {};
  return absl::StrFormat("%04d-%02d-%02dT%02d:%02d:%02d.%03dZ", date.tm_year + 1900,
                         date.tm_mon + 1, date.tm_mday, date.tm_hour, date.tm_min, date.tm_sec,
                         microseconds / 1000 % 1000);
}

}  // namespace

bool CallRecords::Note(const Envelope& envelope) {
  const auto note = envelope.As<CallNote>();
  const auto texts = Unpack<Texts>(envelope.bytes().substr(sizeof note));

  auto known = by_transaction_.find(note.transaction);
  if (known == by_transaction_.end()) {
    if (note.kind == CallNote::Kind::kOutcome) return true;
    if (calls_.size() == kMaxCalls) return false;
    const auto call = calls_
                          .try_emplace(std::string(texts.call_id)
                                           .append("\n")
                                           .append(texts.from_tag)
                                           .append("\n" + std::to_string(note.cseq)))
                          .first;
    if (call->second.passes.size() == kMaxEntries) return false;
    known = by_transaction_.emplace(note.transaction, call).first;
  }
  auto& [key, call] = *known->second;
  Learn(call, note, texts, envelope.time);
  Advance(call, PassOf(call, note), note, envelope.time);
  call.ended.reset();
  if (std::ranges::all_of(call.passes, &Pass::is_over)) {
    call.ended = envelope.time;
    ending_.emplace_back(envelope.time + kWaitForOthers, key);
  }
  return true;
}

CallRecords::Pass& CallRecords::PassOf(Call& call, const CallNote& note) {
  const auto found = std::ranges::find(call.passes, note.transaction, &Pass::transaction);
  return found != call.passes.end() ? *found
                                    : call.passes.emplace_back(Pass{note.transaction, note.role});
}

// An E-CSCF knows more than a P-CSCF, and the LRF's source of location says more than "lrf".
void CallRecords::Learn(Call& call, const CallNote& note, const Texts& texts, Time time) {
  call.received = std::min(call.received, time);
  const bool knows_better = note.kind == CallNote::Kind::kDecision && note.role != RoleKind::kPcscf;
  for (const auto& [text, kept] : {std::pair(texts.call_id, &call.call_id),
                                   {texts.method, &call.method},
                                   {texts.service, &call.service},
                                   {texts.located_by, &call.located_by},
                                   {texts.passed_over, &call.passed_over},
                                   {texts.identity, &call.identity}}) {
    if (!text.empty() && (kept->empty() || (knows_better && text != "lrf"))) *kept = text;
  }
  for (const auto& [name, kept] : {std::pair("icid-value", &call.icid),
                                   {"orig-ioi", &call.orig_ioi},
                                   {"term-ioi", &call.term_ioi}}) {
    if (const std::string_view value = ValueOf(texts.charging, name); !value.empty()) *kept = value;
  }
  if (note.position) call.position = note.position;
  if (!texts.next_hop.empty() && call.attempts.size() < kMaxEntries)
    call.attempts.insert(std::ranges::upper_bound(call.attempts, time, {}, &Attempt::time),
                         {note.role, std::string(texts.next_hop), note.to_psap, time});
}

void CallRecords::Advance(Call& call, Pass& pass, const CallNote& note, Time time) {
  if (note.kind == CallNote::Kind::kChange) pass.state = note.state;
  if (note.status != 0) pass.status = note.status;
  if (pass.state == CallState::kEarly && !call.ringing) call.ringing = time;
  if (pass.state == CallState::kAnswered && pass.status == 0) pass.status = 200;
  if (pass.status / 100 == 2 && !call.answered) call.answered = time;
  pass.is_over = pass.state ? pass.state > CallState::kAnswered : pass.status != 0;
}

// The result is the one that the caller has seen: that of the role nearest to it.
std::string CallRecords::Line(const Call& call, const CallLogConfig& settings) {
  const Pass* outermost = &call.passes.front();
  for (const Pass& pass : call.passes) {
    if (pass.role < outermost->role ||
        (pass.role == outermost->role && outermost->status / 100 != 2))
      outermost = &pass;
  }
  const std::string_view stateless = outermost->status == 0     ? "trying"
                                     : outermost->status < 300  ? "answered"
                                     : outermost->status == 300 ? "redirected"
                                                                : "failed";
  const Duration offset = CalendarOffset();
  Json attempts = Json::array();
  Json psaps = Json::array();
  for (const Attempt& attempt : call.attempts) {
    attempts.push_back({{"time", Timestamp(attempt.time, offset)},
                        {"role", RoleName(attempt.role)},
                        {"uri", attempt.uri}});
    if (attempt.to_psap) psaps.push_back(attempt.uri);
  }
  Json line = {{"version", 1},
               {"call_id", TextOrNull(call.call_id)},
               {"method", call.method.empty() ? "INVITE" : call.method},
               {"service", TextOrNull(call.service)},
               {"received", Timestamp(call.received, offset)},
               {"ringing", Timestamp(call.ringing, offset)},
               {"answered", Timestamp(call.answered, offset)},
               {"ended", Timestamp(call.ended, offset)},
               {"located_by", TextOrNull(call.located_by)},
               {"passed_over", ListOfWords(call.passed_over)},
               {"psaps_tried", psaps},
               {"attempts", attempts},
               {"status", outermost->status != 0 ? Json(outermost->status) : Json()},
               {"result", outermost->state ? StateName(*outermost->state) : stateless},
               {"icid", TextOrNull(call.icid)},
               {"orig_ioi", TextOrNull(call.orig_ioi)},
               {"term_ioi", TextOrNull(call.term_ioi)}};
  if (settings.identity) line["identity"] = TextOrNull(call.identity);
  if (settings.position)
    line["position"] =
        call.position ? Json{{"latitude", (*call.position)[0]}, {"longitude", (*call.position)[1]}}
                      : Json();
  return JsonText(line, -1);
}

CallRecords::Calls::iterator CallRecords::Take(Calls::iterator call, const CallLogConfig& settings,
                                               const Taker& take) {
  take(Line(call->second, settings));
  for (const Pass& pass : call->second.passes) by_transaction_.erase(pass.transaction);
  return calls_.erase(call);
}

void CallRecords::TakeDue(Time now, const CallLogConfig& settings, const Taker& take) {
  for (; !ending_.empty() && ending_.front().first <= now; ending_.pop_front()) {
    const auto call = calls_.find(ending_.front().second);
    if (call != calls_.end() && call->second.ended.value_or(now) + kWaitForOthers <= now)
      Take(call, settings, take);
  }
}

void CallRecords::TakeOlderThan(Time limit, const CallLogConfig& settings, const Taker& take) {
  for (auto call = calls_.begin(); call != calls_.end();)
    call = call->second.received < limit ? Take(call, settings, take) : std::next(call);
}

}  // namespace bluelight
