// Every vector width against a scan that looks at one byte at a time.

#include "parser/scan.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cctype>
#include <memory>
#include <set>

#include "parser/header_names.h"
#include "tests/support/guarded_text.h"
#include "tests/support/mutate.h"
#include "tests/support/scalar_scan.h"

namespace bluelight {
namespace {

class EachWidth : public testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override {
    hwy::SetSupportedTargetsForTest(GetParam());
    ASSERT_EQ(ScanInstructionSet(), hwy::TargetName(GetParam()));
  }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  // Returns whether the head was regular.
  bool AgreesWithScalar(std::string_view text) {
    const ScalarScan expected(text);
    const bool regular = ScanLines(text, *index_);
    const auto fields = regular ? FieldsOf(*index_) : decltype(FieldsOf(*index_))();
    if (!regular) static_cast<void>(IndexIrregularHead(text, *index_));
    EXPECT_EQ(index_->size, expected.head_size) << text;
    EXPECT_EQ(
        std::vector(index_->line_ends.begin(), index_->line_ends.begin() + index_->line_count),
        expected.line_ends)
        << text;
    size_t wrong_bits = 0;
    for (size_t at = 0; index_->mapped && at < index_->size; ++at) {
      wrong_bits += ((index_->breaks[at / 8] >> (at % 8)) % 2 == 0) != IsWordByte(text[at]) ? 1 : 0;
    }
    EXPECT_EQ(wrong_bits, 0) << text;
    if (!regular) return false;

    EXPECT_TRUE(index_->mapped);
    EXPECT_FALSE(expected.has_odd_byte) << text;
    EXPECT_FALSE(IndexIrregularHead(text, *index_)) << text;
    EXPECT_EQ(fields, FieldsOf(*index_)) << text;
    return true;
  }

  GuardedText guarded_;
  std::unique_ptr<HeadIndex> index_ = std::make_unique<HeadIndex>();
};

TEST_P(EachWidth, TakesTheFastWayOnOrdinaryMessages) {
  for (const std::string& text : std::span(MixedCorpus()).first(200)) {
    ASSERT_TRUE(AgreesWithScalar(guarded_.AtEnd(text)));
    ASSERT_TRUE(AgreesWithScalar(guarded_.AtStart(text)));
  }
}

TEST_P(EachWidth, ReadsNothingPastAMessageCutAtAnyByte) {
  const std::string text = LoadSample("register");
  for (size_t size = 0; size <= text.size(); ++size) {
    ASSERT_EQ(AgreesWithScalar(guarded_.AtEnd(text.substr(0, size))), size == text.size());
    ASSERT_EQ(AgreesWithScalar(guarded_.AtStart(text.substr(0, size))), size == text.size());
  }
}

TEST_P(EachWidth, FindsLineEndsAtEveryPlaceInABlock) {
  for (size_t padding = 1; padding < 140; ++padding) {
    const std::string start = std::string(padding, 'x') + "\r\n";
    ASSERT_TRUE(
        AgreesWithScalar(guarded_.AtEnd(start + "l:0\r\ni:a\r\nv:b\r\nf:c\r\nt:d\r\nm:\r\n\r\n")));
    for (const char* odd :
         {"a:\rb\r\n\r\n", "a:\nb\r\n\r\n", "a:b\r\r\n\r\n", "a:b\r\n\n\r\n\r\n"}) {
      ASSERT_FALSE(AgreesWithScalar(guarded_.AtEnd(start + odd)));
    }
  }
}

TEST_P(EachWidth, ClassifiesEveryByteValue) {
  for (int byte = 0; byte < 256; ++byte) {
    const std::string text =
        "start\r\nSubject: " + std::string(70, static_cast<char>(byte)) + "x\r\n\r\n";
    ASSERT_EQ(AgreesWithScalar(guarded_.AtEnd(text)), byte >= ' ' && byte != 0x7F) << byte;
  }
}

TEST_P(EachWidth, NamesEveryKnownHeaderAndNoNearMiss) {
  const auto id_of = [this](const std::string& name) {
    EXPECT_TRUE(AgreesWithScalar(guarded_.AtEnd("start\r\n" + name + ":\r\n\r\n")));
    return index_->fields[0].id;
  };
  for (const Spelling& spelling : std::span(kSpellings).subspan(2)) {
    std::string name(spelling.name);
    EXPECT_EQ(id_of(name), spelling.id) << name;
    std::ranges::transform(name, name.begin(),
                           [](char c) { return static_cast<char>(std::toupper(c)); });
    EXPECT_EQ(id_of(name), spelling.id) << name;
    EXPECT_EQ(id_of(name + name.back()), HeaderId::kOther) << name;
    for (size_t at = 0; at < name.size(); ++at) {
      EXPECT_EQ(id_of(std::string(name).replace(at, 1, "_")), HeaderId::kOther) << name << at;
    }
  }
  EXPECT_EQ(id_of(std::string(50, 'v')), HeaderId::kOther);
}

TEST_P(EachWidth, AgreesOnDamagedMessages) {
  Variator random;
  std::set<bool> outcomes;
  for (const std::string& text : std::span(MixedCorpus()).first(1500)) {
    outcomes.insert(AgreesWithScalar(guarded_.AtEnd(Mutate(text, random, 1 + random.Below(3)))));
    if (HasFailure()) return;
  }
  EXPECT_EQ(outcomes.size(), 2);
}

TEST_P(EachWidth, AgreesOnAHeadBeyondTheWordMap) {
  std::string text = "start\r\n";
  for (int i = 0; i < 900; ++i) text += "Subject: " + std::string(i % 97, 'x') + "\r\n";
  EXPECT_FALSE(AgreesWithScalar(guarded_.AtEnd(text + "\r\n")));
}

INSTANTIATE_TEST_SUITE_P(Scan, EachWidth, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& width) {
                           return std::string(hwy::TargetName(width.param));
                         });

}  // namespace
}  // namespace bluelight
