// Text that touches an unreadable page, and cannot be written. Any stray access ends the test.

#ifndef BLUELIGHT_TESTS_SUPPORT_GUARDED_TEXT_H_
#define BLUELIGHT_TESTS_SUPPORT_GUARDED_TEXT_H_

#include <sys/mman.h>

#include <algorithm>
#include <string_view>

namespace bluelight {

class GuardedText {
 public:
  GuardedText()
      : pages_(static_cast<char*>(
            mmap(nullptr, kRoom + (2 * kGuard), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {}
  GuardedText(const GuardedText&) = delete;
  GuardedText& operator=(const GuardedText&) = delete;
  ~GuardedText() { munmap(pages_, kRoom + (2 * kGuard)); }

  std::string_view AtEnd(std::string_view text) { return Place(text, kRoom - text.size()); }
  std::string_view AtStart(std::string_view text) { return Place(text, 0); }

 private:
  static constexpr size_t kGuard = size_t{64} << 10U;
  static constexpr size_t kRoom = size_t{512} << 10U;

  std::string_view Place(std::string_view text, size_t offset) {
    char* room = pages_ + kGuard;
    mprotect(room, kRoom, PROT_READ | PROT_WRITE);
    std::ranges::copy(text, room + offset);
    mprotect(room, kRoom, PROT_READ);
    return {room + offset, text.size()};
  }

  char* pages_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_GUARDED_TEXT_H_
