#include "tools/handset/session.h"

#include <algorithm>

#include "dataplane/base/clock.h"
#include "parser/tolerant.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"
#include "rules/transaction/request.h"
#include "tools/handset/alternative.h"

namespace bluelight {
namespace {

// How long a CANCEL, an UPDATE or a BYE may take: enough for five transmissions.
constexpr Duration kHangUpTimeout = std::chrono::seconds(8);
constexpr std::string_view kAllowLine =
    "Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS\r\n";

}  // namespace

Session::Session(UserAgent& agent, const Profile& profile, const HandsetRegistration* registration,
                 const std::string& service)
    : agent_(agent),
      profile_(profile),
      registration_(registration),
      as_emergency_(!service.empty()),
      target_(as_emergency_ ? service : profile.dialled) {
  from_ = (registration != nullptr ? "<" + registration->identity + ">"
                                   : R"("Anonymous" <sip:anonymous@anonymous.invalid>)") +
          ";tag=" + tag_;
}

CallOutcome Session::Run() {
  began_ = MonotonicNow();
  deadline_ = began_ + profile_.timeout;
  Invite();
  while (!over_)
    OnEvent(agent_.Next(deadline_, [this](const Request& request) { return Serve(request); }));
  return outcome_;
}

// An unregistered handset has no GRUU to give (5.1.6.8.2 step 6).
std::string Session::ContactLine() const {
  const std::string uri = registration_ == nullptr             ? OwnUri(agent_, profile_)
                          : registration_->public_gruu.empty() ? registration_->contact()
                                                               : registration_->public_gruu;
  return Text("Contact: <", uri, ">",
              as_emergency_ || knows_emergency_ ? InstanceParameter(profile_) : "", "\r\n");
}

void Session::Invite() {
  credentials_ = digest_.Lines(Method::kInvite, target_);
  const std::string offer = SessionDescription(agent_);
  Contents contents = as_emergency_ ? WithLocation(agent_, profile_, offer)
                                    : Contents{"Content-Type: application/sdp\r\n", offer};
  std::string route = ProxyRoute(agent_);
  if (registration_ != nullptr && !registration_->service_route.empty())
    route += ", " + registration_->service_route;
  // An unregistered handset is known by its IMEI (5.1.6.8.2 step 5).
  const std::string preferred = registration_ != nullptr
                                    ? registration_->identity
                                    : "sip:" + profile_.imei + "@" + profile_.domain;
  const std::string headers =
      ContactLine() + Text("P-Preferred-Identity: <", preferred, ">\r\n", Verbatim{kAllowLine}) +
      "Supported: 100rel\r\nAccept: application/sdp, application/3gpp-ims+xml\r\n" +
      AccessLine(profile_) + credentials_ + contents.headers;
  const std::string to = "<" + target_ + ">";
  const std::string_view clause = !as_emergency_                  ? "5.1.3.1"
                                  : registration_ == nullptr      ? "5.1.6.8.2"
                                  : registration_->is_emergency() ? "5.1.6.8.3"
                                                                  : "5.1.6.8.4";
  invite_cseq_ = ++cseq_;
  invite_ = agent_.Send({Method::kInvite,
                         {target_, route},
                         from_,
                         to,
                         call_id_,
                         invite_cseq_,
                         headers,
                         contents.body},
                        clause);
}

uint64_t Session::SendIn(const Dialog& dialog, Method method, const Contents& contents,
                         std::string_view clause) {
  return Send({&dialog, method, contents, clause, {agent_, profile_}});
}

uint64_t Session::Send(Pending request) {
  const Dialog& dialog = *request.dialog;
  const bool is_ack = request.method == Method::kAck;
  const std::string headers =
      (is_ack ? credentials_
              : AccessLine(profile_) + request.digest.Lines(request.method, dialog.target)) +
      request.contents.headers;
  const uint64_t id = agent_.Send({request.method,
                                   {dialog.target, dialog.routes},
                                   from_,
                                   dialog.to,
                                   call_id_,
                                   is_ack ? invite_cseq_ : ++cseq_,
                                   headers,
                                   request.contents.body},
                                  request.clause);
  if (!is_ack) pending_.emplace(id, std::move(request));
  return id;
}

bool Session::RepeatIfChallenged(const UserAgent::Event& event) {
  if (event.status() < 200) return false;
  auto request = pending_.extract(event.id);
  if (!request || !request.mapped().digest.Accept(event)) return false;
  const uint64_t id = Send(std::move(request.mapped()));
  if (update_ == event.id) update_ = id;
  if (bye_ == event.id) bye_ = id;
  return true;
}

// RFC 3261 12.1.2.
Session::Dialog& Session::NoteDialog(const Message& response) {
  Dialog& dialog = dialogs_[std::string(TagOf(response, HeaderId::kTo))];
  if (&dialog == answered_) return dialog;
  dialog.to = response.Value(HeaderId::kTo);
  if (const std::string_view contact = ContactUri(response); !contact.empty())
    dialog.target = contact;
  if (dialog.target.empty()) dialog.target = target_;
  dialog.routes = RouteSetOfCaller(response);
  return dialog;
}

void Session::OnEvent(const UserAgent::Event& event) {
  using Kind = UserAgent::Event::Kind;
  const uint16_t status = event.status();
  // Only now can a CANCEL that has been waiting be sent.
  if (event.id == invite_ && status != 0 && !std::exchange(is_proceeding_, true) && gave_up_)
    deadline_ = MonotonicNow() + kHangUpTimeout;
  if (event.kind == Kind::kDeadline || event.kind == Kind::kInterrupt) {
    OnTime(event);
  } else if (event.kind == Kind::kRequest || status == 100 || RepeatIfChallenged(event)) {
    return;
  } else if (event.id == invite_ && status / 100 == 1) {
    OnProvisional(event.message());
  } else if (event.id == invite_ && status / 100 == 2) {
    OnAnswer(event.message());
  } else if (event.id == invite_) {
    OnFailure(event);
  } else if (event.id == update_ && status / 100 != 1) {
    update_ = 0;
    // An UPDATE that an early dialog refused is tried again once the call is answered.
    if (status / 100 != 2 && !update_was_final_) updated_ = nullptr;
    if (answered_ == nullptr || bye_ != 0) return;
    deadline_ = hang_up_at_;
    if (updated_ != answered_) Update(*answered_);
  } else if (event.id == bye_ && status / 100 != 1) {
    End(event);
  }
}

// A 481 says that the call is over too.
void Session::End(const UserAgent::Event& event) {
  over_ = true;
  if (answered_ != nullptr && event.status() / 100 != 2 && event.status() != 481)
    outcome_.result = "the hang-up was not confirmed: " + event.Describe();
}

// However it ends, no PSAP is to be left ringing or in a call.
void Session::OnTime(const UserAgent::Event& event) {
  if (answered_ != nullptr && bye_ == 0) {
    bye_ = SendIn(*answered_, Method::kBye);
  } else if (answered_ == nullptr && !std::exchange(gave_up_, true)) {
    outcome_.result = event.Describe();
    agent_.Cancel(invite_);
    // With no response at all there is nothing to cancel, unless one is just on its way.
    if (!is_proceeding_) {
      deadline_ = MonotonicNow() + std::chrono::milliseconds(500);
      return;
    }
  } else {
    End(event);
  }
  deadline_ = MonotonicNow() + kHangUpTimeout;
}

void Session::OnProvisional(const Message& response) {
  if (TagOf(response, HeaderId::kTo).empty()) return;
  Dialog& dialog = NoteDialog(response);
  const uint32_t rseq = ParseDecimal(response.Value(HeaderId::kRSeq)).value_or(0);
  if (HasOption(response, HeaderId::kRequire, "100rel") && rseq > dialog.rseq) {  // RFC 3262 4.
    dialog.rseq = rseq;
    SendIn(dialog, Method::kPrack, {Text("RAck: ", rseq, " ", invite_cseq_, " INVITE\r\n")});
  }
  UpdateIfEmergency(response, dialog);
}

// RFC 3261 13.2.2.4.
void Session::OnAnswer(const Message& response) {
  Dialog& dialog = NoteDialog(response);
  SendIn(dialog, Method::kAck);
  if (std::exchange(dialog.confirmed, true)) return;
  if (answered_ != nullptr) {
    SendIn(dialog, Method::kBye);
    return;
  }
  answered_ = &dialog;
  Address asserted;
  outcome_ = {.answered = true,
              .status = response.start().status,
              .contact = std::string(ContactUri(response)),
              .identity = std::string(response.ReadFirst(HeaderId::kPAssertedIdentity, asserted)
                                          ? asserted.uri.text
                                          : ""),
              .setup = MonotonicNow() - began_};
  deadline_ = hang_up_at_ = MonotonicNow() + (gave_up_ ? Duration() : profile_.hold);
  if (update_ != 0) deadline_ += kHangUpTimeout;
  UpdateIfEmergency(response, dialog);
}

void Session::OnFailure(const UserAgent::Event& event) {
  if (answered_ != nullptr) return;
  if (!gave_up_ && digest_.Accept(event)) {
    is_proceeding_ = false;
    Invite();
    return;
  }
  over_ = true;
  outcome_.status = event.status();
  if (gave_up_) return;
  outcome_.result = event.Describe();
  if (event.status() == 380)
    outcome_.service_to_register_for =
        ServiceToRegisterFor(event.message(), profile_, registration_);
}

// 5.1.6.10.
void Session::UpdateIfEmergency(const Message& response, const Dialog& dialog) {
  for (ValueReader<Address> asserted(response, HeaderId::kPAssertedIdentity); asserted.Next();)
    knows_emergency_ |= !as_emergency_ && asserted.well_formed() &&
                        IsEmergencyNumber(profile_, asserted.value().uri.text);
  if (knows_emergency_ && !gave_up_ && update_ == 0 && updated_ != &dialog) Update(dialog);
}

void Session::Update(const Dialog& dialog) {
  Contents contents = WithLocation(agent_, profile_, "",
                                   Text(";inserted-by=", Quoted{agent_.link().local().ToString()}));
  contents.headers.insert(0, ContactLine());
  update_ = SendIn(dialog, Method::kUpdate, contents, "5.1.6.10");
  updated_ = &dialog;
  update_was_final_ = answered_ != nullptr;

  if (answered_ != nullptr) deadline_ = hang_up_at_ + kHangUpTimeout;
}

Reply Session::Serve(const Request& request) {
  const auto dialog = dialogs_.find(request.from_tag);
  if (request.message.Value(HeaderId::kCallId) != call_id_ || request.to_tag != tag_ ||
      dialog == dialogs_.end())
    return {481};
  reply_ = {AccessLine(profile_) + std::string(kAllowLine)};
  const bool refreshes = request.method == Method::kInvite || request.method == Method::kUpdate;
  if (refreshes) {
    if (const std::string_view contact = ContactUri(request.message); !contact.empty())
      dialog->second.target = contact;
    reply_.headers += ContactLine();
    if (request.method == Method::kInvite || !request.message.body().empty())
      reply_ = {reply_.headers + "Content-Type: application/sdp\r\n", SessionDescription(agent_)};
  }
  if (request.method == Method::kBye && &dialog->second == answered_) {
    over_ = true;
    outcome_.other_side_hung_up = true;
  }
  const bool is_known =
      refreshes || request.method == Method::kBye || request.method == Method::kOptions;
  return {.status = static_cast<uint16_t>(is_known ? 200 : 405),
          .headers = reply_.headers,
          .body = reply_.body};
}

// TS 24.229 5.1.6.8.1: after a 380 that asks for it, an emergency registration and another call.
CallOutcome PlaceCall(UserAgent& agent, const Profile& profile, const std::string& registers) {
  std::optional<HandsetRegistration> first;
  if (registers != "none") {
    if (std::string error = first.emplace(agent, profile, registers == "emergency").Begin();
        !error.empty())
      return {.result = error};
  }
  CallOutcome outcome =
      Session(agent, profile, first ? &*first : nullptr, profile.undetected ? "" : profile.service)
          .Run();
  if (outcome.service_to_register_for && registers != "emergency") {
    if (HandsetRegistration second(agent, profile, true); !profile.has_credentials()) {
      outcome.result +=
          "; it asks for an emergency registration, which needs --user and --password";
    } else if (std::string error = second.Begin(); error.empty()) {
      outcome = Session(agent, profile, &second, *outcome.service_to_register_for).Run();
    } else {
      outcome.result = error;
    }
  }
  if (first) first->End();
  return outcome;
}

}  // namespace bluelight
