#include "rules/proxy/outbox.h"

#include <cstring>

namespace bluelight {
namespace {

size_t LargestMessage(const Flow& flow) {
  if (flow.reliable()) return kMaxStreamMessageSize;
  // IPv4 counts its own header in the 65,535 bytes, and IPv6 does not.
  return kMaxDatagramSize - (flow.remote.address.is_v4() ? 28 : 8);
}

}  // namespace

template <typename Fill>
bool Outbox::Emit(const Flow& flow, Priority priority, size_t size, Blob* keep, Fill fill) {
  if (size > LargestMessage(flow)) return false;
  char* out = context_.host.Reserve(flow, size, priority);
  fill(out);
  if (keep != nullptr) store_.Assign(*keep, {out, size}, priority);
  context_.host.Commit();
  return true;
}

bool Outbox::Send(const Flow& flow, Priority priority, Editor& editor, Blob* keep) {
  return Emit(flow, priority, editor.Finish().value_or(SIZE_MAX), keep,
              [&editor](char* out) { editor.WriteTo(out); });
}

bool Outbox::Send(const Flow& flow, Priority priority, const Writer& text, Blob* keep) {
  return Emit(flow, priority, text.overflowed() ? SIZE_MAX : text.size(), keep,
              [&text](char* out) { std::memcpy(out, text.text().data(), text.size()); });
}

void Outbox::Resend(const Flow& flow, Priority priority, const Blob& message) {
  if (message.empty()) return;
  context_.counters.Add(Counter::kSentRetransmission);
  Emit(flow, priority, message.size, nullptr, [&](char* out) { store_.CopyTo(message, out); });
}

void MakeUnambiguous(Editor& editor, const Flow& next) {
  editor.RemoveAll(HeaderId::kBroken);
  const Message& message = editor.message();
  if (next.reliable() && message.Find(HeaderId::kContentLength) == nullptr) {
    editor.AddHeader(HeaderId::kContentLength, message.body().size());
  }
}

}  // namespace bluelight
