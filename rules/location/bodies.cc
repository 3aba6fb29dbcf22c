#include "rules/location/bodies.h"

#include <algorithm>
#include <bitset>

#include "parser/check.h"
#include "rules/base/lines.h"
#include "rules/location/geolocation.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

constexpr std::array kDescriptions = {HeaderId::kContentType, HeaderId::kContentDisposition,
                                      HeaderId::kContentEncoding, HeaderId::kContentId};

void RemoveDescriptions(Editor& editor) {
  for (const HeaderId id : kDescriptions) editor.RemoveAll(id);
}

// A part that is badly described stays in its multipart, where that cannot spoil the request.
bool CanStandAlone(const BodyPart& part) {
  const auto is_control = [](char c) { return static_cast<uint8_t>(c) < ' ' && !IsSpace(c); };
  return std::ranges::all_of(kDescriptions, [&](HeaderId id) {
    const std::string_view value = PartHeader(part, HeaderName(id));
    return value.empty() || (std::ranges::none_of(value, is_control) && FitsHeader(id, value));
  });
}

void DescribeAs(Editor& editor, const BodyPart& part) {
  RemoveDescriptions(editor);
  for (const HeaderId id : kDescriptions) {
    const std::string_view value = PartHeader(part, HeaderName(id));
    if (!value.empty()) editor.AppendHeader(id, value);
    if (value.empty() && id == HeaderId::kContentType) editor.AppendHeader(id, "text/plain");
  }
}

std::string_view BoundaryOf(const Message& message) {
  return ValueOf(message.Value(HeaderId::kContentType), "boundary");
}

// The most parts that are judged. Any after them go.
constexpr size_t kMaxParts = 4096;
using KeptParts = std::bitset<kMaxParts>;

template <typename Visit>
void ForEachKept(const BodyDecoder& body, const KeptParts& kept, Visit visit) {
  size_t number = 0;
  for (BodyReader reader = body.Parts(); number < kMaxParts && reader.Next(); ++number) {
    if (kept[number]) visit(reader.part());
  }
}

void KeepInPlace(Editor& editor, const BodyDecoder& body, const KeptParts& kept) {
  const std::string_view boundary = BoundaryOf(editor.message());
  const char* copied = body.text().data();
  ForEachKept(body, kept, [&](const BodyPart& part) {
    editor.Replace({copied, part.headers.data()},
                   Verbatim{copied == body.text().data() ? "--" : "\r\n--"}, boundary, "\r\n");
    copied = part.content.end();
  });
  editor.Replace({copied, body.text().end()}, "\r\n--", boundary, "--\r\n");
}

void KeepCopies(Editor& editor, const BodyDecoder& body, const KeptParts& kept, Writer out) {
  const std::string_view boundary = BoundaryOf(editor.message());
  ForEachKept(body, kept, [&](const BodyPart& part) {
    const std::string_view whole(part.headers.data(), part.content.end());
    if (out.size() + whole.size() + (2 * boundary.size()) + 12 <= kLargestNewBody)
      out.Add("--", boundary, "\r\n", Verbatim{whole}, "\r\n");
  });
  if (out.size() != 0) out.Add("--", boundary, "--\r\n");
  ReplaceBody(editor, editor.message().Value(HeaderId::kContentType), out.text());
}

// The sender's multipart up to its closing delimiter, if further parts can simply follow that.
std::string_view OpenMultipart(const BodyDecoder& own, std::span<const NewPart> parts) {
  const std::string_view boundary = BoundaryOf(own.message());
  BodyReader reader = own.Parts();
  const auto clashes = [boundary](const NewPart& part) {
    return part.content.find(boundary) != std::string_view::npos &&
           part.content.find("--") != std::string_view::npos;
  };
  if (!own.is_readable() || !reader.Next() || reader.part().depth == 0 ||
      !StartsWithIgnoreCase(own.message().Value(HeaderId::kContentType), "multipart/mixed") ||
      std::ranges::any_of(parts, clashes))
    return {};
  const std::string_view text = own.text();
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = TakeLine(rest);
    if (line.starts_with("--") && line.substr(2).starts_with(boundary) &&
        Trim(line.substr(2 + boundary.size())) == "--")
      return {text.data(), line.data()};
  }
  return text;
}

