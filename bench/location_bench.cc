// Routing data at the size of a large country: 6,000 boundaries of 2,000 vertices, and 2,000,000
// cells.

#include <absl/strings/str_format.h>
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <cmath>
#include <random>

#include "bench/support.h"
#include "rules/location/matcher.h"

namespace bluelight {
namespace {

constexpr int kColumns = 100;
constexpr int kRows = 60;
constexpr int kVerticesPerSide = 500;
constexpr double kSide = 0.25;  // Degrees.
constexpr size_t kCells = 2'000'000;
constexpr size_t kQueries = 1U << 18U;

// A grid that is bent out of shape, so that neighbours share wavy borders exactly.
Vertex Warped(double column, double row) {
  return {-110 + (kSide * (column + (0.1 * std::sin(row * 7)) + (0.004 * std::sin(row * 700)))),
          30 + (kSide * (row + (0.1 * std::sin(column * 5)) + (0.004 * std::sin(column * 900))))};
}

std::string MakeBoundaries() {
  std::string text = R"({"type":"FeatureCollection","features":[)";
  text.reserve(size_t{330} << 20U);
  for (int id = 0; id < kColumns * kRows; ++id) {
    absl::StrAppendFormat(
        &text,
        R"(%s{"type":"Feature","properties":{"uri":"sip:p%d@192.0.2.20"},"geometry":{"type":"Polygon","coordinates":[[)",
        id == 0 ? "" : ",\n", id);
    for (int step = 0; step <= 4 * kVerticesPerSide; ++step) {
      const auto along = [step](int side) {
        return std::clamp(step - (side * kVerticesPerSide), 0, kVerticesPerSide) /
               double{kVerticesPerSide};
      };
      const std::div_t square = std::div(id, kColumns);
      const Vertex vertex =
          Warped(square.rem + along(0) - along(2), square.quot + along(1) - along(3));
      absl::StrAppendFormat(&text, "%s[%.7f,%.7f]", step == 0 ? "" : ",", vertex.x, vertex.y);
    }
    text += "]]}}";
  }
  return std::move(text += "]}");
}

Cell CellOf(size_t number) {
  return {(number * 97) + 1, static_cast<uint32_t>(number / 200), 1, 1};
}

std::string MakeCells() {
  std::string text = "cell,psap,latitude,longitude\n";
  for (size_t number = 0; number < kCells; ++number) {
    const Cell cell = CellOf(number);
    absl::StrAppendFormat(&text, "001-01-%04X-%07X,sip:p%d@192.0.2.20,35.%06d,-100.%06d\n",
                          cell.area, cell.cell, number % (size_t{kColumns} * kRows), number / 3,
                          number / 7);
  }
  return text;
}

// Making the files is not timed, and the memory that they take is counted.
std::shared_ptr<const Config> LoadAtScale(benchmark::State* timed) {
  const LoadedConfig loaded =
      LoadConfig("node", [timed](const std::string& path, std::string& /*error*/) {
        if (timed != nullptr) timed->PauseTiming();
        std::string text = path == "areas"   ? MakeBoundaries()
                           : path == "cells" ? MakeCells()
                                             : R"(
        network = "op.example"
        ecscf.listen = "192.0.2.1"
        routing = { default = "sip:192.0.2.20", boundary_files = "areas", cell_files = "cells" })";
        if (timed != nullptr) timed->ResumeTiming();
        return text;
      });
  Verify(loaded.config && loaded.config->routing.cells.size() == kCells &&
             loaded.config->routing.boundaries.size() == size_t{kColumns} * kRows,
         "the routing data did not load");
  return loaded.config;
}

const Config& ScaleConfig() {
  static const std::shared_ptr<const Config> kConfig = LoadAtScale(nullptr);
  return *kConfig;
}

void Load(benchmark::State& state) {
  std::shared_ptr<const Config> config;
  for ([[maybe_unused]] const auto once : state) config = LoadAtScale(&state);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_megabytes"] = static_cast<double>(usage.ru_maxrss) / 1024;
}
BENCHMARK(Load)->Name("load")->Iterations(1)->Unit(benchmark::kSecond);

// `make` turns a random number into a query, and `matches` says whether its answer is right.
template <typename Make, typename Matches>
void OverQueries(benchmark::State& state, Make make, Matches matches) {
  static std::mt19937_64 random;  // NOLINT(cert-msc*): the same queries in every run.
  std::vector<decltype(make(0))> queries(kQueries);
  for (auto& query : queries) query = make(random());
  for (size_t next = 0; state.KeepRunning(); ++next) {
    if (!matches(queries[next % kQueries])) state.SkipWithError("a look-up gave the wrong PSAP");
  }
  state.SetItemsProcessed(state.iterations());
}

void ByPosition(benchmark::State& state) {
  Matcher matcher(ScaleConfig(), kSos);
  const auto make = [](uint64_t bits) {
    const double column = 0.2 + (static_cast<double>(bits % 99'600) / 1000);
    const double row = 0.2 + (static_cast<double>((bits >> 32U) % 59'600) / 1000);
    return Position{30 + (kSide * row), -110 + (kSide * column)};
  };
  OverQueries(state, make,
              [&matcher](const Position& position) { return matcher.Match(Place{{}, position}); });
}
BENCHMARK(ByPosition)->Name("position");

size_t PsapOf(size_t cell) { return 1 + (cell % (size_t{kColumns} * kRows)); }
size_t SomeCell(uint64_t bits) { return bits % kCells; }

void ByCell(benchmark::State& state) {
  Matcher matcher(ScaleConfig(), kSos);
  OverQueries(state, SomeCell, [&matcher](size_t number) {
    Cell entry;
    return matcher.Match(CellOf(number), entry) && matcher.matches()[0] == PsapOf(number);
  });
}
BENCHMARK(ByCell)->Name("cell");

// One bare probe of the same table.
void HashProbe(benchmark::State& state) {
  const auto& cells = ScaleConfig().routing.cells;
  OverQueries(state, SomeCell, [&cells](size_t number) {
    const auto found = cells.find(CellKey(CellOf(number), kSos));
    return found != cells.end() && found->second.psap == PsapOf(number);
  });
}
BENCHMARK(HashProbe)->Name("hash_probe");

}  // namespace
}  // namespace bluelight

BENCHMARK_MAIN();
