#include "rules/roles/ecscf/redirection.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/base/numbers.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// A value that is malformed may be so only in what it embeds, such as brackets left unescaped.
RedirectContact ReadContact(const ValueReader<Address>& reader) {
  std::string_view uri = reader.value().uri.text;
  std::string_view parameters = reader.value().parameters;
  size_t question = uri.size() - reader.value().uri.headers.size();
  if (!reader.well_formed()) {
    const AddressParts parts = SplitAddress(reader.text(), Brackets::kOutermost);
    uri = parts.uri;
    parameters = parts.parameters;
    question = std::min(uri.find('?'), uri.size());
  }
  const std::optional<Parameter> q = FindParameter(parameters, "q");
  const double preference = std::clamp(q ? ParseReal(q->value).value_or(1) : 1, 0.0, 1.0);
  return {uri.substr(0, question), uri.substr(std::min(question + 1, uri.size())),
          static_cast<unsigned>(std::lround(preference * 1000))};
}

}  // namespace

RedirectContacts ReadRedirectContacts(const Message& redirection) {
  RedirectContacts contacts;
  for (ValueReader<Address> reader(redirection, HeaderId::kContact); reader.Next();) {
    const RedirectContact contact = ReadContact(reader);
    contacts.insert(std::ranges::upper_bound(contacts, contact.preference, std::greater(),
                                             &RedirectContact::preference),
                    contact);
    if (contacts.size() > kMaxRedirectContacts) contacts.pop_back();
  }
  return contacts;
}

std::optional<std::string_view> EmbeddedHeaders::TakeNext(std::string_view& rest,
                                                          std::string_view name) {
  while (!rest.empty()) {
    const std::string_view header = rest.substr(0, rest.find('&'));
    rest.remove_prefix(std::min(header.size() + 1, rest.size()));
    const size_t equals = header.find('=');
    if (equals != std::string_view::npos &&
        UnescapedEqualsIgnoreCase(header.substr(0, equals), name))
      return header.substr(equals + 1);
  }
  return std::nullopt;
}

std::string_view EmbeddedHeaders::First(std::string_view name) {
  std::string_view rest = escaped_;
  const size_t start = decoded_.size();
  for (std::string_view value = TakeNext(rest, name).value_or(""); !value.empty();) {
    const char c = TakeUnescaped(value);
    decoded_.Add(Verbatim{{&c, 1}});
  }
  return decoded_.overflowed() ? std::string_view() : decoded_.text().substr(start);
}

std::string_view EmbeddedHeaders::List(HeaderId id, const Message* also) {
  const size_t start = decoded_.size();
  const auto separate = [&] { decoded_.Add(Verbatim{decoded_.size() == start ? "" : ","}); };
  std::string_view rest = escaped_;
  while (std::optional<std::string_view> value = TakeNext(rest, HeaderName(id))) {
    separate();
    while (!value->empty()) {
      const char c = TakeUnescaped(*value);
      if (c == '\r' || c == '\n') break;
      decoded_.Add(Verbatim{{&c, 1}});
    }
  }
  for (const Field* field = also != nullptr ? also->Find(id) : nullptr; field != nullptr;
       field = also->Next(*field)) {
    separate();
    decoded_.Add(also->Value(*field));
  }
  return decoded_.overflowed() ? std::string_view() : decoded_.text().substr(start);
}

}  // namespace bluelight
