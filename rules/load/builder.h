// Fills the routing table from the configuration and from the files that it names, and reports
// entries that repeat or contradict each other.

#ifndef BLUELIGHT_RULES_LOAD_BUILDER_H_
#define BLUELIGHT_RULES_LOAD_BUILDER_H_

#include "rules/config/config.h"
#include "rules/config/place_keys.h"
#include "rules/load/section.h"

namespace bluelight {

// What an entry says of its place, as it is written. Any of the texts may be empty.
struct Assignment {
  Origin origin;
  std::string_view psap;      // A URI, or the name of a [[routing.psap]].
  std::string_view services;  // With commas, semicolons or spaces between them.
  std::optional<Site> site;
  bool via_ibcf = false;
};

class RoutingBuilder {
 public:
  RoutingBuilder(Load& load, Config& config)
      : load_(load), config_(config), table_(config.routing) {}

  // A URI that is listed twice is one PSAP. The first is the default.
  std::optional<PsapId> AddPsap(std::string_view uri, bool via_ibcf, Origin origin);
  // Entries that use the name get those services, unless they list their own.
  void Name(std::string_view name, PsapId psap, const std::string& services, Origin origin);

  void AddCell(const Cell& cell, const Assignment& assignment);
  void AddLine(std::string_view parameter, std::string_view id, const Assignment& assignment);
  void AddCivic(const PlaceKey::CivicParts& parts, const Assignment& assignment);
  void AddBoundary(Outline outline, const Assignment& assignment);
  void AddEverywhere(const Assignment& assignment);
  void ExpectCells(size_t count) { table_.cells.reserve(table_.cells.size() + count); }

  void Finish();

  [[nodiscard]] Load& load() { return load_; }

 private:
  struct Named {
    PsapId psap;
    std::string services;
    Origin origin;
    bool used = false;
  };

  // These two leave the services in `services_`.
  [[nodiscard]] std::optional<PsapId> Resolve(const Assignment& assignment);
  [[nodiscard]] bool ReadServices(std::string_view list, Origin origin);
  template <typename Table, typename KeyFor, typename DescribePlace>
  void List(Table& table, KeyFor key_for, DescribePlace describe, const Assignment& assignment);
  [[nodiscard]] std::string Describe(const Listing& listing) const;
  void CheckReach();
  void CheckBoundaries();

  Load& load_;
  Config& config_;
  RoutingTable& table_;
  absl::flat_hash_map<std::string, Named> names_;  // In lower case.
  std::vector<Origin> psap_origins_;
  std::vector<std::string> psap_errors_;  // Why each PSAP cannot be reached directly, or empty.
  std::vector<Origin> row_origins_;
  std::vector<Origin> boundary_origins_;
  std::optional<Origin> first_by_position_;
  std::optional<std::string> services_text_;
  std::vector<ServiceId> services_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_BUILDER_H_