// The whole body as one part, with the headers that describe it.
void WriteAsPart(Writer& out, const BodyDecoder& own) {
  const Message& message = own.message();
  for (const HeaderId id : kDescriptions) {
    if (message.Find(id) != nullptr && (id != HeaderId::kContentEncoding || !own.is_readable()))
      out.Add(HeaderName(id), ": ", message.Value(id), "\r\n");
  }
  // A location object needs no Content-ID only while it is the whole body.
  for (const GeolocationValue& value : ReadGeolocation(message)) {
    const std::optional<BodyPart> part = FindBodyPart(own.Parts(), value.uri);
    if (!part || part->depth != 0 || message.Find(HeaderId::kContentId) != nullptr) continue;
    out.Add("Content-ID: <");
    AddUnescaped(out, value.uri.substr(4));
    out.Add(">\r\n");
    break;
  }
  out.Add("\r\n", Verbatim{own.text()}, "\r\n");
}

}  // namespace

// Parts that were nested come to stand side by side, so that no inner multipart is left empty.
void RemoveBodyParts(Editor& editor, const BodyDecoder& body,
                     absl::FunctionRef<bool(const BodyPart&)> unwanted, bool only_parts,
                     Writer room) {
  KeptParts kept;
  size_t count = 0;
  BodyPart last_kept;
  for (BodyReader reader = body.Parts(); reader.Next(); ++count) {
    if (count >= kMaxParts || unwanted(reader.part())) continue;
    kept.set(count);
    last_kept = reader.part();
  }
  if (kept.count() == count && (!only_parts || (count == 1 && last_kept.depth == 0))) return;
  const std::string_view old = editor.message().body();
  const bool is_alone = kept.count() == 1 && CanStandAlone(last_kept);
  if (kept.none()) {
    ReplaceBody(editor, {}, {});
  } else if (is_alone && !body.was_decoded()) {
    DescribeAs(editor, last_kept);
    editor.Remove({old.data(), last_kept.content.data()});
    editor.Remove({last_kept.content.end(), old.end()});
  } else if (is_alone && last_kept.content.size() <= kLargestNewBody) {
    DescribeAs(editor, last_kept);
    editor.Replace(old, Verbatim{last_kept.content});
  } else if (body.was_decoded()) {
    KeepCopies(editor, body, kept, room);
  } else {
    KeepInPlace(editor, body, kept);
  }
}

void ReplaceBody(Editor& editor, std::string_view content_type, std::string_view body) {
  RemoveDescriptions(editor);
  if (!body.empty()) editor.AppendHeader(HeaderId::kContentType, content_type);
  editor.Replace(editor.message().body(), Verbatim{body});
}

JoinedBody::JoinedBody(const BodyDecoder& own, std::span<const NewPart> parts, uint64_t unique,
                       Writer out) {
  const std::string_view open = OpenMultipart(own, parts);
  content_type = open.empty() ? out.AddPiece("multipart/mixed;boundary=b", Hex{unique})
                              : own.message().Value(HeaderId::kContentType);
  const std::string_view boundary = ValueOf(content_type, "boundary");
  const size_t start = out.size();
  if (!open.empty()) {
    out.Add(Verbatim{open}, Verbatim{open.ends_with('\n') ? "" : "\r\n"});
  } else if (!own.text().empty()) {
    out.Add("--", boundary, "\r\n");
    WriteAsPart(out, own);
  }
  for (const NewPart& part : parts) {
    out.Add("--", boundary, "\r\nContent-Type: ", part.content_type, "\r\nContent-ID: <",
            part.content_id, ">\r\nContent-Disposition: render;handling=optional\r\n\r\n",
            Verbatim{part.content}, "\r\n");
  }
  out.Add("--", boundary, "--\r\n");
  if (!out.overflowed()) body = out.text().substr(start);
}

}  // namespace bluelight
