#include "rules/location/fetches.h"

#include <algorithm>

namespace bluelight {

Fetches::Result Fetches::Find(const FetchRequest& request) {
  const auto [due, result] = lookups_->ProgressOf(KeyOf(request));
  if (!due && !result) return {State::kNotMade};
  has_any_ = true;
  has_open_ |= !result;
  if (result) return {result->empty() ? State::kFailed : State::kAnswered, *result};
  if (context_.now >= *due) return {State::kOverdue};
  next_due_ = std::min(next_due_, *due);
  return {State::kAwaited};
}

bool Fetches::Start(const FetchRequest& request, Time limit, size_t sharers) {
  constexpr size_t kMaxEntries = 48;  // Two for each fetch that has ended.
  if (is_closed_ || lookups_->count() >= kMaxEntries || limit <= context_.now ||
      !context_.host.CanFetch())
    return false;
  request_ = request;
  request_.timeout = Deadline() - context_.now;
  request_.priority = priority_;
  lookups_->Begin(KeyOf(request),
                  context_.now + ((limit - context_.now) / static_cast<int64_t>(sharers)));
  lookups_->fetch = &request_;
  return true;
}

// A request that has been sent once has done its waiting.
bool Fetches::Wait(Time limit) {
  const bool awaits = next_due_ != Time::max();
  if (is_closed_ || (lookups_->again && !awaits) || limit <= context_.now) return false;
  lookups_->WaitUntil(std::min(limit, next_due_));
  return true;
}

}  // namespace bluelight
