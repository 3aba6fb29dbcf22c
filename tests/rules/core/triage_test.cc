#include "rules/core/triage.h"

#include <set>

#include "tests/support/lab.h"
#include "tests/support/mutate.h"

namespace bluelight {
namespace {

class Triaging : public RunningLab {
 public:
  Triage Of(const std::string& raw, const Peer& from, const Endpoint& to,
            const SecretKey& key = {1, 2, 3}) {
    text_ = raw;
    message_->Scan(text_);
    return TriageMessage(
        *config_, Signer(key), *message_,
        {.remote = from.address, .listener = config_->FindListener(to).value_or(0)});
  }

  bool IsShedByPrefilter(const std::string& raw, const Peer& from) {
    return IsSurelyNewAndOrdinary(*config_, raw, {.remote = from.address});
  }

 private:
  std::shared_ptr<const Config> config_ = ConfigOf({.tables = "[dataplane]\nworkers = 8"});
  std::unique_ptr<Message> message_ = std::make_unique<Message>();
  std::string text_;
};

// 5.2.10.1; RFC 3261 20.26.
TEST_F(Triaging, OnlyTheRequestUriMakesAnEmergency) {
  EXPECT_EQ(Of(handset.Compose(kPcscf, {.uri = "tel:112"}).raw, handset, kPcscf).lane,
            Lane::kEmergency);
  const Draft dressed_up = {
      .uri = "sip:bob@op.example",
      .headers = {"Route: <urn:service:sos>", "Priority: emergency", "Resource-Priority: esnet.4"}};
  EXPECT_EQ(Of(handset.Compose(kPcscf, dressed_up).raw, handset, kPcscf).lane, Lane::kNew);
}

TEST_F(Triaging, AStrangerGetsNoPriorityAtTheEcscf) {
  EXPECT_EQ(Of(handset.Compose(kEcscf, {}).raw, handset, kEcscf).lane, Lane::kNew);
  EXPECT_EQ(Of(core.Compose(kEcscf, {}).raw, core, kEcscf).lane, Lane::kEmergency);
}

TEST_F(Triaging, TheTokenCarriesPriorityToResponsesAndLaterRequests) {
  const Established call = Establish();
  EXPECT_EQ(Of(north.Response(call.invite, 200), north, kEcscf).lane, Lane::kEmergency);
  EXPECT_EQ(Of(north.ComposeInDialog(call.invite, "BYE", 1).raw, north, kEcscf).lane,
            Lane::kEmergency);
  EXPECT_EQ(Of(handset.ComposeInDialog(call.answer, "BYE", 2).raw, handset, kPcscf).lane,
            Lane::kEmergency);
}

TEST_F(Triaging, ATokenIsWorthlessForAnotherCallUnderAnotherKeyOrAltered) {
  const Sip answer = Establish().answer;
  const std::string bye = handset.ComposeInDialog(answer, "BYE", 2).raw;
  EXPECT_FALSE(Of(bye, handset, kPcscf, {9}).has_token);
  EXPECT_FALSE(
      Of(handset.ComposeInDialog(answer, "BYE", 2, {"Call-ID: other"}).raw, handset, kPcscf)
          .has_token);
  const size_t begin = bye.find("Route: <sip:") + 12;
  for (size_t at = begin; at < bye.find('@', begin); ++at) {
    std::string forged = bye;
    forged[at] = forged[at] == 'A' ? 'B' : 'A';
    EXPECT_EQ(Of(forged, handset, kPcscf).lane, Lane::kNew) << at - begin;
  }
}

TEST_F(Triaging, OwnersGoBySourceAtThePcscfAndByCallElsewhere) {
  std::set<int> by_source;
  std::set<int> by_call;
  std::set<int> of_handsets;
  for (int i = 1; i < 100; ++i) {
    by_source.insert(Of(handset.Compose(kPcscf, {}).raw, handset, kPcscf).worker);
    by_call.insert(Of(core.Compose(kEcscf, {}).raw, core, kEcscf).worker);
    Peer& other = NewPeer("198.51.100." + std::to_string(i));
    of_handsets.insert(Of(other.Compose(kPcscf, {}).raw, other, kPcscf).worker);
  }
  EXPECT_THAT(by_source, SizeIs(1));
  EXPECT_THAT(by_call, SizeIs(8));
  EXPECT_THAT(of_handsets, SizeIs(8));
}

TEST_F(Triaging, ThePrefilterNeverShedsWhatTriageWouldKeep) {
  const Established call = Establish();
  const auto registering = [this](const std::string& parameter) {
    return handset.Compose(kPcscf, {"sip:op.example", "REGISTER", {"m: <sip:h;" + parameter + ">"}})
        .raw;
  };
  const Lines ordinary = {registering("lr"),
                          handset.ComposeInDialog(call.answer, "REGISTER", 2).raw,
                          handset.Compose(kPcscf, {.uri = "tel:5"}).raw};
  const Lines urgent = {registering("sos"),
                        registering("%53Os"),
                        registering("s%6fs"),
                        handset.Compose(kPcscf, {.uri = "sip:1-1%32@h"}).raw,
                        "\r\n" + handset.Compose(kPcscf, {}).raw,
                        handset.ComposeInDialog(call.answer, "BYE", 2).raw,
                        north.Response(call.invite, 180)};
  for (const std::string& raw : ordinary) EXPECT_TRUE(IsShedByPrefilter(raw, handset)) << raw;
  EXPECT_EQ(Of("X" + urgent.back(), handset, kPcscf).lane, Lane::kNew) << "it is no response";
  Variator random;
  for (const std::string& raw : urgent + ordinary) {
    for (size_t round = 0; round < 5000; ++round) {
      const std::string changed = Mutate(raw, random, round % 4);
      ASSERT_TRUE(!IsShedByPrefilter(changed, handset) ||
                  Of(changed, handset, kPcscf).lane == Lane::kNew)
          << changed;
    }
  }
}

}  // namespace
}  // namespace bluelight
