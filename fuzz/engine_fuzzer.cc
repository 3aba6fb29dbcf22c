// The engine over messages and time. The steps are:
//
//   file NAME, start INSTANCE SHARES, reload, drain ON
//   receive ADDRESS TRANSPORT LISTENER, and shed and end with the same
//   reply AGE STATUS and follow AGE METHOD, for the message that was sent so many before the last
//   bounce AGE, advance MILLISECONDS, release ROLE, list
//   resolve KEY ADDRESS TRANSPORT ..., fetched, register ADDRESS ..., record, lease INDEX
//   MILLISECONDS

#include <absl/strings/str_format.h>

#include <deque>
#include <memory>
#include <string>

#include "fuzz/config_cache.h"
#include "fuzz/property.h"
#include "fuzz/scripted_node.h"
#include "parser/tolerant.h"
#include "rules/base/lines.h"
#include "rules/core/triage.h"
#include "rules/engine/engine.h"

namespace bluelight {
namespace {

struct Transfer {
  std::string bytes;
  Flow flow;
};

std::string LinesOf(const Message& message, std::initializer_list<HeaderId> ids) {
  std::string lines;
  for (const Field& field : message.fields()) {
    if (std::ranges::count(ids, field.id) != 0) lines += message.Line(field);
  }
  return lines;
}

// The step's bytes are more header lines, and a body after an empty line.
std::string Completed(const std::string& head, std::string_view more) {
  const size_t gap = std::min(more.find("\r\n\r\n"), more.size());
  const std::string_view body = more.substr(std::min(gap + 4, more.size()));
  return head + std::string(more.substr(0, gap)) + (gap != 0 ? "\r\n" : "") +
         "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + std::string(body);
}

class Player final : public Host {
 public:
  explicit Player(std::string_view script) : configs_(script) {}

  void Play(ScriptStep& step) {
    const std::string_view verb = step.verb();
    if (verb == "file") files_[std::string(step.Word())] = step.bytes();
    if (verb == "start") Start(step);
    if (!engine_) return;
    if (verb == "reload") Reload();
    if (verb == "drain") engine_->SetDraining(step.Number() != 0);
    if (verb == "advance") Advance(IntervalIn(step));
    if (verb == "list") List();
    if (verb == "release")
      engine_->Release(static_cast<RoleKind>(step.Number() % kRoleCount), step.bytes(), now_);
    if (verb == "receive" || verb == "shed" || verb == "end" || verb == "register")
      PlayFromPeer(step);
    if (verb == "reply" || verb == "follow" || verb == "bounce") PlayOnSent(step);
    PlayAsHost(step);
    HandOver();
  }

  // Longer than any time that a message can name.
  void Finish() {
    if (!engine_ || config_->probes.enabled) return;
    now_ += std::chrono::years(137);
    for (int round = 0; round < 8 && engine_->records_in_use() + engine_->bytes_in_use() != 0;
         ++round)
      Advance(std::chrono::hours(24 * 400));
    Require(engine_->records_in_use() == 0 && engine_->bytes_in_use() == 0,
            "every pool is full again in the end");
  }

 private:
  [[nodiscard]] std::shared_ptr<const NodeConfig> Load() const {
    return configs_.Get(files_, [this] {
      const std::shared_ptr<const NodeConfig> loaded = LoadScripted(files_).config;
      if (loaded) Shrink(*loaded);
      return loaded && (!loaded->lrf || loaded->lrf->references.size() < 1000) ? loaded : nullptr;
    });
  }

  // A second start is a restart, and finds what was shared.
  void Start(ScriptStep& step) {
    const std::shared_ptr<const NodeConfig> loaded = ++starts_ <= 3 ? Load() : nullptr;
    if (!loaded) return;
    config_ = loaded;
    const EngineIdentity identity = {{1, 2, 3}, {step.Number(), 7}};
    shares_ = step.Number() != 0;
    signer_ = Signer(identity.key, config_->signing_keys);
    sent_.clear();
    engine_ = std::make_unique<Engine>(config_, identity, *this, counters_);
    for (const std::string& record : std::exchange(records_, {})) engine_->Restore(record, now_);
  }

