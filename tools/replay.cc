#include <absl/strings/str_format.h>
#include <unistd.h>

#include <iostream>

#include "dataplane/capture/capture_file.h"
#include "dataplane/drivers/dpdk/ring_wire.h"
#include "dataplane/node/node.h"
#include "parser/tolerant.h"
#include "tools/cli/input.h"
#include "tools/cli/offline_source.h"
#include "tools/cli/output.h"
#include "tools/commands.h"
#include "tools/page/page.h"
#include "tools/page/tracing.h"

namespace bluelight {
namespace {

// Says how far a long file has come: in place on a terminal, and line by line elsewhere.
class Progress {
 public:
  void Update(const CaptureReader& reader, uint64_t frames) {
    if (frames % 1024 != 0 || MonotonicNow() < next_) return;
    next_ = MonotonicNow() + kEvery;
    const std::optional<double> done = reader.progress();
    std::cerr << absl::StrFormat("replay: %d frames%s", frames,
                                 done ? absl::StrFormat(", %.0f%%", *done * 100) : "")
              << (on_terminal_ ? "\r" : "\n");
    shown_ = on_terminal_;
  }
  void Clear() {
    if (std::exchange(shown_, false)) std::cerr << "\033[K";
  }

 private:
  static constexpr Duration kEvery = std::chrono::seconds(1);

  Time next_ = MonotonicNow() + kEvery;
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  bool shown_ = false;
};

// Why a message is not replayed, or nothing.
std::string_view ReasonToSkip(const Message& message) {
  constexpr size_t kLargestUdpPayload = 65507;
  const Method method = message.start().method;
  if (!message.is_request()) return message.fatal_error() ? "malformed_message" : "response";
  if (method == Method::kAck || method == Method::kCancel ||
      !TagOf(message, HeaderId::kTo).empty()) {
    return "not_initial_request";
  }
  return message.bytes().size() > kLargestUdpPayload ? "too_large_for_udp" : "";
}

// The clock stands still: nobody answers, and the report is of first choices, not of failovers.
class Replay {
 public:
  Replay(const std::shared_ptr<const NodeConfig>& config, const ReplayOptions& options)
      : config_(config),
        json_(options.json),
        reader_(options.capture),
        wire_(*config),
        worker_(config, NewIdentity(*config), wire_.port(0), OneInbox(), wire_.counters(0),
                Services(!options.html.empty())),
        extractor_([this](const CapturedMessage& captured) { OnMessage(captured); }) {
    if (!options.output.empty()) writer_.emplace(options.output);
    if (!options.html.empty())
      page_.emplace(options.html,
                    "Replay of " + options.capture.substr(options.capture.rfind('/') + 1),
                    &config->routing);
    worker_.engine().RunTimers(kOfflineTime);
    while (!lookups_.empty()) {
      lookups_.Collect([this](const Envelope& query, Priority /*priority*/, size_t /*worker*/) {
        worker_.engine().OnResolved(StandInFor(query.As<NameQuery>()), kOfflineTime);
      });
    }
  }

  // A file that breaks off is replayed as far as it goes.
  ExitCode Run() {
    if (json_) std::cout << "{\n\"requests\": [";
    std::string error;
    try {
      while (const std::optional<CapturedFrame> frame = reader_.Next()) {
        progress_.Update(reader_, ++frames_);
        time_ = frame->time;
        extractor_.Add(reader_.link_type(), frame->bytes, frame->time);
      }
    } catch (const CaptureError& cause) {
      error = cause.what();
    }
    skipped_.merge(extractor_.Finish());
    progress_.Clear();
    PrintSummary();
    if (writer_) writer_->Finish();
    if (page_) page_->Finish();
    if (!error.empty()) throw CaptureError(error);
    return kFine;
  }

 private:
  Inboxes& OneInbox() {
    inboxes_.emplace_back(1);
    return inboxes_;
  }

  WorkerServices Services(bool draws) {
    WorkerServices services = {
        .control = &lookups_,
        .on_decision = [this](const Decision& decision) { OnDecision(decision); }};
    if (!draws) return services;
    services.on_step = [this](std::string_view clause, std::string_view text) {
      tracer_.OnStep(clause, text);
    };
    services.on_sent = [this](const Flow& flow, std::string_view bytes) {
      tracer_.OnSent(flow, bytes);
    };
    return services;
  }

