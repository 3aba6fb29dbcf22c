// Reading, editing and making messages through the installed interface. The input is a message, and
// then steps such as "@@ set_parameter Contact 0 expires" with their text on the next line.

#include <bluelight/message.hpp>
#include <cstring>
#include <functional>

#include "fuzz/property.h"
#include "fuzz/steps.h"
#include "parser/text.h"

namespace bluelight {
namespace {

using Texts = std::vector<std::string>;

std::string OnOneLine(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, [](char c) { return c == '\r' || c == '\n'; }, ' ');
  return line;
}

std::string AsValue(std::string_view text) { return OnOneLine(Trim(text)); }

Texts ValuesOf(const Message& message, const char* name) {
  Texts values;
  while (const auto value = message.Value(name, values.size())) values.emplace_back(*value);
  return values;
}

Texts PartsOf(const Message& message) {
  Texts parts;
  while (const auto part = message.Part(parts.size())) parts.emplace_back(View(part->content));
  return parts;
}

// The values of all lines but those of one header, or with null of those that describe the body.
Texts OtherLines(const Message& message, const char* name) {
  Texts lines;
  size_t own = 0;
  bluelight_text line{};
  bluelight_text value{};
  for (size_t at = 0; bluelight_message_line(message.get(), at, &line, &value) == BLUELIGHT_OK;
       ++at) {
    const bool is_own = name != nullptr
                            ? message.Header(name, own).value_or("").data() == value.data
                            : line.size == 1 || StartsWithIgnoreCase(View(line), "Content-");
    own += is_own ? 1 : 0;
    if (!is_own) lines.emplace_back(View(value));
  }
  return lines;
}

void ReadEverything(const Message& message, const char* name, size_t index) {
  const bluelight_message* own = message.get();
  bluelight_text text{};
  bluelight_text key{};
  uint32_t number = 0;
  bluelight_uri uri = {.size = sizeof uri};
  bluelight_via via = {.size = sizeof via};
  bluelight_address address = {.size = sizeof address};
  bluelight_message_request_uri(own, &uri);
  if (bluelight_message_header(own, name, 0, &text) == BLUELIGHT_OK)
    bluelight_uri_header(text, "a", &text);
  bluelight_message_call_id(own, &text);
  bluelight_message_cseq(own, &number, &text);
  bluelight_message_number(own, name, &number);
  if (bluelight_message_via(own, index, &via) == BLUELIGHT_OK)
    Require(IsWithin(View(via.host), message.Value(BLUELIGHT_VIA, index).value_or("")),
            "a Via is that value of its header");
  if (bluelight_message_address(own, name, index, &address) == BLUELIGHT_OK)
    Require(bluelight_uri_parse(address.uri, &uri) == BLUELIGHT_OK, "an address has a URI",
            View(address.uri));
  if (bluelight_message_parameters(own, name, index, &text) != BLUELIGHT_OK) return;
  for (bluelight_text value{}; bluelight_parameter_next(&text, &key, &value) == BLUELIGHT_OK;)
    Require(Decoded(View(value), index % 8).size() <= value.size, "decoding makes no text longer");
}

// One step, and how to tell from the message before and after it that it has been made.
class Edit {
 public:
  Edit(ScriptStep& step, const Message& before, const Message& after)
      : verb_(step.verb()),
        own_name_(step.Word()),
        index_(step.Number()),
        word_(step.Word()),
        bytes_(step.bytes()),
        before_(before),
        after_(after) {
    own_name_.resize(std::strlen(own_name_.c_str()));
    word_.resize(std::strlen(word_.c_str()));
    name_ = own_name_.c_str();
    for (const char* constant : bluelight_header_names) {
      if (own_name_ == constant) name_ = constant;
    }
    ReadEverything(before, name_, index_);
  }

  bluelight_result Make(bluelight_message* message) {
    for (const auto kind :
         {&Edit::OfValue, &Edit::OfParameter, &Edit::OfUri, &Edit::OfBody, &Edit::OfStartLine}) {
      if (const std::optional<bluelight_result> result = (this->*kind)(message)) return *result;
    }
    return BLUELIGHT_NOT_FOUND;
  }

  void Check(std::string_view written) const {
    Require(shows_(), "the message shows its edit", written);
    Require(OtherLines(before_, edits_body_ ? nullptr : name_) ==
                    OtherLines(after_, edits_body_ ? nullptr : name_) &&
                (edits_body_ || before_.body() == after_.body()),
            "an edit leaves the rest alone", written);
  }

 private:
  using Outcome = std::optional<bluelight_result>;

  [[nodiscard]] std::string_view text() const { return bytes_.text(); }

  // Whether `now` is `old` with the step's change.
  [[nodiscard]] bool IsChanged(Texts old, const Texts& now, const std::string& added) const {
    const auto place = [&] {
      return old.begin() + static_cast<ptrdiff_t>(std::min(index_, old.size()));
    };
    if (!verb_.starts_with("insert")) {
      if (index_ >= old.size()) return false;
      old.erase(place());
    }
    if (!verb_.starts_with("remove")) old.insert(place(), added);
    return old == now;
  }

