#include "rules/roles/lrf/lrf.h"

#include "rules/ims/charging.h"
#include "rules/location/bodies.h"

namespace bluelight {
namespace {

constexpr size_t kLargestUdpResponse = 60000;
constexpr std::string_view kExternalBody =
    "Content-Type: application/pidf+xml\r\nContent-Disposition: render;handling=optional\r\n\r\n";

std::string_view RoutingFor(const Message& request, const Config& config) {
  return ForbidsRouting(request, config.location) ? "no" : "yes";
}

// RFC 822 5, as RFC 4483 5 wants it.
void WriteDate(Writer& out, std::chrono::sys_seconds time) {
  using namespace std::chrono;  // NOLINT(google-build-using-namespace): calendar types.
  constexpr std::string_view kDays = "SunMonTueWedThuFriSat";
  constexpr std::string_view kMonths = "JanFebMarAprMayJunJulAugSepOctNovDec";
  const sys_days day = floor<days>(time);
  const year_month_day date(day);
  const hh_mm_ss clock(time - day);
  const auto two_digits = [&out](auto value, std::string_view after) {
    out.Add(static_cast<unsigned>(value) / 10, static_cast<unsigned>(value) % 10, after);
  };
  out.Add(kDays.substr(size_t{3} * weekday(day).c_encoding(), 3), ", ");
  two_digits(date.day(), " ");
  out.Add(kMonths.substr(size_t{3} * (static_cast<unsigned>(date.month()) - 1), 3), " ",
          static_cast<unsigned>(static_cast<int>(date.year())), " ");
  two_digits(clock.hours().count(), ":");
  two_digits(clock.minutes().count(), ":");
  two_digits(clock.seconds().count(), " GMT");
}

}  // namespace

std::optional<Reply> Lrf::Serve(const Request& request) {
  if (!request.trusted) return Reply{403, Counter::kRefusedStranger, "the source is not trusted"};
  if (request.method == Method::kNotify && !request.to_tag.empty())
    return references_.OnNotify(request);
  return std::nullopt;
}

// 5.12.2.
std::optional<Reply> Lrf::Admit(const Request& request, Plan& plan) {
  const LrfConfig& settings = *context_.config->lrf;
  const PsapChoice* choice = locator_.Choose(request, plan.lookups);
  if (choice == nullptr) return std::nullopt;
  const Psap* first = choice->candidates.front().configured;
  const uint32_t pool = first != nullptr ? first->pool : 0;
  if (request.triage.calls_for_help() && AwaitNumber(request, pool, plan.lookups))
    return std::nullopt;
  locator_.Count();

  // Step 4. Only a call for help may use up a number.
  const bool keeps = request.triage.emergency &&
                     (!settings.references.empty() || settings.delivery != LocationDelivery::kNone);
  const std::optional<LocationObject> own = keeps ? locator_.CallersObject() : std::nullopt;
  const std::string_view location = keeps ? LocationOf(*choice, own) : std::string_view();
  const ReferenceInfo reference =
      (keeps && request.triage.calls_for_help() ? references_.Hold(request, pool, location)
                                                : std::nullopt)
          .value_or(ReferenceInfo());
  const std::string_view secret =
      reference.location.empty() ? std::string_view() : reference.secret;
  Writer headers = headers_.NewWriter();
  if (!reference.number.empty()) {
    headers.Add("P-Asserted-Identity: <", reference.number, ">\r\n");
    context_.Step("5.12.2 step 4", "the reference number is ", reference.number);
  }

  WriteTerminatingHeader(headers, request.message, context_, plan.serial);  // Step 3.
  Writer embedded = embedded_.NewWriter();
  if (settings.delivery == LocationDelivery::kReference && !secret.empty())
    EmbedReference(embedded, request, secret);
  if (settings.delivery == LocationDelivery::kValue && !location.empty())
    EmbedValue(embedded, request, location, own ? own->uri : "");
  const size_t largest =
      request.reply_to.reliable() ? kMaxStreamMessageSize / 2 : kLargestUdpResponse;
  WriteContacts(headers, *choice, reference.number, embedded.overflowed() ? "" : embedded.text(),
                largest - std::min(largest, request.message.head_size()));

  const bool as_body = settings.delivery == LocationDelivery::kExternalBody && !secret.empty();
  if (as_body) {  // Step 5.
    headers.Add(R"(Content-Type: message/external-body;access-type="URL";URL=")", settings.url,
                secret, R"(";expiration=")");
    WriteDate(headers, context_.host.CalendarTime() + std::chrono::ceil<std::chrono::seconds>(
                                                          *reference.expires - context_.now));
    headers.Add("\"\r\n");
  }
  return Reply{.status = 300,
               .headers = headers.text(),
               .body = as_body ? kExternalBody : "",
               .located_by = choice->located_by,
               .reason = choice->reason,
               .passed_over = choice->passed_over};
}