  void OnMessage(const CapturedMessage& captured) {
    const Message& message = captured.message;
    if (const std::string_view reason = ReasonToSkip(message); !reason.empty()) {
      ++skipped_[std::string(reason)];
      return;
    }
    decisions_ = Json::array();
    summaries_.clear();
    const Flow flow = ServedFlow(*config_, captured.source);
    if (page_)
      tracer_.Begin(
          absl::StrFormat("Frame %d: %s", frames_, std::string(Headline(message.bytes()))), message,
          captured.source, flow);
    wire_.Send(flow.remote, config_->listeners[flow.listener].endpoint, message.bytes());
    while (worker_.Poll(kOfflineTime)) {
    }
    wire_.Collect([this](Octets frame) {
      if (writer_) writer_->Write({frame, time_});
    });
    if (decisions_.empty()) {
      ++skipped_[message.Find(HeaderId::kVia) != nullptr ? "retransmission" : "malformed_message"];
    } else {
      PrintRequest(captured);
      if (page_) page_->Add(tracer_.ladder());
    }
  }

  void OnDecision(const Decision& decision) {
    decisions_.push_back(ToJson(decision));
    if (page_) tracer_.OnDecision(decision);
    summaries_ += "    " + Summary(decision) + "\n";
  }

  void PrintRequest(const CapturedMessage& captured) {
    const StartLine& start = captured.message.start();
    const std::string_view call_id = captured.message.Value(HeaderId::kCallId);
    if (json_) {
      std::cout << (requests_ == 0 ? "\n" : ",\n")
                << JsonText({{"frame", frames_},
                             {"source", captured.source.ToString()},
                             {"transport", TransportName(captured.transport)},
                             {"method", start.method_name},
                             {"uri", start.target},
                             {"call_id", call_id},
                             {"decisions", decisions_}},
                            -1);
    } else {
      progress_.Clear();
      std::cout << "frame " << frames_ << ": " << start.method_name << " "
                << Printable(start.target) << " from " << captured.source.ToString() << ", Call-ID "
                << Printable(call_id) << "\n"
                << summaries_;
    }
    ++requests_;
    emergencies_ += decisions_.front()["emergency"] == true ? 1 : 0;
    forwarded_ += decisions_.back()["action"] == "forward" ? 1 : 0;
  }

  void PrintSummary() {
    if (json_) {
      const Json summary = {{"frames", frames_},
                            {"requests", requests_},
                            {"emergency", emergencies_},
                            {"forwarded", forwarded_},
                            {"skipped", skipped_}};
      std::cout << "\n],\n\"summary\": " << JsonText(summary) << "\n}\n";
      return;
    }
    std::cout << absl::StrFormat(
        "%sframes: %d, initial requests: %d, emergency: %d, forwarded: %d\n",
        requests_ != 0 ? "\n" : "", frames_, requests_, emergencies_, forwarded_);
    for (const auto& [reason, count] : skipped_)
      std::cout << "skipped: " << reason << " " << count << "\n";
  }

  std::shared_ptr<const NodeConfig> config_;
  bool json_;
  CaptureReader reader_;
  std::optional<CaptureWriter> writer_;
  std::optional<LadderPage> page_;
  LadderTracer tracer_{*config_};
  RingWire wire_;
  Inboxes inboxes_;
  ServiceQueue lookups_{1, size_t{8} << 20U};
  Worker worker_;
  SipExtractor extractor_;
  Progress progress_;

  Time time_{};
  Json decisions_;
  std::string summaries_;
  SkipCounts skipped_;
  uint64_t frames_ = 0;
  uint64_t requests_ = 0;
  uint64_t emergencies_ = 0;
  uint64_t forwarded_ = 0;
};

}  // namespace

ExitCode ReplayCommand(const ReplayOptions& options) {
  if (!IsFileOfItsOwn("--output", options.output, {options.capture, options.config}) ||
      !IsFileOfItsOwn("--html", options.html, {options.capture, options.config, options.output}))
    return kBadUsage;
  const std::shared_ptr<const NodeConfig> config = LoadConfigOrComplain(options.config);
  return config ? std::make_unique<Replay>(config, options)->Run() : kBadInput;
}

}  // namespace bluelight
