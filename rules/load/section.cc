#include "rules/load/section.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "parser/text.h"
#include "rules/load/text_file.h"

namespace bluelight {
namespace {

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char from : a) {
    size_t diagonal = row[0]++;
    for (size_t i = 0; i < b.size(); ++i) {
      const size_t replace = diagonal + (ToLower(from) == ToLower(b[i]) ? 0 : 1);
      diagonal = std::exchange(row[i + 1], std::min({replace, row[i] + 1, row[i + 1] + 1}));
    }
  }
  return row.back();
}

std::optional<Duration> ParseInterval(const std::string& text) {
  constexpr auto kUnits = std::to_array<std::pair<std::string_view, double>>(
      {{"ms", 1e6}, {"s", 1e9}, {"m", 60e9}, {"min", 60e9}, {"h", 3600e9}});
  const size_t split = std::min(text.find_first_not_of("0123456789."), text.size());
  const auto* unit = std::ranges::find(kUnits, Trim(std::string_view(text).substr(split)),
                                       &std::pair<std::string_view, double>::first);
  double count = 0;
  if (unit == kUnits.end() || !absl::SimpleAtod(text.substr(0, split), &count)) return std::nullopt;
  const double nanoseconds = count * unit->second;
  if (nanoseconds < 1e6 || nanoseconds > 720 * 3600e9) return std::nullopt;
  return Duration(static_cast<int64_t>(nanoseconds));
}

}  // namespace

void Load::Report(Diagnostic::Severity severity, const toml::source_region& where,
                  std::string cause) {
  diagnostics.push_back({severity, path, where.begin.line, where.begin.column, std::move(cause)});
}

void Load::Report(Diagnostic::Severity severity, Origin origin, std::string cause) {
  const size_t count = ++reports[{origin.file, severity}];
  if (count > kMaxReportsPerFile) return;
  if (count == kMaxReportsPerFile) cause += " (and no more of these are shown for this file)";
  diagnostics.push_back({severity, files[origin.file], origin.line, 0, std::move(cause)});
}

std::string Load::Cite(Origin origin, Origin from) const {
  return absl::StrCat(origin.file == from.file ? "line " : files[origin.file] + ":", origin.line);
}

void Setting::Error(const std::string& cause) const {
  load_->Report(Diagnostic::Severity::kError, node_->source(),
                name_.empty() ? cause : name_ + ": " + cause);
}

void Setting::Warn(const std::string& cause) const {
  load_->Report(Diagnostic::Severity::kWarning, node_->source(), name_ + ": " + cause);
}

std::optional<std::string> Setting::String() const {
  if (!node_->is_string()) Error("expected a string in quotes");
  return node_->value_exact<std::string>();
}

std::optional<bool> Setting::Boolean() const {
  if (!node_->is_boolean()) Error("expected true or false, without quotes");
  return node_->value_exact<bool>();
}

std::optional<size_t> Setting::Integer(size_t lowest, size_t highest) const {
  const int64_t value = node_->value_exact<int64_t>().value_or(-1);
  if (std::cmp_greater_equal(value, lowest) && std::cmp_less_equal(value, highest)) return value;
  Error(absl::StrCat("expected a whole number from ", lowest, " to ", highest));
  return std::nullopt;
}

std::optional<Duration> Setting::Interval() const {
  if (node_->is_number()) {
    Error(R"(expected a time with its unit, in quotes, such as "2s" or "500ms")");
    return std::nullopt;
  }
  return Parsed(ParseInterval, R"(a time from 1ms to 720h, such as "2s" or "500ms")");
}

std::optional<NamedFile> Setting::File() const {
  const std::optional<std::string> name = String();
  if (!name) return std::nullopt;
  if (name->empty() || name->find('\0') != std::string::npos) {
    Error("expected the name of a file");
    return std::nullopt;
  }
  const std::string path = std::filesystem::path(load_->path).parent_path() / *name;
  std::string error;
  std::optional<std::string> bytes = load_->read_file(path, error);
  if (!bytes) {
    Error("cannot read " + path + ": " + error);
    return std::nullopt;
  }
  load_->files.push_back(path);
  return NamedFile{path, std::move(*bytes), static_cast<uint32_t>(load_->files.size() - 1)};
}

