// Bluelight for C++17 and later: owners for the objects of bluelight.h, which says what each
// function does. A result that is not an answer becomes an exception.
//
//   bluelight::Config config("node.toml");
//   bluelight::Engine engine(config, my_host);
//   engine.Receive(datagram, flow, now);

#ifndef BLUELIGHT_BLUELIGHT_HPP_
#define BLUELIGHT_BLUELIGHT_HPP_

#include <bluelight/bluelight.h>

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

class Error : public std::runtime_error {
 public:
  Error(bluelight_result its_result, const std::string& text)
      : std::runtime_error(text.empty() ? bluelight_result_text(its_result) : text),
        result(its_result) {}

  bluelight_result result;
};

inline std::string_view View(bluelight_text text) { return {text.data, text.size}; }
inline bluelight_text Text(std::string_view view) { return {view.data(), view.size()}; }

namespace detail {

// False for BLUELIGHT_NOT_FOUND.
inline bool Require(bluelight_result result, const std::string& cause = {}) {
  if (result != BLUELIGHT_OK && result != BLUELIGHT_NOT_FOUND) throw Error(result, cause);
  return result == BLUELIGHT_OK;
}

inline void AddLine(void* lines, bool /*is_error*/, const char* text) {
  static_cast<std::string*>(lines)->append(text).append("\n");
}

template <typename T>
using Owner = std::unique_ptr<T, void (*)(T*)>;

}  // namespace detail

inline bluelight_endpoint ParseEndpoint(const std::string& text) {
  bluelight_endpoint endpoint{};
  detail::Require(bluelight_endpoint_parse(text.c_str(), &endpoint), text + " is no IP address");
  return endpoint;
}

class Message {
 public:
  Message() {
    if (!message_) throw std::bad_alloc();
  }

  // BLUELIGHT_OK, BLUELIGHT_INCOMPLETE or BLUELIGHT_MALFORMED. `bytes` must outlast what is read
  // from it.
  [[nodiscard]] bluelight_result Parse(std::string_view bytes, bool from_stream = false,
                                       size_t* used = nullptr) {
    return bluelight_message_parse(get(), Text(bytes), from_stream, used);
  }
  [[nodiscard]] bool Check() { return bluelight_message_check(message_.get()) == BLUELIGHT_OK; }
  [[nodiscard]] std::string_view fault() const {
    return View(bluelight_message_fault(get(), nullptr));
  }

  [[nodiscard]] std::string_view method() const { return View(bluelight_message_method(get())); }
  [[nodiscard]] std::string_view uri() const { return View(bluelight_message_uri(get())); }
  [[nodiscard]] unsigned status() const { return bluelight_message_status(get()); }
  [[nodiscard]] std::string_view body() const { return View(bluelight_message_body(get())); }
  [[nodiscard]] std::optional<std::string_view> Header(const char* name, size_t index = 0) const {
    bluelight_text value{};
    if (!detail::Require(bluelight_message_header(get(), name, index, &value))) return std::nullopt;
    return View(value);
  }
  // Nothing if it is absent or malformed.
  [[nodiscard]] std::optional<bluelight_address> Address(const char* name, size_t index = 0) const {
    bluelight_address address{};
    address.size = sizeof address;
    if (bluelight_message_address(get(), name, index, &address) != BLUELIGHT_OK)
      return std::nullopt;
    return address;
  }

  void SetUri(std::string_view uri) {
    detail::Require(bluelight_message_set_uri(get(), Text(uri)));
  }
  void AddHeader(const char* name, std::string_view value, bool first = false) {
    detail::Require(bluelight_message_add_header(get(), name, Text(value), first));
  }
  void RemoveHeader(const char* name) {
    detail::Require(bluelight_message_remove_header(get(), name));
  }
  void SetBody(std::string_view type, std::string_view body) {
    detail::Require(bluelight_message_set_body(get(), Text(type), Text(body)));
  }
  [[nodiscard]] std::string Write() {
    size_t size = 0;
    bluelight_message_write(get(), nullptr, 0, &size);
    std::string bytes(size, '\0');
    detail::Require(bluelight_message_write(get(), bytes.data(), bytes.size(), &size));
    return bytes;
  }

