#include "parser/multipart.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>

#include "tests/support/guarded_text.h"

namespace bluelight {
namespace {

using testing::ElementsAre;

// Each part as "subtype|id|content".
std::vector<std::string> Parts(const std::string& type, const std::string& body) {
  GuardedText guarded;
  const auto message = std::make_unique<Message>();
  message->Scan(guarded.AtEnd("A b SIP/2.0\r\nContent-Type: " + type + "\r\n\r\n" + body));
  std::vector<std::string> parts;
  for (BodyReader reader(*message); reader.Next();) {
    const BodyPart& part = reader.part();
    parts.push_back(std::string(part.type.subtype) + "|" + std::string(part.content_id) + "|" +
                    std::string(part.content));
  }
  return parts;
}

// RFC 8262.
TEST(Multipart, APlainBodyIsOnePart) {
  EXPECT_THAT(Parts("a/sdp\r\nContent-ID: <x@y>", "v=0"), ElementsAre("sdp|x@y|v=0"));
  EXPECT_THAT(Parts("a/sdp", ""), ElementsAre());
}

// RFC 2046 5.1.1.
TEST(Multipart, PartsLieBetweenWholeDelimiterLines) {
  EXPECT_THAT(Parts(R"(Multipart/Mixed; boundary="b 1")",
                    "preamble\r\n--b 1 \r\ncontent-type:\r\n a/one\r\nContent-ID: <1>\r\n\r\n--b "
                    "12\r\nx --b 1\r\n"
                    "--b 1\r\n\r\nno headers\r\n\r\n--b 1--\r\nepilogue"),
              ElementsAre("one|1|--b 12\r\nx --b 1", "||no headers\r\n"));
}

TEST(Multipart, NestedPartsComeInOrder) {
  EXPECT_THAT(Parts("multipart/mixed;boundary=o",
                    "--o\r\nContent-Type: multipart/related;boundary=i\r\n\r\n--i\r\nc: "
                    "a/one\r\n\r\n1\r\n--i\r\n"
                    "c: a/two\r\n\r\n2\r\n--i--\r\n--o\r\nc: a/three\r\n\r\n3\r\n--o--"),
              ElementsAre("one||1", "two||2", "three||3"));
}

TEST(Multipart, TakesTheFaultsThatRealCallsHave) {
  EXPECT_THAT(
      Parts("multipart/mixed;boundary=b",
            "--b\nContent-Type: a/one\nContent-Length: 999\n\n1\n--b\r\nContent-Type: a/two\r\n"
            "<x xmlns=\"urn:a\"/>"),
      ElementsAre("one||1", "two||<x xmlns=\"urn:a\"/>"));
  EXPECT_THAT(Parts("multipart/mixed;boundary=other", "--b\r\n"), ElementsAre("mixed||--b\r\n"));
}

TEST(Multipart, NestingStopsAtItsLimit) {
  std::string body;
  for (size_t depth = 0; depth < 100; ++depth) {
    body += "--" + std::to_string(depth) +
            "\r\nc: multipart/mixed;boundary=" + std::to_string(depth + 1) + "\r\n\r\n";
  }
  EXPECT_THAT(Parts("multipart/mixed;boundary=0", body),
              ElementsAre(testing::StartsWith("mixed||--8\r\n")));
}

}  // namespace
}  // namespace bluelight
