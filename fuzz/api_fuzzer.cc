// The C interface, with the engine target's scripts. Each message is also classified, located and
// routed without state.

#include <memory>
#include <string>

#include "bluelight/bluelight.h"
#include "fuzz/config_cache.h"
#include "fuzz/property.h"
#include "fuzz/scripted_node.h"
#include "rules/api/handles.h"
#include "rules/base/lines.h"

namespace bluelight {
namespace {

bluelight_text TextOf(std::string_view text) { return {text.data(), text.size()}; }

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

void CheckParse(bluelight_message* message, std::string_view bytes, bool from_stream) {
  size_t size = 0;
  const bluelight_result parsed =
      bluelight_message_parse(message, TextOf(bytes), from_stream, &size);
  Require(size <= bytes.size() && *bluelight_result_text(parsed) != 0,
          "a parse stays within its bytes");
  if (parsed == BLUELIGHT_MALFORMED ||
      (parsed == BLUELIGHT_OK && bluelight_message_check(message) != BLUELIGHT_OK))
    Require(bluelight_message_fault(message, &size).size != 0, "a failure has a cause");
}

void CheckLocation(const bluelight_message* message, size_t index) {
  static const Owned<bluelight_locator> kLocator(bluelight_locator_new(), bluelight_locator_free);
  bluelight_cell cell = {.size = sizeof cell};
  if (bluelight_message_cell(message, index, &cell) == BLUELIGHT_OK)
    Require(cell.mcc.size == 3 && cell.mnc.size >= 2, "a cell has its network");
  bluelight_location found = {.size = sizeof found};
  const bluelight_result result =
      index == 2
          ? bluelight_location_parse(kLocator.get(), bluelight_message_body(message), 0, &found)
          : bluelight_message_location(kLocator.get(), message, index, &found);
  Require((result == BLUELIGHT_MALFORMED) == (found.fault.size != 0),
          "a location that cannot be read has a cause");
  Require(!found.is_position || Position{found.latitude, found.longitude}.plausible(),
          "a position is on the earth");
}

// Each fetch gets `answer`, and the last target its edits.
void CheckRouting(bluelight_router* router, bluelight_message* message, std::string_view answer,
                  size_t choice) {
  std::vector<bluelight_answer> answers;
  bluelight_question question = {
      .size = sizeof question,
      .roles = static_cast<unsigned>(choice % 3),
      .identities = TextOf(choice % 2 == 0 ? "" : "<sip:a@op.example>, <tel:+1>"),
      .asks_lrf = choice % 5 < 2,
      .omits_additions = choice % 7 == 0};
  bluelight_routing routing = {.size = sizeof routing};
  while (true) {
    if (bluelight_route(router, message, &question, &routing) != BLUELIGHT_OK) return;
    Require(routing.service.size != 0 && (routing.target_count != 0) == (routing.status == 0),
            "an emergency call has a target or a refusal");
    if (answers.size() == 3 || (routing.fetch == nullptr && !routing.is_to_lrf)) break;
    answers.push_back(
        {routing.is_to_lrf ? uint64_t{BLUELIGHT_LRF_ANSWER} : routing.fetch->id, TextOf(answer)});
    question.answers = answers.data();
    question.answer_count = answers.size();
  }
  if (routing.status != 0) return;
  const size_t last = routing.target_count - 1;
  const std::string target(FromC(routing.targets[last].uri));
  const bluelight_result result = bluelight_route_apply(router, message, &question, last, &routing);
  bluelight_text route{};
  Require(result == BLUELIGHT_TOO_LARGE ||
              (result == BLUELIGHT_OK && FromC(routing.targets[last].uri) == target &&
               bluelight_message_value(message, BLUELIGHT_ROUTE, 0, &route) == BLUELIGHT_OK),
          "the edits lead to the target that was decided on");
}

// A host's rules, some of which the engine must refuse.
void EditOutgoing(void* /*user*/, const bluelight_flow* /*flow*/, bluelight_message* message,
                  const bluelight_decision* decision) {
  bluelight_message_insert_value(message, "X-Psap", 0, decision->next_hop);
  bluelight_message_set_uri_part(message, BLUELIGHT_FROM, 0, BLUELIGHT_DISPLAY_NAME,
                                 decision->reason);
  Require(bluelight_message_remove_value(message, BLUELIGHT_VIA, 0) != BLUELIGHT_OK,
          "a host cannot take the engine's Via");
}

class Embedder {
 public:
  explicit Embedder(std::string_view script)
      : configs_(script), has_extras_(script.size() % 4 == 0) {
    for (const ScriptStep& step : StepsOf(script)) {
      if (step.verb() == "fetched") answer_ = step.bytes();
    }
  }

