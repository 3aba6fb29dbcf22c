// A sample message with fields of fixed width, so that each copy costs little more than a memcpy.

#ifndef BLUELIGHT_BENCH_LOAD_STENCIL_H_
#define BLUELIGHT_BENCH_LOAD_STENCIL_H_

#include <cstring>
#include <string>
#include <vector>

#include "rules/base/endpoint.h"

namespace bluelight {

class Stencil {
 public:
  static constexpr size_t kDigits = 10;

  // The sample's handset becomes a name with that port. Its identity gets the sender's number, and
  // its branch and the front of its Call-ID get the message's.
  Stencil(const std::string& sample, uint16_t port, const Endpoint& node);

  [[nodiscard]] size_t size() const { return text_.size(); }
  void Print(char* out, uint64_t message, uint32_t sender) const;
  [[nodiscard]] std::string Print(uint64_t message, uint32_t sender) const {
    std::string text(size(), ' ');
    Print(text.data(), message, sender);
    return text;
  }

  // The message's number, from its Call-ID.
  [[nodiscard]] static uint64_t NumberIn(std::string_view call_id);

 private:
  std::string text_;
  std::vector<size_t> message_fields_;
  std::vector<size_t> sender_fields_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_LOAD_STENCIL_H_
