// An epoll instance. Each descriptor is watched with a tag, which its events carry.

#ifndef BLUELIGHT_DATAPLANE_BASE_EPOLL_H_
#define BLUELIGHT_DATAPLANE_BASE_EPOLL_H_

#include <sys/epoll.h>

#include <algorithm>
#include <span>

#include "dataplane/base/descriptor.h"

namespace bluelight {

class Epoll {
 public:
  // Watches for input, until `Modify` says otherwise.
  void Add(int descriptor, void* tag) { Control(EPOLL_CTL_ADD, descriptor, tag, EPOLLIN); }
  void Modify(int descriptor, void* tag, uint32_t events) {
    Control(EPOLL_CTL_MOD, descriptor, tag, events);
  }
  // Returns how many of `events` it has filled.
  [[nodiscard]] size_t Wait(std::span<epoll_event> events, int milliseconds) {
    return std::max(
        epoll_wait(epoll_.get(), events.data(), static_cast<int>(events.size()), milliseconds), 0);
  }

 private:
  void Control(int operation, int descriptor, void* tag, uint32_t events) {
    epoll_event event = {.events = events, .data = {.ptr = tag}};
    epoll_ctl(epoll_.get(), operation, descriptor, &event);
  }

  Descriptor epoll_ = Descriptor::Require(epoll_create1(EPOLL_CLOEXEC), "an epoll instance");
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_EPOLL_H_