  void Reload() {
    const std::shared_ptr<const NodeConfig> loaded = ++starts_ <= 6 ? Load() : nullptr;
    if (!loaded || !NeedsRestart(*config_, *loaded).empty()) return;
    engine_->Reconfigure(config_ = loaded, now_);
    signer_.SignWith(config_->signing_keys);
  }

  // Long stretches are taken in ever longer strides.
  void Advance(Duration duration) {
    const Time end = now_ + duration;
    Duration stride = std::chrono::milliseconds(1);
    size_t steps = 0;
    do {
      if (++steps > 60) stride = std::min(4 * stride, duration);
      now_ = std::min(std::max(engine_->NextDeadline(), steps > 60 ? now_ + stride : now_), end);
      engine_->RunTimers(now_);
      HandOver();
    } while (now_ < end);
  }

  void List() {
    engine_->ForEachCall(
        [](const CallInfo& call) { Require(!call.call_id.empty(), "a call has its Call-ID"); });
    engine_->ForEachRegistration([](const RegistrationInfo& each) {
      Require(each.flow.remote.port != 0, "a registration has its flow");
    });
    engine_->ForEachNextHop(
        [](const NextHopInfo& hop) {
          Require(hop.flow.remote.address.is_unicast(), "a next hop is one host");
        },
        now_);
    engine_->ForEachPool(
        [](const PoolUsage& pool) { Require(pool.in_use <= pool.capacity, "no pool grows"); });
    for (const RoleKind role : {RoleKind::kPcscf, RoleKind::kLrf})
      engine_->ShareAll(role, {}, now_);
  }

  void PlayFromPeer(ScriptStep& step) {
    const std::optional<Flow> flow = FlowIn(step, *config_);
    if (!flow) return;
    if (step.verb() == "end") {
      engine_->OnStreamEnded({*flow, std::nullopt, now_}, now_);
    } else if (step.verb() != "register") {
      Receive({std::string(step.bytes()), *flow}, step.verb() == "shed");
    } else if (std::string_view lines = step.bytes(); lines.empty()) {
      engine_->Unregister(*flow, now_);
    } else if (config_->RoleAt(*flow) == RoleKind::kPcscf) {
      all_well_formed_ = false;
      static_cast<void>(engine_->Register({step.Number() != 0, *flow, now_ + IntervalIn(step),
                                           "sip:ue.example", TakeLine(lines), TakeLine(lines)},
                                          now_));
    }
  }

  void PlayOnSent(ScriptStep& step) {
    if (sent_.empty()) return;
    const Transfer sent = sent_[step.Number() % sent_.size()];
    if (step.verb() == "bounce") {
      if (sent.flow.reliable()) engine_->OnUndeliverable(sent.bytes, sent.flow, now_);
      return;
    }
    Message& message = *other_;
    message.Scan(sent.bytes, FramingOf(sent.flow));
    const auto value = [&message](HeaderId id) { return std::string(message.Value(id)); };
    const std::string word(step.Word());
    const std::string to =
        value(HeaderId::kTo) + (TagOf(message, HeaderId::kTo).empty() ? ";tag=peer" : "");
    const std::string contact = "Contact: <sip:" + sent.flow.remote.ToString() + ">\r\n";
    std::string head =
        "SIP/2.0 " + word + " Fuzzed\r\nTo: " + to + "\r\n" +
        LinesOf(message, {HeaderId::kVia, HeaderId::kRecordRoute, HeaderId::kFrom,
                          HeaderId::kCallId, HeaderId::kCSeq, HeaderId::kPath}) +
        (message.start().method == Method::kRegister ? LinesOf(message, {HeaderId::kContact})
                                                     : contact);
    if (step.verb() == "follow") {
      std::string routes;
      ++serial_;
      for (ValueReader<Address> route(message, HeaderId::kRecordRoute); route.Next();)
        routes.insert(message.is_request() ? routes.size() : 0,
                      "Route: " + std::string(route.text()) + "\r\n");
      head = absl::StrFormat(
          "%s sip:far.example SIP/2.0\r\nVia: SIP/2.0/UDP a;rport;branch=z9hG4bK%d\r\nFrom: "
          "%s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %d %s\r\n%s%s",
          word, serial_, message.is_request() ? to : value(HeaderId::kFrom),
          message.is_request() ? value(HeaderId::kFrom) : to, value(HeaderId::kCallId),
          word == "ACK" ? 1 : serial_, word, routes, contact);
    }
    Receive({Completed(head, step.bytes()),
             {sent.flow.remote, sent.flow.transport, sent.flow.listener, 0, false,
              sent.flow.association}});
  }