  void Play(ScriptStep& step) {
    const std::string_view verb = step.verb();
    if (verb == "file") files_[std::string(step.Word())] = step.bytes();
    if (verb == "start" || verb == "reload") StartOrReload();
    if (!engine_) return;
    bluelight_engine* engine = engine_.get();
    if (verb == "receive" || verb == "register") PlayFromPeer(step);
    if (verb == "release") bluelight_engine_release(engine, TextOf(step.bytes()), now_);
    if (verb == "fetched")
      Expect(bluelight_engine_fetched(engine, fetch_, TextOf(step.bytes()), now_));
    if (verb == "bounce")
      bluelight_engine_undeliverable(engine, TextOf(std::string(sent_)), &sent_flow_, now_);
    if (verb == "end") bluelight_engine_stream_ended(engine, &sent_flow_, now_);
    if (verb == "advance") {
      now_ += IntervalIn(step).count();
      if (now_ >= bluelight_engine_next_deadline(engine))
        Expect(bluelight_engine_run_timers(engine, now_));
    }
    if (bluelight_server server{}; verb == "resolve" && !step.Word().empty()) {
      const bool is_good = bluelight_endpoint_parse(std::string(step.Word()).c_str(),
                                                    &server.endpoint) == BLUELIGHT_OK;
      server.transport = static_cast<uint8_t>(step.Number());
      bluelight_engine_resolved(engine, name_, &server, is_good ? 1 : 0, 30, now_);
    }
    if (const char* name = bluelight_counter_name(step.bytes().size() % 128))
      static_cast<void>(bluelight_engine_counter(engine, name));
  }

 private:
  static void Expect(bluelight_result result) {
    Require(result == BLUELIGHT_OK, "bad input is no error of the caller's",
            bluelight_result_text(result));
  }
  static Embedder& Self(void* user) { return *static_cast<Embedder*>(user); }

  static void Complain(void* /*user*/, bool /*is_error*/, const char* text) {
    Require(*text != 0, "a complaint says something");
  }

  std::shared_ptr<const bluelight_config> Load() {
    const bluelight_reader read = [](void* user, const char* path, bluelight_text* bytes) {
      const auto found = Self(user).files_.find(path);
      if (found != Self(user).files_.end()) *bytes = TextOf(found->second);
      return found != Self(user).files_.end();
    };
    bluelight_config* loaded = nullptr;
    if (bluelight_config_load("node.toml", read, Complain, this, &loaded) != BLUELIGHT_OK)
      return nullptr;
    Shrink(*loaded->config);
    return {loaded, bluelight_config_free};
  }

