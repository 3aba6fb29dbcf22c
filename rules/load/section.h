// Typed access to a TOML table, which reports each mistake with its place and goes on.

#ifndef BLUELIGHT_RULES_LOAD_SECTION_H_
#define BLUELIGHT_RULES_LOAD_SECTION_H_

#include <toml++/toml.h>

#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "rules/base/time.h"
#include "rules/load/load.h"

namespace bluelight {

// Where an entry stands, in the configuration or in a file that it names.
struct Origin {
  uint32_t file = 0;  // An index into `Load::files`.
  uint32_t line = 0;  // 0 if the whole file is meant.
};

// One load: its files, and what has been found wrong so far.
struct Load {
  // A table that is wrong in every row is not reported row by row.
  static constexpr size_t kMaxReportsPerFile = 100;

  void Report(Diagnostic::Severity severity, const toml::source_region& where, std::string cause);
  void Error(Origin origin, std::string cause) {
    Report(Diagnostic::Severity::kError, origin, std::move(cause));
  }
  void Warn(Origin origin, std::string cause) {
    Report(Diagnostic::Severity::kWarning, origin, std::move(cause));
  }
  void Report(Diagnostic::Severity severity, Origin origin, std::string cause);
  // "line 7", or "cells.csv:7" if it is in another file than `from`.
  [[nodiscard]] std::string Cite(Origin origin, Origin from) const;

  std::string path;
  const FileReader& read_file;
  Scrutiny scrutiny;
  std::vector<Diagnostic> diagnostics;
  std::vector<std::string> files = {path};
  std::map<std::pair<uint32_t, Diagnostic::Severity>, size_t> reports;
};

// A file that the configuration names.
struct NamedFile {
  std::string path;
  std::string text;
  uint32_t index = 0;
};

// One value. A getter that finds another type reports it, and returns nothing.
class Setting {
 public:
  Setting(Load& load, const toml::node& node, std::string name)
      : load_(&load), node_(&node), name_(std::move(name)) {}

  [[nodiscard]] std::optional<std::string> String() const;
  [[nodiscard]] std::optional<bool> Boolean() const;
  [[nodiscard]] std::optional<size_t> Integer(size_t lowest, size_t highest) const;
  // Such as "500ms", "2s", "1.5s", "15m" or "12h".
  [[nodiscard]] std::optional<Duration> Interval() const;
  // The contents of the file that it names.
  [[nodiscard]] std::optional<NamedFile> File() const;
  // Like `File`, but converted to UTF-8, however it was saved.
  [[nodiscard]] std::optional<NamedFile> TextFile() const;
  // The items of an array. Any other value is a list of one.
  [[nodiscard]] std::vector<Setting> Items() const;

  // A string that `parse` turns into an optional. `expected` completes "... is not ".
  template <typename Parser>
  [[nodiscard]] auto Parsed(Parser parse, std::string_view expected) const {
    const std::optional<std::string> text = String();
    auto value = text ? parse(*text) : std::nullopt;
    if (text && !value) Error('"' + *text + "\" is not " + std::string(expected));
    return value;
  }

  // The cause follows the setting's name.
  void Error(const std::string& cause) const;
  void Warn(const std::string& cause) const;

  [[nodiscard]] const toml::node& node() const { return *node_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Origin origin() const { return {0, node_->source().begin.line}; }
  [[nodiscard]] Load& load() const { return *load_; }

 private:
  Load* load_;
  const toml::node* node_;
  std::string name_;
};

// A table. When it goes out of scope, it reports the keys that nobody asked for.
class Section {
 public:
  // A setting that is absent, or no table, gives an empty section.
  explicit Section(const std::optional<Setting>& setting);
  Section(const Section&) = delete;
  Section& operator=(const Section&) = delete;
  ~Section();

  [[nodiscard]] explicit operator bool() const { return table_ != nullptr; }

  [[nodiscard]] std::optional<Setting> Find(std::string_view key);
  // `purpose` says what is missing, with an example.
  [[nodiscard]] std::optional<Setting> Require(std::string_view key, std::string_view purpose);
  // The items of a list. None if it is absent.
  [[nodiscard]] std::vector<Setting> Items(std::string_view key);
  // Every entry, in the file's order, of a table whose keys are data.
  [[nodiscard]] std::vector<std::pair<std::string, Setting>> Entries();

  // These leave the default in place if the key is absent or wrong.
  void Read(std::string_view key, bool& value);
  void Read(std::string_view key, Duration& value);
  template <std::unsigned_integral T>
  void Read(std::string_view key, T& value, size_t lowest, size_t highest) {
    const std::optional<Setting> setting = Find(key);
    if (setting) value = static_cast<T>(setting->Integer(lowest, highest).value_or(value));
  }
  template <typename T>
  void Read(std::string_view key, T& value,
            std::initializer_list<std::pair<std::string_view, T>> choices) {
    std::vector<std::string_view> names;
    for (const auto& choice : choices) names.push_back(choice.first);
    if (const std::optional<size_t> index = Choose(key, names))
      value = choices.begin()[*index].second;
  }

 private:
  [[nodiscard]] std::optional<size_t> Choose(std::string_view key,
                                             const std::vector<std::string_view>& names);
  [[nodiscard]] std::string NameOf(std::string_view key) const;

  std::optional<Setting> setting_;
  const toml::table* table_ = nullptr;
  std::vector<std::string> known_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_SECTION_H_