  Outcome OfValue(bluelight_message* message) {
    shows_ = [this] {
      return IsChanged(ValuesOf(before_, name_), ValuesOf(after_, name_), AsValue(text()));
    };
    if (verb_ == "insert_value")
      return bluelight_message_insert_value(message, name_, index_, Text(text()));
    if (verb_ == "replace_value")
      return bluelight_message_replace_value(message, name_, index_, Text(text()));
    if (verb_ == "remove_value") return bluelight_message_remove_value(message, name_, index_);
    shows_ = [this] {
      return after_.Header(name_)->starts_with(std::to_string(static_cast<uint32_t>(index_))) &&
             !after_.Header(name_, 1);
    };
    if (verb_ == "set_number") return bluelight_message_set_number(message, name_, index_);
    shows_ = [this] { return ValuesOf(after_, name_).size() <= ValuesOf(before_, name_).size(); };
    if (verb_ == "remove_header") return bluelight_message_remove_header(message, name_);
    shows_ = [this] {
      size_t line = 0;
      while (after_.Header(name_, line).value_or(AsValue(text())) != AsValue(text())) ++line;
      return after_.Header(name_, line).has_value();
    };
    if (verb_ == "add_header")
      return bluelight_message_add_header(message, name_, Text(text()), index_ != 0);
    return std::nullopt;
  }

  Outcome OfParameter(bluelight_message* message) {
    shows_ = [this] {
      const auto value = after_.Parameter(name_, index_, word_.c_str());
      const auto plain = [](std::string_view some) {
        std::string letters(some);
        std::erase_if(letters, [](char c) { return static_cast<uint8_t>(c) <= ' ' || c == 0x7F; });
        return letters;
      };
      return ValuesOf(before_, name_).size() == ValuesOf(after_, name_).size() &&
             (verb_ == "set_parameter" ? value && (*value == OnOneLine(text()) ||
                                                   plain(Decoded(*value)) == plain(text()))
                                       : !value);
    };
    if (verb_ == "set_parameter")
      return bluelight_message_set_parameter(message, name_, index_, word_.c_str(), Text(text()));
    if (verb_ == "remove_parameter")
      return bluelight_message_remove_parameter(message, name_, index_, word_.c_str());
    return std::nullopt;
  }

  [[nodiscard]] bluelight_uri UriAfter() const {
    if (EqualsIgnoreCase(own_name_, "Via") || EqualsIgnoreCase(own_name_, "v")) {
      const bluelight_via via = after_.Via(index_).value();
      return {.host = via.host, .port = via.port};
    }
    return ParseUri(own_name_ == BLUELIGHT_REQUEST_URI ? after_.uri() : View(AddressAfter().uri));
  }
  [[nodiscard]] bluelight_address AddressAfter() const {
    return after_.Address(name_, index_).value();
  }
  [[nodiscard]] bool IsText(bluelight_text escaped) const {
    return Decoded(View(escaped), BLUELIGHT_UNESCAPE) == Decoded(text(), BLUELIGHT_UNESCAPE);
  }

  Outcome OfUri(bluelight_message* message) {
    const unsigned part = ParseDecimal(word_).value_or(0);
    shows_ = [this, part] {
      if (part == BLUELIGHT_URI_NUMBER)
        return Decoded(View(UriAfter().user), BLUELIGHT_UNESCAPE)
            .starts_with(Decoded(text(), BLUELIGHT_UNESCAPE));
      const bluelight_uri uri = UriAfter();
      if (part == BLUELIGHT_URI_HOST)
        return View(uri.host) == text() || View(uri.host) == "[" + std::string(text()) + "]";
      if (part == BLUELIGHT_URI_PORT) return uri.port == ParseDecimal(text()).value_or(0);
      if (part == BLUELIGHT_URI_HEADERS)
        return View(uri.headers).ends_with(text()) || text() == "?";
      if (part == BLUELIGHT_DISPLAY_NAME)
        return Decoded(View(AddressAfter().display_name)).size() == text().size();
      return IsText(part == BLUELIGHT_URI_WHOLE    ? uri.text
                    : part == BLUELIGHT_URI_SCHEME ? uri.scheme
                                                   : uri.user);
    };
    if (verb_ == "set_uri_part")
      return bluelight_message_set_uri_part(message, name_, index_, part, Text(text()));
    shows_ = [this] {
      const bluelight_uri uri = UriAfter();
      auto value = ParameterIn(uri.parameters, word_.c_str());
      if (const size_t own = View(uri.user).find(';');
          !value && verb_ == "set_uri_parameter" && own != std::string_view::npos)
        value = ParameterIn(Text(View(uri.user).substr(own)), word_.c_str());
      return verb_ == "set_uri_parameter" ? value && IsText(Text(*value)) : !value;
    };
    if (verb_ == "set_uri_parameter")
      return bluelight_message_set_uri_parameter(message, name_, index_, word_.c_str(),
                                                 Text(text()));
    if (verb_ == "remove_uri_parameter")
      return bluelight_message_remove_uri_parameter(message, name_, index_, word_.c_str());
    return std::nullopt;
  }

