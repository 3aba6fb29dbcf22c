#include "rules/load/tables.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include <algorithm>

#include "rules/base/numbers.h"
#include "rules/load/csv.h"
#include "rules/load/geojson.h"

namespace bluelight {
namespace {

// Walks a table's rows, and reads the columns that all three kinds share.
class Rows {
 public:
  Rows(NamedFile file, RoutingBuilder& builder, CsvTable::Names keys, std::string_view example)
      : table(std::move(file), builder.load(), keys, example), load_(builder.load()) {
    if ((latitude_ == CsvTable::kAbsent) != (longitude_ == CsvTable::kAbsent))
      table.Refuse("give both latitude and longitude");
    if (psap_ == CsvTable::kAbsent && latitude_ == CsvTable::kAbsent)
      table.Refuse("give a psap column, or latitude and longitude");
  }

  [[nodiscard]] bool Next() {
    while (table.Next()) {
      assignment = {table.origin(), table[psap_], table[services_]};
      if (ReadSite()) return true;
    }
    return false;
  }

  // Reports an error in this row. Always returns false.
  bool Refuse(std::string_view what, std::string_view text, std::string_view cause,
              std::string_view advice = {}) {
    load_.Error(table.origin(), std::string(what) + " \"" + std::string(text.substr(0, 120)) +
                                    "\" " + std::string(cause) + std::string(advice));
    return false;
  }
  [[nodiscard]] bool HasAllDigits(std::string_view what, std::string_view text) {
    return !IsExponent(text) || Refuse(what, text, kLostToExponent, kKeepAsText);
  }

  CsvTable table;
  Assignment assignment;

 private:
  [[nodiscard]] std::optional<double> Real(size_t column) const {
    std::string text(table[column]);
    std::ranges::replace(text, ',', '.');
    return ParseReal(text);
  }

  [[nodiscard]] bool ReadSite() {
    if (table[latitude_].empty() && table[longitude_].empty()) return true;
    const std::optional<double> latitude = Real(latitude_);
    const std::optional<double> longitude = Real(longitude_);
    const double radius = table[radius_].empty() ? 0 : Real(radius_).value_or(-1);
    if (radius < 0 || radius > 1e6)
      return Refuse("the radius", table[radius_], "is not a number of metres");
    const Position position = {latitude.value_or(NAN), longitude.value_or(NAN)};
    assignment.site = {position, static_cast<float>(radius)};
    if (position.plausible()) return true;
    return Refuse("the position",
                  std::string(table[latitude_]) + " " + std::string(table[longitude_]),
                  Position{position.longitude, position.latitude}.plausible()
                      ? "looks swapped"
                      : "is not a latitude and a longitude in degrees");
  }

  Load& load_;
  size_t psap_ = table.Column({"psap", "uri"});
  size_t services_ = table.Column({"services", "service"});
  size_t latitude_ = table.Column({"latitude", "lat"});
  size_t longitude_ = table.Column({"longitude", "lon", "lng", "long"});
  size_t radius_ = table.Column({"radius", "range"});
};

// Reads a cell from one column, or from a column for each of its parts.
class CellColumns {
 public:
  explicit CellColumns(Rows& rows) : rows_(rows) {
    if (mcc_ == CsvTable::kAbsent && cell_.hexadecimal == CsvTable::kAbsent)
      rows.table.Refuse("give a cell column, or mcc and mnc");
    if ((mcc_ == CsvTable::kAbsent) != (mnc_ == CsvTable::kAbsent))
      rows.table.Refuse("give both mcc and mnc");
    for (const Part& part : {area_, cell_}) {
      if (part.hexadecimal != CsvTable::kAbsent && part.decimal != CsvTable::kAbsent)
        rows.table.Refuse("give " + std::string(part.name) + " in one base only");
    }
    // Column names such as "lac" do not say whether they are decimal. Ignoring such a column would
    // widen every row to a whole network, so it is refused.
    const bool lacks_area = !area_.is_given() && !lac_.is_given() && !tac_.is_given();
    const bool lacks_cell = !cell_.is_given();
    const auto has = [&rows](std::string_view name) {
      return rows.table.Column({name}) != CsvTable::kAbsent;
    };
    if (mcc_ != CsvTable::kAbsent &&
        ((lacks_area && (has("area") || has("lac") || has("tac"))) ||
         (lacks_cell && (has("ci") || has("cid") || has("eci") || has("nci") || has("cell_id") ||
                         has("cellid"))) ||
         has("cell"))) {
      rows.table.Refuse(
          "say the base in the column's name: area_hex or area_decimal, and cell_hex or "
          "cell_decimal; lac and tac take the same endings");
    }
  }

