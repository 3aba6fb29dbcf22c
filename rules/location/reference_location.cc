#include "rules/location/reference_location.h"

#include "rules/config/cell.h"
#include "rules/config/place_keys.h"

namespace bluelight {
namespace {

bool HasLocation(const Message& request) {
  for (const HeaderId id : {HeaderId::kPAccessNetworkInfo, HeaderId::kCellularNetworkInfo}) {
    for (ValueReader<Token> access(request, id); access.Next();) {
      std::string_view parameters = access.text();
      for (Parameter parameter; TakeParameter(parameters, parameter);) {
        if (Cell::IsCellParameter(parameter.name) || PlaceKey::OfLine(parameter.name, {}))
          return true;
      }
    }
  }
  return request.Find(HeaderId::kGeolocation) != nullptr;
}

}  // namespace

const Subscriber* FindFixedLine(const Config& config, const Message& request) {
  const Subscriber* subscriber =
      config.scscf ? config.scscf->subscribers.FindAsserted(request) : nullptr;
  return subscriber != nullptr && !subscriber->location.empty() ? subscriber : nullptr;
}

void AddReferenceLocation(const Context& context, Editor& editor) {
  const Message& request = editor.message();
  const Subscriber* subscriber = FindFixedLine(*context.config, request);
  if (subscriber == nullptr || HasLocation(request)) return;
  if (ValueReader<Token> access(request, HeaderId::kPAccessNetworkInfo);
      access.Next() && access.well_formed()) {
    editor.InsertAfter(access.text(), ";location-info=", Quoted{subscriber->location});
  } else {
    editor.AddHeader(HeaderId::kPAccessNetworkInfo, subscriber->access,
                     ";location-info=", Quoted{subscriber->location});
  }
  context.Step("5.11.2 step 5a", "the reference location goes into P-Access-Network-Info");
}

}  // namespace bluelight
