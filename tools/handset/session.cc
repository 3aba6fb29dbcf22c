#include "tools/handset/session.h"

#include <algorithm>

#include "bluelight/multipart.h"
#include "dataplane/clock.h"
#include "rules/header_values.h"
#include "rules/identities.h"
#include "rules/proxy/request.h"
#include "rules/xml.h"

namespace bluelight {
namespace {

// For a CANCEL, an UPDATE or a BYE. That is five transmissions.
constexpr Duration kPatienceToEnd = std::chrono::seconds(8);
constexpr std::string_view kAllowLine =
    "Allow: INVITE, ACK, CANCEL, BYE, UPDATE, PRACK, OPTIONS\r\n";

// TS 24.229 7.6.
class AlternativeServiceBody final : public XmlHandler {
 public:
  void OnDocument() override { is_emergency = asks_registration = false; }
  void OnStart(const XmlName& /*name*/, XmlAttributes /*attributes*/, size_t /*depth*/) override {}
  // The first releases had empty elements where later ones have text.
  void OnEnd(const XmlName& name, std::string_view text, size_t /*depth*/) override {
    const std::string_view word =
        name.local == "type" || name.local == "action" ? Trim(text) : name.local;
    is_emergency |= word == "emergency";
    asks_registration |= word == "emergency-registration";
  }

  bool is_emergency = false;
  bool asks_registration = false;
};

}  // namespace

Session::Session(UserAgent& agent, const Profile& profile, const HandsetRegistration* registration,
                 bool as_emergency)
    : agent_(agent), profile_(profile), registration_(registration), as_emergency_(as_emergency) {
  target_ = !as_emergency             ? profile.dialled
            : profile.service.empty() ? "urn:service:sos"
                                      : profile.service;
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

void Session::Invite(const std::string& credentials) {
  const std::string offer = SessionDescription(agent_);
  Contents contents = as_emergency_ ? WithLocation(agent_, profile_, offer)
                                    : Contents{"Content-Type: application/sdp\r\n", offer};
  std::string route = ProxyRoute(agent_);
  if (registration_ != nullptr && !registration_->service_route.empty())
    route += ", " + registration_->service_route;
  // With no registration it is known by its equipment (5.1.6.8.2 step 5).
  const std::string preferred = registration_ != nullptr
                                    ? registration_->identity
                                    : "sip:" + profile_.imei + "@" + profile_.domain;
  const std::string headers =
      ContactLine() + Text("P-Preferred-Identity: <", preferred, ">\r\n", Verbatim{kAllowLine}) +
      "Supported: 100rel\r\nAccept: application/sdp, application/3gpp-ims+xml\r\n" +
      AccessLine(profile_) + credentials + contents.headers;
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
  const bool is_ack = method == Method::kAck;
  const std::string headers = (is_ack ? "" : AccessLine(profile_)) + contents.headers;
  return agent_.Send({method,
                      {dialog.target, dialog.routes},
                      from_,
                      dialog.to,
                      call_id_,
                      is_ack ? invite_cseq_ : ++cseq_,
                      headers,
                      contents.body},
                     clause);
}

// RFC 3261 12.1.2.
Session::Dialog& Session::NoteDialog(const Message& response) {
  Dialog& dialog = dialogs_[std::string(TagOf(response, HeaderId::kTo))];
  if (&dialog == answered_) return dialog;
  dialog.to = response.Value(HeaderId::kTo);
  if (const std::string_view contact = ContactUri(response); !contact.empty())
    dialog.target = contact;
  if (dialog.target.empty()) dialog.target = target_;
  dialog.routes.clear();
  for (ValueReader<Address> route(response, HeaderId::kRecordRoute); route.Next();) {
    if (route.well_formed())
      dialog.routes.insert(0, std::string(route.text()) + (dialog.routes.empty() ? "" : ", "));
  }
  return dialog;
}

void Session::OnEvent(const UserAgent::Event& event) {
  using Kind = UserAgent::Event::Kind;
  const uint16_t status = event.status();
  is_proceeding_ |= event.id == invite_ && status != 0;
  if (event.kind == Kind::kDeadline || event.kind == Kind::kInterrupt) {
    OnTime(event);
  } else if (event.kind == Kind::kRequest || status == 100) {
    return;
  } else if (event.id == invite_ && status / 100 == 1) {
    OnProvisional(event.message());
  } else if (event.id == invite_ && status / 100 == 2) {
    OnAnswer(event.message());
  } else if (event.id == invite_) {
    OnFailure(event);
  } else if (event.id == update_ && status / 100 != 1) {
    update_ = 0;
    // One that an early dialog would not take is tried again once the call is answered.
    if (status / 100 != 2 && !update_was_final_) updated_ = nullptr;
    if (answered_ == nullptr || bye_ != 0) return;
    deadline_ = hang_up_at_;
    if (updated_ != answered_) Update(*answered_);
  } else if (event.id == bye_ && status / 100 != 1) {
    over_ = true;
  }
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
    over_ = true;
  }
  deadline_ = MonotonicNow() + kPatienceToEnd;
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
  if (update_ != 0) deadline_ += kPatienceToEnd;
  UpdateIfEmergency(response, dialog);
}

void Session::OnFailure(const UserAgent::Event& event) {
  if (answered_ != nullptr) return;
  if (event.status() != 0 && !gave_up_ && challenges_ < 2) {
    const std::string credentials = AnswerChallenge(
        agent_, profile_, event.message(), {Method::kInvite, {target_}}, challenges_++ != 0);
    if (!credentials.empty()) {
      Invite(credentials);
      return;
    }
  }
  over_ = true;
  outcome_.status = event.status();
  if (gave_up_) return;
  outcome_.result = event.Describe();
  if (Warning warning;
      event.status() != 0 && event.message().ReadFirst(HeaderId::kWarning, warning))
    outcome_.result += " (" + std::string(StripQuotes(warning.text)) + ")";
  outcome_.asks_emergency_registration =
      event.status() == 380 && AsksEmergencyRegistration(event.message());
}

// 5.1.6.8.1. A registered handset believes only the P-CSCF that it has in its Path.
bool Session::AsksEmergencyRegistration(const Message& response) const {
  Address asserted;
  if (Uri path; registration_ != nullptr && Parse(registration_->path, path) &&
                (!response.ReadFirst(HeaderId::kPAssertedIdentity, asserted) ||
                 !SameIdentity(asserted.uri, path)))
    return false;
  AlternativeServiceBody body;
  XmlReader xml;
  for (BodyReader reader(response); reader.Next();) {
    if (EqualsIgnoreCase(reader.part().type.subtype, "3gpp-ims+xml") &&
        xml.Read(reader.part().content, body).empty())
      return body.is_emergency && body.asks_registration;
  }
  return false;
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

  if (answered_ != nullptr) deadline_ = hang_up_at_ + kPatienceToEnd;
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

}  // namespace bluelight
