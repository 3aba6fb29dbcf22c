#include "rules/roles/ecscf/dialog_feed.h"

#include <algorithm>
#include <cstring>

#include "rules/ims/dialog_info.h"

namespace bluelight {
namespace {

// Some 15,000 calls. It is reserved when the subscription begins, so a call never allocates.
constexpr size_t kBacklogBytes = size_t{4} << 20U;
constexpr size_t kFullPacket = 32768;

}  // namespace

DialogFeed::Backlog* DialogFeed::Open(Timer& owner) {
  auto* backlog = std::ranges::find(backlogs_, nullptr, &Backlog::owner);
  if (backlog == backlogs_.end()) return nullptr;
  backlog->owner = &owner;
  backlog->elements.reserve(kBacklogBytes);
  return backlog;
}

void DialogFeed::Gather(Backlog& backlog, Time until) {
  const size_t workers = context_.config->workers;
  backlog.elements.clear();
  backlog.overflowed = false;
  backlog.awaited = static_cast<uint32_t>((uint64_t{1} << workers) - 1);
  const Heading heading = {Heading::Kind::kAsk, 0,
                           static_cast<uint8_t>(&backlog - backlogs_.data()), ++backlog.round,
                           until};
  for (size_t worker = 0; worker < workers; ++worker) Post(worker, heading, {});
}

void DialogFeed::Publish(std::string_view element) {
  for (size_t worker = 0; worker < watched_until_.size(); ++worker) {
    if (context_.now < watched_until_[worker]) Post(worker, {Heading::Kind::kChange}, element);
  }
}

void DialogFeed::Post(size_t worker, Heading heading, std::string_view elements) {
  heading.sender = context_.identity.worker;
  Writer bytes = packet_.NewWriter();
  constexpr auto kTopic = static_cast<char>(PostTopic::kRoles);
  bytes.Add(Verbatim{{&kTopic, 1}},
            Verbatim{{reinterpret_cast<const char*>(&heading), sizeof heading}},
            Verbatim{elements});
  if (worker == context_.identity.worker) {
    OnPost(bytes.text().substr(1));
  } else {
    context_.host.Post(static_cast<uint8_t>(worker), bytes.text());
  }
}

void DialogFeed::OnPost(std::string_view bytes) {
  Heading heading{};
  if (bytes.size() < sizeof heading) return;
  std::memcpy(&heading, bytes.data(), sizeof heading);
  bytes.remove_prefix(sizeof heading);
  if (heading.sender >= watched_until_.size() || heading.backlog >= kMaxBacklogs) return;

  Backlog& asker = backlogs_[heading.backlog];
  if (heading.kind == Heading::Kind::kAsk) {
    ListCalls(heading);
  } else if (heading.kind == Heading::Kind::kChange) {
    // Until a worker has listed its calls, that list will be newer than any change from it.
    for (Backlog& backlog : backlogs_) {
      if ((backlog.awaited >> heading.sender) % 2 == 0) Append(backlog, bytes);
    }
  } else if (asker.round == heading.round) {
    if (heading.kind == Heading::Kind::kLastCalls) asker.awaited &= ~(1U << heading.sender);
    Append(asker, bytes);
  }
}

void DialogFeed::ListCalls(Heading asked) {
  watched_until_[asked.sender] = std::max(watched_until_[asked.sender], asked.until);
  watched_by_any_until_ = std::max(watched_by_any_until_, asked.until);
  Writer elements = elements_.NewWriter();
  const auto post = [&](Heading::Kind kind) {
    Post(asked.sender, {kind, 0, asked.backlog, asked.round}, elements.text());
    elements.Clear();
  };
  calls_.FindNewest({EvictionClass::kActiveEmergency}, [&](const Call& call) {
    if (call.role == RoleKind::kEcscf && call.is_session)
      WriteDialogElement(elements, call.key, calls_.Describe(call));
    if (elements.size() > kFullPacket) post(Heading::Kind::kCalls);
    return false;
  });
  post(Heading::Kind::kLastCalls);
}

void DialogFeed::Append(Backlog& backlog, std::string_view elements) {
  if (backlog.owner == nullptr) return;
  backlog.overflowed |= backlog.elements.size() + elements.size() > kBacklogBytes;
  if (!backlog.overflowed) backlog.elements += elements;
  wake_(*backlog.owner);
}

}  // namespace bluelight