  // A row with a LAC and a TAC, and no radio to choose between them, stands for both.
  [[nodiscard]] bool HasSecond() const {
    return &ChooseArea() == &tac_ && IsFilled(lac_) && !KindOfRadio();
  }
  [[nodiscard]] std::optional<Cell> Read(bool second = false) {
    pattern_.clear();
    const Part& area = second ? lac_ : ChooseArea();
    if (mcc_ == CsvTable::kAbsent) {
      pattern_ = rows_.table[cell_.hexadecimal];
    } else if (!ReadNetwork() || !Append(area) || !Append(cell_)) {
      return std::nullopt;
    }
    while (pattern_.ends_with('-') && mcc_ != CsvTable::kAbsent) pattern_.pop_back();
    std::optional<Cell> cell = Cell::Parse(pattern_);
    if (cell) cell->kind = KindOfRadio().value_or(area.kind);
    if (!cell)
      rows_.Refuse(
          "the cell", pattern_,
          R"(is not MCC-MNC[-area[-cell]] with the last two in hexadecimal, such as "001-01-0A1B")");
    return cell;
  }

 private:
  struct Part {
    [[nodiscard]] bool is_given() const {
      return hexadecimal != CsvTable::kAbsent || decimal != CsvTable::kAbsent;
    }

    std::string_view name;
    size_t hexadecimal;
    size_t decimal;
    AreaKind kind = AreaKind::kEither;
  };

  [[nodiscard]] Part AreaPart(const std::string& name, AreaKind kind) {
    return {"the area", rows_.table.Column({name + "_hex"}),
            rows_.table.Column({name + "_decimal"}), kind};
  }

  [[nodiscard]] bool IsFilled(const Part& part) const {
    return !rows_.table[part.hexadecimal].empty() || !rows_.table[part.decimal].empty();
  }

  [[nodiscard]] const Part& ChooseArea() const {
    if (IsFilled(area_) || (!IsFilled(lac_) && !IsFilled(tac_))) return area_;
    const bool takes_lac = !IsFilled(tac_) || KindOfRadio() == AreaKind::kLocation;
    return IsFilled(lac_) && takes_lac ? lac_ : tac_;
  }

  // Nothing if the row names no radio that we know.
  [[nodiscard]] std::optional<AreaKind> KindOfRadio() const {
    const auto is_among = [text = rows_.table[radio_]](CsvTable::Names names) {
      return std::ranges::any_of(
          names, [text](std::string_view name) { return EqualsIgnoreCase(name, text); });
    };
    if (rows_.table[radio_].empty()) return std::nullopt;
    if (is_among({"GSM", "GERAN", "2G", "UMTS", "UTRAN", "WCDMA", "3G"}))
      return AreaKind::kLocation;
    if (is_among({"LTE", "E-UTRAN", "EUTRAN", "4G", "NR", "5G"})) return AreaKind::kTracking;
    return std::nullopt;
  }

  // An MCC has three digits, so its zeros can be put back. An MNC has two or three, and 01 is
  // another network than 001. The United States (310 to 316) use only three.
  [[nodiscard]] bool ReadNetwork() {
    const std::string_view mcc = rows_.table[mcc_];
    const std::string_view mnc = rows_.table[mnc_];
    const bool eaten = mcc.size() < 3 || (mcc >= "310" && mcc <= "316");
    if (IsDigits(mnc) && (mnc.size() == 1 || (mnc.size() == 2 && mnc[0] != '0' && eaten))) {
      return rows_.Refuse("the MNC", mnc, "may have lost leading zeros, which tell networks apart",
                          kKeepAsText);
    }
    if (IsDigits(mcc) && mcc.size() < 3) pattern_.assign(3 - mcc.size(), '0');
    pattern_.append(mcc).append("-").append(mnc);
    return true;
  }

  [[nodiscard]] bool Append(const Part& part) {
    const bool decimal = part.decimal != CsvTable::kAbsent;
    const std::string_view text = rows_.table[decimal ? part.decimal : part.hexadecimal];
    if (!rows_.HasAllDigits(part.name, text)) return false;
    pattern_ += '-';
    uint64_t number = 0;
    if (!decimal || text.empty()) {
      pattern_ += text.substr(StartsWithIgnoreCase(text, "0x") ? 2 : 0);
    } else if (IsDigits(text) &&
               absl::SimpleAtoi(absl::string_view(text.data(), text.size()), &number)) {
      absl::StrAppend(&pattern_, absl::Hex(number));
    } else {
      return rows_.Refuse(part.name, text, "is not a decimal number");
    }
    return true;
  }

