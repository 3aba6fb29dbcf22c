#include "rules/ims/dialog_info.h"

#include <array>

namespace bluelight {
namespace {

// In the order of `CallState`. The last is never sent: an evicted call is not reported.
constexpr auto kStates = std::to_array<std::string_view>(
    {"<state>trying", "<state>early", "<state>confirmed", R"(<state event="rejected">terminated)",
     R"(<state event="cancelled">terminated)", R"(<state event="local-bye">terminated)",
     R"(<state event="remote-bye">terminated)", "<state>terminated",
     R"(<state event="timeout">terminated)", "<state>confirmed"});

constexpr size_t kLongestText = 1024;

void WriteAttribute(Writer& out, std::string_view name, std::string_view value) {
  if (!value.empty()) out.Add(" ", name, "=\"", XmlText{value.substr(0, kLongestText)}, "\"");
}

void WriteParty(Writer& out, std::string_view side, const Address& party) {
  if (party.uri.text.empty()) return;
  out.Add("<", side, "><identity>", XmlText{party.uri.text.substr(0, kLongestText)},
          "</identity></", side, ">");
}

// XML cannot hold every byte that a Call-ID may have, and a notifier may shorten a long one. So
// only the visible ASCII characters at the start are compared.
bool IsSameCallId(std::string_view reported, std::string_view own) {
  const bool may_be_shortened = own.size() > kLongestText / 4;
  const auto take = [](std::string_view& text) {
    while (!text.empty() && (text[0] <= ' ' || text[0] > '~')) text.remove_prefix(1);
    const char next = text.empty() ? '\0' : text[0];
    text.remove_prefix(text.empty() ? 0 : 1);
    return next;
  };
  for (size_t compared = 0;; ++compared) {
    const char next = take(reported);
    if (next != take(own)) return next == '\0' && may_be_shortened && compared != 0;
    if (next == '\0') return true;
  }
}

class DialogInfoReader final : public XmlHandler {
 public:
  explicit DialogInfoReader(std::string_view call_id) : call_id_(call_id) {}

  void OnDocument() override { report = {}; }
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override {
    if (depth == 0) report.is_partial = attributes["state"] == "partial";
    if (depth != 1) return;
    const std::string_view call_id = attributes["call-id"];
    is_ours_ = name.local == "dialog" && (call_id.empty() || IsSameCallId(call_id, call_id_));
    id_ = std::hash<std::string_view>()(attributes["id"]);
  }
  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override {
    if (depth != 2 || !is_ours_ || name.local != "state") return;
    DialogReport::Ids& ids =
        EqualsIgnoreCase(Trim(text), "terminated") ? report.terminated : report.alive;
    if (ids.size() < ids.capacity()) ids.push_back(id_);
  }

  DialogReport report;

 private:
  std::string_view call_id_;
  bool is_ours_ = false;
  uint64_t id_ = 0;
};

}  // namespace

void WriteDialogElement(Writer& out, uint64_t id, const CallInfo& call) {
  Address caller;
  Address callee;
  if (!Parse(call.caller.identity, caller)) caller = {};
  if (!Parse(call.callee.identity, callee)) callee = {};
  out.Add("<dialog id=\"", Hex{id}, "\"");
  WriteAttribute(out, "call-id", call.call_id);
  WriteAttribute(out, "local-tag", caller.tag);
  WriteAttribute(out, "remote-tag", callee.tag);
  out.Add(R"( direction="initiator">)", kStates[static_cast<size_t>(call.state)], "</state>");
  if (!call.is_private) WriteParty(out, "local", caller);  // A PSAP may subscribe too.
  WriteParty(out, "remote", callee);
  out.Add("</dialog>\n");
}

void WriteDialogInfo(Writer& out, std::string_view entity, uint32_t version, bool is_full,
                     std::string_view elements) {
  out.Add("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
          R"(<dialog-info xmlns="urn:ietf:params:xml:ns:dialog-info" version=")", version,
          Verbatim{is_full ? R"(" state="full")" : R"(" state="partial")"});
  WriteAttribute(out, "entity", entity);
  out.Add(">\n", Verbatim{elements}, "</dialog-info>\n");
}

DialogReport ReadDialogInfo(XmlReader& xml, std::string_view document, std::string_view call_id) {
  DialogInfoReader reader(call_id);
  return xml.Read(document, reader).empty() ? reader.report : DialogReport{.is_partial = true};
}

}  // namespace bluelight
