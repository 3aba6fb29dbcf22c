// Hands messages to the host, each written once into the host's own buffer.

#ifndef BLUELIGHT_RULES_PROXY_OUTBOX_H_
#define BLUELIGHT_RULES_PROXY_OUTBOX_H_

#include "bluelight/editor.h"
#include "rules/context.h"
#include "rules/state/byte_store.h"

namespace bluelight {

class Outbox {
 public:
  Outbox(Context& context, ByteStore& store) : context_(context), store_(store) {}

  // These return false, having sent nothing, if the message is too large for its transport.
  // `keep`, if given, gets a copy where the store has room.
  bool Send(const Flow& flow, Priority priority, Editor& editor, Blob* keep = nullptr);
  bool Send(const Flow& flow, Priority priority, const Writer& text, Blob* keep = nullptr);

  void Resend(const Flow& flow, Priority priority, const Blob& message);

 private:
  template <typename Fill>
  bool Emit(const Flow& flow, Priority priority, size_t size, Blob* keep, Fill fill);

  Context& context_;
  ByteStore& store_;
};

// Removes the lines that another reader might take for something else than we did, and adds the
// Content-Length that a stream needs.
void MakeUnambiguous(Editor& editor, const Flow& next);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_PROXY_OUTBOX_H_