std::optional<NamedFile> Setting::TextFile() const {
  std::optional<NamedFile> file = File();
  if (!file) return std::nullopt;
  std::optional<std::string> text = DecodeText(std::move(file->text));
  if (!text) {
    load_->Error({file->index}, std::string(kBrokenUtf16));
    return std::nullopt;
  }
  file->text = std::move(*text);
  return file;
}

std::vector<Setting> Setting::Items() const {
  const toml::array* array = node_->as_array();
  if (array == nullptr) return {*this};
  std::vector<Setting> items;
  for (const toml::node& item : *array) items.emplace_back(*load_, item, name_);
  return items;
}

Section::Section(const std::optional<Setting>& setting) : setting_(setting) {
  if (!setting) return;
  table_ = setting->node().as_table();
  if (table_ == nullptr) setting->Error("expected a table, as in [" + setting->name() + "]");
}

Section::~Section() {
  if (table_ == nullptr || !setting_) return;
  for (const auto& [key, value] : *table_) {
    const std::string_view name = key.str();
    if (std::ranges::find(known_, name) != known_.end()) continue;
    std::string cause = "unknown key \"" + NameOf(name) + '"';
    const auto nearest = std::ranges::min_element(
        known_, {}, [name](const std::string& known) { return EditDistance(name, known); });
    if (nearest != known_.end()) cause += "; did you mean \"" + *nearest + "\"?";
    setting_->load().Report(Diagnostic::Severity::kError, key.source(), std::move(cause));
  }
}

std::string Section::NameOf(std::string_view key) const {
  const bool at_top = !setting_ || setting_->name().empty();
  return (at_top ? "" : setting_->name() + ".") + std::string(key);
}

std::optional<Setting> Section::Find(std::string_view key) {
  known_.emplace_back(key);
  const toml::node* node = table_ != nullptr ? table_->get(key) : nullptr;
  if (node == nullptr || !setting_) return std::nullopt;
  return Setting(setting_->load(), *node, NameOf(key));
}

std::optional<Setting> Section::Require(std::string_view key, std::string_view purpose) {
  std::optional<Setting> found = Find(key);
  const toml::array* array = found ? found->node().as_array() : nullptr;
  if (array != nullptr && array->empty())
    found->Error("the list is empty; give " + std::string(purpose));
  if (!found && table_ != nullptr && setting_) {
    setting_->Error('"' + std::string(key) + "\" is missing; give " + std::string(purpose));
  }
  return found;
}

std::vector<Setting> Section::Items(std::string_view key) {
  const std::optional<Setting> setting = Find(key);
  return setting ? setting->Items() : std::vector<Setting>();
}

std::vector<std::pair<std::string, Setting>> Section::Entries() {
  std::vector<std::pair<std::string, Setting>> entries;
  if (table_ == nullptr) return entries;
  for (const auto& entry : *table_) {
    const std::string_view key = entry.first.str();
    if (std::optional<Setting> setting = Find(key)) entries.emplace_back(key, std::move(*setting));
  }
  std::ranges::sort(entries, {}, [](const auto& entry) {
    const toml::source_position& place = entry.second.node().source().begin;
    return std::pair(place.line, place.column);
  });
  return entries;
}

void Section::Read(std::string_view key, bool& value) {
  if (const std::optional<Setting> setting = Find(key)) value = setting->Boolean().value_or(value);
}

void Section::Read(std::string_view key, Duration& value) {
  if (const std::optional<Setting> setting = Find(key)) value = setting->Interval().value_or(value);
}

std::optional<size_t> Section::Choose(std::string_view key,
                                      const std::vector<std::string_view>& names) {
  const std::optional<Setting> setting = Find(key);
  if (!setting) return std::nullopt;
  const auto index_of = [&names](const std::string& text) -> std::optional<size_t> {
    const auto found = std::ranges::find(names, text);
    if (found == names.end()) return std::nullopt;
    return found - names.begin();
  };
  const std::vector<std::string> listed(names.begin(), names.end());
  return setting->Parsed(index_of, "one of \"" + absl::StrJoin(listed, "\", \"") + '"');
}

}  // namespace bluelight
