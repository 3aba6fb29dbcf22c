// What a role asks of others before it can route a request, and what they have said.
//
// A role keeps no state while it waits. It is run again from the start with each answer. Answers
// are kept by their questions, so they stay good when a reload changes what else is asked.

#ifndef BLUELIGHT_RULES_PROXY_INQUIRY_H_
#define BLUELIGHT_RULES_PROXY_INQUIRY_H_

#include <cstring>
#include <optional>

#include "parser/writer.h"
#include "rules/core/fetch.h"

namespace bluelight {

class Inquiry {
 public:
  // Those that are put by a request. Any other is the hash of a fetch.
  static constexpr uint64_t kDetour = 1;
  static constexpr uint64_t kRedirection = 2;

  Inquiry() = default;
  // Of `count` answers, `answers` has those that there was room for.
  Inquiry(std::string_view answers, size_t count)
      : answers_(answers), count_(count), has_last_(count == 0) {}

  static void Append(Writer& answers, uint64_t question, std::string_view answer) {
    const Heading heading = {question, answer.size()};
    answers.Add(Verbatim{{reinterpret_cast<const char*>(&heading), sizeof heading}},
                Verbatim{answer});
  }

  // It is empty if none came, and nothing if that question has yet to be asked.
  [[nodiscard]] std::optional<std::string_view> AnswerTo(uint64_t asked) {
    size_t seen = 0;
    Heading heading{};
    for (std::string_view rest = answers_; rest.size() >= sizeof heading;
         rest.remove_prefix(heading.size), ++seen) {
      std::memcpy(&heading, rest.data(), sizeof heading);
      rest.remove_prefix(sizeof heading);
      if (heading.question != asked) continue;
      has_last_ |= rest.size() == heading.size;
      return rest.substr(0, heading.size);
    }
    if (seen < count_) return std::string_view();
    question = asked;
    return std::nullopt;
  }
  // Whether the last answer taken has only just come, so that it is counted once.
  [[nodiscard]] bool is_news() const { return !again && has_last_; }

  bool again = false;     // The role has been run with these same answers before.
  uint64_t question = 0;  // The one that has no answer yet.
  // Set by the role, for the request to wait for. Its timeout counts from the request's first
  // fetch.
  std::optional<FetchRequest> fetch;

 private:
  struct Heading {
    uint64_t question;
    size_t size;
  };

  std::string_view answers_;
  size_t count_ = 0;
  bool has_last_ = true;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_INQUIRY_H_
