// The targets that a request has been sent to, and how each attempt has failed, for History-Info.

#ifndef BLUELIGHT_RULES_TRANSACTION_ATTEMPT_HISTORY_H_
#define BLUELIGHT_RULES_TRANSACTION_ATTEMPT_HISTORY_H_

#include "parser/text.h"
#include "rules/base/byte_store.h"
#include "rules/base/lines.h"

namespace bluelight {

// A line with the target's URI, and then one with the status.
struct AttemptHistory : Blob {
  struct Entry {
    std::string_view uri;
    uint32_t status;  // 0 if the attempt has not failed.
  };

  // Removes the oldest entry from the history's text.
  [[nodiscard]] static Entry Take(std::string_view& text) {
    const std::string_view uri = TakeLine(text);
    return {uri, ParseDecimal(TakeLine(text)).value_or(0)};
  }

  // Each of these two overwrites `scratch`.
  void NoteTarget(ByteStore& store, std::string_view uri, Scratch& scratch, Priority priority) {
    Append(store, scratch, priority, std::string_view(empty() ? "" : is_open ? "\n\n" : "\n"), uri);
    is_open = true;
  }
  void NoteFailure(ByteStore& store, uint16_t status, Scratch& scratch, Priority priority) {
    if (!empty() && std::exchange(is_open, false)) Append(store, scratch, priority, "\n", status);
  }

  bool is_open = false;  // The last entry has no status yet.

 private:
  template <typename Text>
  void Append(ByteStore& store, Scratch& scratch, Priority priority, std::string_view line_ends,
              Text text) {
    store.CopyTo(*this, scratch.data());
    Writer rest({scratch.data() + size, scratch.size() - size});
    rest.Add(Verbatim{line_ends}, text);
    store.Assign(*this, {scratch.data(), size + rest.size()}, priority);
  }
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_ATTEMPT_HISTORY_H_