  [[nodiscard]] bluelight_message* get() { return message_.get(); }
  [[nodiscard]] const bluelight_message* get() const { return message_.get(); }

 private:
  detail::Owner<bluelight_message> message_{bluelight_message_new(), bluelight_message_free};
};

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

  // Set these before the engine is made.
  bool has_streams = false;
  bool has_registrations = false;
  bool can_fetch = false;
};

class Engine {
 public:
  // `host` must outlive it.
  Engine(const Config& config, Host& host) : host_(host) {
    bluelight_host callbacks{};
    callbacks.size = sizeof callbacks;
    callbacks.user = this;
    callbacks.has_streams = host.has_streams;
    callbacks.has_registrations = host.has_registrations;
    callbacks.send = [](void* self, const bluelight_flow* flow, bluelight_text bytes, bool urgent) {
      Call(self, &Host::Send, *flow, View(bytes), urgent);
    };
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
    bluelight_engine* engine = nullptr;
    detail::Require(bluelight_engine_new(config.get(), &callbacks, &engine));
    engine_.reset(engine);
  }
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() = default;

  void Receive(std::string_view bytes, const bluelight_flow& flow, Time now) {
    Finish(bluelight_engine_receive(get(), Text(bytes), &flow, now.count()));
  }
  [[nodiscard]] Time NextDeadline() const { return Time(bluelight_engine_next_deadline(get())); }
  void RunTimers(Time now) { Finish(bluelight_engine_run_timers(get(), now.count())); }

  void OnUndeliverable(std::string_view bytes, const bluelight_flow& flow, Time now) {
    Finish(bluelight_engine_undeliverable(get(), Text(bytes), &flow, now.count()));
  }
  void OnStreamEnded(const bluelight_flow& flow, Time now) {
    Finish(bluelight_engine_stream_ended(get(), &flow, now.count()));
  }
  void OnResolved(uint64_t id, const std::vector<bluelight_server>& servers, uint32_t seconds,
                  Time now) {
    Finish(
        bluelight_engine_resolved(get(), id, servers.data(), servers.size(), seconds, now.count()));
  }
  void OnFetched(uint64_t id, std::string_view body, Time now) {
    Finish(bluelight_engine_fetched(get(), id, Text(body), now.count()));
  }

  // Returns the Path URI. `registration.size` is set here.
  std::string Register(bluelight_registration registration, Time now) {
    bluelight_text path{};
    registration.size = sizeof registration;
    Finish(bluelight_engine_register(get(), &registration, now.count(), &path));
    return std::string(View(path));
  }
  // These two return whether there was one.
  bool Unregister(const bluelight_flow& flow, Time now) {
    return Finish(bluelight_engine_unregister(get(), &flow, now.count()));
  }
  bool Release(std::string_view call_id, Time now) {
    return Finish(bluelight_engine_release(get(), Text(call_id), now.count()));
  }

  void Reconfigure(const Config& config, Time now) {
    std::string cause;
    const bluelight_result result = bluelight_engine_reconfigure(
        engine_.get(), config.get(), detail::AddLine, &cause, now.count());
    detail::Require(result, cause);
  }
  [[nodiscard]] uint64_t Counter(const char* name) const {
    return bluelight_engine_counter(get(), name);
  }

  [[nodiscard]] bluelight_engine* get() const { return engine_.get(); }

 private:
  template <typename Function, typename... Arguments>
  static void Call(void* self, Function function, const Arguments&... arguments) {
    Engine& engine = *static_cast<Engine*>(self);
    try {
      (engine.host_.*function)(arguments...);
    } catch (...) {
      if (!engine.thrown_) engine.thrown_ = std::current_exception();
    }
  }
  bool Finish(bluelight_result result) {
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    return detail::Require(result);
  }

  Host& host_;
  std::exception_ptr thrown_;
  detail::Owner<bluelight_engine> engine_{nullptr, bluelight_engine_free};
};

}  // namespace v1
}  // namespace bluelight

#endif  // BLUELIGHT_BLUELIGHT_HPP_
