// The test handset's transactions, on the same layer as the node's (RFC 3261 17).

#ifndef BLUELIGHT_TOOLS_HANDSET_USER_AGENT_H_
#define BLUELIGHT_TOOLS_HANDSET_USER_AGENT_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "rules/load/node_config.h"
#include "rules/transaction/transaction_layer.h"
#include "tools/handset/proxy_link.h"

namespace bluelight {

// A message that owns its bytes.
struct OwnedMessage {
  OwnedMessage(std::string text, Framing framing) : bytes(std::move(text)) {
    message.Scan(bytes, framing);
  }

  std::string bytes;
  Message message;
};

// One message of the exchange.
struct Passed {
  Duration time;  // Since the first message.
  bool is_sent;
  Transport transport;
  std::string bytes;
  std::string_view clause;  // The clause of TS 24.229 that we made it by, if any.
};

class UserAgent final : private Host {
 public:
  struct Event {
    enum class Kind : uint8_t { kResponse, kFailure, kRequest, kDeadline, kInterrupt };

    [[nodiscard]] const Message& message() const { return owned->message; }
    [[nodiscard]] uint16_t status() const {
      return kind == Kind::kResponse ? message().start().status : 0;
    }
    // The status line with its Warning, or why there is none.
    [[nodiscard]] std::string Describe() const;

    Kind kind;
    uint64_t id = 0;  // The id of our request.
    std::shared_ptr<const OwnedMessage> owned;
    std::string cause;
  };
  using Server = std::function<Reply(const Request&)>;

  // With no transport it uses UDP, and TCP for a large request (RFC 3261 18.1.1).
  UserAgent(ProxyLink& link, std::optional<Transport> transport,
            std::function<void(const Passed&)> on_passed);

  // Returns the id that its responses will have. An ACK is sent once.
  uint64_t Send(OwnRequest request, std::string_view clause = {});
  void Cancel(uint64_t invite);
  // Waits for the next event. Meanwhile `serve` responds to requests. Without it they get 481.
  [[nodiscard]] Event Next(Time deadline, const Server& serve = {});

  // Sixteen random hexadecimal digits.
  [[nodiscard]] std::string NewName();
  [[nodiscard]] const ProxyLink& link() const { return link_; }
  // The URI parameter for the transport that has been chosen, if one has.
  [[nodiscard]] std::string transport_parameter() const;

 private:
  char* Reserve(const Flow& flow, size_t size, Priority priority) override;
  void Commit() override;
  [[nodiscard]] bool HasStreams() const override { return true; }

  void Note(bool is_sent, Transport transport, const std::string& bytes);
  [[nodiscard]] std::optional<Event> RunTimers();
  [[nodiscard]] ClientTransaction* TransactionOf(const Message& message, RoutingToken& token) const;
  [[nodiscard]] std::optional<Event> OnUndeliverable(const ProxyLink::Arrival& arrival);
  [[nodiscard]] std::optional<Event> OnMessage(const ProxyLink::Arrival& arrival,
                                               const Server& serve);
  [[nodiscard]] bool OnRequest(const Message& message, Transport transport, const Server& serve);

  ProxyLink& link_;
  Flow flow_;
  std::function<void(const Passed&)> on_passed_;
  std::shared_ptr<const NodeConfig> config_;
  Counters counters_;
  Context context_;
  TransactionLayer layer_{context_};
  uint64_t serial_ = 0;
  std::optional<Time> first_;
  std::string_view clause_;
  Flow writing_flow_;
  std::string writing_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_HANDSET_USER_AGENT_H_