  void StartOrReload() {
    std::shared_ptr<const bluelight_config> config =
        ++loads_ <= 3 ? configs_.Get(files_, [this] { return Load(); }) : nullptr;
    if (!config || (engine_ && bluelight_engine_reconfigure(engine_.get(), config.get(), Complain,
                                                            this, now_) != BLUELIGHT_OK))
      return;
    config_ = std::move(config);
    if (engine_) return;
    bluelight_router* router = nullptr;
    if (has_extras_) Expect(bluelight_router_new(config_.get(), &router));
    router_.reset(router);
    const bluelight_host host = {
        sizeof host,
        this,
        Send,
        true,
        true,
        [](void* user, const bluelight_query* query) { Self(user).name_ = query->id; },
        [](void* user, const bluelight_fetch* fetch) { Self(user).fetch_ = fetch->id; },
        [](void* /*user*/, bluelight_text secret, bluelight_text /*location*/) {
          Require(secret.size != 0, "a location has its secret");
        },
        [](void* /*user*/, const bluelight_decision* decision) {
          Require(decision->role <= BLUELIGHT_SCSCF, "a decision has its role");
        },
        has_extras_ ? EditOutgoing : nullptr,
        Complain};
    bluelight_engine* engine = nullptr;
    Expect(bluelight_engine_new(config_.get(), &host, &engine));
    engine_.reset(engine);
  }

  static void Send(void* user, const bluelight_flow* flow, bluelight_text bytes,
                   bool /*is_emergency*/) {
    Embedder& self = Self(user);
    Require(bluelight_engine_run_timers(self.engine_.get(), self.now_) == BLUELIGHT_BUSY,
            "a callback cannot call the engine");
    std::array<char, 64> text{};
    unsigned role = 0;
    Require(*bluelight_endpoint_format(&flow->remote, text.data()) != 0 &&
                bluelight_config_listener(self.config_.get(), flow->listener, &role, nullptr) ==
                    BLUELIGHT_OK,
            "a message leaves by a listener");
    self.sent_ = FromC(bytes);
    self.sent_flow_ = *flow;
  }

  void PlayFromPeer(ScriptStep& step) {
    const std::optional<Flow> own = FlowIn(step, *config_->config);
    if (!own) return;
    const bluelight_flow flow = ToC(*own);
    const Exact bytes(step.bytes());
    if (std::string_view lines = bytes.text(); step.verb() == "register") {
      const bluelight_registration registration = {sizeof registration,
                                                   flow,
                                                   TextOf(TakeLine(lines)),
                                                   TextOf("sip:ue.example"),
                                                   TextOf(TakeLine(lines)),
                                                   step.Number() != 0,
                                                   static_cast<uint32_t>(step.Number())};
      bluelight_text path{};
      if (bluelight_engine_register(engine_.get(), &registration, now_, &path) != BLUELIGHT_OK)
        bluelight_engine_unregister(engine_.get(), &flow, now_);
      return;
    }
    CheckParse(message_.get(), bytes.text(), own->reliable());
    bluelight_class found = {.size = sizeof found};
    Expect(bluelight_classify(config_.get(), message_.get(), &flow, &found));
    Require(found.is_emergency || found.service.size == 0, "only an emergency has a service");
    if (has_extras_ && found.service.size != 0) {
      CheckLocation(message_.get(), bytes.text().size() % 3);
      CheckRouting(router_.get(), message_.get(), answer_, bytes.text().size());
    }
    Expect(bluelight_engine_receive(engine_.get(), TextOf(bytes.text()), &flow, now_));
  }

  ConfigCache<bluelight_config> configs_;
  // The router and the edit callback are costly to set up, so only some inputs have them.
  bool has_extras_;
  ScriptFiles files_;
  size_t loads_ = 0;
  std::shared_ptr<const bluelight_config> config_;
  Owned<bluelight_engine> engine_{nullptr, bluelight_engine_free};
  Owned<bluelight_message> message_{bluelight_message_new(), bluelight_message_free};
  Owned<bluelight_router> router_{nullptr, bluelight_router_free};
  std::string_view answer_;  // For the router.
  bluelight_time now_ = 1;
  uint64_t name_ = 0;
  uint64_t fetch_ = 0;
  std::string sent_;
  bluelight_flow sent_flow_{};
};

}  // namespace

void Fuzz(std::string_view input) {
  Embedder embedder(input);
  for (ScriptStep step : StepsOf(input)) embedder.Play(step);
}

}  // namespace bluelight
