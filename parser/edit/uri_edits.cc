#include "parser/edit/uri_edits.h"

#include "parser/edit/value_edits.h"

namespace bluelight {
namespace {

constexpr EditResult kNoSuchUri =
    EditResult::Refused("the URI would be malformed, or lack that part");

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

// Each of the `Write` functions returns the new part as it is to be read back.

std::string_view WriteUser(Writer& out, const Uri& uri, std::string_view user) {
  const char* rest = uri.user.end();
  if (uri.is_sip() && user.empty()) rest = uri.host.data();  // The password goes too.
  out.Add(std::string_view(uri.text.data(), uri.user.data()));
  const bool is_opaque = !uri.is_sip() && uri.scheme != Scheme::kTel;
  const std::string_view written = AddEscaping(out, user, is_opaque ? "&=+$,;?/:@" : "&=+$,;?/");
  if (uri.is_sip() && !user.empty() && uri.user.empty()) out.Add("@");
  out.Add(std::string_view(rest, uri.text.end()));
  return written;
}

std::string_view WriteHost(Writer& out, const Uri& uri, std::string_view host) {
  const bool lacks_brackets = host.find(':') != std::string_view::npos && !host.starts_with('[');
  out.Add(std::string_view(uri.text.data(), uri.host.data()));
  const std::string_view written =
      lacks_brackets ? out.AddPiece("[", host, "]") : out.AddPiece(host);
  out.Add(std::string_view(uri.host.end(), uri.text.end()));
  return written;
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
      out.Add(text, uri.text.substr(uri.text.find(':')));
      return IsToken(text) && parses();
    case UriPart::kUser:
      text = WriteUser(out, uri, text);
      return parses() && result.user == text;
    case UriPart::kHost:
      if (uri.is_sip()) text = WriteHost(out, uri, text);
      return parses() && result.host == text;
    case UriPart::kPort:
      if (!uri.is_sip() || (!text.empty() && ParseDecimal(text, UINT16_MAX).value_or(0) == 0))
        return false;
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
  if (!Parse(old.text, address)) return kMalformedValue;
  // These have no parameters of their own, so without brackets they are the URI's (RFC 3325 9).
  const bool is_identity =
      header.id() == HeaderId::kPAssertedIdentity || header.id() == HeaderId::kPPreferredIdentity;
  if (Uri whole; is_identity && !address.bracketed && Parse(old.text, whole))
    address = {.uri = whole};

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
    if (!value && !FindParameter(uri.parameters, name)) return kNoSuchParameter;
    const auto write_value = [&] {
      if (!value->empty()) out.Add("=");
      AddEscaping(out, *value, "[]/:&+$");
    };
    const size_t start = out.size();
    out.Add(std::string_view(uri.text.data(), uri.parameters.data()));
    WriteParameters(out, uri.parameters, ';', true, name, value ? &write_value : nullptr);
    out.Add(uri.headers);
    Uri result;
    const bool shows_it = Parse(out.text().substr(start), result) &&
                          FindParameter(result.parameters, name).has_value() == value.has_value();
    return shows_it ? EditResult() : kNoSuchUri;
  };
  return place.header ? EditAddress(draft, *place.header, place.index, std::nullopt, write)
                      : EditTarget(draft, true, write);
}

}  // namespace bluelight
