#include "rules/core/shared_record.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "rules/base/lines.h"

namespace bluelight {
namespace {

constexpr size_t kMacDigits = 16;

}  // namespace

RecordWriter::RecordWriter(const Context& context, Writer out, unsigned version,
                           std::string_view kind, uint8_t share, Duration lifetime)
    : context_(context), out_(out), kind_(kind), lifetime_(lifetime) {
  const uint64_t seconds = std::chrono::ceil<std::chrono::seconds>(lifetime).count();
  Add(version, kind, context.identity.instance[0], share,
      lifetime > Duration() ? CalendarSeconds(context) + seconds : 0);
}

void RecordWriter::AddFlow(const Flow& flow) {
  Add(flow.remote.Text().view(), static_cast<unsigned>(flow.transport), flow.listener,
      flow.reconnect_port, flow.origin);
}

void RecordWriter::Share(uint64_t id, Priority priority) {
  out_.Add(Hex{context_.signer.Mac(out_.text())});
  std::array<char, 64> storage{};
  Writer name(storage);
  name.Add(kind_, ":", Hex{id});
  if (out_.overflowed()) {
    context_.counters.Add(Counter::kDroppedSharedRecord);
  } else {
    context_.host.Share({name.text(), out_.text(), std::max(lifetime_, Duration()), priority});
  }
}

RecordReader::RecordReader(std::string_view record) {
  if (record.size() < kMacDigits) return;
  sealed_ = record.substr(0, record.size() - kMacDigits);
  std::from_chars(sealed_.end(), record.end(), mac_.emplace(), 16);
  rest_ = sealed_;
  heading_ = {static_cast<unsigned>(Number()), Line(), Number(), static_cast<uint8_t>(Number()),
              Number()};
}

Duration RecordReader::Lifetime(const Context& context) const {
  const uint64_t now = CalendarSeconds(context);
  return std::chrono::seconds(
      std::min<uint64_t>(std::max(heading_.expires, now) - now, UINT32_MAX));
}

std::string_view RecordReader::Line() { return TakeLine(rest_); }

uint64_t RecordReader::Number() {
  const std::string_view line = Line();
  uint64_t number = 0;
  std::from_chars(line.begin(), line.end(), number);
  return number;
}

std::optional<Flow> RecordReader::ReadFlow(const Config& config, RoleKind role) {
  const std::optional<Endpoint> peer = Endpoint::Parse(Line());
  const uint64_t transport = Number();
  const uint64_t listener = Number();
  const auto reconnect_port = static_cast<uint16_t>(Number());
  const auto origin = static_cast<uint32_t>(Number());
  if (!peer || transport > static_cast<uint64_t>(Transport::kTls)) return std::nullopt;
  const bool same_role =
      listener < config.listeners.size() && config.listeners[listener].role == role;
  std::optional<Flow> flow = config.FlowTo(same_role ? listener : config.FirstListener(role), *peer,
                                           static_cast<Transport>(transport));
  if (flow) {
    flow->reconnect_port = reconnect_port;
    flow->origin = origin;
  }
  return flow;
}

}  // namespace bluelight
