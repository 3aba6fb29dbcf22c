#include "parser/editor.h"

#include <gtest/gtest.h>

#include <memory>

namespace bluelight {
namespace {

class Editing : public testing::Test {
 protected:
  void Begin(const std::string& headers) {
    text_ = "A b SIP/2.0\r\n" + headers + "\r\n" + kBody;
    ASSERT_EQ(message.Scan(text_), ScanStatus::kComplete);
    editor.Reset(message);
  }
  // The headers after the edits. The rest must be as it was.
  std::string Result() {
    std::string out(editor.Finish().value_or(0), '?');
    if (out.empty()) return "refused";
    editor.WriteTo(out.data());
    EXPECT_TRUE(out.starts_with("A b SIP/2.0\r\n") && out.ends_with("\r\n" + kBody)) << out;
    return out.substr(13, out.size() - 15 - kBody.size());
  }
  std::string Without(const std::string& headers, std::string_view unwanted) {
    Begin(headers);
    editor.RemoveValuesIf<Token>(HeaderId::kRequire, [unwanted](const ValueReader<Token>& value) {
      return value.text().starts_with(unwanted);
    });
    return Result();
  }

  const std::string kBody{"\0\xFF\r\n\r\n", 6};
  std::string text_;
  std::unique_ptr<Message> message_ = std::make_unique<Message>();
  std::unique_ptr<Editor> editor_ = std::make_unique<Editor>();
  Message& message = *message_;
  Editor& editor = *editor_;
};

TEST_F(Editing, NoEditsGiveTheSameBytes) {
  Begin("X-Odd  :\tkept\r\n  folded\r\n");
  EXPECT_EQ(Result(), "X-Odd  :\tkept\r\n  folded\r\n");
}

TEST_F(Editing, ANewHeaderGoesAboveThoseOfItsNameEvenIfTheyAreRemoved) {
  Begin("a: 1\r\nv: old\r\nRoute: old\r\nb: 2\r\nRoute: older\r\n");
  editor.RemoveAll(HeaderId::kRoute);
  editor.AddHeader(HeaderId::kPath, "last");
  editor.AddHeader(HeaderId::kRoute, "new ", 1U);
  editor.AddHeader(HeaderId::kRoute, "new ", 2U);
  editor.AddHeader(HeaderId::kVia, "top");
  editor.AppendHeader(HeaderId::kVia, "bottom");
  EXPECT_EQ(Result(),
            "a: 1\r\nVia: top\r\nv: old\r\nRoute: new 1\r\nRoute: new 2\r\nb: 2\r\nPath: "
            "last\r\nVia: bottom\r\n");
}

TEST_F(Editing, AnEditInsideARemovedLineGoesWithIt) {
  Begin("To: a\r\nFrom: b\r\n");
  editor.InsertAfter(message.Value(HeaderId::kTo), ";x");
  editor.Replace(message.Value(HeaderId::kTo), "c");
  editor.RemoveAll(HeaderId::kTo);
  editor.RemoveAll(HeaderId::kTo);
  editor.InsertAfter(message.Value(HeaderId::kFrom), ";y");
  EXPECT_EQ(Result(), "From: b;y\r\n");
}

TEST_F(Editing, EachAttemptStartsFromTheOriginal) {
  Begin("To: a\r\n");
  editor.RemoveAll(HeaderId::kTo);
  EXPECT_EQ(Result(), "");
  editor.Reset(message);
  EXPECT_EQ(Result(), "To: a\r\n");
}

TEST_F(Editing, RemovingValuesLeavesAWellFormedList) {
  EXPECT_EQ(Without("Require: x1, a, x2 , x3,b,x4\r\n", "x"), "Require: a,b\r\n");
  EXPECT_EQ(Without("Require: x1,\r\n x2\r\nRequire: a\r\nRequire: x3\r\n", "x"), "Require: a\r\n");
  EXPECT_EQ(Without("Require: a, x;;, b\r\n", "x"), "Require: a, b\r\n");
  Begin("Via: a;x=\"1,2\" , b\r\nVia: c\r\n");
  editor.RemoveFirstValue(HeaderId::kVia);
  EXPECT_EQ(Result(), "Via: b\r\nVia: c\r\n");
}

TEST_F(Editing, InsertedTextCannotAddALineOrLeaveItsQuotes) {
  Begin("");
  const std::string evil = "a\"\\\r\nTo: <b>";
  editor.AddHeader(HeaderId::kSubject, evil, "|", Quoted{evil}, "|", Escaped{evil}, "|",
                   XmlText{evil});
  EXPECT_EQ(Result(), R"(Subject: a"\  To: <b>|"a\"\\  To: <b>"|a%22%5C%0D%0ATo%3A%20%3Cb%3E|)"
                      "a&quot;\\  To: &lt;b&gt;\r\n");
}

TEST_F(Editing, TooMuchIsRefusedAndNotCutShort) {
  Begin("");
  editor.AddHeader(HeaderId::kSubject, std::string(Editor::kMaxNewText, 'x'));
  EXPECT_EQ(Result(), "refused");
  Begin("");
  for (size_t i = 0; i <= Editor::kMaxEdits; ++i) editor.AddHeader(HeaderId::kTo, "x");
  EXPECT_EQ(Result(), "refused");
}

TEST_F(Editing, ALongRunOfRemovedValuesIsOneEdit) {
  std::string list = "Require: a";
  for (size_t i = 0; i < 3 * Editor::kMaxEdits; ++i) list += ",x";
  EXPECT_EQ(Without(list + "\r\n", "x"), "Require: a\r\n");
}

}  // namespace
}  // namespace bluelight
