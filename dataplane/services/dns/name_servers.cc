#include "dataplane/services/dns/name_servers.h"

#include <ares.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <utility>

#include "dataplane/base/clock.h"
#include "dataplane/base/descriptor.h"

namespace bluelight {
namespace {

constexpr Duration kAskNextAfter = std::chrono::milliseconds(100);
constexpr Duration kAskLastFor = std::chrono::seconds(30);

using AresChannel = std::unique_ptr<ares_channeldata, decltype(&ares_destroy)>;

void CheckAres(int status) {
  if (status != ARES_SUCCESS)
    throw StartError(std::string("DNS cannot be set up: ") + ares_strerror(status));
}

// It has the system's servers. With one server, NOCHECKRESP only saves asking it the same again.
AresChannel NewChannel() {
  ares_options options{};
  options.flags = ARES_FLAG_NOCHECKRESP | ARES_FLAG_EDNS;
  options.timeout = 500;
  options.tries = 2;
  ares_channel channel = nullptr;
  CheckAres(
      ares_init_options(&channel, &options, ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES));
  return {channel, ares_destroy};
}

// A server that neither has the zone nor recurses only refers us elsewhere (RFC 2308 2.2).
bool IsReferral(std::span<const uint8_t> response) {
  constexpr uint8_t kAuthoritative = 0x04;
  constexpr uint8_t kRecurses = 0x80;
  return response.size() > 3 && (response[2] & kAuthoritative) == 0 &&
         (response[3] & kRecurses) == 0;
}

}  // namespace

struct NameServers::Server {
  AresChannel channel = NewChannel();
  Time last_until{};
};

struct NameServers::Query {
  DnsQuestion question;
  Callback done;               // Null once it has ended.
  std::vector<Server*> order;  // Of which the first `asked` have been.
  std::vector<Server*> replied;
  size_t asked = 0;
  size_t refusals = 0;
  bool is_denied = false;  // A server has said that there is no such name.
  Time next_at = Time::max();
};

struct NameServers::Reply {
  std::shared_ptr<Query> query;
  Server* server;
  std::list<Reply>* box;
  int status = ARES_SUCCESS;
  std::vector<uint8_t> bytes;
};

NameServers::NameServers(const std::vector<Endpoint>& servers) {
  for (const Endpoint& address : servers) {
    const Server& server = *servers_.emplace_back(std::make_unique<Server>());
    CheckAres(ares_set_servers_ports_csv(server.channel.get(), address.ToString().c_str()));
  }
  if (!servers.empty()) return;
  ares_addr_port_node* first = nullptr;
  CheckAres(ares_get_servers_ports(NewChannel().get(), &first));
  const std::unique_ptr<void, decltype(&ares_free_data)> owner(first, ares_free_data);
  for (const ares_addr_port_node* each = first; each != nullptr; each = each->next) {
    ares_addr_port_node alone = *each;
    alone.next = nullptr;
    CheckAres(ares_set_servers_ports(
        servers_.emplace_back(std::make_unique<Server>())->channel.get(), &alone));
  }
  if (servers_.empty()) servers_.push_back(std::make_unique<Server>());
}

NameServers::~NameServers() = default;

void NameServers::Ask(DnsQuestion question, Callback done) {
  const auto query = std::make_shared<Query>(Query{std::move(question), std::move(done)});
  const Time now = MonotonicNow();
  for (const bool is_last : {false, true}) {
    for (const auto& server : servers_) {
      if ((now < server->last_until) == is_last) query->order.push_back(server.get());
    }
  }
  queries_.push_back(query);
  AskNext(query);
}

void NameServers::AskNext(const std::shared_ptr<Query>& query) {
  const auto on_reply = [](void* argument, int status, int /*timeouts*/, uint8_t* bytes, int size) {
    const std::unique_ptr<Reply> reply(static_cast<Reply*>(argument));
    reply->status = status;
    if (bytes != nullptr) reply->bytes.assign(bytes, bytes + size);
    std::list<Reply>& box = *reply->box;
    box.push_back(std::move(*reply));
  };
  Server* server = query->order[query->asked++];
  query->next_at = MonotonicNow() + kAskNextAfter;
  const DnsQuestion& question = query->question;
  constexpr int kInternet = 1;
  (question.searches ? ares_search : ares_query)(server->channel.get(), question.name.c_str(),
                                                 kInternet, question.type, on_reply,
                                                 new Reply{query, server, &replies_});
}

// A server that has lost its zone denies every name in it, so a denial waits for the other servers.
void NameServers::Take(const Reply& reply) {
  Query& query = *reply.query;
  if (!query.done) return;
  query.replied.push_back(reply.server);
  std::optional<DnsAnswer> answer;
  if (reply.status == ARES_SUCCESS) answer = ReadDnsAnswer(reply.bytes, query.question.type);
  if (reply.status == ARES_ENODATA && !IsReferral(reply.bytes)) answer.emplace();
  if (!answer) {
    query.refusals += reply.status == ARES_EREFUSED ? 1 : 0;
    query.is_denied |= reply.status == ARES_ENOTFOUND || reply.status == ARES_EBADNAME;
    if (reply.server == query.order[query.asked - 1] || query.replied.size() == query.order.size())
      Advance(reply.query);
    return;
  }
  reply.server->last_until = {};
  End(query, std::move(answer));
}

void NameServers::Advance(const std::shared_ptr<Query>& query) {
  query->next_at = Time::max();
  if (query->asked < query->order.size()) {
    AskNext(query);
  } else if (query->replied.size() == query->asked) {
    const bool is_refused = query->refusals == query->asked;
    End(*query, query->is_denied || is_refused ? std::optional(DnsAnswer{.is_refusal = is_refused})
                                               : std::nullopt);
  }
}

// A server that has failed has cost no time, and keeps its place.
void NameServers::End(Query& query, std::optional<DnsAnswer> answer) {
  for (Server* server : std::span(query.order).first(query.asked - 1)) {
    if (std::ranges::count(query.replied, server) == 0)
      server->last_until = MonotonicNow() + kAskLastFor;
  }
  std::exchange(query.done, nullptr)(std::move(answer));
}

std::vector<IpAddress> NameServers::InHostsFile(const std::string& name) const {
  std::vector<IpAddress> addresses;
  for (const int family : {AF_INET, AF_INET6}) {
    hostent* host = nullptr;
    if (ares_gethostbyname_file(servers_[0]->channel.get(), name.c_str(), family, &host) !=
        ARES_SUCCESS)
      continue;
    for (char** each = host->h_addr_list; *each != nullptr; ++each) {
      addresses.push_back(IpAddress::FromOctets(
          {reinterpret_cast<const uint8_t*>(*each), static_cast<size_t>(host->h_length)}));
    }
    ares_free_hostent(host);
  }
  return addresses;
}

Time NameServers::Watch(std::vector<pollfd>& watched) const {
  const Time now = MonotonicNow();
  Time due = replies_.empty() ? Time::max() : now;
  for (const auto& query : queries_) due = std::min(due, query->next_at);
  for (const auto& server : servers_) {
    std::array<ares_socket_t, ARES_GETSOCK_MAXNUM> sockets{};
    const auto wanted =
        static_cast<unsigned>(ares_getsock(server->channel.get(), sockets.data(), sockets.size()));
    for (size_t i = 0; i < sockets.size(); ++i) {
      const unsigned events =
          ((wanted >> i) % 2 * POLLIN) | ((wanted >> (i + sockets.size())) % 2 * POLLOUT);
      if (events != 0) watched.push_back({sockets[i], static_cast<int16_t>(events)});
    }
    if (timeval left{}; ares_timeout(server->channel.get(), nullptr, &left) != nullptr)
      due = std::min(
          due, now + std::chrono::seconds(left.tv_sec) + std::chrono::microseconds(left.tv_usec));
  }
  return due;
}

// A channel ignores the sockets of another.
void NameServers::Process(std::span<const pollfd> watched) {
  for (const auto& server : servers_) {
    for (const pollfd& socket : watched) {
      if (socket.revents == 0) continue;
      ares_process_fd(
          server->channel.get(),
          (socket.revents & (POLLIN | POLLERR | POLLHUP)) != 0 ? socket.fd : ARES_SOCKET_BAD,
          (socket.revents & POLLOUT) != 0 ? socket.fd : ARES_SOCKET_BAD);
    }
    ares_process_fd(server->channel.get(), ARES_SOCKET_BAD, ARES_SOCKET_BAD);
  }
  for (; !replies_.empty(); replies_.pop_front()) Take(replies_.front());
  const Time now = MonotonicNow();
  for (const auto& query : queries_) {
    if (query->done && now >= query->next_at) Advance(query);
  }
  queries_.remove_if([](const auto& query) { return !query->done; });
}

}  // namespace bluelight
