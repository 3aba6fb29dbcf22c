#include "dataplane/services/dns/resolver.h"

#include <ares.h>
#include <arpa/nameser.h>

#include <algorithm>
#include <memory>

#include "dataplane/base/socket_address.h"
#include "parser/text.h"
#include "rules/sip/next_hop.h"

namespace bluelight {
namespace {

using Server = NameAnswer::Server;

struct Service {
  std::string name;
  Transport transport;
};

// One look-up. Each open DNS query holds a `shared_ptr` to it, and its destructor delivers the
// answer.
class Search : public std::enable_shared_from_this<Search> {
 public:
  Search(ares_channel channel, const NameQuery& query, bool can_use_tls, Resolver::Callback done)
      : channel_(channel), query_(query), can_use_tls_(can_use_tls), done_(std::move(done)) {}
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  ~Search() {
    NameAnswer answer = {.key = query_.key, .time_to_live = life_, .complete = complete_};
    std::ranges::sort(servers_, {}, [](const Server& server) {
      return std::tuple(server.priority, server.endpoint.address.bytes, server.endpoint.port);
    });
    answer.count = std::min(servers_.size(), answer.servers.size());
    std::copy_n(servers_.begin(), answer.count, answer.servers.begin());
    done_(answer);
  }

  void Begin() {
    if (query_.port != 0) {
      AskAddresses(query_.host.data(),
                   {.endpoint = {.port = query_.port}, .transport = PlainTransport()});
    } else if (query_.transport) {
      AskServices({ServiceFor(*query_.transport)});
    } else {
      Ask(query_.host.data(), ns_t_naptr,
          [this](const uint8_t* reply, int size) { OnNaptr(reply, size); });
    }
  }

 private:
  using Handler = std::function<void(const uint8_t* reply, int size)>;

  [[nodiscard]] Transport PlainTransport() const {
    return query_.transport.value_or(Transport::kUdp);
  }
  [[nodiscard]] Service ServiceFor(Transport transport) const {
    constexpr std::array kPrefixes = {"_sip._udp.", "_sip._tcp.", "_sips._tcp."};
    return {kPrefixes[static_cast<size_t>(transport)] + std::string(query_.name()), transport};
  }

  // "There is none" is an answer. A server that fails or times out gives none, and what we find
  // by going on without it must not replace an earlier result.
  void Note(int status) {
    complete_ &= status == ARES_SUCCESS || status == ARES_ENODATA || status == ARES_ENOTFOUND;
  }

  // `handle` gets no bytes if there are no records.
  void Ask(const std::string& name, int type, Handler handle) {
    using Question = std::pair<std::shared_ptr<Search>, Handler>;
    const auto on_reply = [](void* argument, int status, int /*timeouts*/, uint8_t* reply,
                             int size) {
      const std::unique_ptr<Question> question(static_cast<Question*>(argument));
      // A forwarder that has no upstream refuses the types that it has no records of.
      if (status != ARES_EREFUSED) question->first->Note(status);
      if (status != ARES_EDESTRUCTION) question->second(reply, status == ARES_SUCCESS ? size : 0);
    };
    ares_query(channel_, name.c_str(), ns_c_in, type, on_reply,
               new Question(shared_from_this(), std::move(handle)));
  }

  void OnNaptr(const uint8_t* reply, int size) {
    constexpr std::array<std::string_view, 3> kNames = {"SIP+D2U", "SIP+D2T", "SIPS+D2T"};
    std::vector<std::tuple<uint16_t, uint16_t, std::string, Transport>> found;
    ares_naptr_reply* records = nullptr;
    if (size != 0) ares_parse_naptr_reply(reply, size, &records);
    for (const ares_naptr_reply* record = records; record != nullptr; record = record->next) {
      for (size_t i = 0; i < (can_use_tls_ ? 3U : 2U); ++i) {
        if (!EqualsIgnoreCase(reinterpret_cast<const char*>(record->service), kNames[i])) continue;
        found.emplace_back(record->order, record->preference, record->replacement,
                           static_cast<Transport>(i));
      }
    }
    ares_free_data(records);
    std::ranges::sort(found);
    std::vector<Service> services;
    services.reserve(found.size() + 3);
    for (const auto& [order, preference, name, transport] : found)
      services.push_back({name, transport});
    if (found.empty()) services = {ServiceFor(Transport::kUdp), ServiceFor(Transport::kTcp)};
    if (found.empty() && can_use_tls_) services.push_back(ServiceFor(Transport::kTls));
    AskServices(std::move(services));
  }

