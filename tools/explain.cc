#include <absl/strings/str_format.h>

#include <deque>
#include <iostream>

#include "dataplane/node.h"
#include "tools/cli/input.h"
#include "tools/cli/line_diff.h"
#include "tools/cli/offline_source.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

struct Transfer {
  Flow flow;
  std::string bytes;
};

// What one role did with the request.
struct Stage {
  Transfer received;
  std::vector<std::pair<std::string, std::string>> steps;
  std::string summary;
  Json decision;
  std::optional<Transfer> sent;  // The request sent on, or the final response.
};

class Recorder final : public Host {
 public:
  // Follows the request from role to role until it leaves the node or is answered.
  std::vector<Stage> Follow(const std::shared_ptr<const Config>& config, Transfer request) {
    Counters counters;
    Engine engine(config, NewIdentity(*config), *this, counters);
    engine.RunTimers(kOfflineTime);
    for (const NameQuery& query : queries_) engine.OnResolved(StandInFor(query), kOfflineTime);
    while (true) {
      stages_.push_back({.received = request});
      engine.Receive(request.bytes, request.flow, kOfflineTime);
      const std::optional<Transfer>& sent = stages_.back().sent;
      if (!sent || sent->bytes.starts_with("SIP/")) break;
      const std::optional<uint8_t> own = config->FindListener(sent->flow.remote);
      if (!own) break;
      request = {{config->listeners[sent->flow.listener].endpoint, sent->flow.transport, *own},
                 sent->bytes};
    }
    return std::move(stages_);
  }

  char* Reserve(const Flow& flow, size_t size, Priority /*priority*/) override {
    writing_ = {flow, std::string(size, '\0')};
    return writing_.bytes.data();
  }
  void Commit() override {
    if (!writing_.bytes.starts_with("SIP/2.0 100")) stages_.back().sent = writing_;
  }
  void OnDecision(const Decision& decision) override {
    stages_.back().summary = Summary(decision);
    stages_.back().decision = ToJson(decision);
  }
  [[nodiscard]] bool HasStreams() const override { return true; }
  void Resolve(const NameQuery& query) override { queries_.push_back(query); }
  [[nodiscard]] bool WantsSteps() const override { return true; }
  void OnStep(std::string_view clause, std::string_view text) override {
    stages_.back().steps.emplace_back(clause, text);
  }

 private:
  std::vector<Stage> stages_;
  std::vector<NameQuery> queries_;
  Transfer writing_;
};

std::pair<std::string_view, std::string_view> HeadAndBody(std::string_view message) {
  const size_t head = std::min(message.find("\r\n\r\n"), message.size() - 4) + 4;
  return {message.substr(0, head), message.substr(head)};
}

void PrintResult(const Transfer& received, const Transfer& sent) {
  const bool answered = sent.bytes.starts_with("SIP/");
  const auto [head, body] = HeadAndBody(sent.bytes);
  const auto [old_head, old_body] = HeadAndBody(received.bytes);
  std::cout << "\n  " << (answered ? "The answer, to " : "Before (-) and after (+), to ")
            << sent.flow.remote.ToString() << ":\n";
  for (const DiffLine& line : DiffLines(answered ? head : old_head, head)) {
    std::cout << "  " << line.mark << " " << Printable(line.text) << "\n";
  }
  if (body.empty()) return;
  if (answered) {
    std::cout << "\n    " << Printable(body) << "\n";
  } else {
    std::cout << "    (body of " << body.size() << " bytes, "
              << (body == old_body ? "unchanged" : "rewritten") << ")\n";
  }
}

void Print(const Config& config, const std::vector<Stage>& stages) {
  for (const Stage& stage : stages) {
    const Listener& listener = config.listeners[stage.received.flow.listener];
    std::cout << RoleTitle(listener.role) << " at " << listener.host_port << ", from "
              << stage.received.flow.remote.ToString() << "\n";
    for (const auto& [clause, text] : stage.steps) {
      std::cout << absl::StrFormat("  %-19s %s\n", clause, Printable(text));
    }
    if (stage.sent) PrintResult(stage.received, *stage.sent);
    std::cout << "\n";
  }
  for (const Stage& stage : stages) std::cout << stage.summary << "\n";
}

Json ToJson(const std::vector<Stage>& stages) {
  Json list = Json::array();
  for (const Stage& stage : stages) {
    Json steps = Json::array();
    for (const auto& [clause, text] : stage.steps)
      steps.push_back({{"clause", clause}, {"text", text}});
    Json entry = stage.decision;
    entry["source"] = stage.received.flow.remote.ToString();
    entry["destination"] = stage.sent ? Json(stage.sent->flow.remote.ToString()) : Json();
    entry["steps"] = steps;
    entry["before"] = stage.received.bytes;
    entry["after"] = stage.sent ? Json(stage.sent->bytes) : Json();
    list.push_back(entry);
  }
  return {{"decisions", list}};
}

ExitCode Complain(const Diagnostic& diagnostic) {
  std::cerr << Printable(diagnostic.ToString()) << "\n";
  return kBadInput;
}

}  // namespace

ExitCode ExplainCommand(const ExplainOptions& options) {
  const std::shared_ptr<const Config> config = LoadConfigOrComplain(options.config);
  if (!config) return kBadInput;
  const SavedMessage saved(options.message);
  const Message& message = saved.message();
  if (!saved.read_error().empty() || message.fault())
    return Complain(saved.Locate(message.fault()));

  std::optional<Flow> flow = ServedFlow(*config, SenderOf(message));
  if (const std::optional<Endpoint> source = Endpoint::Parse(options.source)) {
    flow = config->FlowTo(0, *source, Transport::kUdp);
  }
  if (!flow)
    return Complain(
        {.file = options.config, .cause = "the first role has no address of --source's family"});
  if (message.bytes().size() > kMaxDatagramSize) flow->transport = Transport::kTcp;

  const std::vector<Stage> stages =
      Recorder().Follow(config, {*flow, std::string(message.bytes())});
  const Json& first = stages.front().decision;
  const Fault fault = CheckMessage(message);
  if (first.is_null()) {
    return Complain(
        fault
            ? saved.Locate(fault)
            : Diagnostic{.file = options.message,
                         .cause = "this is no initial request: responses, ACK, CANCEL and requests "
                                  "with a To tag follow the call that they belong to"});
  }
  if (options.json) {
    std::cout << JsonText(ToJson(stages)) << "\n";
  } else {
    Print(*config, stages);
  }
  return first["status"] == 400 && fault ? Complain(saved.Locate(fault)) : kFine;
}

}  // namespace bluelight
