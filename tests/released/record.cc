// Writes the tokens and the shared records of this build below the working folder.
// tests/released/pin runs it.

#include <absl/strings/str_replace.h>

#include <filesystem>
#include <fstream>

#include "tests/released/scenes.h"
#include "tests/support/located.h"

namespace bluelight {
namespace {

class Recorder : public Scene {
 public:
  Recorder(const HandsetAccess& its_access, std::filesystem::path folder)
      : Scene(its_access), folder_(std::move(folder)) {
    std::filesystem::create_directories(folder_);
    Restart();
  }

  void Registration() {
    Keep("path.txt", Register(600));
    KeepRecords("live");
    Advance(2s);
    Register(0);
    KeepRecords("ended");
  }

  // Each side is left with a request that it has not answered.
  void Call(const std::string& kind) {
    const auto [caller, callee, priority] = PartiesOf(kind);
    const Sip invite = Invite(kind);
    // The core stands for two proxies and the far end.
    callee.hop.Send(
        callee.node,
        callee.agent.Response(
            invite, 200,
            kind != "ordinary" ? Lines()
                               : Lines{"Record-Route: <sip:192.0.2.32;lr>, <sip:192.0.2.30;lr>, " +
                                           invite["Record-Route"],
                                       "Contact: <sip:bob@192.0.2.33>"}));
    const Sip answer = caller.hop.Expect(200);
    Keep("invite.sip", invite.raw);
    Keep("answer.sip", answer.raw);
    Send(caller, InCall(caller, answer, "ACK", 1));
    Send(caller, InCall(caller, answer, "INFO", 2));
    Keep("info-to-callee.sip", callee.hop.Expect("INFO").raw);
    Send(callee, InCall(callee, invite, "INFO", 2));
    Keep("info-to-caller.sip", caller.hop.Expect("INFO").raw);
    KeepRecords("live");
  }

  void Reference(Draft draft, bool has_number) {
    if (has_number) Lease(1, 1h);
    draft.headers.emplace_back("Call-ID: released");
    const Sip query = core.Compose(kLrf, draft);
    Keep("query.sip", query.raw);
    Keep("answer.sip", AskLrf(query).raw);
    KeepRecords("live");
    if (draft.method != "INVITE") return;
    Advance(20ms);
    ReportEnd(core.Expect("SUBSCRIBE"));
    KeepRecords("ended");
  }

 private:
  void TestBody() override {}

  Sip Invite(const std::string& kind) {
    if (kind == "emergency") {
      Send(ue, ue.agent.Compose(ue.node, {.headers = {kNorthCell}}));
      return north.Expect("INVITE");
    }
    const std::string path = Register(600);
    if (kind == "callback") return CallBack(path);
    Send(ue,
         ue.agent.Compose(ue.node, {"sip:bob@op.example", "INVITE", {"To: <sip:bob@op.example>"}}));
    return core.Expect("INVITE");
  }
  void Keep(const std::string& name, const std::string& bytes) const {
    EXPECT_TRUE(std::ofstream(folder_ / name, std::ios::binary) << bytes << std::flush) << name;
  }
  void KeepRecords(const std::string& state) const {
    for (const auto& [name, record] : shared)
      Keep(absl::StrReplaceAll(name, {{":", "-"}}) + "." + state, record);
  }

  std::filesystem::path folder_;
};

TEST(Record, Registrations) {
  for (const HandsetAccess& access : Accesses())
    Recorder(access, "registrations/" + access.name).Registration();
}

TEST(Record, Calls) {
  const std::map<std::string, Lines> calls = {
      {"emergency", {"plain", "nat", "tcp", "ipv6", "dispatcher"}},
      {"ordinary", {"plain", "outbound"}},
      {"callback", {"plain", "tcp", "dispatcher"}}};
  for (const auto& [kind, accesses] : calls) {
    for (const std::string& name : accesses)
      Recorder(AccessNamed(name), "calls/" + kind + "-" + name).Call(kind);
  }
}

TEST(Record, References) {
  const auto keep = [](const std::string& name, Draft draft, const std::string& method) {
    draft.method = method;
    Recorder(AccessNamed("plain"), "references/" + name)
        .Reference(draft, name.starts_with("number"));
  };
  const Draft located = Located(PidfAt("48.5 16.5"));
  keep("number-dialog-location", located, "INVITE");
  keep("number-dialog", {}, "INVITE");
  keep("number-location", located, "MESSAGE");
  keep("number", {}, "MESSAGE");
  keep("dialog-location", located, "INVITE");
  keep("location", located, "MESSAGE");
}

}  // namespace
}  // namespace bluelight
