#include "rules/base/xml.h"

#include <expat.h>

#include <cstring>
#include <span>
#include <utility>

#include "parser/text.h"
#include "parser/writer.h"

namespace bluelight {
namespace {

constexpr char kSeparator = '\n';  // Between a namespace and a local name.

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

XmlName Split(std::string_view name) {
  const size_t at = name.rfind(kSeparator);
  if (at == std::string_view::npos) return {{}, name};
  return {name.substr(0, at), name.substr(at + 1)};
}

// One reading of a document, in one encoding.
struct Pass {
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
    if (pass.stopped) return;
    pass.text.Clear();
    pass.handler.OnStart(Split(name), XmlAttributes(attributes), pass.depth++);
  }
  static void OnEnd(void* self, const char* name) {
    Pass& pass = Of(self);
    if (pass.text.overflowed()) pass.Stop("an element has too much text");
    if (pass.stopped) return;
    pass.handler.OnEnd(Split(name), pass.text.text(), --pass.depth);
    pass.text.Clear();
    if (pass.depth == 0) pass.Stop({});
  }
  static void OnText(void* self, const char* text, int size) {
    Of(self).text.Add(Verbatim{{text, static_cast<size_t>(size)}});
  }
  // Expat copies a namespace into every name that is in it.
  static void OnNamespace(void* self, const char* /*prefix*/, const char* name) {
    if (name != nullptr && std::strlen(name) > XmlReader::kMaxNamespace)
      Of(self).Stop("a namespace is too long");
  }

  static void OnDoctype(void* self, const char* /*name*/, const char* /*system*/,
                        const char* /*id*/, int has_subset) {
    if (has_subset != 0) Of(self).Stop("it has a DTD");
  }

  // False if another encoding might do better.
  bool Run(std::string_view document, const char* encoding) {
    const XML_Memory_Handling_Suite memory = {Allocate, Reallocate, [](void* /*block*/) {}};
    parser = XML_ParserCreate_MM(encoding, &memory, &kSeparator);
    // Otherwise Expat asks the kernel for one. Addresses are random, and a peer cannot learn them.
    XML_SetHashSalt(parser, reinterpret_cast<uintptr_t>(parser));
    XML_SetUserData(parser, this);
    XML_SetElementHandler(parser, OnStart, OnEnd);
    XML_SetCharacterDataHandler(parser, OnText);
    XML_SetStartNamespaceDeclHandler(parser, OnNamespace);
    XML_SetStartDoctypeDeclHandler(parser, OnDoctype);
    handler.OnDocument();
    XML_Parse(parser, document.data(), static_cast<int>(document.size()), XML_TRUE);
    const XML_Error error = XML_GetErrorCode(parser);
    if (!stopped)
      problem = XML_ErrorString(error == XML_ERROR_NONE ? XML_ERROR_NO_ELEMENTS : error);
    return stopped || (error != XML_ERROR_UNKNOWN_ENCODING &&
                       error != XML_ERROR_INCORRECT_ENCODING && error != XML_ERROR_INVALID_TOKEN);
  }

  XmlHandler& handler;
  Writer text;
  XML_Parser parser = nullptr;
  size_t depth = 0;
  size_t elements = 0;
  bool stopped = false;
  std::string_view problem;
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (name == pair[0]) return pair[1];
  }
  return {};
}

bool XmlAttributes::Take(XmlName& name, std::string_view& value) {
  if (*pairs_ == nullptr) return false;
  name = Split(pairs_[0]);
  value = pairs_[1];
  pairs_ += 2;
  return true;
}

// An encoding that is misnamed, or that Expat lacks, is tried as UTF-8 and then as Latin-1. That
// gets all of ASCII right, and so every name and number.
std::string_view XmlReader::Read(std::string_view document, XmlHandler& handler) {
  while (!document.empty() && IsSpace(document.front())) document.remove_prefix(1);
  std::string_view first_error;
  for (const char* encoding : {static_cast<const char*>(nullptr), "UTF-8", "ISO-8859-1"}) {
    free_memory = {reinterpret_cast<std::max_align_t*>(memory_.data()),
                   memory_.size() / sizeof(std::max_align_t)};
    Pass pass = {handler, text_.NewWriter()};
    if (pass.Run(document, encoding)) return pass.problem;
    if (first_error.empty()) first_error = pass.problem;
  }
  return first_error;
}

}  // namespace bluelight
