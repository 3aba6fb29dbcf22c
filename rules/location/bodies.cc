#include "rules/location/bodies.h"

#include <algorithm>
#include <utility>

#include "parser/check.h"
#include "rules/location/geolocation.h"
#include "rules/location/pidf.h"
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

void Promote(Editor& editor, const BodyPart& part) {
  const std::string_view body = editor.message().body();
  RemoveDescriptions(editor);
  for (const HeaderId id : kDescriptions) {
    const std::string_view value = PartHeader(part, HeaderName(id));
    if (!value.empty()) editor.AppendHeader(id, value);
    if (value.empty() && id == HeaderId::kContentType) editor.AppendHeader(id, "text/plain");
  }
  editor.Remove({body.data(), part.content.data()});
  editor.Remove({part.content.end(), body.end()});
}

}  // namespace

// Parts that were nested come to stand side by side, so that no inner multipart is left empty.
void RemoveBodyParts(Editor& editor, bool (*unwanted)(const BodyPart&)) {
  const Message& message = editor.message();
  size_t kept = 0;
  size_t removed = 0;
  BodyPart last_kept;
  for (BodyReader reader(message); reader.Next();) {
    const bool goes = unwanted(reader.part());
    ++(goes ? removed : kept);
    if (!goes) last_kept = reader.part();
  }
  if (removed == 0) return;
  if (kept == 0) {
    ReplaceBody(editor, {}, {});
  } else if (kept == 1 && CanStandAlone(last_kept)) {
    Promote(editor, last_kept);
  } else {
    const std::string_view boundary = ValueOf(message.Value(HeaderId::kContentType), "boundary");
    const char* copied = message.body().data();
    for (BodyReader reader(message); reader.Next();) {
      if (unwanted(reader.part())) continue;
      editor.Replace({copied, reader.part().headers.data()},
                     Verbatim{copied == message.body().data() ? "--" : "\r\n--"}, boundary, "\r\n");
      copied = reader.part().content.end();
    }
    editor.Replace({copied, message.body().end()}, "\r\n--", boundary, "--\r\n");
  }
}

void ReplaceBody(Editor& editor, std::string_view content_type, std::string_view body) {
  RemoveDescriptions(editor);
  if (!body.empty()) editor.AppendHeader(HeaderId::kContentType, content_type);
  editor.Replace(editor.message().body(), Verbatim{body});
}

BodyWithLocation::BodyWithLocation(const Message& message, std::string_view pidf, uint64_t unique,
                                   std::string_view domain, Writer out) {
  auto take = [&out, taken = size_t{0}]() mutable {
    return out.text().substr(std::exchange(taken, out.size()));
  };
  out.Add("multipart/mixed;boundary=b", Hex{unique});
  content_type = take();
  out.Add("cid:", Hex{unique}, "@", domain);
  cid = take();
  for (BodyReader reader(message); reader.Next();) {
    const BodyPart& part = reader.part();
    out.Add("--b", Hex{unique}, "\r\n", Verbatim{part.headers});
    for (const HeaderId id : kDescriptions) {
      if (part.depth == 0 && message.Find(id) != nullptr)
        out.Add(HeaderName(id), ": ", message.Value(id), "\r\n");
    }
    out.Add("\r\n", Verbatim{part.content}, "\r\n");
  }
  out.Add("--b", Hex{unique}, "\r\nContent-Type: ", kPidfType, "\r\nContent-ID: <", cid.substr(4),
          ">\r\nContent-Disposition: render;handling=optional\r\n\r\n", Verbatim{pidf}, "\r\n--b",
          Hex{unique}, "--\r\n");
  if (!out.overflowed()) body = take();
}

}  // namespace bluelight
