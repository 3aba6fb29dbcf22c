// A file descriptor with one owner, and the error that stops a node from starting.

#ifndef BLUELIGHT_DATAPLANE_BASE_DESCRIPTOR_H_
#define BLUELIGHT_DATAPLANE_BASE_DESCRIPTOR_H_

#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

namespace bluelight {

// Why a node cannot start. The text says what went wrong and, where we know, what to do about it.
class StartError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[nodiscard]] inline std::string ErrorText(int number) {
  return std::generic_category().message(number);
}

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  // Takes the result of a system call that the node cannot start without.
  [[nodiscard]] static Descriptor Require(int result, const std::string& what) {
    if (result < 0) throw StartError("cannot create " + what + ": " + ErrorText(errno));
    return Descriptor(result);
  }

  [[nodiscard]] int get() const { return number_; }
  [[nodiscard]] explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_DESCRIPTOR_H_
