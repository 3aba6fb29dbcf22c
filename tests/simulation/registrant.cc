#include "tests/simulation/registrant.h"

namespace bluelight {

Registrant::Registrant(Phone& phone, bool for_emergency)
    : phone_(phone), for_emergency_(for_emergency), seconds_(phone.world.Chance(10) ? 60 : 600) {}

void Registrant::Refresh() {
  if (cseq_ != 0) Register();
}

void Registrant::Deregister() {
  seconds_ = 0;
  Refresh();
}

void Registrant::Register() {
  is_due_again_ = std::exchange(is_busy_, true);
  if (!is_due_again_) Send("");
}

void Registrant::Send(const std::string& nonce) {
  const Profile& profile = phone_.profile;
  const std::string identity = IdentityOf(phone_.index);
  ++cseq_;
  std::string request = absl::StrCat(
      "REGISTER sip:op.example SIP/2.0\r\nVia: ", phone_.Via(profile.registers_by),
      ";branch=", kPeerBranch, for_emergency_ ? "sos" : "reg", phone_.index, "-", cseq_,
      "\r\nMax-Forwards: 70\r\nFrom: ", identity, ";tag=r\r\nTo: ", identity, "\r\n",
      phone_.CallIdLine(for_emergency_ ? kEmergencyRegistration : kRegistration), "CSeq: ", cseq_,
      " REGISTER\r\n",
      phone_.ContactLine(for_emergency_ ? ";sos" : "", profile.uses_outbound ? ";reg-id=1" : ""),
      "Expires: ", seconds_, "\r\nSupported: path", profile.uses_outbound ? ", outbound" : "",
      "\r\n", AuthorizationLine(phone_.index, nonce), "Content-Length: 0\r\n\r\n");
  phone_.Transact(phone_.ToPcscf(profile.registers_by, std::move(request)),
                  [this, sent = phone_.world.now(), seconds = seconds_](
                      const std::string& response) { OnFinal(response, sent, seconds); });
}

void Registrant::OnFinal(const std::string& response, Time sent, int seconds) {
  if (StatusOf(response) == 401) {
    Send(Between(response, "nonce=\"", "\""));
    return;
  }
  is_busy_ = false;
  if (StatusOf(response) == 200 && seconds != 0) {
    path_ = ValueIn(response, "Path");
    (for_emergency_ ? phone_.record.emergency_registrations : phone_.record.registrations)
        .push_back({sent, phone_.world.now(), sent + std::chrono::seconds(seconds)});
  }
  if (is_due_again_) Register();
}

}  // namespace bluelight
