#include "rules/base/xml.h"

#include <expat.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <utility>

#include "parser/text.h"
#include "parser/writer.h"

namespace bluelight {
namespace {

// Expat's allocation functions take no context, so they find their memory here during a read.
thread_local std::span<std::max_align_t> free_memory;

// The unit in front of a block holds its size.
void* Allocate(size_t size) {
  const size_t units = 2 + (size / sizeof(std::max_align_t));
  if (units > free_memory.size()) return nullptr;
  std::max_align_t* block = free_memory.data();
  free_memory = free_memory.subspan(units);
  std::memcpy(block, &size, sizeof size);
  return block + 1;
}

void* Reallocate(void* old, size_t size) {
  void* block = Allocate(size);
  if (block == nullptr || old == nullptr) return block;
  size_t old_size = 0;
  std::memcpy(&old_size, static_cast<std::max_align_t*>(old) - 1, sizeof old_size);
  return std::memcpy(block, old, std::min(size, old_size));
}

// The encoding that the XML declaration names. Empty if there is none.
std::string_view DeclaredEncoding(std::string_view document) {
  if (!document.starts_with("<?xml")) return {};
  std::string_view rest = document.substr(0, document.substr(0, 256).find('>'));
  const size_t name = rest.find("encoding");
  const size_t quote = name != std::string_view::npos ? rest.find_first_of("\"'", name) : name;
  if (quote == std::string_view::npos) return {};
  return rest.substr(quote + 1, rest.find(rest[quote], quote + 1) - quote - 1);
}

// What the first bytes show, such as a byte order mark. Empty if they show nothing.
std::string_view MarkedEncoding(std::string_view document) {
  using std::string_view_literals::operator""sv;
  if (document.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  if (document.starts_with("\xFF\xFE\0\0"sv) || document.starts_with("\0\0\xFE\xFF"sv))
    return "UTF-32";
  // XML 1.0 F.1: in these the declaration cannot be read as ASCII.
  if (document.starts_with("<\0\0\0"sv)) return "UTF-32LE";
  if (document.starts_with("\0\0\0<"sv)) return "UTF-32BE";
  if (document.starts_with("\x4C\x6F\xA7\x94")) return "IBM037";
  return document.starts_with("\xFF\xFE") || document.starts_with("\xFE\xFF") ? "UTF-16" : "";
}

// Expat's name for an encoding that it has itself, or null.
const char* BuiltInEncoding(std::string_view label) {
  for (const char* name : {"UTF-8", "UTF-16", "ISO-8859-1", "US-ASCII"}) {
    if (EqualsIgnoreCase(label, name)) return name;
  }
  return nullptr;
}

}  // namespace

// One reading of a document, in one encoding.
struct XmlReader::Pass {
  Pass(XmlHandler& own_handler, Writer room) : handler(own_handler), text(room) {}

  static Pass& Of(void* self) { return *static_cast<Pass*>(self); }

  void Stop(std::string_view why) {
    problem = why;
    stopped = true;
    XML_StopParser(parser, XML_FALSE);
  }

  static void OnStart(void* self, const char* name, const char** attributes) {
    Pass& pass = Of(self);
    if (pass.depth == XmlReader::kMaxDepth) pass.Stop("it is nested too deeply");
    if (++pass.elements > XmlReader::kMaxElements) pass.Stop("it has too many elements");
    for (const char** pair = attributes; *pair != nullptr && !pass.stopped; pair += 2) {
      if (XmlScope::IsDeclaration(pair[0]) && !pass.scope.Declare(pair[0], pair[1], pass.depth))
        pass.Stop("it has too many namespaces, or one is too long");
    }
    if (pass.stopped) return;
    pass.text.Clear();
    pass.handler.OnStart(pass.scope.OfElement(name), {attributes, pass.scope}, pass.depth++);
  }
  static void OnEnd(void* self, const char* name) {
    Pass& pass = Of(self);
    if (pass.text.overflowed()) pass.Stop("an element has too much text");
    if (pass.stopped) return;
    pass.handler.OnEnd(pass.scope.OfElement(name), pass.text.text(), --pass.depth);
    pass.scope.Leave(pass.depth);
    pass.text.Clear();
    if (pass.depth == 0) pass.Stop({});
  }
  static void OnText(void* self, const char* text, int size) {
    Of(self).text.Add(Verbatim{{text, static_cast<size_t>(size)}});
  }
  static void OnDoctype(void* self, const char* /*name*/, const char* /*system*/,
                        const char* /*id*/, int has_subset) {
    if (has_subset != 0) Of(self).Stop("it has a DTD");
  }

