// The C interface: reading cells, positions and addresses.

#include "rules/api/handles.h"
#include "rules/base/lines.h"
#include "rules/location/body_places.h"

// NOLINTNEXTLINE(readability-identifier-naming): the C interface's name.
struct bluelight_locator {
  bluelight::BodyPlaces places;
  // As many as an address has room for.
  std::array<bluelight_civic_element, sizeof(bluelight::CivicAddress) / 2> elements{};
};

namespace bluelight {
namespace {

bluelight_result WriteCell(HeaderId header, std::string_view value, const Parameter& parameter,
                           bluelight_cell* out) {
  const std::string_view access_type = Trim(value.substr(0, value.find(';')));
  const std::optional<Cell> cell = Cell::Decode(access_type, parameter);
  if (!cell) return BLUELIGHT_MALFORMED;
  const std::string_view digits = StripQuotes(parameter.value);
  return WriteSized(
      {0, ToC(access_type), ToC(digits.substr(0, 3)), ToC(digits.substr(3, cell->mnc_digits())),
       cell->area, cell->cell, FindParameter(value, "network-provided").has_value(),
       header == HeaderId::kCellularNetworkInfo},
      out);
}

bluelight_result WriteLocation(bluelight_locator& locator, const BodyPlaces::Result& result,
                               bluelight_location* out) {
  bluelight_location location = {
      .form = ToC(""), .elements = locator.elements.data(), .fault = ToC(result.fault)};
  if (result.found == nullptr) {
    const bluelight_result written = WriteSized(location, out);
    return written != BLUELIGHT_OK ? written
           : result.fault.empty()  ? BLUELIGHT_NOT_FOUND
                                   : BLUELIGHT_MALFORMED;
  }
  const PidfReader::Found& found = *result.found;
  location.form = ToC(found.place.form);
  location.timestamp = found.time ? found.time->time_since_epoch().count() : 0;
  if (const auto* position = std::get_if<Position>(&found.place.where)) {
    location.is_position = true;
    location.latitude = position->latitude;
    location.longitude = position->longitude;
    location.radius = found.uncertainty.radius;
    location.confidence = found.uncertainty.confidence;
  } else {
    for (std::string_view lines = std::get<CivicAddress>(found.place.where).lines();
         !lines.empty();)
      locator.elements[location.element_count++] = {ToC(TakeLine(lines)), ToC(TakeLine(lines))};
  }
  return WriteSized(location, out);
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_message_cell(const bluelight_message* message, size_t index,
                                        bluelight_cell* cell) {
  if (message == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  for (const HeaderId header : {HeaderId::kPAccessNetworkInfo, HeaderId::kCellularNetworkInfo}) {
    for (ValueReader<Token> reader(message->message, header); reader.Next();) {
      std::string_view parameters = reader.text();
      for (Parameter parameter; TakeParameter(parameters, parameter);) {
        if (Cell::IsCellParameter(parameter.name) && index-- == 0)
          return WriteCell(header, reader.text(), parameter, cell);
      }
    }
  }
  return BLUELIGHT_NOT_FOUND;
}

bluelight_locator* bluelight_locator_new() {
  bluelight_locator* locator = nullptr;
  std::ignore = Guarded([&] {
    locator = std::make_unique<bluelight_locator>().release();
    return BLUELIGHT_OK;
  });
  return locator;
}

void bluelight_locator_free(bluelight_locator* locator) { delete locator; }

bluelight_result bluelight_message_location(bluelight_locator* locator,
                                            const bluelight_message* message, size_t index,
                                            bluelight_location* location) {
  if (locator == nullptr || message == nullptr || !message->is_complete())
    return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    return WriteLocation(*locator, locator->places.InMessage(message->message, index), location);
  });
}

bluelight_result bluelight_location_parse(bluelight_locator* locator, bluelight_text document,
                                          size_t index, bluelight_location* location) {
  if (locator == nullptr || !IsValid(document)) return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    return WriteLocation(*locator, locator->places.InDocument(FromC(document), index), location);
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
