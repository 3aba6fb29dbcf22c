// The DNS, the location server and the two LoST servers: prompt, late, wrong and dead.

#ifndef BLUELIGHT_TESTS_SIMULATION_LOOKUP_SERVERS_H_
#define BLUELIGHT_TESTS_SIMULATION_LOOKUP_SERVERS_H_

#include <optional>

#include "rules/core/fetch.h"
#include "rules/core/names.h"
#include "tests/simulation/ledger.h"

namespace bluelight {

class LookupServers {
 public:
  static constexpr const char* kSettings =
      "location = { servers = 'lis.example', lost = ['https://a.example/', 'https://b.example/'] "
      "}\n";
  static constexpr const char* kNorthName = "north.example";

  template <typename Answer>
  struct Reply {
    Duration after;
    Answer answer;
  };

  // `north_uri` and `default_uri` are what LoST gives for the north and for the south.
  LookupServers(World& world, const Ledger& ledger, std::string north_uri, std::string default_uri);

  // As a host does, it ends every fetch, though perhaps a little after its timeout.
  [[nodiscard]] Reply<std::string> Fetch(const FetchRequest& request);
  // Nothing if the query is lost.
  [[nodiscard]] std::optional<Reply<NameAnswer>> Resolve(const NameQuery& query);

 private:
  [[nodiscard]] Reply<std::string> InMood(Whereabouts::Mood mood, std::string good,
                                          Duration timeout);
  [[nodiscard]] static std::string Mapping(const std::string& uri, bool is_north,
                                           bool has_boundary);

  World& world_;
  const Ledger& ledger_;
  std::array<std::string, 2> uris_;  // Of the south and of the north.
  unsigned boundary_percent_;        // How many mappings may be cached.
  unsigned dns_trouble_percent_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_LOOKUP_SERVERS_H_