  Outcome OfBody(bluelight_message* message) {
    edits_body_ = true;
    const bluelight_part part = {.size = sizeof part,
                                 .content = Text(text()),
                                 .content_type = Text(own_name_),
                                 .content_id = Text(word_)};
    shows_ = [this] { return IsChanged(PartsOf(before_), PartsOf(after_), std::string(text())); };
    if (verb_ == "insert_part") return bluelight_message_insert_part(message, index_, &part);
    if (verb_ == "replace_part") return bluelight_message_replace_part(message, index_, &part);
    if (verb_ == "remove_part") return bluelight_message_remove_part(message, index_);
    shows_ = [this] { return after_.body() == text(); };
    if (verb_ == "set_body")
      return bluelight_message_set_body(message, part.content_type, part.content);
    edits_body_ = false;
    return std::nullopt;
  }

  Outcome OfStartLine(bluelight_message* message) {
    shows_ = [this] { return after_.uri() == text() && after_.method() == before_.method(); };
    if (verb_ == "set_uri") return bluelight_message_set_uri(message, Text(text()));
    shows_ = [this] { return after_.method() == text() && after_.uri() == before_.uri(); };
    if (verb_ == "set_method") return bluelight_message_set_method(message, Text(text()));
    shows_ = [this] {
      return after_.status() == static_cast<unsigned>(index_) &&
             (text().empty() || after_.reason() == OnOneLine(text()));
    };
    if (verb_ == "set_status") return bluelight_message_set_status(message, index_, Text(text()));
    return std::nullopt;
  }

  std::string_view verb_;
  std::string own_name_;
  size_t index_;
  std::string word_;
  Exact bytes_;
  const char* name_ = nullptr;
  const Message& before_;
  const Message& after_;
  std::function<bool()> shows_;
  bool edits_body_ = false;
};

void ParseWritten(Message& message, const std::string& bytes) {
  size_t used = 0;
  Require(message.Parse(bytes, bytes.size() > UINT16_MAX, &used) == BLUELIGHT_OK &&
              used == bytes.size(),
          "what it writes parses again", bytes);
}

// `request` has edits, which `sent` shows.
void MakeRelated(ScriptStep& step, const Message& request, const Message& sent) {
  static Message made;
  static Message response;
  static Message again;
  const Exact bytes(step.bytes());
  const std::string_view word = step.Word();
  const auto status = static_cast<unsigned>(step.Number());
  bluelight_result result = BLUELIGHT_OK;
  if (step.verb() == "make_response") {
    result = bluelight_message_make_response(made.get(), request.get(), status, Text(bytes.text()),
                                             Text(word));
    Require(result != BLUELIGHT_OK ||
                (made.status() == status &&
                 ValuesOf(made, BLUELIGHT_VIA) == ValuesOf(request, BLUELIGHT_VIA)),
            "a response has its request's Vias");
  } else {
    static_cast<void>(response.Parse(bytes.text()));
    result = step.verb() == "make_cancel" ? bluelight_message_make_cancel(made.get(), request.get())
                                          : bluelight_message_make_ack(made.get(), request.get(),
                                                                       response.get(), Text(word));
    Require(
        result != BLUELIGHT_OK || made.Header(BLUELIGHT_CALL_ID) == sent.Header(BLUELIGHT_CALL_ID),
        "a CANCEL or an ACK follows its INVITE as that was sent");
  }
  if (result == BLUELIGHT_OK) ParseWritten(again, made.Write());
}

}  // namespace

void Fuzz(std::string_view input) {
  static Message message;
  static Message before;
  static Message after;
  const Exact original(input.substr(0, input.find(kStepMark)));
  const bool has_parsed = message.Parse(original.text()) == BLUELIGHT_OK;
  std::string old = has_parsed ? message.Write() : "";
  size_t steps = 0;
  for (ScriptStep step : StepsOf(input)) {
    if (++steps > 12) break;
    if (has_parsed) ParseWritten(before, old);
    if (step.verb().starts_with("make_")) MakeRelated(step, message, before);
    if (!has_parsed) ReadEverything(message, BLUELIGHT_ROUTE, steps - 1);
    if (!has_parsed || step.verb().starts_with("make_")) continue;
    if (step.verb() == "commit") message.Commit();
    Edit edit(step, before, after);
    const bluelight_result result = edit.Make(message.get());
    std::string written = message.Write();
    if (result == BLUELIGHT_OK) {
      ParseWritten(after, written);
      edit.Check(written);
    } else {
      Require(written == old, "an edit that fails changes nothing", written);
    }
    old = std::move(written);
  }
}

}  // namespace bluelight
