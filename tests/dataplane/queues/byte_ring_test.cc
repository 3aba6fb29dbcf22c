#include "dataplane/queues/byte_ring.h"

#include <gtest/gtest.h>

#include <thread>

namespace bluelight {
namespace {

std::string Numbered(size_t number) {
  std::string text(number * 37 % 1900, static_cast<char>(number));
  return text;
}

TEST(ByteRing, RefusesWhatDoesNotFitAndLosesNothingItTook) {
  ByteRing ring(4096);
  EXPECT_EQ(ring.Front(), nullptr);
  size_t pushed = 0;
  while (ring.Push({.listener = 7}, std::string(900, static_cast<char>('a' + pushed)))) ++pushed;
  EXPECT_EQ(pushed, 4);
  for (size_t i = 0; i < pushed; ++i, ring.Pop()) {
    EXPECT_EQ(ring.Front()->bytes(), std::string(900, static_cast<char>('a' + i)));
    EXPECT_EQ(ring.Front()->flow.listener, 7);
  }
  EXPECT_EQ(ring.Front(), nullptr);
}

TEST(ByteRing, KeepsOrderAndBytesBetweenTwoThreads) {
  constexpr size_t kMessages = 20000;
  ByteRing ring(16384);
  const std::jthread producer([&ring] {
    for (size_t i = 0; i < kMessages; ++i) {
      while (!ring.Push({}, Numbered(i))) std::this_thread::yield();
    }
  });
  size_t wrong = 0;
  for (size_t i = 0; i < kMessages; ++i, ring.Pop()) {
    while (ring.Front() == nullptr) std::this_thread::yield();
    wrong += ring.Front()->bytes() == Numbered(i) ? 0 : 1;
  }
  EXPECT_EQ(wrong, 0);
}

}  // namespace
}  // namespace bluelight