// A burst of calls can use up the stock of leased numbers faster than it is filled.
bool Lrf::AwaitNumber(const Request& request, uint32_t pool, Lookups& lookups) {
  NumberPool& numbers = references_.numbers();
  const auto [due, failure] = lookups.ProgressOf(Lookups::kReferenceNumber);
  const uint32_t supplied = numbers.IsSupplied(pool) ? pool : 0;
  if (failure || context_.now >= due.value_or(Time::max()) ||
      !references_.ShouldWait(request, pool)) {
    if (due) numbers.EndWait(supplied);
    return false;
  }
  if (!due) {
    lookups.Begin(Lookups::kReferenceNumber, context_.now + NumberPool::kLongestWait);
    numbers.BeginWait(supplied);
  }
  lookups.WaitUntil(context_.now + std::chrono::milliseconds(2));
  return true;
}

// The caller's own location object, whether or not it may route (5.11.2 note 4). Without one, an
// object made from where its cell or line is.
std::string_view Lrf::LocationOf(const PsapChoice& choice,
                                 const std::optional<LocationObject>& own) {
  Writer out = location_.NewWriter();
  if (own && CopyPidf(xml_, own->content, out, own->charset)) return out.text();
  out.Clear();
  if (choice.site != nullptr && choice.site->position.plausible())
    WritePidf(out, *choice.site, choice.site_is_cell ? "Cell" : "Wiremap",
              context_.config->network);
  return out.text();
}

// Step 6.
void Lrf::EmbedReference(Writer& out, const Request& request, std::string_view secret) const {
  out.Add("Geolocation=%3C", Escaped{context_.config->lrf->url}, secret,
          "%3E&Geolocation-Routing=", RoutingFor(request.message, *context_.config));
}

// Step 6. A location that the body has already is not put in twice.
void Lrf::EmbedValue(Writer& out, const Request& request, std::string_view location,
                     std::string_view named_as) {
  own_.Reset(request.message);
  std::string_view type = request.message.Value(HeaderId::kContentType);
  std::string_view body = own_.text();
  std::array<char, 320> storage{};
  if (named_as.empty()) {
    const uint64_t unique = context_.signer.Hash(context_.identity.instance, request.key);
    named_as = Writer(storage).AddPiece("cid:", Hex{unique}, "@", context_.config->network);
    const NewPart part = {kPidfType, named_as.substr(4), location};
    const JoinedBody joined(own_, {&part, 1}, unique, body_.NewWriter());
    type = joined.content_type;
    body = joined.body;
  }
  if (body.empty()) return;
  out.Add("Geolocation=%3C", Escaped{named_as},
          "%3E&Geolocation-Routing=", RoutingFor(request.message, *context_.config),
          "&Content-Type=", Escaped{type}, "&body=", Escaped{body});
}

// Step 2. The location is embedded in as many Contacts as there is room for. A tel URI has no
// headers (RFC 3966 3), so a PSAP in the PSTN gets the number from the response's own header.
void Lrf::WriteContacts(Writer& out, const PsapChoice& choice, std::string_view number,
                        std::string_view embedded_location, size_t room) const {
  unsigned tenths = 10;
  for (const PsapChoice::Candidate& candidate : choice.candidates) {
    out.Add("Contact: <", candidate.uri);
    const bool embeds = !StartsWithIgnoreCase(candidate.uri, "tel:");
    if (embeds && !number.empty()) out.Add("?P-Asserted-Identity=%3C", Escaped{number}, "%3E");
    if (embeds && !embedded_location.empty() && out.size() + embedded_location.size() < room)
      out.Add(Verbatim{number.empty() ? "?" : "&"}, Verbatim{embedded_location});
    out.Add(">;q=", tenths / 10, ".", tenths % 10, "\r\n");
    --tenths;
  }
  if (!embedded_location.empty())
    context_.Step("5.12.2 step 6", "the caller's location is embedded in the Contacts");
}

}  // namespace bluelight