  void PlayAsHost(ScriptStep& step) {
    if (step.verb() == "resolve" && !names_.empty()) {
      const uint64_t key = step.Number();
      NameAnswer answer = {key < names_.size() ? names_[key] : key, std::chrono::seconds(30)};
      for (std::optional<Endpoint> server;
           answer.count < NameAnswer::kMaxServers && (server = Endpoint::Parse(step.Word()));)
        answer.servers[answer.count++] = {*server, static_cast<Transport>(step.Number() % 3),
                                          static_cast<uint16_t>(step.Number()),
                                          static_cast<uint16_t>(step.Number())};
      answer.complete = answer.count != 0;
      engine_->OnResolved(answer, now_);
    } else if (step.verb() == "fetched" && !fetches_.empty()) {
      const uint64_t id = fetches_.front();
      fetches_.pop_front();
      engine_->OnFetched(id, Exact(step.bytes()).text(), now_);
    } else if (step.verb() == "record" && shares_) {
      all_well_formed_ = false;
      engine_->Restore(std::string(step.bytes()) +
                           absl::StrFormat("%016x", signer_.Mac(step.bytes()) + step.Number()),
                       now_);
    } else if (step.verb() == "lease" && shares_ && config_->lrf &&
               !config_->lrf->references.empty()) {
      const NumberLease lease = {
          static_cast<uint32_t>(step.Number() % config_->lrf->references.size()),
          now_ + IntervalIn(step)};
      if (engine_->LeaseNumbers({&lease, 1}, now_) > 1 && config_->lrf->pool_count == 1)
        Require(engine_->GiveBackNumber().has_value(), "a free number can be given back");
    }
  }

  void Receive(const Transfer& transfer, bool sheds = false) {
    const Exact bytes(transfer.bytes);
    Message& message = *received_;
    message.Scan(bytes.text(), FramingOf(transfer.flow));
    all_well_formed_ &= !CheckMessage(message);
    const Triage triage = TriageMessage(*config_, signer_, message, transfer.flow);
    Require(config_->RoleAt(transfer.flow) != RoleKind::kPcscf ||
                !IsSurelyNewAndOrdinary(*config_, bytes.text(), transfer.flow) ||
                triage.lane == Lane::kNew,
            "the prefilter sheds only what triage calls new", bytes.text());
    triaged_ = triage.priority();
    if (sheds && triage.lane == Lane::kNew) {
      engine_->Shed(message, triage, transfer.flow, now_);
    } else {
      engine_->Receive(bytes.text(), transfer.flow, now_);
    }
    triaged_.reset();
  }

