// message.h for C++17 and later. That header says what each function does. What is absent is an
// empty optional or false, and any other failure is an exception that names its cause.
//
//   bluelight::Message message;
//   if (message.Parse(datagram) == BLUELIGHT_OK && message.RemoveValue(BLUELIGHT_ROUTE))
//   Send(message.Write());

#ifndef BLUELIGHT_MESSAGE_HPP_
#define BLUELIGHT_MESSAGE_HPP_

#include <bluelight/message.h>

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

// The inner name keeps these apart from the library's own classes when it is linked statically.
namespace bluelight {  // NOLINT(modernize-concat-nested-namespaces): that needs C++20.
inline namespace v1 {

class Error : public std::runtime_error {
 public:
  Error(bluelight_result its_result, const std::string& text)
      : std::runtime_error(text.empty() ? bluelight_result_text(its_result) : text),
        result(its_result) {}

  bluelight_result result;
};

inline std::string_view View(bluelight_text text) { return {text.data, text.size}; }
inline bluelight_text Text(std::string_view view) { return {view.data(), view.size()}; }

namespace detail {

// False for BLUELIGHT_NOT_FOUND.
inline bool Require(bluelight_result result, std::string_view cause = {}) {
  if (result != BLUELIGHT_OK && result != BLUELIGHT_NOT_FOUND)
    throw Error(result, std::string(cause));
  return result == BLUELIGHT_OK;
}

// Calls a function whose last argument gets a struct that begins with its size.
template <typename T, typename Function, typename... Arguments>
std::optional<T> GetSized(Function function, Arguments... arguments) {
  T found{};
  found.size = sizeof found;
  return Require(function(arguments..., &found)) ? std::optional(found) : std::nullopt;
}

template <typename Function, typename... Arguments>
std::optional<std::string_view> GetText(Function function, Arguments... arguments) {
  bluelight_text found{};
  return Require(function(arguments..., &found)) ? std::optional(View(found)) : std::nullopt;
}

template <typename T>
using Owner = std::unique_ptr<T, void (*)(T*)>;

}  // namespace detail

inline bluelight_uri ParseUri(std::string_view text) {
  return *detail::GetSized<bluelight_uri>(bluelight_uri_parse, Text(text));
}

inline std::optional<std::string_view> ParameterIn(bluelight_text parameters, const char* name) {
  return detail::GetText(bluelight_parameter_find, parameters, name);
}

inline std::optional<std::string_view> UriHeader(bluelight_text headers, const char* name) {
  return detail::GetText(bluelight_uri_header, headers, name);
}

inline std::string Decoded(std::string_view text,
                           unsigned how = BLUELIGHT_UNFOLD | BLUELIGHT_UNQUOTE) {
  std::string decoded(text.size(), '\0');
  size_t size = 0;
  detail::Require(bluelight_text_decode(Text(text), how, decoded.data(), decoded.size(), &size));
  decoded.resize(size);
  return decoded;
}

class Message {
 public:
  struct Sequence {
    uint32_t number;
    std::string_view method;
  };

  Message() : message_(bluelight_message_new(), bluelight_message_free) {
    if (!message_) throw std::bad_alloc();
  }
  // One that stays its owner's.
  explicit Message(bluelight_message& borrowed) : message_(&borrowed, [](bluelight_message*) {}) {}

  // BLUELIGHT_OK, BLUELIGHT_INCOMPLETE or BLUELIGHT_MALFORMED. `bytes` must outlast what is read
  // from it.
  [[nodiscard]] bluelight_result Parse(std::string_view bytes, bool from_stream = false,
                                       size_t* used = nullptr) {
    return bluelight_message_parse(get(), Text(bytes), from_stream, used);
  }
  [[nodiscard]] bool Check() { return bluelight_message_check(message_.get()) == BLUELIGHT_OK; }
  [[nodiscard]] std::string_view fault() const {
    return View(bluelight_message_fault(get(), nullptr));
  }

  [[nodiscard]] std::string_view method() const { return View(bluelight_message_method(get())); }
  [[nodiscard]] std::string_view uri() const { return View(bluelight_message_uri(get())); }
  [[nodiscard]] unsigned status() const { return bluelight_message_status(get()); }
  [[nodiscard]] std::string_view body() const { return View(bluelight_message_body(get())); }
  [[nodiscard]] std::string_view reason() const { return View(bluelight_message_reason(get())); }
  [[nodiscard]] std::optional<std::string_view> Header(const char* name, size_t index = 0) const {
    return detail::GetText(bluelight_message_header, get(), name, index);
  }
  [[nodiscard]] std::optional<std::string_view> Value(const char* name, size_t index = 0) const {
    return detail::GetText(bluelight_message_value, get(), name, index);
  }
  [[nodiscard]] std::optional<std::string_view> Parameter(const char* name, size_t index,
                                                          const char* parameter) const {
    const auto all = detail::GetText(bluelight_message_parameters, get(), name, index);
    return all ? ParameterIn(Text(*all), parameter) : std::nullopt;
  }
  [[nodiscard]] std::optional<bluelight_part> Part(size_t index = 0) const {
    return detail::GetSized<bluelight_part>(bluelight_message_part, get(), index);
  }

  // These throw if what they read is malformed.
  [[nodiscard]] std::optional<bluelight_uri> RequestUri() const {
    return detail::GetSized<bluelight_uri>(bluelight_message_request_uri, get());
  }
  [[nodiscard]] std::optional<bluelight_address> Address(const char* name, size_t index = 0) const {
    return detail::GetSized<bluelight_address>(bluelight_message_address, get(), name, index);
  }
  [[nodiscard]] std::optional<bluelight_via> Via(size_t index = 0) const {
    return detail::GetSized<bluelight_via>(bluelight_message_via, get(), index);
  }
  [[nodiscard]] std::optional<std::string_view> CallId() const {
    return detail::GetText(bluelight_message_call_id, get());
  }
  [[nodiscard]] std::optional<Sequence> CSeq() const {
    uint32_t number = 0;
    const auto its_method = detail::GetText(bluelight_message_cseq, get(), &number);
    return its_method ? std::optional(Sequence{number, *its_method}) : std::nullopt;
  }
  [[nodiscard]] std::optional<uint32_t> Number(const char* name) const {
    uint32_t number = 0;
    return detail::Require(bluelight_message_number(get(), name, &number)) ? std::optional(number)
                                                                           : std::nullopt;
  }

  void SetUri(std::string_view uri) { Done(bluelight_message_set_uri(get(), Text(uri))); }
  void SetMethod(std::string_view name) { Done(bluelight_message_set_method(get(), Text(name))); }
  void SetStatus(unsigned code, std::string_view phrase = {}) {
    Done(bluelight_message_set_status(get(), code, Text(phrase)));
  }
  void AddHeader(const char* name, std::string_view value, bool first = false) {
    Done(bluelight_message_add_header(get(), name, Text(value), first));
  }
  void RemoveHeader(const char* name) { Done(bluelight_message_remove_header(get(), name)); }
  void SetNumber(const char* name, uint32_t number) {
    Done(bluelight_message_set_number(get(), name, number));
  }
  void InsertValue(const char* name, size_t index, std::string_view value) {
    Done(bluelight_message_insert_value(get(), name, index, Text(value)));
  }
  void SetBody(std::string_view type, std::string_view body) {
    Done(bluelight_message_set_body(get(), Text(type), Text(body)));
  }
  // `part.size` is set here, as in `ReplacePart`.
  void InsertPart(size_t index, bluelight_part part) {
    part.size = sizeof part;
    Done(bluelight_message_insert_part(get(), index, &part));
  }

  // These return whether there was something to edit.
  bool ReplaceValue(const char* name, size_t index, std::string_view value) {
    return Done(bluelight_message_replace_value(get(), name, index, Text(value)));
  }
  bool RemoveValue(const char* name, size_t index = 0) {
    return Done(bluelight_message_remove_value(get(), name, index));
  }
  bool SetParameter(const char* name, size_t index, const char* parameter,
                    std::string_view value = {}) {
    return Done(bluelight_message_set_parameter(get(), name, index, parameter, Text(value)));
  }
  bool RemoveParameter(const char* name, size_t index, const char* parameter) {
    return Done(bluelight_message_remove_parameter(get(), name, index, parameter));
  }
  bool SetUriPart(const char* name, size_t index, unsigned part, std::string_view text) {
    return Done(bluelight_message_set_uri_part(get(), name, index, part, Text(text)));
  }
  bool SetUriParameter(const char* name, size_t index, const char* parameter,
                       std::string_view value = {}) {
    return Done(bluelight_message_set_uri_parameter(get(), name, index, parameter, Text(value)));
  }
  bool RemoveUriParameter(const char* name, size_t index, const char* parameter) {
    return Done(bluelight_message_remove_uri_parameter(get(), name, index, parameter));
  }
  bool ReplacePart(size_t index, bluelight_part part) {
    part.size = sizeof part;
    return Done(bluelight_message_replace_part(get(), index, &part));
  }
  bool RemovePart(size_t index) { return Done(bluelight_message_remove_part(get(), index)); }

  [[nodiscard]] std::string Write() {
    size_t size = 0;
    bluelight_message_write(get(), nullptr, 0, &size);
    std::string bytes(size, '\0');
    Done(bluelight_message_write(get(), bytes.data(), bytes.size(), &size));
    return bytes;
  }
  void Commit() { Done(bluelight_message_commit(get())); }
  void MakeResponse(const Message& request, unsigned code, std::string_view to_tag = {},
                    std::string_view phrase = {}) {
    Done(bluelight_message_make_response(get(), request.get(), code, Text(phrase), Text(to_tag)));
  }
  void MakeCancel(const Message& invite) {
    Done(bluelight_message_make_cancel(get(), invite.get()));
  }
  void MakeAck(const Message& invite, const Message& response, std::string_view branch = {}) {
    Done(bluelight_message_make_ack(get(), invite.get(), response.get(), Text(branch)));
  }

  [[nodiscard]] bluelight_message* get() { return message_.get(); }
  [[nodiscard]] const bluelight_message* get() const { return message_.get(); }

 private:
  // NOLINTNEXTLINE(modernize-use-nodiscard): most edits cannot give false.
  bool Done(bluelight_result result) const {
    return result == BLUELIGHT_OK || detail::Require(result, fault());
  }

  detail::Owner<bluelight_message> message_;
};

}  // namespace v1
}  // namespace bluelight

#endif  // BLUELIGHT_MESSAGE_HPP_
