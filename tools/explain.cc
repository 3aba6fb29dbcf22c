#include <absl/strings/str_format.h>

#include <deque>
#include <iostream>

#include "dataplane/node/node.h"
#include "dataplane/services/http/fetcher.h"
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
struct Visit {
  Transfer received;
  std::vector<std::pair<std::string, std::string>> steps;
  std::string summary;
  Json decision;
  std::optional<Transfer> sent;  // The request sent on, or the final response.
};

class Recorder final : public Host {
 public:
  Recorder(std::shared_ptr<const NodeConfig> config, bool fetches)
      : config_(std::move(config)), fetches_(fetches) {}

  // Follows the request from role to role until it leaves the node or is answered.
  std::vector<Visit> Follow(const Transfer& request) {
    Counters counters;
    Engine engine(config_, NewIdentity(*config_), *this, counters);
    engine.RunTimers(kOfflineTime);
    for (std::optional<Transfer> next = request; next; next = HandOver(visits_.back().sent)) {
      visits_.push_back({.received = *next});
      AnswerQuestions(engine);
      engine.Receive(next->bytes, next->flow, kOfflineTime);
      AnswerQuestions(engine);
      // A role that only passes a failure back has decided nothing.
      if (visits_.size() > 1 && visits_.back().decision.is_null()) {
        visits_.pop_back();
        break;
      }
    }
    return std::move(visits_);
  }

  char* Reserve(const Flow& flow, size_t size, Priority /*priority*/) override {
    writing_ = {flow, std::string(size, '\0')};
    return writing_.bytes.data();
  }
  void Commit() override {
    if (!writing_.bytes.starts_with("SIP/2.0 100") && !writing_.bytes.starts_with("ACK "))
      visits_.back().sent = writing_;
  }
  void OnDecision(const Decision& decision) override {
    visits_.back().received.bytes = decision.request->bytes();
    visits_.back().summary = Summary(decision);
    visits_.back().decision = ToJson(decision);
  }
  [[nodiscard]] bool CanFetch() const override { return fetches_; }
  [[nodiscard]] bool DiscoversLost() const override { return true; }
  void Fetch(const FetchRequest& request) override {
    Writer packed = packed_.NewWriter();
    FetchOrder::Pack(request, packed);
    orders_.push_back(FetchOrder::Unpack(packed.text()));
  }
  [[nodiscard]] bool HasStreams() const override { return true; }
  void Resolve(const NameQuery& query) override { queries_.push_back(query); }
  [[nodiscard]] bool WantsSteps() const override { return true; }
  void OnStep(std::string_view clause, std::string_view text) override {
    visits_.back().steps.emplace_back(clause, text);
  }

 private:
  [[nodiscard]] std::optional<Transfer> HandOver(const std::optional<Transfer>& sent) const {
    const std::optional<uint8_t> own =
        sent ? config_->FindListener(sent->flow.remote) : std::nullopt;
    if (!own || (sent->bytes.starts_with("SIP/") && !sent->bytes.starts_with("SIP/2.0 300")))
      return std::nullopt;
    return Transfer{{config_->listeners[sent->flow.listener].endpoint, sent->flow.transport, *own},
                    sent->bytes};
  }

  std::string FetchNow(const FetchOrder& order) {
    if (!fetcher_)
      fetcher_.emplace(config_, resolver_.emplace(config_->dataplane.name_servers, false));
    std::optional<std::string> answer;
    fetcher_->Start(order, [&answer](std::string_view body) { answer = body; });
    for (fetcher_->Process(); !answer; fetcher_->Process()) fetcher_->Wait(-1);
    return *answer;
  }

  // With each answer the role goes through all its steps again.
  void AnswerQuestions(Engine& engine) {
    for (; !orders_.empty(); orders_.pop_front()) {
      if (!visits_.back().decision.is_null()) continue;  // It would only fill the cache.
      const std::string answer = FetchNow(orders_.front());
      visits_.back().steps.clear();
      engine.OnFetched(orders_.front().id, answer, kOfflineTime);
    }
    const bool waits_for_name =
        !queries_.empty() && !visits_.back().steps.empty() && visits_.back().decision.is_null();
    for (const NameQuery& query : std::exchange(queries_, {}))
      engine.OnResolved(StandInFor(query), kOfflineTime);
    if (!waits_for_name) return;
    visits_.back().steps.clear();
    engine.RunTimers(kOfflineTime + std::chrono::milliseconds(20));
  }

  std::shared_ptr<const NodeConfig> config_;
  bool fetches_;
  Scratch packed_;
  std::deque<FetchOrder> orders_;
  std::optional<Resolver> resolver_;
  std::optional<Fetcher> fetcher_;
  std::vector<Visit> visits_;
  std::vector<NameQuery> queries_;
  Transfer writing_;
};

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

void Print(const NodeConfig& config, const std::vector<Visit>& visits) {
  for (const Visit& visit : visits) {
    const Listener& listener = config.listeners[visit.received.flow.listener];
    std::cout << RoleTitle(listener.role) << " at " << listener.host_port << ", from "
              << visit.received.flow.remote.ToString() << "\n";
    for (const auto& [clause, text] : visit.steps) {
      std::cout << absl::StrFormat("  %-19s %s\n", clause, Printable(text));
    }
    if (visit.sent) PrintResult(visit.received, *visit.sent);
    std::cout << "\n";
  }
  for (const Visit& visit : visits) std::cout << visit.summary << "\n";
}

Json ToJson(const std::vector<Visit>& visits) {
  Json list = Json::array();
  for (const Visit& visit : visits) {
    Json steps = Json::array();
    for (const auto& [clause, text] : visit.steps)
      steps.push_back({{"clause", clause}, {"text", text}});
    Json entry = visit.decision;
    entry["source"] = visit.received.flow.remote.ToString();
    entry["destination"] = visit.sent ? Json(visit.sent->flow.remote.ToString()) : Json();
    entry["steps"] = steps;
    entry["before"] = visit.received.bytes;
    entry["after"] = visit.sent ? Json(visit.sent->bytes) : Json();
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
  const std::shared_ptr<const NodeConfig> config = LoadConfigOrComplain(options.config);
  if (!config) return kBadInput;
  const SavedMessage saved(options.message);
  const Message& message = saved.message();
  if (!saved.read_error().empty() || message.fatal_error())
    return Complain(saved.Locate(message.fatal_error()));

  std::optional<Flow> flow = ServedFlow(*config, SenderOf(message));
  if (const std::optional<Endpoint> source = Endpoint::Parse(options.source)) {
    flow = config->FlowTo(0, *source, Transport::kUdp);
  }
  if (!flow)
    return Complain(
        {.file = options.config, .cause = "the first role has no address of --source's family"});
  if (message.bytes().size() > kMaxDatagramSize) flow->transport = Transport::kTcp;

  const std::vector<Visit> visits =
      Recorder(config, options.fetch).Follow({*flow, std::string(message.bytes())});
  const Json& first = visits.front().decision;
  const ParseError error = CheckMessage(message);
  if (first.is_null()) {
    return Complain(
        error
            ? saved.Locate(error)
            : Diagnostic{.file = options.message,
                         .cause = "this is no initial request: responses, ACK, CANCEL and requests "
                                  "with a To tag follow the call that they belong to"});
  }
  if (options.json) {
    std::cout << JsonText(ToJson(visits)) << "\n";
  } else {
    Print(*config, visits);
  }
  return first["status"] == 400 && error ? Complain(saved.Locate(error)) : kFine;
}

}  // namespace bluelight
