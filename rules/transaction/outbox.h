// Hands messages to the host, each written once into the host's own buffer.

#ifndef BLUELIGHT_RULES_TRANSACTION_OUTBOX_H_
#define BLUELIGHT_RULES_TRANSACTION_OUTBOX_H_

#include "parser/editor.h"
#include "rules/base/byte_store.h"
#include "rules/base/scratch.h"
#include "rules/transaction/destinations.h"

namespace bluelight {

class Outbox {
 public:
  Outbox(Context& context, ByteStore& store, Destinations& destinations)
      : context_(context),
        store_(store),
        destinations_(destinations),
        has_streams_(context.host.HasStreams()) {
    if (context.host.EditsMessages()) unedited_.emplace();
  }

  [[nodiscard]] bool lets_host_edit() const { return unedited_.has_value(); }

  // These return the flow that the message left on: a large request may move from UDP to TCP
  // (RFC 3261 18.1.1). They return nothing, having sent nothing, if it is too large for any.
  // `keep`, if given, gets a copy where the store has room. `decision` is for a host that edits.
  std::optional<Flow> Send(const Flow& flow, Priority priority, Editor& editor,
                           Blob* keep = nullptr, const Decision* decision = nullptr);
  std::optional<Flow> Send(const Flow& flow, Priority priority, const Writer& text,
                           Blob* keep = nullptr, const Decision* decision = nullptr);
  // Sends by UDP a message that could not be delivered on the stream `failed`, if that is allowed.
  std::optional<Flow> FallBack(const Flow& failed, Priority priority, std::string_view message,
                               Blob* keep);

  void Resend(const Flow& flow, Priority priority, const Blob& message);

 private:
  [[nodiscard]] Transport TransportFor(const Flow& flow, size_t size) const;
  // `is_own` if we wrote the message, and did not pass it on.
  template <typename Fill>
  std::optional<Flow> SendNew(const Flow& flow, Priority priority, size_t size, Blob* keep,
                              const Decision* decision, bool is_own, Fill fill);
  [[nodiscard]] std::optional<Flow> SendEdited(const Flow& flow, Priority priority,
                                               std::string_view message, Blob* keep,
                                               const Decision* decision, bool is_own);
  template <typename Fill>
  std::optional<Flow> Emit(Flow flow, Transport transport, Priority priority, size_t size,
                           Blob* keep, Fill fill);

  Context& context_;
  ByteStore& store_;
  Destinations& destinations_;
  bool has_streams_;
  std::optional<Scratch> unedited_;
};

// Removes the lines that another reader might take for something else than we did, and adds the
// Content-Length that a stream needs.
void MakeUnambiguous(Editor& editor, const Flow& next);

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_OUTBOX_H_
