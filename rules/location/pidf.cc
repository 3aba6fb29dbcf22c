#include "rules/location/pidf.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "parser/text.h"
#include "rules/base/date_time.h"
#include "rules/base/numbers.h"
#include "rules/location/civic.h"

namespace bluelight {
namespace {

constexpr auto kHolders = std::to_array<std::string_view>({"device", "tuple", "person"});

Uncertainty::Distribution DistributionNamed(std::string_view pdf) {
  if (pdf == "normal") return Uncertainty::Distribution::kNormal;
  return pdf == "rectangular" ? Uncertainty::Distribution::kRectangular
                              : Uncertainty::Distribution::kUnknown;
}

// What follows a prefix need not be a name by itself. PIDF and its extensions have names in ASCII.
bool StandsAlone(std::string_view local) {
  return !local.empty() && (absl::ascii_isalpha(local[0]) || local[0] == '_') && local != "xmlns";
}

class PresenceCopier final : public XmlHandler {
 public:
  PresenceCopier(Writer& out, PlaceTypes kept) : out_(out), kept_(kept) {}

  void OnDocument() override {
    out_.Clear();
    root_depth_.reset();
    skipped_depth_.reset();
    done = false;
  }

  // Each element names its own namespace, so that none depends on a prefix declared further out.
  void OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) override {
    if (!done && !root_depth_ && name.local == "presence") root_depth_ = depth;
    const bool is_geodetic =
        ContainsIgnoreCase(name.space, "opengis") || name.local == "confidence";
    if (root_depth_ && !skipped_depth_ &&
        (!StandsAlone(name.local) || (is_geodetic && !kept_.geodetic) ||
         (name.local == "civicAddress" && !kept_.civic)))
      skipped_depth_ = depth;
    if (!root_depth_ || skipped_depth_) return;
    out_.Add("<", name.local);
    spaces_[depth] = std::hash<std::string_view>()(name.space);
    if (depth == root_depth_ || spaces_[depth] != spaces_[depth - 1])
      out_.Add(" xmlns=\"", XmlText{name.space}, "\"");
    XmlName key;
    std::string_view value;
    for (unsigned index = 0; attributes.Take(key, value); ++index) {
      if (!StandsAlone(key.local)) continue;
      if (key.space == kXmlNamespace) {
        out_.Add(" xml:");
      } else if (!key.space.empty()) {
        out_.Add(" xmlns:a", index, "=\"", XmlText{key.space}, "\" a", index, ":");
      } else {
        out_.Add(" ");
      }
      out_.Add(key.local, "=\"", XmlText{value}, "\"");
    }
    out_.Add(">");
  }

  void OnEnd(const XmlName& name, std::string_view text, size_t depth) override {
    const bool is_skipped = skipped_depth_.has_value();
    if (depth == skipped_depth_) skipped_depth_.reset();
    if (!root_depth_ || is_skipped) return;
    out_.Add(XmlText{Trim(text)}, "</", name.local, ">");
    done = depth == root_depth_;
    if (done) root_depth_.reset();
  }

  bool done = false;

 private:
  Writer& out_;
  PlaceTypes kept_;
  std::optional<size_t> root_depth_;
  std::optional<size_t> skipped_depth_;
  std::array<size_t, XmlReader::kMaxDepth> spaces_{};
};

}  // namespace

std::string_view PidfReader::Read(XmlReader& xml, std::string_view document,
                                  std::string_view charset) {
  const std::string_view error = xml.Read(document, *this, charset);
  if (!error.empty()) places_.clear();
  if (!error.empty() || !places_.empty()) return error;
  return saw_bad_shape_ ? "its shape gives no position on WGS 84" : "it holds no location";
}

void PidfReader::OnDocument() {
  places_.clear();
  holder_ = 1;
  holder_depth_ = 0;
  time_.reset();
  item_depth_.reset();
  shape_.reset();
  address_.reset();
  saw_bad_shape_ = false;
}

