// A message as a user has it, with the bytes that it views.

#ifndef BLUELIGHT_TESTS_PARSER_API_PARSED_H_
#define BLUELIGHT_TESTS_PARSER_API_PARSED_H_

#include <gmock/gmock.h>

#include <bluelight/message.hpp>

namespace bluelight {

using testing::HasSubstr;

class Parsed : public Message {
 public:
  // Each LF becomes a CRLF.
  explicit Parsed(std::string_view headers, std::string_view start = "INVITE sip:a@b SIP/2.0",
                  std::string_view its_body = "") {
    for (const char c : std::string(start) + "\n" + std::string(headers) + "\n")
      bytes += c == '\n' ? "\r\n" : std::string(1, c);
    bytes += its_body;
    EXPECT_EQ(Parse(bytes), BLUELIGHT_OK) << fault();
  }

  // What it writes after the start line, with LF for CRLF.
  std::string Rest() {
    std::string text = Write();
    std::erase(text, '\r');
    return text.substr(text.find('\n') + 1);
  }

  std::string bytes;
};

inline auto Fails(bluelight_result result) {
  return testing::Throws<Error>(testing::Field(&Error::result, result));
}

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_PARSER_API_PARSED_H_
