// What a role asks of others before it can route a request, and what they have said.
//
// A role keeps no state while it waits. It is run again from the start with each answer, and must
// ask its questions in the same order each time.

#ifndef BLUELIGHT_RULES_PROXY_INQUIRY_H_
#define BLUELIGHT_RULES_PROXY_INQUIRY_H_

#include <cstring>
#include <optional>

#include "bluelight/fetch.h"
#include "bluelight/writer.h"

namespace bluelight {

class Inquiry {
 public:
  Inquiry() = default;
  Inquiry(std::string_view answers, size_t count) : answers_(answers), left_(count) {}

  static void Append(Writer& answers, std::string_view answer) {
    const auto size = static_cast<uint32_t>(answer.size());
    answers.Add(Verbatim{{reinterpret_cast<const char*>(&size), sizeof size}}, Verbatim{answer});
  }

  // The answer to the role's next question. It is empty if none came, and nothing if that question
  // has yet to be asked.
  [[nodiscard]] std::optional<std::string_view> NextAnswer() {
    if (left_ == 0) return std::nullopt;
    --left_;
    uint32_t size = 0;
    if (answers_.size() < sizeof size) return std::string_view();
    std::memcpy(&size, answers_.data(), sizeof size);
    const std::string_view answer = answers_.substr(sizeof size, size);
    answers_.remove_prefix(sizeof size + answer.size());
    return answer;
  }
  // Whether the last answer taken has only just come, so that it is counted once.
  [[nodiscard]] bool is_news() const { return !again && left_ == 0; }

  bool again = false;  // The role has been run with these same answers before.
  // Set by the role, for the request to wait for. Its timeout counts from the request's first
  // fetch.
  std::optional<FetchRequest> fetch;

 private:
  std::string_view answers_;
  size_t left_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_INQUIRY_H_