  void HandOver() {
    for (size_t count = 0; !handovers_.empty(); handovers_.pop_front()) {
      Require(++count < 20'000, "no message goes round for ever", handovers_.front().bytes);
      Receive(handovers_.front());
    }
  }

  void OnReference(const ReferenceInfo& reference) override {
    Require(!reference.secret.empty(), "a reference has its secret");
  }

  char* Reserve(const Flow& flow, size_t size, Priority /*priority*/) override {
    writing_ = {std::string(size, '\0'), flow};
    return writing_.bytes.data();
  }

  void Commit() override {
    const std::string& bytes = writing_.bytes;
    if (bytes.starts_with("\x01\x01")) return;  // STUN.
    Message& message = *written_;
    message.Scan(bytes, FramingOf(writing_.flow));
    const bool is_refusal = bytes.starts_with("SIP/2.0 4") || bytes.starts_with("SIP/2.0 5");
    const bool is_over_limit = message.fatal_error().reason == ErrorReason::kTooManyHeaders;
    Require(!message.fatal_error() || is_over_limit || (is_refusal && !all_well_formed_),
            "what we send parses again", bytes);
    Require(!all_well_formed_ || is_over_limit || !CheckMessage(message),
            "good messages give good messages", bytes);
    if (const std::optional<Flow> arrival = config_->ArrivalAtOwnRole(writing_.flow)) {
      handovers_.push_back({bytes, *arrival});
      return;
    }
    sent_.push_front(writing_);
    sent_.resize(std::min<size_t>(sent_.size(), 16));
  }

  void OnDecision(const Decision& decision) override {
    const std::string_view bytes = decision.request->bytes();
    if (triaged_ && bytes == received_->bytes() && TagOf(*decision.request, HeaderId::kTo).empty())
      Require(decision.priority == *triaged_, "triage and the engine agree on what is an emergency",
              bytes);
    Require(decision.priority == Priority::kOrdinary || decision.status != 0 ||
                !decision.next_hop.empty(),
            "no emergency is dropped", bytes);
  }

  [[nodiscard]] bool HasStreams() const override { return true; }
  [[nodiscard]] bool CanFetch() const override { return true; }
  [[nodiscard]] bool WatchesCalls() const override { return true; }
  [[nodiscard]] bool WantsSteps() const override { return true; }
  [[nodiscard]] bool HasRegistrations() const override { return true; }
  [[nodiscard]] bool SharesRecords() const override { return shares_; }
  [[nodiscard]] std::chrono::sys_seconds CalendarTime() const override {
    return std::chrono::sys_days(std::chrono::year(2030) / 1 / 1) +
           std::chrono::floor<std::chrono::seconds>(now_ - kStart);
  }
  void Resolve(const NameQuery& query) override { names_.push_back(query.key); }
  void Fetch(const FetchRequest& request) override {
    Require(config_->location.Lists(request.url), "only listed servers are asked", request.url);
    fetches_.push_back(request.id);
  }
  void Share(const SharedRecord& record) override { records_.emplace_back(record.bytes); }

  static constexpr Time kStart = std::chrono::hours(1000);
  ConfigCache<NodeConfig> configs_;
  ScriptFiles files_;
  std::shared_ptr<const NodeConfig> config_;
  Counters counters_;
  Signer signer_{{}};
  std::unique_ptr<Engine> engine_;
  Time now_ = kStart;
  size_t starts_ = 0;
  uint64_t serial_ = 1;
  bool shares_ = false;
  bool all_well_formed_ = true;
  std::optional<Priority> triaged_;
  std::unique_ptr<Message> received_ = std::make_unique<Message>();
  std::unique_ptr<Message> written_ = std::make_unique<Message>();
  std::unique_ptr<Message> other_ = std::make_unique<Message>();
  Transfer writing_;
  std::deque<Transfer> handovers_;
  std::deque<Transfer> sent_;
  std::vector<uint64_t> names_;
  std::deque<uint64_t> fetches_;
  std::vector<std::string> records_;
};

}  // namespace

void Fuzz(std::string_view input) {
  Player player(input);
  for (ScriptStep step : StepsOf(input)) player.Play(step);
  player.Finish();
}

}  // namespace bluelight