  // The first service that has records is used. With none, the name's own addresses are.
  void AskServices(std::vector<Service> services) {
    if (services.empty()) {
      AskAddresses(query_.host.data(), {.endpoint = {.port = DefaultPort(query_.transport)},
                                        .transport = PlainTransport()});
      return;
    }
    const Service first = services.front();
    services.erase(services.begin());
    Ask(first.name, ns_t_srv, [this, first, services](const uint8_t* reply, int size) {
      ares_srv_reply* records = nullptr;
      if (size != 0) ares_parse_srv_reply(reply, size, &records);
      if (records == nullptr) AskServices(services);
      size_t count = 0;
      for (const ares_srv_reply* record = records; record != nullptr && ++count <= 32;
           record = record->next) {
        if (record->port == 0 || record->host[0] == '\0') continue;
        AskAddresses(record->host,
                     {{.port = record->port}, first.transport, record->priority, record->weight});
      }
      ares_free_data(records);
    });
  }

  // `pattern` lacks only its address.
  void AskAddresses(const char* host, const Server& pattern) {
    using Question = std::pair<std::shared_ptr<Search>, Server>;
    const auto on_reply = [](void* argument, int status, int /*timeouts*/, ares_addrinfo* found) {
      const std::unique_ptr<Question> question(static_cast<Question*>(argument));
      question->first->Note(status);
      for (auto* node = found != nullptr ? found->nodes : nullptr; node != nullptr;
           node = node->ai_next) {
        question->first->Add(question->second, *node);
      }
      ares_freeaddrinfo(found);
    };
    const ares_addrinfo_hints hints = {.ai_flags = ARES_AI_NOSORT, .ai_family = AF_UNSPEC};
    ares_getaddrinfo(channel_, host, nullptr, &hints, on_reply,
                     new Question(shared_from_this(), pattern));
  }

  void Add(Server server, const ares_addrinfo_node& node) {
    SocketAddress address;
    std::memcpy(address.get(), node.ai_addr, std::min(node.ai_addrlen, SocketAddress::size()));
    server.endpoint.address = address.ToEndpoint().address;
    servers_.push_back(server);
    life_ = std::min(life_, std::chrono::seconds(node.ai_ttl));
  }

  ares_channel channel_;
  NameQuery query_;
  bool can_use_tls_;
  Resolver::Callback done_;
  std::vector<Server> servers_;
  std::chrono::seconds life_ = std::chrono::hours(1);
  bool complete_ = true;
};

}  // namespace

Resolver::Resolver(const std::vector<Endpoint>& servers, bool can_use_tls)
    : can_use_tls_(can_use_tls) {
  ares_options options{};
  options.flags = ARES_FLAG_NOCHECKRESP | ARES_FLAG_NOSEARCH | ARES_FLAG_EDNS;
  options.timeout = 500;
  options.tries = 2;
  int status =
      ares_init_options(&channel_, &options, ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES);
  std::string list;
  for (const Endpoint& server : servers) list += (list.empty() ? "" : ",") + server.ToString();
  if (status == ARES_SUCCESS && !servers.empty())
    status = ares_set_servers_ports_csv(channel_, list.c_str());
  if (status != ARES_SUCCESS)
    throw StartError(std::string("DNS cannot be set up: ") + ares_strerror(status));
}

Resolver::~Resolver() { ares_destroy(channel_); }

void Resolver::Resolve(const NameQuery& query, Callback done) {
  std::make_shared<Search>(channel_, query, can_use_tls_, std::move(done))->Begin();
}

Duration Resolver::Watch(std::vector<pollfd>& watched) const {
  std::array<ares_socket_t, ARES_GETSOCK_MAXNUM> sockets{};
  const auto wanted = static_cast<unsigned>(ares_getsock(channel_, sockets.data(), sockets.size()));
  for (size_t i = 0; i < sockets.size(); ++i) {
    const unsigned events =
        ((wanted >> i) % 2 * POLLIN) | ((wanted >> (i + sockets.size())) % 2 * POLLOUT);
    if (events != 0) watched.push_back({sockets[i], static_cast<int16_t>(events)});
  }
  timeval left{};
  if (ares_timeout(channel_, nullptr, &left) == nullptr) return std::chrono::hours(1);
  return std::chrono::seconds(left.tv_sec) + std::chrono::microseconds(left.tv_usec);
}

void Resolver::Process(std::span<const pollfd> watched) {
  for (const pollfd& socket : watched) {
    ares_process_fd(
        channel_,
        (socket.revents & (POLLIN | POLLERR | POLLHUP)) != 0 ? socket.fd : ARES_SOCKET_BAD,
        (socket.revents & POLLOUT) != 0 ? socket.fd : ARES_SOCKET_BAD);
  }
  ares_process_fd(channel_, ARES_SOCKET_BAD, ARES_SOCKET_BAD);
}

}  // namespace bluelight
