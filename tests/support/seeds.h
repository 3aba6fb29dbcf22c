// With BLUELIGHT_SEEDS set to a folder, each test leaves there what it gave the engine, as a script
// for the fuzzers (fuzz/script.h).

#ifndef BLUELIGHT_TESTS_SUPPORT_SEEDS_H_
#define BLUELIGHT_TESTS_SUPPORT_SEEDS_H_

#include <string>

#include "tests/support/configs.h"

namespace bluelight {

void RecordStep(const std::string& line, const std::string& bytes = "");
// A script of its own, for the configuration's fuzzer.
void RecordFiles(const Files& files);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_SEEDS_H_
