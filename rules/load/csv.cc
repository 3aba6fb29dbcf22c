#include "rules/load/csv.h"

#include <algorithm>

#include "parser/text.h"

namespace bluelight {
namespace {

constexpr size_t kMaxTitleRows = 50;

// Spreadsheets also pad with no-break spaces, and mark text with ="..." or an apostrophe.
std::string_view Cleaned(std::string_view field) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  field = Trim(field);
  while (field.starts_with(kNoBreakSpace)) field = Trim(field.substr(kNoBreakSpace.size()));
  while (field.ends_with(kNoBreakSpace))
    field = Trim(field.substr(0, field.size() - kNoBreakSpace.size()));
  if (field.starts_with("=\"")) return StripQuotes(field.substr(1));
  const bool marked =
      field.size() > 1 && field[0] == '\'' && (IsDigit(field[1]) || field[1] == '+');
  return field.substr(marked ? 1 : 0);
}

}  // namespace

bool IsDigits(std::string_view text) { return !text.empty() && std::ranges::all_of(text, IsDigit); }

bool IsExponent(std::string_view text) {
  const size_t sign = text.find_first_of("+-");
  return sign != std::string_view::npos && sign > 1 && ToLower(text[sign - 1]) == 'e' &&
         IsDigits(text.substr(sign + 1)) && text.find_first_not_of("0123456789.,") == sign - 1 &&
         (text[sign] == '+' || text.find_first_of(".,") < sign);
}

CsvTable::CsvTable(NamedFile file, Load& load, Names keys, std::string_view example)
    : file_(std::move(file)), load_(load) {
  for (const char delimiter : {',', ';', '\t'}) {
    delimiter_ = delimiter;
    at_ = 0;
    line_ = 1;
    for (size_t rows = 0; rows < kMaxTitleRows && ReadRow(); ++rows) {
      if (IsHeader(keys)) return;
    }
  }
  row_line_ = 0;
  Refuse("no row names the columns, as in: " + std::string(example));
}

bool CsvTable::IsHeader(Names keys) {
  header_.clear();
  for (const std::string_view field : fields_) {
    std::string& name = header_.emplace_back(field);
    for (char& c : name) c = c == ' ' || c == '-' ? '_' : ToLower(c);
  }
  return std::ranges::find_first_of(header_, keys) != header_.end() &&
         std::ranges::count_if(header_, std::not_fn(&std::string::empty)) > 1;
}

size_t CsvTable::Column(Names names) {
  size_t column = kAbsent;
  for (size_t index = 0; index < header_.size(); ++index) {
    if (std::ranges::find(names, header_[index]) == names.end()) continue;
    if (column != kAbsent)
      Refuse("the columns " + header_[column] + " and " + header_[index] +
             " mean the same; keep one");
    column = index;
  }
  return column;
}

void CsvTable::Refuse(const std::string& cause) {
  if (!std::exchange(refused_, true)) load_.Error(origin(), cause);
}

bool CsvTable::Next() {
  while (!refused_ && ReadRow()) {
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    rows_ += fields_.empty() ? 0 : 1;
    if (unclosed_) {
      load_.Error(origin(), "a quote is not closed");
    } else if (fields_.size() > header_.size()) {
      load_.Error(origin(),
                  "the row has more fields than the header; put a field that holds the delimiter "
                  "in quotes");
    } else if (!fields_.empty()) {
      return true;
    }
  }
  if (!refused_ && rows_ == 0) load_.Warn({file_.index}, "the table has no rows");
  return false;
}

size_t CsvTable::lines_left() const {
  return 1 + std::ranges::count(std::string_view(file_.text).substr(at_), '\n');
}

bool CsvTable::ReadRow() {
  const std::string_view text = file_.text;
  if (at_ >= text.size()) return false;
  fields_.clear();
  unquoted_.clear();
  unclosed_ = false;
  row_line_ = line_++;
  for (bool more = true; more; ++at_) {
    while (at_ < text.size() && text[at_] == ' ') ++at_;
    const std::string_view quoted =
        at_ < text.size() && text[at_] == '"' ? ReadQuoted() : std::string_view();
    const size_t begin = at_;
    while (at_ < text.size() && text[at_] != delimiter_ && text[at_] != '\n') ++at_;
    std::string_view field = text.substr(begin, at_ - begin);
    if (!quoted.empty()) field = unquoted_.back() += field;
    fields_.push_back(Cleaned(field));
    more = at_ < text.size() && text[at_] == delimiter_;
  }
  at_ = std::min(at_, text.size());
  return true;
}

std::string_view CsvTable::ReadQuoted() {
  const std::string_view text = file_.text;
  std::string& field = unquoted_.emplace_back();
  for (++at_; at_ < text.size(); ++at_) {
    if (text[at_] == '"') {
      ++at_;
      if (!text.substr(at_).starts_with('"')) return field;
    }
    line_ += text[at_] == '\n' ? 1 : 0;
    field += text[at_];
  }
  unclosed_ = true;
  return field;
}

}  // namespace bluelight
