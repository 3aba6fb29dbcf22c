#include "bench/rewrite.h"

#include <algorithm>
#include <memory>

#include "parser/message.h"

namespace bluelight {
namespace {

std::vector<std::string_view> RoutesOf(const Message& message) {
  std::vector<std::string_view> uris;
  for (ValueReader<Address> route(message, HeaderId::kRoute); route.Next();)
    uris.push_back(route.value().uri.text);
  return uris;
}

}  // namespace

const std::vector<std::string>& MixedRequests() {
  static const std::vector<std::string> requests = [] {
    std::vector<std::string> all = MixedCorpus();
    std::erase_if(all, [](const std::string& message) { return message.starts_with("SIP/"); });
    return all;
  }();
  return requests;
}

bool IsRewritten(std::string_view before, std::string_view after) {
  static const auto kOld = std::make_unique<Message>();
  static const auto kNew = std::make_unique<Message>();
  if (kOld->Scan(before) != ScanStatus::kComplete || kNew->Scan(after) != ScanStatus::kComplete)
    return false;
  std::vector<std::string_view> routes = RoutesOf(*kOld);
  if (!routes.empty()) routes.erase(routes.begin());
  ValueReader<Via> via(*kNew, HeaderId::kVia);
  const auto hops = [](const Message& message) {
    return ParseDecimal(message.Value(HeaderId::kMaxForwards)).value_or(0);
  };
  return RoutesOf(*kNew) == routes && via.Next() && via.text() == kAddedVia && via.Next() &&
         hops(*kNew) + 1 == hops(*kOld) && kNew->body() == kOld->body();
}

}  // namespace bluelight