  // False if another encoding might do better.
  bool Run(std::string_view document, const char* encoding) {
    const XML_Memory_Handling_Suite memory = {Allocate, Reallocate, [](void* /*block*/) {}};
    parser = XML_ParserCreate_MM(encoding, &memory, nullptr);
    // Otherwise Expat asks the kernel for one. Addresses are random, and a peer cannot learn them.
    XML_SetHashSalt(parser, reinterpret_cast<uintptr_t>(parser));
    XML_SetUserData(parser, this);
    XML_SetElementHandler(parser, OnStart, OnEnd);
    XML_SetCharacterDataHandler(parser, OnText);
    XML_SetStartDoctypeDeclHandler(parser, OnDoctype);
    handler.OnDocument();
    XML_Parse(parser, document.data(), static_cast<int>(document.size()), XML_TRUE);
    const XML_Error error = XML_GetErrorCode(parser);
    if (!stopped)
      problem = XML_ErrorString(error == XML_ERROR_NONE ? XML_ERROR_NO_ELEMENTS : error);
    return stopped;
  }

  XmlHandler& handler;
  Writer text;
  XmlScope scope;
  XML_Parser parser = nullptr;
  size_t depth = 0;
  size_t elements = 0;
  bool stopped = false;
  std::string_view problem;
};

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (name == pair[0]) return pair[1];
  }
  return {};
}

bool XmlAttributes::Take(XmlName& name, std::string_view& value) {
  while (*pairs_ != nullptr && XmlScope::IsDeclaration(*pairs_)) pairs_ += 2;
  if (*pairs_ == nullptr) return false;
  name = scope_->OfAttribute(pairs_[0]);
  value = pairs_[1];
  pairs_ += 2;
  return true;
}

// RFC 7303 3.2 ranks the labels. If all are wrong or unknown, UTF-8 and then Latin-1 get all of
// ASCII right, and so every name and number.
std::string_view XmlReader::Read(std::string_view document, XmlHandler& handler,
                                 std::string_view charset) {
  while (!document.empty() && IsSpace(document.front())) document.remove_prefix(1);
  const auto labels = std::to_array<std::string_view>(
      {MarkedEncoding(document), charset, DeclaredEncoding(document), "UTF-8", "ISO-8859-1"});
  std::string_view first_error;
  for (const auto* label = labels.begin(); label != labels.end(); ++label) {
    const auto is_same = [label](std::string_view other) {
      return EqualsIgnoreCase(*label, other);
    };
    if (label->empty() || std::any_of(labels.begin(), label, is_same)) continue;
    const char* built_in = BuiltInEncoding(*label);
    const std::optional<std::string_view> text =
        built_in != nullptr ? document
                            : transcoder_.ToUtf8(document, *label, {utf8_.data(), utf8_.size()});
    if (!text) continue;
    free_memory = {reinterpret_cast<std::max_align_t*>(memory_.data()),
                   memory_.size() / sizeof(std::max_align_t)};
    Pass pass(handler, text_.NewWriter());
    if (pass.Run(*text, built_in != nullptr ? built_in : "UTF-8")) return pass.problem;
    if (first_error.empty()) first_error = pass.problem;
  }
  return first_error;
}

}  // namespace bluelight