// Only a child of location-info is a place. A shape further in may be relative to another
// (RFC 7035).
void PidfReader::OnStart(const XmlName& name, XmlAttributes attributes, size_t depth) {
  if (shape_) {
    shape_->OnStart(name, attributes);
  } else if (!item_depth_) {
    const auto* holder = std::ranges::find(kHolders, name.local);
    if (holder != kHolders.end()) {
      holder_ = holder - kHolders.begin();
      holder_depth_ = depth;
      ++holders_;
      time_.reset();
    } else if (name.local == "location-info" && name.space == kGeoprivNamespace) {
      item_depth_ = depth + 1;
      ++infos_;
      stated_ = {};
    }
  } else if (depth == item_depth_) {
    if (name.local == "confidence") stated_.distribution = DistributionNamed(attributes["pdf"]);
    if (name.local == "location") ++*item_depth_;  // RFC 4119 wraps a shape in it.
    if (name.local == "civicAddress") address_.emplace();
    shape_ = Shape::Begin(name, attributes);
  }
}

void PidfReader::OnEnd(const XmlName& name, std::string_view text, size_t depth) {
  if (!item_depth_) {
    if (depth == holder_depth_ + 1 && name.local == "timestamp") OnTimestamp(text);
  } else if (depth < *item_depth_) {
    item_depth_ = name.local == "location" ? std::optional(depth) : std::nullopt;
    if (!item_depth_) OnInfoEnd();
  } else if (depth > *item_depth_) {
    if (shape_) shape_->OnEnd(name, text);
    if (address_ && depth == *item_depth_ + 1) AddCivicElement(*address_, name, text);
  } else if (shape_) {
    const std::optional<Position> point = shape_->Point();
    if (point)
      Keep({shape_->form(), *point},
           {.radius = shape_->Reach(*point),
            .dimensions = static_cast<uint8_t>(shape_->is_solid() ? 3 : 2)});
    saw_bad_shape_ |= !point;
    shape_.reset();
  } else if (address_) {
    if (!address_->lines().empty()) Keep({"civicAddress", *address_});
    address_.reset();
  } else if (const double percent = ParseReal(text).value_or(0);
             name.local == "confidence" && percent > 0 && percent <= 100) {
    stated_.confidence = percent / 100;
  }
}

void PidfReader::OnTimestamp(std::string_view text) {
  time_ = ParseDateTime(text);
  for (Found& found : places_) {
    if (found.holder_number == holders_) found.time = time_;
  }
}

// The confidence may stand before or after the shape that it is for (RFC 7459 4).
void PidfReader::OnInfoEnd() {
  for (Found& found : places_) {
    if (found.info_number != infos_) continue;
    found.uncertainty.confidence = stated_.confidence;
    found.uncertainty.distribution = stated_.distribution;
  }
}

void PidfReader::Keep(const Place& place, const Uncertainty& uncertainty) {
  const auto rank = static_cast<unsigned>((2 * holder_) + place.where.index());
  if (places_.size() == kMaxPlaces) {
    if (places_.back().rank <= rank) return;
    places_.pop_back();
  }
  places_.insert(std::ranges::upper_bound(places_, rank, {}, &Found::rank),
                 {place, kHolders[holder_], rank, uncertainty, time_, holders_, infos_});
}

bool CopyPidf(XmlReader& xml, std::string_view document, Writer& out, std::string_view charset,
              PlaceTypes kept) {
  PresenceCopier copier(out, kept);
  return xml.Read(document, copier, charset).empty() && copier.done && !out.overflowed();
}

void WritePidf(Writer& out, const Site& site, std::string_view method, std::string_view domain) {
  const std::string_view shape = site.radius > 0 ? "gs:Circle" : "gml:Point";
  out.Add(
      "<presence xmlns=\"", kPidfNamespace, "\" xmlns:gp=\"", kGeoprivNamespace,
      R"(" xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0")",
      R"( entity="pres:anonymous@)", XmlText{domain},
      R"("><tuple id="site"><status><gp:geopriv><gp:location-info><)", shape,
      R"( srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>)");
  site.position.WriteTo(out);
  out.Add("</gml:pos>");
  if (site.radius > 0)
    out.Add(R"(<gs:radius uom="urn:ogc:def:uom:EPSG::9001">)", Fixed{site.radius, 0},
            "</gs:radius>");
  out.Add("</", shape, "></gp:location-info><gp:usage-rules/><gp:method>", XmlText{method},
          "</gp:method></gp:geopriv></status></tuple></presence>");
}

}  // namespace bluelight
