#include "dataplane/services/streams/connection_table.h"
#include "tests/support/lab.h"

namespace bluelight {
namespace {

std::unique_ptr<Connection> ConnectionFrom(const std::string& source) {
  return std::make_unique<Connection>(Channel(Descriptor(), nullptr),
                                      Flow{At(source), Transport::kTcp});
}

TEST(Connections, AnEmergencyMessageOvertakesEveryOrdinaryOneThatHasNotBegun) {
  const std::unique_ptr<Connection> connection = ConnectionFrom("198.51.100.10:1");
  for (const char* text : {"a", "b", "c"}) connection->Queue({text});
  connection->first_begun = true;
  for (const char* text : {"1", "2"}) connection->Queue({text, {}, Priority::kEmergency});
  std::string order;
  for (const OutgoingMessage& message : connection->output) order += message.bytes;
  EXPECT_EQ(order, "a12bc");
}

TEST(Connections, TheOneThatCarriesAnEmergencyIsTheLastToGiveWay) {
  ConnectionTable table;
  Connection& urgent = table.Add(ConnectionFrom("198.51.100.10:1"));
  table.Touch(urgent, Rank::kEmergency);
  Connection& ordinary = table.Add(ConnectionFrom("198.51.100.10:2"));
  table.Touch(ordinary, Rank::kOrdinary);
  Connection& silent = table.Add(ConnectionFrom("198.51.100.10:3"));
  for (Connection* expected : {&silent, &ordinary}) {
    EXPECT_EQ(table.Victim(Rank::kCore, Time::max()), expected);
    EXPECT_EQ(table.VictimOfSource(urgent.flow.remote.address, 2, Time::max()), expected);
    table.Remove(*expected);
  }
  EXPECT_EQ(table.Victim(Rank::kEmergency, Time::max()), nullptr);
}

TEST(Connections, AFewNewOnesOutlastOrdinaryOnesButAFloodOfThemDoesNot) {
  ConnectionTable table;
  Connection& ordinary = table.Add(ConnectionFrom("198.51.100.10:1"));
  table.Touch(ordinary, Rank::kOrdinary);
  const Connection& first = table.Add(ConnectionFrom("198.51.100.10:2"));
  const IpAddress source = first.flow.remote.address;
  EXPECT_EQ(table.Victim(Rank::kCore, Time::min()), &ordinary);
  EXPECT_EQ(table.VictimOfSource(source, 2, Time::min()), &ordinary);
  for (int port = 3; port < 7; ++port)
    table.Add(ConnectionFrom("198.51.100.10:" + std::to_string(port)));
  EXPECT_EQ(table.Victim(Rank::kCore, Time::min()), &first);
  EXPECT_EQ(table.VictimOfSource(source, 2, Time::min()), &first);
}

}  // namespace
}  // namespace bluelight
