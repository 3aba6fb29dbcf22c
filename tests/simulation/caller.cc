#include "tests/simulation/caller.h"

namespace bluelight {

Packet Caller::ToPcscf(std::string bytes) const {
  return phone_.ToPcscf(phone_.profile.calls_by, std::move(bytes));
}

Packet Caller::Within(Dialog& dialog, const std::string& method, const std::string& headers) const {
  const Profile& profile = phone_.profile;
  return ToPcscf(dialog.Request(phone_.Via(profile.calls_by), method, profile.habits + headers));
}

void Caller::Dial(size_t padding) {
  World& world = phone_.world;
  const Profile& profile = phone_.profile;
  call_.dialled = world.now();
  call_.is_north = world.Chance(75);
  call_.refreshes.push_back({world.now(), world.now()});
  moves_at_dialling_ = phone_.moves_noticed();
  const std::string identity = IdentityOf(phone_.index);
  const bool is_in_from = profile.shows_identity && (profile.lies || world.Chance(70));
  invite_ = absl::StrCat(
      "INVITE ", profile.emergency_uri, " SIP/2.0\r\nVia: ", phone_.Via(profile.calls_by),
      ";branch=", kPeerBranch, phone_.index,
      "\r\nMax-Forwards: 70\r\nFrom: ", is_in_from ? identity : "<sip:anonymous@anonymous.invalid>",
      profile.has_from_tag ? ";tag=ue" : "", "\r\nTo: <urn:service:sos>\r\n",
      phone_.CallIdLine(kEmergencyCall), "CSeq: 1 INVITE\r\n", phone_.ContactLine(), profile.habits,
      profile.shows_identity && !is_in_from ? "P-Preferred-Identity: " + identity + "\r\n" : "",
      "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=00101",
      call_.is_north ? "0A1B" : "0FFF", "01F4C02\r\nSubject: ", std::string(padding, 'x'), "\r\n",
      call_.whereabouts.EndOfInvite(phone_.index));
  phone_.Repeat(ToPcscf(invite_), [this] { return !heard_; });
  phone_.Later(world.Chance(10) ? world.UpTo(8s) : 90s, [this] {
    if (call_.concluded) return;
    call_.abandoned = phone_.world.now();
    Cancel();
    phone_.Later(3min, [this] { Finish(); });
  });
}

// RFC 3261 9.1: not before a provisional response.
void Caller::Cancel() {
  if (call_.abandoned && heard_ && !std::exchange(cancel_sent_, true))
    phone_.Transact(ToPcscf(CompanionOf(invite_, "CANCEL", invite_)));
}

void Caller::OnInviteResponse(const std::string& response) {
  const int status = StatusOf(response);
  heard_ = true;
  if (status < 200) {
    if (!call_.concluded) Cancel();
    return;
  }
  if (status == 200) OnAnswer(response);
  if (status != 200) phone_.Send(ToPcscf(CompanionOf(invite_, "ACK", response)));
  if (call_.concluded) return;
  call_.concluded = phone_.world.now();
  call_.status = status;
  if (status != 200) Finish();
}

// RFC 3261 13.2.2.4: an answer that is not wanted is acknowledged, and hung up at once.
void Caller::OnAnswer(const std::string& response) {
  Dialog answered(response, "");
  phone_.Send(Within(answered, "ACK"));
  if (!call_.answers.insert(Between(ValueIn(response, "To"), ";tag=", ";")).second) return;
  Dialog& dialog = dialogs_.emplace_back(std::move(answered));
  const bool is_wanted = !call_.concluded && !call_.abandoned;
  phone_.Later(is_wanted ? 1s + phone_.world.UpTo(60s) : Duration(), [this, is_wanted, &dialog] {
    if (is_wanted && call_.ended) return;
    if (!call_.hung_up) call_.hung_up = phone_.world.now();
    HangUp(dialog, true);
  });
  if (!is_wanted) return;
  if (phone_.moves_noticed() != moves_at_dialling_) Update();
  on_answered(dialog);
}

void Caller::HangUp(Dialog& dialog, bool may_try_again) {
  phone_.Transact(Within(dialog, "BYE"), [this, &dialog, may_try_again](const std::string& answer) {
    if (may_try_again && Has(answer, "Retry-After")) {
      HangUp(dialog, false);
    } else {
      Finish();
    }
  });
}

void Caller::OnBye() {
  if (!call_.ended) call_.ended = phone_.world.now();
  Finish();
}

void Caller::Recover() {
  if (invite_.empty() || is_over_ || (phone_.profile.waits && heard_)) return;
  if (!call_.concluded) {
    const auto until = phone_.world.now() + 2s;
    // A datagram may be lost, and nothing shows that it was the repeat that got a response.
    phone_.Repeat(ToPcscf(invite_),
                  [this, until] { return !call_.concluded && phone_.world.now() < until; });
  } else if (!call_.hung_up) {
    Update();
  }
}

void Caller::Update() {
  if (phone_.profile.waits) return;
  phone_.Transact(Within(dialogs_.front(), "UPDATE", phone_.ContactLine()),
                  [this, sent = phone_.world.now()](const std::string& response) {
                    if (StatusOf(response) == 200)
                      call_.refreshes.push_back({sent, phone_.world.now()});
                  });
}

void Caller::Finish() {
  if (!std::exchange(is_over_, true)) on_over();
}

}  // namespace bluelight
