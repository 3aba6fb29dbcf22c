#include "tests/support/lab.h"

#include <absl/strings/str_cat.h>

#include "rules/config/config.h"
#include "tests/support/seeds.h"

namespace bluelight {

void Lab::TearDown() {
  for (const Sip& stray : strays) {
    ADD_FAILURE() << "sent to " << stray.flow.remote.ToString() << ":\n" << stray.raw;
  }
}

void Lab::Start(const NodeSetup& setup) {
  Load(setup);
  RecordStep(absl::StrCat("start ", ++starts_, shares ? " 1" : ""));
  engine_ = std::make_unique<Engine>(config_, EngineIdentity{{1, 2, 3}, {starts_, 7}},
                                     static_cast<Host&>(*this), counters_);
  for (const auto& [name, record] : std::map(shared)) engine_->Restore(record, now_);
}

void Lab::Reload(const NodeSetup& setup) {
  Load(setup);
  RecordStep("reload");
  engine_->Reconfigure(config_, now_);
}

void Lab::Load(const NodeSetup& setup) {
  config_ = ConfigOf(setup);
  RecordStep("file node.toml", setup.Toml());
  for (const auto& [name, text] : setup.files) RecordStep("file " + name, text);
}

size_t Lab::Lease(uint32_t index, Duration length) {
  RecordStep(absl::StrCat("lease ", index, " ", length / 1ms));
  const NumberLease lease = {index, now_ + length};
  return engine_->LeaseNumbers({&lease, 1}, now_);
}

Peer& Lab::NewPeer(const std::string& at) {
  return peers_.emplace_back(
      at, [this](const Peer& from, const Endpoint& to, const std::string& raw) {
        const std::optional<uint8_t> listener = config_->FindListener(to);
        if (!listener) throw std::runtime_error("the node does not listen on " + to.ToString());
        RecordStep(absl::StrCat("receive ", from.address.ToString(), " ",
                                static_cast<int>(from.transport), " ", *listener),
                   raw);
        pending_.push_back({raw, {from.address, from.transport, *listener}});
        Pump();
      });
}

void Lab::Pump() {
  for (; !pending_.empty(); pending_.pop_front()) {
    engine_->Receive(pending_.front().raw, pending_.front().flow, now_);
  }
}

void Lab::Advance(Duration duration) {
  RecordStep(absl::StrCat("advance ", duration / 1ms));
  const Time end = now_ + duration;
  do {
    now_ = std::clamp(engine_->NextDeadline(), now_, end);
    engine_->RunTimers(now_);
    Pump();
  } while (now_ < end);
}

char* Lab::Reserve(const Flow& flow, size_t size, Priority priority) {
  writing_ = {std::string(size, '\0'), flow, priority, now_};
  return writing_.raw.data();
}

void Lab::Commit() {
  const Flow& flow = writing_.flow;
  if (const std::optional<uint8_t> own = config_->FindListener(flow.remote)) {
    handovers.push_back(writing_);
    pending_.push_back(
        {writing_.raw, {config_->listeners[flow.listener].endpoint, flow.transport, *own}});
  } else if (const auto peer = std::ranges::find(peers_, flow.remote, &Peer::address);
             peer != peers_.end()) {
    peer->inbox.push_back(writing_);
  } else {
    strays.push_back(writing_);
  }
}

Lab::Established Lab::Establish(const Lines& answer_headers) {
  handset.Request(kPcscf, {.headers = {kNorthCell}});
  Established call = {north.Expect("INVITE")};
  north.Reply(call.invite, 200, answer_headers);
  call.answer = handset.Expect(200);
  handset.InDialog(call.answer, "ACK", 1);
  DrainAll();
  return call;
}

void Lab::DrainAll() {
  for (Peer& peer : peers_) peer.Drain();
  handovers.clear();
}

void Lab::Answer(const std::string& name, const std::vector<NameAnswer::Server>& servers) {
  const auto asked = std::ranges::find(queries, name, &NameQuery::name);
  if (asked == queries.end()) throw std::runtime_error("nobody has asked for " + name);
  NameAnswer answer = {.key = asked->key,
                       .time_to_live = 30s,
                       .complete = !servers.empty(),
                       .count = servers.size()};
  std::ranges::copy(servers, answer.servers.begin());
  std::erase_if(queries, [&name](const NameQuery& query) { return query.name() == name; });
  std::string step = absl::StrCat("resolve ", answer.key);
  for (const NameAnswer::Server& each : servers)
    absl::StrAppend(&step, " ", each.endpoint.ToString(), " ", static_cast<int>(each.transport),
                    " ", each.priority, " ", each.weight);
  RecordStep(step);
  engine_->OnResolved(answer, now_);
}

void Lab::Bounce(const Sip& message) {
  RecordStep("bounce 0");
  engine_->OnUndeliverable(message.raw, message.flow, now_, message.priority);
  Pump();
}

void Lab::EndStream(const Flow& flow, std::optional<Priority> opened_for) {
  RecordStep(absl::StrCat("end ", flow.remote.ToString(), " ", static_cast<int>(flow.transport),
                          " ", flow.listener));
  engine_->OnStreamEnded({flow, opened_for, now_}, now_);
  Advance(10ms);
}

void Lab::Serve(const std::string& body) {
  RecordStep("fetched", body);
  const uint64_t id = fetches.at(0).id;
  fetches.pop_front();
  engine_->OnFetched(id, body, now_);
  Pump();
}

void Lab::OnReference(const ReferenceInfo& reference) {
  published[std::string(reference.secret)] = reference.location;
  if (!reference.expires) published.erase(std::string(reference.secret));
}

size_t Lab::Release(RoleKind role, const Sip& message) {
  RecordStep(absl::StrCat("release ", static_cast<int>(role)), message["Call-ID"]);
  const size_t count = engine_->Release(role, message["Call-ID"], now_);
  Pump();
  return count;
}

}  // namespace bluelight
