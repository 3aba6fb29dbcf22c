#include "tests/support/seeds.h"

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "fuzz/script.h"

namespace bluelight {
namespace {

// It is not open unless seeds are wanted.
std::ofstream SeedFile(const std::string& target, const std::string& name,
                       std::ios::openmode mode) {
  static const char* const kFolder =
      std::getenv("BLUELIGHT_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  if (kFolder == nullptr) return {};
  const std::filesystem::path folder = std::filesystem::path(kFolder) / target;
  std::filesystem::create_directories(folder);
  return {folder / std::to_string(std::hash<std::string>()(name)), mode};
}

}  // namespace

void RecordStep(const std::string& line, const std::string& bytes) {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  SeedFile("engine", std::string(test.test_suite_name()) + test.name(), std::ios::app)
      << kStepMark << line << "\n"
      << bytes;
}

void RecordFiles(const Files& files) {
  std::string script;
  for (const auto& [name, text] : files)
    script.append(kStepMark).append("file " + name + "\n" + text);
  SeedFile("config", script, std::ios::trunc) << script;
}

}  // namespace bluelight
