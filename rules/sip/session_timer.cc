#include "rules/sip/session_timer.h"

#include <algorithm>

#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr uint32_t kShortest = 90;

void SetSeconds(Editor& editor, HeaderId id, uint32_t seconds, std::string_view parameters) {
  editor.RemoveAll(id);
  editor.AddHeader(id, seconds, parameters);
}

}  // namespace

SessionOffer AskForSessionTimer(Editor& editor, uint32_t wanted) {
  const Message& request = editor.message();
  Seconds least;
  Seconds asked;
  if (!request.ReadFirst(HeaderId::kMinSe, least)) least = {};
  if (!request.ReadFirst(HeaderId::kSessionExpires, asked)) asked = {};
  SessionOffer offer = {std::max(wanted, least.value),
                        HasOption(request, HeaderId::kSupported, "timer")};
  if (asked.value != 0) offer.seconds = std::min(offer.seconds, asked.value);
  if (offer.seconds < kShortest && !offer.sender_can_refresh) {
    offer.seconds = std::max(kShortest, least.value);
    SetSeconds(editor, HeaderId::kMinSe, offer.seconds, {});
  }
  if (offer.seconds != asked.value)
    SetSeconds(editor, HeaderId::kSessionExpires, offer.seconds, asked.parameters);
  return offer;
}

std::optional<Duration> SettleSessionTimer(Editor& editor, const SessionOffer& offer) {
  Seconds granted;
  if (!editor.message().ReadFirst(HeaderId::kSessionExpires, granted)) {
    if (!offer.sender_can_refresh) return std::nullopt;
    granted.value = offer.seconds;
    SetSeconds(editor, HeaderId::kSessionExpires, offer.seconds, ";refresher=uac");
    if (!HasOption(editor.message(), HeaderId::kRequire, "timer"))
      editor.AddHeader(HeaderId::kRequire, "timer");
  }
  return std::chrono::seconds(std::max(granted.value, kShortest));
}

}  // namespace bluelight
