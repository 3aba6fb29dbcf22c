// One message: the scan at every width, the grammars, and the editor.

#include <hwy/targets.h>

#include <memory>
#include <string>
#include <typeinfo>

#include "fuzz/property.h"
#include "parser/editor.h"
#include "parser/message.h"
#include "parser/scan.h"
#include "rules/core/prefilter.h"
#include "tests/support/scalar_scan.h"

namespace bluelight {
namespace {

void CheckScan(std::string_view text) {
  static const auto kIndex = std::make_unique<HeadIndex>();
  static const std::vector<int64_t> kWidths = hwy::SupportedAndGeneratedTargets();
  HeadIndex& index = *kIndex;
  const ScalarScan expected(text);
  for (const int64_t width : kWidths) {
    hwy::SetSupportedTargetsForTest(width);
    Require(ScanInstructionSet() == hwy::TargetName(width), "each width is tried");
    Require(MayHoldSosParameter(text) || !ContainsIgnoreCase(text, ";sos"),
            "the prefilter misses no sos");
    Require(MayHoldDialogToken(text) || text.find(":1B") == std::string_view::npos,
            "the prefilter misses no token");
    const bool regular = ScanLines(text, index);
    const auto fields = regular ? FieldsOf(index) : decltype(FieldsOf(index))();
    const ParseError error = IndexIrregularHead(text, index);
    if (expected.line_ends.size() <= kMaxHeaderLines) {
      Require(index.size == expected.head_size &&
                  std::ranges::equal(std::span(index.line_ends).first(index.line_count),
                                     expected.line_ends),
              "the scan finds the lines that the scalar one does");
    }
    if (!regular) continue;
    Require(!error && !expected.has_odd_byte && fields == FieldsOf(index),
            "every width agrees with the scalar scan");
    static_cast<void>(ScanLines(text, index));
    for (size_t at = 0; at < index.size; ++at)
      Require(((index.breaks[at / 8] >> (at % 8)) % 2 == 0) == IsWordByte(text[at]),
              "the word map is right");
  }
  hwy::SetSupportedTargetsForTest(0);
}

template <typename... Values>
void CheckGrammars(const Message& message, const Field& field) {
  const auto check = [&](auto value) {
    Cursor mapped = message.CursorOver(message.Value(field));
    Cursor plain(message.Value(field));
    const bool fits = Read(mapped, value);
    Require(Read(plain, value) == fits && (!fits || mapped.at == plain.at),
            "the word map changes no verdict",
            typeid(value).name() + (" " + std::string(message.Line(field))));
    Require(mapped.at <= mapped.end, "a grammar stays within its text");
  };
  (check(Values()), ...);
}

std::string Written(Editor& editor) {
  std::string out(editor.Finish().value_or(0), '\0');
  if (!out.empty()) editor.WriteTo(out.data());
  return out;
}

void CheckEditor(const Message& message) {
  static const auto kEditor = std::make_unique<Editor>();
  static const auto kAgain = std::make_unique<Message>();
  Editor& editor = *kEditor;
  editor.Reset(message);
  Require(Written(editor) == message.bytes(), "no edits means the same bytes");

  editor.Reset(message);
  editor.RemoveAll(HeaderId::kBroken);
  editor.RemoveFirstValue(HeaderId::kVia);
  editor.RemoveValuesIf<Address>(HeaderId::kRoute,
                                 [](const auto& route) { return route.text().size() % 2 == 0; });
  editor.RemoveAll(HeaderId::kSubject);
  const std::string_view text = message.bytes().substr(0, 300);
  editor.AddHeader(HeaderId::kSubject, text, Quoted{text}, Escaped{text}, XmlText{text});
  if (message.body().size() % 2 != 0) editor.Replace(message.body(), "new");
  const std::string out = Written(editor);
  if (out.empty() || out.size() > kMaxDatagramSize || message.fields().size() > kMaxHeaderLines / 2)
    return;
  Require(kAgain->Scan(out) == ScanStatus::kComplete && kAgain->bytes() == out,
          "what we write parses again", out);
  Require(kAgain->fields().size() <= message.fields().size() + 2, "inserted text adds no header",
          out);
}

}  // namespace

void Fuzz(std::string_view input) {
  static const auto kMessage = std::make_unique<Message>();
  Message& message = *kMessage;
  CheckScan(input);
  const ScanStatus status = message.Scan(input);
  Require((status == ScanStatus::kComplete) == !message.fatal_error(),
          "what is not complete has a fault");
  Require(IsWithin(message.bytes(), input), "a message is a view of its input");
  for (const Field& field : message.fields()) {
    Require(IsWithin(message.Line(field), input), "a field is a view of its input");
    if (field.id == HeaderId::kBroken) continue;
    Require(IdentifyHeader(message.Name(field)) == field.id,
            "the scan names a header as its name does", message.Line(field));
    CheckGrammars<Address, Via, CallId, CSeq, RAck, Number, Seconds, Token, ParameterList,
                  MediaType, ContentId, Credentials, Warning, Date>(message, field);
  }
  const ParseError error = CheckMessage(message);
  Require(!error || (!Describe(error.reason).empty() && error.offset <= input.size()),
          "a fault has a cause and a place");
  if (status == ScanStatus::kComplete) CheckEditor(message);
}

}  // namespace bluelight
