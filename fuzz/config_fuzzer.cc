// A configuration with its tables and boundaries: a `file` step for each.

#include <string>

#include "fuzz/property.h"
#include "fuzz/script.h"
#include "rules/load/node_config.h"
#include "rules/location/matcher.h"

namespace bluelight {
namespace {

std::string Digest(const LoadedConfig& loaded) {
  if (!loaded.config) return "refused";
  const NodeConfig& config = *loaded.config;
  std::string digest = config.network;
  for (const Psap& psap : config.routing.psaps) digest += " " + psap.hop.uri;
  for (const size_t count :
       {config.listeners.size(), config.routing.cells.size(), config.routing.lines.size(),
        config.routing.civic.size(), config.routing.boundaries.size(),
        config.scscf ? config.scscf->subscribers.all.size() : 0})
    digest += " " + std::to_string(count);
  return digest;
}

// As another editor would save it. Only plain text is touched.
std::string SavedAgain(const std::string& text, bool as_utf16) {
  const auto is_plain = [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); };
  if (text.size() < 4 || !std::ranges::all_of(text, is_plain)) return text;
  if (!as_utf16) return "\xEF\xBB\xBF" + text;
  std::string wide = "\xFF\xFE";
  for (const char c : text) wide += {c, '\0'};
  return wide;
}

void CheckBoundaries(const NodeConfig& config) {
  BoundaryIndex::Hits hits;
  const std::vector<Outline>& outlines = config.routing.boundary_index.outlines();
  for (const Outline& outline : std::span(outlines).first(std::min<size_t>(outlines.size(), 4))) {
    const Vertex& corner = outline.front().front().front();
    config.routing.boundary_index.Find({corner.y, corner.x}, hits);
    Require(!hits.empty(), "a point on a border has a PSAP");
  }
}

}  // namespace

void Fuzz(std::string_view input) {
  ScriptFiles files;
  for (ScriptStep step : StepsOf(input)) files[std::string(step.Word())] = step.bytes();
  const LoadedConfig loaded = LoadScripted(files, Scrutiny::kThorough);
  const auto errors =
      std::ranges::count(loaded.diagnostics, Diagnostic::Severity::kError, &Diagnostic::severity);
  Require((errors == 0) == (loaded.config != nullptr),
          "a configuration is refused just if it has an error");
  for (const Diagnostic& diagnostic : loaded.diagnostics)
    Require(!diagnostic.file.empty() && !diagnostic.cause.empty(),
            "a finding names its file and its cause", diagnostic.ToString());
  if (!loaded.config) return;

  CheckBoundaries(*loaded.config);
  for (auto& [name, text] : files) text = SavedAgain(text, input.size() % 2 == 0);
  const LoadedConfig again = LoadScripted(files);
  Require(Digest(again) == Digest(loaded), "a byte-order mark and UTF-16 change nothing",
          Digest(again));
  Require(NeedsRestart(*loaded.config, *again.config).empty(),
          "the same configuration needs no restart");
}

}  // namespace bluelight
