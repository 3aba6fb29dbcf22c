#include "bench/load/stencil.h"

#include <absl/strings/str_replace.h>

#include <array>
#include <charconv>

namespace bluelight {
namespace {

void Fill(char* out, const std::vector<size_t>& fields, uint64_t number) {
  std::array<char, Stencil::kDigits> digits{};
  for (size_t i = digits.size(); i-- > 0; number /= 16) digits[i] = "0123456789abcdef"[number % 16];
  for (const size_t at : fields) std::memcpy(out + at, digits.data(), digits.size());
}

std::vector<size_t> PlacesOf(const std::string& field, const std::string& text) {
  std::vector<size_t> places;
  for (size_t at = text.find(field); at != std::string::npos;
       at = text.find(field, at + field.size()))
    places.push_back(at);
  return places;
}

}  // namespace

Stencil::Stencil(const std::string& sample, uint16_t port, const Endpoint& node) {
  const std::string message(kDigits, '\1');
  const std::string sender(kDigits, '\2');
  const size_t head = sample.find("\r\n\r\n");
  text_ = absl::StrReplaceAll(sample.substr(0, head),
                              {{"192.0.2.10:5060", "ue.invalid:" + std::to_string(port)},
                               {"192.0.2.1:5060", node.ToString()},
                               {"z9hG4bK-", "z9hG4bK-" + message},
                               {"Call-ID: ", "Call-ID: " + message},
                               {"0000000142", sender}}) +
          sample.substr(head);
  message_fields_ = PlacesOf(message, text_);
  sender_fields_ = PlacesOf(sender, text_);
}

void Stencil::Print(char* out, uint64_t message, uint32_t sender) const {
  std::memcpy(out, text_.data(), text_.size());
  Fill(out, message_fields_, message);
  Fill(out, sender_fields_, sender);
}

uint64_t Stencil::NumberIn(std::string_view call_id) {
  uint64_t number = 0;
  call_id = call_id.substr(0, kDigits);
  std::from_chars(call_id.begin(), call_id.end(), number, 16);
  return number;
}

}  // namespace bluelight
