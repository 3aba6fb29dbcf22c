#include <iostream>

#include "parser/multipart.h"
#include "tools/cli/input.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

namespace bluelight {
namespace {

std::string Unfolded(std::string_view value) {
  std::string text;
  for (size_t fold = 0; (fold = value.find("\r\n")) != std::string_view::npos;) {
    text += std::string(Trim(value.substr(0, fold))) + " ";
    value = Trim(value.substr(fold));
  }
  return text + std::string(value);
}

std::string NameOf(const Message& message, const Field& field) {
  return std::string(field.id == HeaderId::kOther ? ExpandCompactName(message.Name(field))
                                                  : HeaderName(field.id));
}

std::string TypeOf(const BodyPart& part) {
  return part.type.type.empty()
             ? ""
             : std::string(part.type.type) + "/" + std::string(part.type.subtype);
}

Json Fields(const Uri& uri) {
  const std::string_view scheme = uri.text.substr(0, uri.text.find(':'));
  return {{"text", uri.text},
          {"scheme", scheme},
          {"user", uri.user},
          {"host", uri.host},
          {"port", uri.port != 0 ? Json(uri.port) : Json()},
          {"parameters", uri.parameters}};
}

Json Fields(const Address& address) {
  return {{"display_name", Unfolded(StripQuotes(address.display_name))},
          {"uri", Fields(address.uri)},
          {"tag", address.tag}};
}

Json Fields(const Via& via) {
  return {{"transport", via.transport},
          {"host", via.host},
          {"port", via.port != 0 ? Json(via.port) : Json()},
          {"branch", via.branch}};
}

Json Fields(const CSeq& cseq) { return {{"number", cseq.number}, {"method", cseq.method}}; }

template <typename T>
Json AllValues(const Message& message, HeaderId id) {
  Json values = Json::array();
  for (ValueReader<T> reader(message, id); reader.Next();) values.push_back(Fields(reader.value()));
  return values;
}

// The message has passed `CheckMessage`.
Json Fields(const Message& message) {
  const StartLine& start = message.start();
  Json fields =
      message.is_request()
          ? Json{{"kind", "request"}, {"method", start.method_name}, {"uri", Fields(start.uri)}}
          : Json{{"kind", "response"}, {"status", start.status}, {"reason", start.reason}};
  fields["call_id"] = message.Value(HeaderId::kCallId);
  fields["cseq"] = AllValues<CSeq>(message, HeaderId::kCSeq)[0];
  fields["from"] = AllValues<Address>(message, HeaderId::kFrom)[0];
  fields["to"] = AllValues<Address>(message, HeaderId::kTo)[0];
  fields["via"] = AllValues<Via>(message, HeaderId::kVia);
  fields["route"] = AllValues<Address>(message, HeaderId::kRoute);
  for (const Field& field : message.fields()) {
    fields["headers"].push_back(
        {{"name", NameOf(message, field)}, {"value", Unfolded(message.Value(field))}});
  }
  fields["body"] = {{"size", message.body().size()}, {"parts", Json::array()}};
  for (BodyReader reader(message); reader.Next();) {
    const BodyPart& part = reader.part();
    fields["body"]["parts"].push_back(
        {{"type", TypeOf(part)}, {"content_id", part.content_id}, {"size", part.content.size()}});
  }
  return fields;
}

void Print(const std::string& path, const Message& message) {
  const StartLine& start = message.start();
  std::cout << Printable(path) << ": ";
  if (message.is_request()) {
    std::cout << "request " << start.method_name << " " << Printable(start.target) << "\n";
  } else {
    std::cout << "response " << start.status << " " << Printable(start.reason) << "\n";
  }
  for (const Field& field : message.fields()) {
    std::cout << "  " << NameOf(message, field) << ": " << Printable(Unfolded(message.Value(field)))
              << "\n";
  }
  if (!message.body().empty()) std::cout << "  body: " << message.body().size() << " bytes\n";
  for (BodyReader reader(message); reader.Next();) {
    const BodyPart& part = reader.part();
    std::cout << "    " << (part.type.type.empty() ? "no type" : TypeOf(part)) << ", "
              << part.content.size() << " bytes";
    if (!part.content_id.empty()) std::cout << ", Content-ID " << Printable(part.content_id);
    std::cout << "\n";
  }
}

}  // namespace

ExitCode ParseCommand(const ParseOptions& options) {
  ExitCode result = kFine;
  Json reports = Json::array();
  for (const std::string& path : options.messages) {
    const SavedMessage saved(path);
    const ParseError error = CheckMessage(saved.message());
    const bool valid = saved.read_error().empty() && !error;
    if (!valid) result = kBadInput;
    if (options.json) {
      Json report = {{"file", path}, {"valid", valid}};
      report.update(valid ? Fields(saved.message()) : Json{{"fault", ToJson(saved.Locate(error))}});
      reports.push_back(report);
    } else if (valid) {
      Print(path, saved.message());
    } else {
      std::cerr << Printable(saved.Locate(error).ToString()) << "\n";
    }
  }
  if (options.json) std::cout << JsonText({{"messages", reports}}) << "\n";
  return result;
}

}  // namespace bluelight
