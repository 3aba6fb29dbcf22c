// The form in which nodes give each other registrations and references: a value on each line, under
// a MAC. docs/reliability.md gives the format.

#ifndef BLUELIGHT_RULES_CORE_SHARED_RECORD_H_
#define BLUELIGHT_RULES_CORE_SHARED_RECORD_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "rules/core/context.h"

namespace bluelight {

struct RecordHeading {
  unsigned version = 0;  // Of that kind.
  std::string_view kind;
  uint64_t writer = 0;   // Names the engine, which has no use for its own records.
  uint8_t share = 0;     // As `ShareOfHandset`.
  uint64_t expires = 0;  // In seconds since 1970. 0 if it is over.
};

class RecordWriter {
 public:
  RecordWriter(const Context& context, Writer out, unsigned version, std::string_view kind,
               uint8_t share, Duration lifetime);

  template <typename... Values>
  void Add(const Values&... values) {
    (out_.Add(values, "\n"), ...);
  }
  void AddFlow(const Flow& flow);
  // Seals it, and gives it to the host. `id` tells it from the others of its kind.
  void Share(uint64_t id, Priority priority);

 private:
  const Context& context_;
  Writer out_;
  std::string_view kind_;
  Duration lifetime_;
};

class RecordReader {
 public:
  explicit RecordReader(std::string_view record);

  // Until this has been checked, nothing else means anything.
  [[nodiscard]] bool IsSealedBy(const Signer& signer) const {
    return mac_ && signer.HasMac(sealed_, *mac_);
  }
  [[nodiscard]] const RecordHeading& heading() const { return heading_; }
  // What is left of it. Zero if it is over.
  [[nodiscard]] Duration Lifetime(const Context& context) const;

  [[nodiscard]] std::string_view Line();
  [[nodiscard]] uint64_t Number();
  // As that role of ours would reach the peer, if it can.
  [[nodiscard]] std::optional<Flow> ReadFlow(const Config& config, RoleKind role);
  [[nodiscard]] std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  std::string_view sealed_;
  std::optional<uint64_t> mac_;
  RecordHeading heading_;
};

[[nodiscard]] inline uint64_t CalendarSeconds(const Context& context) {
  return context.host.CalendarTime().time_since_epoch().count();
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_SHARED_RECORD_H_
