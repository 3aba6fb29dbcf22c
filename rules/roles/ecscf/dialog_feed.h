// Gathers the calls of every worker for those who subscribe to all dialogs. The worker that has the
// subscription asks the others for their calls, and they go on posting each change to it.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_DIALOG_FEED_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_DIALOG_FEED_H_

#include <functional>
#include <string>

#include "rules/proxy/calls.h"

namespace bluelight {

class DialogFeed {
 public:
  static constexpr size_t kMaxBacklogs = 8;

  // The `dialog` elements that one subscriber has yet to be sent.
  struct Backlog {
    Timer* owner = nullptr;  // Null if it is free.
    std::string elements;
    uint32_t round = 0;
    uint32_t awaited = 0;  // A bit for each worker that has not yet listed its calls.
    bool overflowed = false;
  };

  // `wake` is called with the owner of a backlog that has grown.
  DialogFeed(Context& context, CallTable& calls, std::function<void(Timer&)> wake)
      : context_(context), calls_(calls), wake_(std::move(wake)) {}

  // Null if all are taken.
  [[nodiscard]] Backlog* Open(Timer& owner);
  static void Close(Backlog& backlog) { backlog = {.round = backlog.round}; }
  // Refills the backlog with all present calls. Changes follow until `until`.
  void Gather(Backlog& backlog, Time until);

  [[nodiscard]] bool is_watched() const { return context_.now < watched_by_any_until_; }
  void Publish(std::string_view element);
  void OnPost(std::string_view bytes);

 private:
  struct Heading {
    enum class Kind : uint8_t { kAsk, kCalls, kLastCalls, kChange };

    Kind kind;
    uint8_t sender = 0;
    uint8_t backlog = 0;
    uint32_t round = 0;
    Time until{};
  };

  void Post(size_t worker, Heading heading, std::string_view elements);
  void ListCalls(Heading asked);
  void Append(Backlog& backlog, std::string_view elements);

  Context& context_;
  CallTable& calls_;
  std::function<void(Timer&)> wake_;
  std::array<Backlog, kMaxBacklogs> backlogs_;
  std::array<Time, Config::kMaxWorkers> watched_until_{};
  Time watched_by_any_until_{};
  Scratch packet_{65536};
  Scratch elements_{65000};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_DIALOG_FEED_H_
