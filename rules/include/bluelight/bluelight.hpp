// Bluelight for C++17 and later: owners for the objects of bluelight.h, which says what each
// function does. A result that is not an answer becomes an exception.
//
//   bluelight::Config config("node.toml");
//   bluelight::Engine engine(config, my_host);
//   engine.Receive(datagram, flow, now);

#ifndef BLUELIGHT_BLUELIGHT_HPP_
#define BLUELIGHT_BLUELIGHT_HPP_

#include <bluelight/bluelight.h>

#include <bluelight/message.hpp>
#include <chrono>
#include <exception>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The inner name keeps these apart from the library's own classes when it is linked statically.
namespace bluelight {  // NOLINT(modernize-concat-nested-namespaces): that needs C++20.
inline namespace v1 {

using Time = std::chrono::nanoseconds;

namespace detail {

inline void AddLine(void* lines, bool /*is_error*/, const char* text) {
  static_cast<std::string*>(lines)->append(text).append("\n");
}

}  // namespace detail

inline bluelight_endpoint ParseEndpoint(const std::string& text) {
  bluelight_endpoint endpoint{};
  detail::Require(bluelight_endpoint_parse(text.c_str(), &endpoint), text + " is no IP address");
  return endpoint;
}

class Config {
 public:
  // The exception has every finding, a line each.
  explicit Config(const std::string& path) {
    bluelight_config* config = nullptr;
    const bluelight_result result =
        bluelight_config_load(path.c_str(), nullptr, detail::AddLine, &warnings_, &config);
    detail::Require(result, warnings_);
    config_.reset(config);
  }

  [[nodiscard]] const std::string& warnings() const { return warnings_; }
  [[nodiscard]] bluelight_class Classify(const Message& message, const bluelight_flow& flow) const {
    bluelight_class result{};
    result.size = sizeof result;
    detail::Require(bluelight_classify(get(), message.get(), &flow, &result));
    return result;
  }

  [[nodiscard]] const bluelight_config* get() const { return config_.get(); }

 private:
  std::string warnings_;
  detail::Owner<bluelight_config> config_{nullptr, bluelight_config_free};
};

// Throws if that cell's identity is malformed.
inline std::optional<bluelight_cell> CellOf(const Message& message, size_t index = 0) {
  return detail::GetSized<bluelight_cell>(bluelight_message_cell, message.get(), index);
}

// What it returns lasts until its next call. It throws if there is a location that cannot be read.
class Locator {
 public:
  Locator() {
    if (!locator_) throw std::bad_alloc();
  }

  [[nodiscard]] std::optional<bluelight_location> Read(const Message& message, size_t index = 0) {
    return Get(bluelight_message_location, message.get(), index);
  }
  [[nodiscard]] std::optional<bluelight_location> Read(std::string_view document,
                                                       size_t index = 0) {
    return Get(bluelight_location_parse, Text(document), index);
  }

 private:
  template <typename Function, typename Source>
  std::optional<bluelight_location> Get(Function function, Source source, size_t index) {
    bluelight_location location{};
    location.size = sizeof location;
    const bluelight_result result = function(locator_.get(), source, index, &location);
    return detail::Require(result, View(location.fault)) ? std::optional(location) : std::nullopt;
  }

  detail::Owner<bluelight_locator> locator_{bluelight_locator_new(), bluelight_locator_free};
};

// What it returns lasts until its next call. `question.size` is set here.
class Router {
 public:
  explicit Router(const Config& config) {
    bluelight_router* router = nullptr;
    detail::Require(bluelight_router_new(config.get(), &router));
    router_.reset(router);
  }

  // Nothing if the message does not call for help.
  [[nodiscard]] std::optional<bluelight_routing> Route(const Message& message,
                                                       bluelight_question question = {}) {
    question.size = sizeof question;
    return detail::GetSized<bluelight_routing>(bluelight_route, router_.get(), message.get(),
                                               &question);
  }
  // Nothing also if there is no such target.
  std::optional<bluelight_routing> Apply(Message& message, size_t target = 0,
                                         bluelight_question question = {}) {
    question.size = sizeof question;
    return detail::GetSized<bluelight_routing>(bluelight_route_apply, router_.get(), message.get(),
                                               &question, target);
  }

  [[nodiscard]] bluelight_router* get() const { return router_.get(); }

 private:
  detail::Owner<bluelight_router> router_{nullptr, bluelight_router_free};
};

// As `bluelight_host`. What a function throws comes out of the call to the engine, once that has
// done its work.
class Host {
 public:
  virtual ~Host() = default;

  virtual void Send(const bluelight_flow& flow, std::string_view bytes, bool is_emergency) = 0;
  virtual void Resolve(const bluelight_query& /*query*/) {}
  virtual void Fetch(const bluelight_fetch& /*fetch*/) {}
  virtual void Publish(std::string_view /*secret*/, std::string_view /*location*/) {}
  virtual void OnDecision(const bluelight_decision& /*decision*/) {}
  virtual void OnOutgoing(const bluelight_flow& /*flow*/, Message& /*message*/,
                          const bluelight_decision& /*decision*/) {}
  virtual void OnComplaint(bool /*is_error*/, std::string_view /*text*/) {}

  // Set these before the engine is made.
  bool has_streams = false;
  bool has_registrations = false;
  bool can_fetch = false;
  bool lacks_resolver =
      false;  // Set it unless you override `Resolve`, and no call will wait for a name.
  bool edits_outgoing = false;  // For `OnOutgoing`.
};

class Engine {
 public:
  // `host` must outlive it.
  Engine(const Config& config, Host& host)
      : state_(std::make_shared<State>(State{host, nullptr, {}})) {
    bluelight_host callbacks{};
    callbacks.size = sizeof callbacks;
    callbacks.user = state_.get();
    callbacks.has_streams = host.has_streams;
    callbacks.has_registrations = host.has_registrations;
    callbacks.send = [](void* self, const bluelight_flow* flow, bluelight_text bytes, bool urgent) {
      Call(self, &Host::Send, *flow, View(bytes), urgent);
    };
    if (!host.lacks_resolver)
      callbacks.resolve = [](void* self, const bluelight_query* query) {
        Call(self, &Host::Resolve, *query);
      };
    callbacks.publish = [](void* self, bluelight_text secret, bluelight_text location) {
      Call(self, &Host::Publish, View(secret), View(location));
    };
    callbacks.decided = [](void* self, const bluelight_decision* decision) {
      Call(self, &Host::OnDecision, *decision);
    };
    if (host.can_fetch)
      callbacks.fetch = [](void* self, const bluelight_fetch* fetch) {
        Call(self, &Host::Fetch, *fetch);
      };
    if (host.edits_outgoing)
      callbacks.edit = [](void* self, const bluelight_flow* flow, bluelight_message* lent,
                          const bluelight_decision* decision) {
        Message message(*lent);
        Call(self, &Host::OnOutgoing, *flow, message, *decision);
      };
    callbacks.complain = [](void* self, bool is_error, const char* text) {
      static_cast<State*>(self)->complaint = is_error ? text : "";
      Call(self, &Host::OnComplaint, is_error, text);
    };
    bluelight_engine* engine = nullptr;
    detail::Require(bluelight_engine_new(config.get(), &callbacks, &engine));
    engine_.reset(engine);
    if (state_->thrown) std::rethrow_exception(state_->thrown);
  }
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() = default;

  void Receive(std::string_view bytes, const bluelight_flow& flow, Time now) {
    Enter(bluelight_engine_receive, Text(bytes), &flow, now.count());
  }
  [[nodiscard]] Time NextDeadline() const { return Time(bluelight_engine_next_deadline(get())); }
  void RunTimers(Time now) { Enter(bluelight_engine_run_timers, now.count()); }

  void OnUndeliverable(std::string_view bytes, const bluelight_flow& flow, Time now) {
    Enter(bluelight_engine_undeliverable, Text(bytes), &flow, now.count());
  }
  void OnStreamEnded(const bluelight_flow& flow, Time now) {
    Enter(bluelight_engine_stream_ended, &flow, now.count());
  }
  void OnResolved(uint64_t id, const std::vector<bluelight_server>& servers, uint32_t seconds,
                  Time now) {
    Enter(bluelight_engine_resolved, id, servers.data(), servers.size(), seconds, now.count());
  }
  void OnFetched(uint64_t id, std::string_view body, Time now) {
    Enter(bluelight_engine_fetched, id, Text(body), now.count());
  }

  // Returns the Path URI. `registration.size` is set here.
  std::string Register(bluelight_registration registration, Time now) {
    bluelight_text path{};
    registration.size = sizeof registration;
    Enter(bluelight_engine_register, &registration, now.count(), &path);
    return std::string(View(path));
  }
  // These two return whether there was one.
  bool Unregister(const bluelight_flow& flow, Time now) {
    return Enter(bluelight_engine_unregister, &flow, now.count());
  }
  bool Release(std::string_view call_id, Time now) {
    return Enter(bluelight_engine_release, Text(call_id), now.count());
  }

  void Reconfigure(const Config& config, Time now) {
    Enter(bluelight_engine_reconfigure, config.get(), detail::AddLine, &state_->complaint,
          now.count());
  }
  [[nodiscard]] uint64_t Counter(const char* name) const {
    return bluelight_engine_counter(get(), name);
  }

  [[nodiscard]] bluelight_engine* get() const { return engine_.get(); }

 private:
  struct State {
    Host& host;
    std::exception_ptr thrown;
    std::string complaint;
  };

  template <typename Function, typename... Arguments>
  static void Call(void* self, Function function, Arguments&&... arguments) {
    State& state = *static_cast<State*>(self);
    try {
      (state.host.*function)(std::forward<Arguments>(arguments)...);
    } catch (...) {
      if (!state.thrown) state.thrown = std::current_exception();
    }
  }
  // A callback may destroy this object, so its state is held until the call has ended.
  template <typename Function, typename... Arguments>
  bool Enter(Function function, Arguments... arguments) {
    const std::shared_ptr<State> state = state_;
    const bluelight_result result = function(get(), arguments...);
    const std::string cause = std::exchange(state->complaint, {});
    if (state->thrown) std::rethrow_exception(std::exchange(state->thrown, nullptr));
    return detail::Require(result, cause);
  }

  std::shared_ptr<State> state_;
  detail::Owner<bluelight_engine> engine_{nullptr, bluelight_engine_free};
};

}  // namespace v1
}  // namespace bluelight

#endif  // BLUELIGHT_BLUELIGHT_HPP_
