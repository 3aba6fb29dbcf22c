#include "rules/base/packed_text.h"

#include <gtest/gtest.h>

namespace bluelight {
namespace {

struct ThreeTexts {
  bool operator==(const ThreeTexts&) const = default;

  std::string_view first;
  std::string_view second;
  std::string_view third;
};

class PackedText : public testing::Test {
 protected:
  ThreeTexts Keep(const ThreeTexts& texts) {
    kept.Assign(store, texts, writing, Priority::kOrdinary);
    return kept.View(store, reading);
  }

  ByteStore store{{256, 0}, 16};
  Scratch writing;
  Scratch reading;
  Stored<ThreeTexts> kept;
};

TEST_F(PackedText, GivesBackEachFieldWhicheverAreEmpty) {
  for (const ThreeTexts& texts : {ThreeTexts{"a", "more than one chunk holds", "c"},
                                  {"", "", "c"},
                                  {"a", "", ""},
                                  {"", "b", ""},
                                  {}})
    EXPECT_EQ(Keep(texts), texts);
  EXPECT_EQ(store.in_use(), 0);
}

TEST_F(PackedText, ALineEndInOneFieldDoesNotSpillIntoTheNext) {
  EXPECT_EQ(Keep({"a\nb", "c", "d\r\ne"}), (ThreeTexts{"a b", "c", "d  e"}));
}

TEST_F(PackedText, WithoutRoomAllFieldsAreEmpty) {
  EXPECT_EQ(Keep({"a", std::string(300, 'b'), "c"}), ThreeTexts());
}

}  // namespace
}  // namespace bluelight