  Rows& rows_;
  size_t mcc_ = rows_.table.Column({"mcc"});
  size_t mnc_ = rows_.table.Column({"mnc"});
  size_t radio_ = std::min(rows_.table.Column({"radio"}), rows_.table.Column({"rat"}));
  Part area_ = AreaPart("area", AreaKind::kEither);
  Part lac_ = AreaPart("lac", AreaKind::kLocation);
  Part tac_ = AreaPart("tac", AreaKind::kTracking);
  Part cell_ = {"the cell", rows_.table.Column({mcc_ == CsvTable::kAbsent ? "cell" : "cell_hex"}),
                rows_.table.Column({"cell_decimal"})};
  std::string pattern_;
};

// The length of a country's postcodes, if they are all digits and can begin with 0. Else 0.
size_t PostcodeLength(std::string_view country) {
  const auto among = [country](std::string_view list) {
    return country.size() == 2 && ContainsIgnoreCase(list, country);
  };
  if (among("US DE FR IT ES FI MX TR UA KR MY DZ LT")) return 5;
  return among("AU NO NZ ZA DK GE") ? 4 : 0;
}

}  // namespace

void ReadCellTable(NamedFile file, RoutingBuilder& builder) {
  Rows rows(std::move(file), builder, {"cell", "mcc"}, "cell,psap");
  CellColumns columns(rows);
  builder.ExpectCells(rows.table.lines_left());
  while (rows.Next()) {
    if (const std::optional<Cell> cell = columns.Read()) builder.AddCell(*cell, rows.assignment);
    if (const std::optional<Cell> cell = columns.HasSecond() ? columns.Read(true) : std::nullopt)
      builder.AddCell(*cell, rows.assignment);
  }
}

void ReadLineTable(NamedFile file, RoutingBuilder& builder) {
  Rows rows(std::move(file), builder, {"id"}, "type,id,psap");
  const size_t type = rows.table.Column({"type"});
  const size_t id = rows.table.Column({"id"});
  if (type == CsvTable::kAbsent) rows.table.Refuse("give a type column");
  while (rows.Next()) {
    const std::string_view text = rows.table[id];
    if (EqualsIgnoreCase(rows.table[type], "i-wlan-node-id") && IsDigits(text) &&
        text.size() < 12) {
      rows.Refuse("the access point", text, "has fewer than 12 digits", kKeepAsText);
    } else if (rows.HasAllDigits("the identifier", text)) {
      builder.AddLine(rows.table[type], text, rows.assignment);
    }
  }
}

void ReadCivicTable(NamedFile file, RoutingBuilder& builder) {
  Rows rows(std::move(file), builder, {"country"}, "country,region,city,postcode,psap");
  CsvTable& table = rows.table;
  const std::array columns = {
      table.Column({"country"}), table.Column({"region", "state", "a1"}),
      table.Column({"county", "a2"}), table.Column({"city", "a3"}),
      table.Column({"postcode", "post_code", "postal_code", "zip", "zip_code", "pc"})};
  while (rows.Next()) {
    PlaceKey::CivicParts parts;
    std::ranges::transform(columns, parts.texts.begin(),
                           [&table](size_t column) { return table[column]; });
    const std::string_view postcode = parts.texts.back();
    if (IsDigits(postcode) && postcode.size() < PostcodeLength(parts.texts.front())) {
      rows.Refuse("the postcode", postcode, "has lost leading zeros, or lacks the * of a prefix",
                  kKeepAsText);
    } else if (rows.HasAllDigits("the postcode", postcode)) {
      builder.AddCivic(parts, rows.assignment);
    }
  }
}

// The names with "service" in front are those of NENA's GIS data model.
void ReadBoundaries(const NamedFile& file, const std::optional<Assignment>& owner,
                    RoutingBuilder& builder) {
  ReadGeoJson(file, builder.load(), [&](Feature feature) {
    Assignment assignment = owner.value_or(
        Assignment{.psap = feature.Property({"uri", "psap", "serviceuri", "name"}),
                   .services = feature.Property({"services", "service", "serviceurn"}),
                   .via_ibcf = EqualsIgnoreCase(feature.Property({"via_ibcf"}), "true") ||
                               feature.Property({"via_ibcf"}) == "1"});
    assignment.origin = feature.origin;
    if (assignment.psap.empty()) {
      builder.load().Error(feature.origin,
                           R"(the feature names no PSAP; give it a property "uri" or "psap")");
    } else {
      builder.AddBoundary(std::move(feature.outline), assignment);
    }
  });
}

}  // namespace bluelight
