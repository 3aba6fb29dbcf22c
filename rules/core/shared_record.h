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
  unsigned version = 0;  // The version of this kind's format.
  std::string_view kind;
  uint64_t writer = 0;   // The engine that wrote it, so that it can skip its own records.
  uint8_t share = 0;     // Chooses the worker: see `ShareOfHandset` in triage.h.
  uint64_t expires = 0;  // In seconds since 1970. 0 if the record announces an end.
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
  // Appends the MAC, and gives the record to the host. `id` tells it from others of its kind.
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

  // Checks the MAC. Nothing else in the record may be believed before that.
  [[nodiscard]] bool HasValidMac(const Signer& signer) const {
    return mac_ && signer.HasMac(sealed_, *mac_);
  }
  [[nodiscard]] const RecordHeading& heading() const { return heading_; }
  // The record's remaining lifetime. Zero if it has ended or expired.
  [[nodiscard]] Duration Lifetime(const Context& context) const;

  [[nodiscard]] std::string_view Line();
  [[nodiscard]] uint64_t Number();
  // Reads a flow, and fits it to a listener of our `role`. Nothing if none can reach the peer.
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
