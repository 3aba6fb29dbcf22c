// Multipart bodies, and the XML in them. The first line is the Content-Type.

#include <memory>
#include <string>
#include <utility>

#include "fuzz/property.h"
#include "parser/multipart.h"
#include "rules/base/lines.h"
#include "rules/ims/dialog_info.h"
#include "rules/location/geolocation.h"
#include "rules/location/lost.h"
#include "rules/location/pidf.h"
#include "rules/location/service_boundary.h"

namespace bluelight {
namespace {

struct Readers {
  XmlReader xml;
  PidfReader pidf;
  LostReader lost;
  ServiceBoundaryReader boundary;
  Scratch scratch;
};

std::string PlacesIn(Readers& readers, std::string_view document) {
  std::string places;
  if (!readers.pidf.Read(readers.xml, document).empty()) return places;
  Require(!readers.pidf.places().empty(), "a good document gives a place", document);
  for (const PidfReader::Found& found : readers.pidf.places()) {
    const auto* position = std::get_if<Position>(&found.place.where);
    Require(position == nullptr || position->plausible(), "a position is on the earth", document);
    Writer question = readers.scratch.NewWriter();
    WriteFindService(question, found.place, "sos");
    places += question.text();
  }
  return places;
}

class Silent final : public XmlHandler {
  void OnDocument() override {}
  void OnStart(const XmlName& /*name*/, XmlAttributes /*attributes*/, size_t /*depth*/) override {}
  void OnEnd(const XmlName& /*name*/, std::string_view /*text*/, size_t /*depth*/) override {}
};

void CheckDocument(std::string_view document) {
  static const auto kReaders = std::make_unique<Readers>();
  Readers& readers = *kReaders;
  Silent silent;
  const std::string places = PlacesIn(readers, document);
  Require(places.empty() || readers.xml.Read(places, silent).empty(), "what we ask LoST is XML",
          places);
  if (Writer out = readers.scratch.NewWriter(); CopyPidf(readers.xml, document, out)) {
    const std::string copy(out.text());
    Require(readers.xml.Read(copy, silent).empty(), "a copy of a location is XML", copy);
  }
  for (std::string_view uris = readers.lost.Read(readers.xml, document).mapping.uris;
       !uris.empty();) {
    const std::string_view text = TakeLine(uris);
    Uri uri;
    Require(Parse(text, uri), "LoST gives URIs", text);
  }
  std::array<Position, 64> room;
  const size_t vertices = readers.boundary.ReadRings(readers.xml, document, room);
  Require(!IsWithin({91, 0}, std::span(room).first(vertices)), "a boundary is on the earth",
          document);
  static_cast<void>(ReadDialogInfo(readers.xml, document, "call"));
}

}  // namespace

void Fuzz(std::string_view input) {
  const std::string_view type = TakeLine(input);
  size_t parts = 0;
  const char* last_end = input.begin();
  for (BodyReader reader(type, input); reader.Next();) {
    const BodyPart& part = reader.part();
    Require(IsWithin(part.content, input) && IsWithin(part.headers, input) &&
                part.depth <= BodyReader::kMaxDepth,
            "a part is a view of its body");
    if (part.content.empty()) continue;
    Require(part.content.begin() >= std::exchange(last_end, part.content.end()),
            "parts do not overlap");
    Require(IsWithin(PartHeader(part, "Content-Disposition"), input),
            "a header is a view of its part");
    if (++parts <= 4) CheckDocument(Exact(part.content).text());
  }
}

}  // namespace bluelight
