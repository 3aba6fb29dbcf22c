#include "parser/edit/uri_edits.h"

#include "parser/edit/value_edits.h"

namespace bluelight {
namespace {

constexpr EditResult kNoSuchUri =
    EditResult::Refused("the URI would be malformed, or lack that part");

constexpr std::string_view kInUser = "&=+$,;?/";

// Escapes that are there already stay, so that what was read can be written back.
std::string_view AddEscaping(Writer& out, std::string_view text, std::string_view also_allowed) {
  const size_t start = out.size();
  while (!text.empty()) {
    const char* begin = text.data();
    const char c = TakeUnescaped(text);
    const std::string_view taken(begin, text.data());
    if (taken.size() > 1 || also_allowed.find(c) != std::string_view::npos) {
      out.Add(taken);
    } else {
      out.Add(Escaped{taken});
    }
  }
  return out.text().substr(start);
}

std::string_view AddHost(Writer& out, std::string_view host) {
  const bool lacks_brackets = host.find(':') != std::string_view::npos && !host.starts_with('[');
  return lacks_brackets ? out.AddPiece("[", host, "]") : out.AddPiece(host);
}

bool IsPortOrEmpty(std::string_view text) {
  return text.empty() || ParseDecimal(text, UINT16_MAX).value_or(0) != 0;
}

// Each of the `Write` functions returns the new part as it is to be read back.

std::string_view WriteUser(Writer& out, const Uri& uri, std::string_view user,
                           std::string_view kept = {}) {
  const char* rest = uri.user.end();
  if (uri.is_sip() && user.empty()) rest = uri.host.data();  // The password goes too.
  out.Add(std::string_view(uri.text.data(), uri.user.data()));
  const bool is_opaque = !uri.is_sip() && uri.scheme != Scheme::kTel;
  const std::string_view written = AddEscaping(out, user, is_opaque ? "&=+$,;?/:@" : kInUser);
  out.Add(kept);
  if (uri.is_sip() && !user.empty() && uri.user.empty()) out.Add("@");
  out.Add(std::string_view(rest, uri.text.end()));
  return written;
}

std::string_view WriteHost(Writer& out, const Uri& uri, std::string_view host) {
  if (uri.is_sip()) {
    out.Add(std::string_view(uri.text.data(), uri.host.data()));
  } else {
    out.Add("sip:");
    AddEscaping(out, {uri.user.data(), uri.headers.data()}, kInUser);
    out.Add("@");
  }
  const std::string_view written = AddHost(out, host);
  out.Add(uri.is_sip() ? std::string_view(uri.host.end(), uri.headers.data()) : ";user=phone",
          uri.headers);
  return written;
}

// A number's own parameters stand in the user part of a SIP URI, and `user=phone` says so (RFC 3261
// 19.1.6). Between other schemes only the name changes.
bool WriteScheme(Writer& out, const Uri& uri, std::string_view scheme, Uri& result) {
  const size_t start = out.size();
  const bool to_tel = uri.is_sip() && EqualsIgnoreCase(scheme, "tel");
  out.Add(scheme, ":", to_tel ? uri.user : uri.text.substr(uri.text.find(':') + 1));
  return IsToken(scheme) && Parse(out.text().substr(start), result) &&
         (to_tel || result.user == uri.user);
}

// Writes the URI with that part changed. False unless it then reads back so.
bool WritePart(Writer& out, const Uri& uri, UriPart part, std::string_view text) {
  const size_t start = out.size();
  Uri result;
  const auto parses = [&] { return Parse(out.text().substr(start), result); };
  switch (part) {
    case UriPart::kWhole:
      out.Add(text);
      return parses();
    case UriPart::kScheme:
      return WriteScheme(out, uri, text, result);
    case UriPart::kUser:
      text = WriteUser(out, uri, text);
      return parses() && result.user == text;
    case UriPart::kNumber: {
      const std::string_view parameters =
          uri.user.substr(std::min(uri.user.find(';'), uri.user.size()));
      if (text.empty() || text.find(';') != std::string_view::npos) return false;
      WriteUser(out, uri, text, parameters);
      return parses() && (uri.is_sip() || uri.scheme == Scheme::kTel);
    }
    case UriPart::kHost:
      if (uri.is_sip() || uri.scheme == Scheme::kTel) text = WriteHost(out, uri, text);
      return parses() && result.host == text;
    case UriPart::kPort:
      if (!uri.is_sip() || !IsPortOrEmpty(text)) return false;
      out.Add(std::string_view(uri.text.data(), uri.host.end()),
              std::string_view(text.empty() ? "" : ":"), text, uri.parameters, uri.headers);
      return parses();
    case UriPart::kHeaders:
      if (text.starts_with('?')) text.remove_prefix(1);
      out.Add(std::string_view(uri.text.data(), uri.headers.data()),
              std::string_view(text.empty() ? "" : "?"), text);
      return parses() && result.headers.substr(result.headers.empty() ? 0 : 1) == text;
    case UriPart::kDisplayName:
      out.Add(uri.text);
      return true;
  }
  return false;
}

// Those that a telephone number has in the user part of a SIP URI. Without any, its end.
std::string_view ParametersOfNumber(const Uri& uri) {
  const bool is_number =
      uri.is_sip() &&
      EqualsIgnoreCase(FindParameter(uri.parameters, "user").value_or(Parameter()).value, "phone");
  return uri.user.substr(is_number ? std::min(uri.user.find(';'), uri.user.size())
                                   : uri.user.size());
}

// A Via has no URI, but it has a host and a port.
EditResult EditSentBy(MessageDraft& draft, const UriPlace& place, UriPart part,
                      std::string_view text) {
  const FoundValue old = FindValue(draft, *place.header, place.index);
  if (old.line == nullptr) return kNoSuchValue;
  Via via;
  if (!Parse(old.text, via)) return kMalformedValue;
  const bool is_host = part == UriPart::kHost;
  if (!is_host && (part != UriPart::kPort || !IsPortOrEmpty(text)))
    return EditResult::Refused("of a Via only the host and the port can be set so");
  Writer out = draft.NewWriter();
  out.Add(std::string_view(old.text.data(), via.host.data()));
  const std::string_view host = AddHost(out, is_host ? text : via.host);
  if (is_host) out.Add(std::string_view(via.host.end(), via.parameters.data()));
  if (!is_host && !text.empty()) out.Add(":", text);
  out.Add(via.parameters);
  if (!out.overflowed() && (!Parse(out.text(), via) || via.host != host))
    return EditResult::Refused("the text is no host");
  return PutValue(draft, *place.header, old, out);
}

template <typename Write>
EditResult EditTarget(MessageDraft& draft, bool needs_old, Write write) {
  if (!draft.is_request()) return EditResult::Refused("a response has no Request-URI");
  Uri uri;
  if (needs_old && !Parse(draft.target(), uri)) return kMalformedValue;
  Writer out = draft.NewWriter();
  const EditResult result = write(out, uri);
  if (out.overflowed()) return kOverSizeLimit;
  if (!result.ok()) return result;
  if (!Parse(out.text(), uri) || !uri.headers.empty())
    return EditResult::Refused("a Request-URI has no headers");
  return draft.SetTarget(out.text());
}

// The URI always gets brackets, since it may now have a semicolon, a comma or a question mark.
template <typename Write>
EditResult EditAddress(MessageDraft& draft, const AnyHeader& header, size_t index,
                       std::optional<std::string_view> display_name, Write write) {
  const FoundValue old = FindValue(draft, header, index);
  if (old.line == nullptr) return kNoSuchValue;
  Address address;
  if (!header.ParseAddress(old.text, address)) return kMalformedValue;

  Writer out = draft.NewWriter();
  if (!display_name) {
    out.Add(
        std::string_view(old.text.data(), address.uri.text.data() - (address.bracketed ? 1 : 0)));
  } else if (!display_name->empty()) {
    out.Add(Quoted{*display_name}, " ");
  }
  out.Add("<");
  const EditResult result = write(out, address.uri);
  out.Add(">", address.parameters);
  return result.ok() || out.overflowed() ? PutValue(draft, header, old, out) : result;
}

}  // namespace

EditResult SetUriPart(MessageDraft& draft, const UriPlace& place, UriPart part,
                      std::string_view text) {
  if (!IsHeaderText(text)) return kHasControlByte;
  const auto write = [&](Writer& out, const Uri& uri) {
    return WritePart(out, uri, part, text) ? EditResult() : kNoSuchUri;
  };
  if (place.header && place.header->id() == HeaderId::kVia)
    return EditSentBy(draft, place, part, text);
  const bool is_name = part == UriPart::kDisplayName;
  if (place.header)
    return EditAddress(draft, *place.header, place.index,
                       is_name ? std::optional(text) : std::nullopt, write);
  return is_name ? kNoSuchUri : EditTarget(draft, part != UriPart::kWhole, write);
}

EditResult SetUriParameter(MessageDraft& draft, const UriPlace& place, std::string_view name,
                           std::optional<std::string_view> value) {
  if (!IsToken(name) || name.find('%') != std::string_view::npos) return kBadParameterName;
  if (!IsHeaderText(value.value_or(""))) return kHasControlByte;
  const auto write = [&](Writer& out, const Uri& uri) {
    const std::string_view of_number = ParametersOfNumber(uri);
    if (!value && !FindParameter(uri.parameters, name) && !FindParameter(of_number, name))
      return kNoSuchParameter;
    const auto write_value = [&] {
      if (!value->empty()) out.Add("=");
      AddEscaping(out, *value, "[]/:&+$");
    };
    const size_t start = out.size();
    const auto* own = value ? &write_value : nullptr;
    const bool is_of_number = FindParameter(of_number, name).has_value();
    out.Add(std::string_view(uri.text.data(), of_number.data()));
    WriteParameters(out, of_number, ';', true, name, is_of_number ? own : nullptr);
    out.Add(std::string_view(of_number.end(), uri.parameters.data()));
    WriteParameters(out, uri.parameters, ';', true, name, is_of_number ? nullptr : own);
    out.Add(uri.headers);
    Uri result;
    const bool shows_it =
        Parse(out.text().substr(start), result) &&
        FindParameter(is_of_number ? ParametersOfNumber(result) : result.parameters, name)
                .has_value() == value.has_value();
    return shows_it ? EditResult() : kNoSuchUri;
  };
  return place.header ? EditAddress(draft, *place.header, place.index, std::nullopt, write)
                      : EditTarget(draft, true, write);
}

}  // namespace bluelight
