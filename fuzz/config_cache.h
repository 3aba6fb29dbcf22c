// Keeps loaded configurations from one input to the next. Most inputs have the files of an earlier
// one, and reading those takes longer than their messages do. A configuration never changes, so an
// input still does the same when it is run alone.

#ifndef BLUELIGHT_FUZZ_CONFIG_CACHE_H_
#define BLUELIGHT_FUZZ_CONFIG_CACHE_H_

#include <map>
#include <memory>

#include "fuzz/script.h"

namespace bluelight {

template <typename Loaded>
class ConfigCache {
 public:
  using Pointer = std::shared_ptr<const Loaded>;

  // A script that reloads gets no kept ones, or the use of a replaced one would go unseen.
  explicit ConfigCache(std::string_view script)
      : reloads_(script.find("@@ reload") != std::string_view::npos) {}

  // `load` makes it from the files, or gives null.
  template <typename Load>
  [[nodiscard]] Pointer Get(const ScriptFiles& files, Load load) const {
    constexpr size_t kMaxKept = 2048;
    static auto& kept = *new std::map<ScriptFiles, Pointer>();
    if (reloads_) return load();
    if (const auto found = kept.find(files); found != kept.end()) return found->second;
    if (kept.size() == kMaxKept) kept.clear();
    return kept[files] = load();
  }

 private:
  bool reloads_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_FUZZ_CONFIG_CACHE_H_
