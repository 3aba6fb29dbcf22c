// A table as spreadsheets save it (RFC 4180): with commas, semicolons or tabs, titles above the
// header, empty rows, and column names in any order and letter case.
//
//   CsvTable table(file, load, {"id", "psap"}, "...");
//   for (const size_t id = table.Column({"id"}); table.Next();) Use(table[id]);

#ifndef BLUELIGHT_RULES_LOAD_CSV_H_
#define BLUELIGHT_RULES_LOAD_CSV_H_

#include <deque>
#include <initializer_list>

#include "rules/load/section.h"

namespace bluelight {

inline constexpr std::string_view kLostToExponent =
    "has been turned into an exponent, and its digits are lost";
inline constexpr std::string_view kKeepAsText = "; format the column as text and enter it again";

[[nodiscard]] bool IsDigits(std::string_view text);
// Whether a spreadsheet has turned a number into a form such as 1.23E+07. A plain 12E4 is a good
// hexadecimal number.
[[nodiscard]] bool IsExponent(std::string_view text);

class CsvTable {
 public:
  using Names = std::initializer_list<std::string_view>;
  static constexpr size_t kAbsent = SIZE_MAX;

  // The header is the first row with one of `keys` and another name. If there is none, that is
  // reported with `example`, and there are no rows.
  CsvTable(NamedFile file, Load& load, Names keys, std::string_view example);

  // Names are in lower case, with underscores for spaces and hyphens.
  [[nodiscard]] size_t Column(Names names);
  // Reports an error in the header row, and reads no more rows.
  void Refuse(const std::string& cause);

  // Passes over rows that are empty, and reports those that cannot be read.
  [[nodiscard]] bool Next();
  // Without quotes or space around it. Empty for an absent column.
  [[nodiscard]] std::string_view operator[](size_t column) const {
    return column < fields_.size() ? fields_[column] : std::string_view();
  }

  [[nodiscard]] Origin origin() const { return {file_.index, row_line_}; }
  [[nodiscard]] size_t lines_left() const;

 private:
  [[nodiscard]] bool IsHeader(Names keys);
  [[nodiscard]] bool ReadRow();
  [[nodiscard]] std::string_view ReadQuoted();

  NamedFile file_;
  Load& load_;
  size_t at_ = 0;
  uint32_t line_ = 1;
  uint32_t row_line_ = 1;
  char delimiter_ = ',';
  bool unclosed_ = false;
  bool refused_ = false;
  size_t rows_ = 0;
  std::vector<std::string> header_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unquoted_;  // The quoted fields of this row, decoded.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOAD_CSV_H_
