#include "rules/load/reference_reader.h"
#include "rules/load/sections.h"
#include "rules/load/tables.h"

namespace bluelight {
namespace {

std::string ReadServices(Section& section) {
  const std::optional<Setting> list = section.Find("services");
  std::string services;
  if (!list) return services;
  for (const Setting& item : list->Items()) services += ReadServiceName(item).value_or("") + " ";
  if (list->Items().empty()) list->Error("the list is empty, so this PSAP would get no call");
  return services;
}

void ReadCell(const Setting& item, const Assignment& owner, RoutingBuilder& builder) {
  const std::optional<Cell> cell = item.Parsed(
      Cell::Parse,
      R"(MCC-MNC[-area[-cell]] with the last two in hexadecimal, such as "001-01-0A1B")");
  if (cell) builder.AddCell(*cell, owner);
}

void ReadLine(const Setting& item, const Assignment& owner, RoutingBuilder& builder) {
  const auto as_line = [](const std::string& text) {
    return text.find('=') != std::string::npos ? std::optional(text) : std::nullopt;
  };
  const std::optional<std::string> line =
      item.Parsed(as_line, R"(a parameter with its value, such as "dsl-location=4711")");
  if (line)
    builder.AddLine(line->substr(0, line->find('=')), line->substr(line->find('=') + 1), owner);
}

void ReadCivicRule(const Setting& item, const Assignment& owner, RoutingBuilder& builder) {
  constexpr std::array kKeys = {"country", "region", "county", "city", "postcode"};
  Section rule(item);
  std::array<std::string, kKeys.size()> texts;
  PlaceKey::CivicParts parts;
  for (size_t part = 0; part < kKeys.size(); ++part) {
    if (const std::optional<Setting> setting = rule.Find(kKeys[part]))
      texts[part] = setting->String().value_or("");
    parts.texts[part] = Trim(texts[part]);
  }
  if (rule) builder.AddCivic(parts, owner);
}

void ReadBoundary(const Setting& item, const Assignment& owner, RoutingBuilder& builder) {
  if (const std::optional<NamedFile> file = item.TextFile()) ReadBoundaries(*file, owner, builder);
}

// A node without an LRF may share its file with one that has.
void ReadPool(const Setting& list, Psap& psap, Config& config,
              std::optional<ReferenceReader>& numbers) {
  if (!config.lrf) {
    list.Warn("only an LRF hands out reference numbers, and this node has none");
    return;
  }
  if (psap.pool == 0) psap.pool = config.lrf->pool_count++;
  if (!numbers) numbers.emplace(config, *config.lrf);
  numbers->Read(list.Items(), psap.pool);
}

void ReadPsap(const Setting& setting, RoutingBuilder& builder, Config& config,
              std::optional<ReferenceReader>& numbers) {
  Section section(setting);
  const std::optional<Setting> uri =
      section.Require("uri", R"(the PSAP's URI, such as "sip:north@192.0.2.21")");
  const std::optional<std::string> text = uri ? uri->String() : std::nullopt;
  bool via_ibcf = false;
  section.Read("via_ibcf", via_ibcf);
  std::optional<PsapId> psap;
  if (text) psap = builder.AddPsap(*text, via_ibcf, uri->origin());
  const std::string services = ReadServices(section);
  const std::optional<Setting> name = section.Find("name");
  const std::optional<std::string> given = name && psap ? name->String() : std::nullopt;
  if (given) builder.Name(*given, *psap, services, name->origin());
  const std::string known_as = given.value_or(text.value_or(""));

  const std::optional<Setting> references = section.Find("references");
  if (references && psap) ReadPool(*references, config.routing.psaps[*psap], config, numbers);

  // A PSAP with a name gets its places from the routing files. One that is listed only for its
  // numbers gets them from there or from LoST.
  bool has_place = name || (references && services.empty());
  for (const auto& [key, read] : {std::pair("cells", &ReadCell),
                                  {"lines", ReadLine},
                                  {"civic", ReadCivicRule},
                                  {"boundary", ReadBoundary}}) {
    const std::optional<Setting> list = section.Find(key);
    has_place |= list.has_value();
    if (!list || !psap) continue;
    for (const Setting& item : list->Items())
      read(item, {item.origin(), known_as, services}, builder);
  }
  if (psap && !has_place) builder.AddEverywhere({setting.origin(), known_as, services});
}

}  // namespace

void ReadRouting(Section& root, Config& config) {
  const std::optional<Setting> table =
      config.ecscf || config.lrf ? root.Require("routing", "a [routing] table with a default PSAP")
                                 : root.Find("routing");
  if (!table) return;
  Section section(table);
  RoutingBuilder builder(table->load(), config);
  const std::optional<Setting> fallback =
      section.Require("default", "the PSAP for calls that match no other");
  bool via_ibcf = false;
  section.Read("default_via_ibcf", via_ibcf);
  if (const std::optional<std::string> uri = fallback ? fallback->String() : std::nullopt)
    builder.AddPsap(*uri, via_ibcf, fallback->origin());

  std::optional<ReferenceReader> numbers;
  for (const Setting& psap : section.Items("psap")) ReadPsap(psap, builder, config, numbers);
  for (const Setting& item : section.Items("boundary_files")) {
    if (const std::optional<NamedFile> file = item.TextFile())
      ReadBoundaries(*file, std::nullopt, builder);
  }
  for (const auto& [key, read] : {std::pair("cell_files", &ReadCellTable),
                                  {"line_files", ReadLineTable},
                                  {"civic_files", ReadCivicTable}}) {
    for (const Setting& item : section.Items(key)) {
      if (std::optional<NamedFile> file = item.TextFile()) read(std::move(*file), builder);
    }
  }
  builder.Finish();
}

}  // namespace bluelight
