// Keeps a struct of texts as one run of bytes, and gives it back by its fields.
//
//   struct Party { std::string_view name; std::string_view uri; };
//   Stored<Party> kept;
//   kept.Assign(store, {name, uri}, writing, priority);
//   std::string_view uri = kept.View(store, reading).uri;

#ifndef BLUELIGHT_RULES_BASE_PACKED_TEXT_H_
#define BLUELIGHT_RULES_BASE_PACKED_TEXT_H_

#include <array>
#include <bit>
#include <span>
#include <utility>

#include "parser/writer.h"
#include "rules/base/byte_store.h"
#include "rules/base/lines.h"

namespace bluelight {

template <typename Fields>
inline constexpr size_t kFieldCount = sizeof(Fields) / sizeof(std::string_view);

template <typename Fields, size_t... kIndices>
consteval bool HasOnlyTexts(std::index_sequence<kIndices...> /*indices*/) {
  return requires(std::array<std::string_view, sizeof...(kIndices)> texts) {
    Fields{texts[kIndices]...};
  };
}

// `Fields` has only `std::string_view` members, or such structs.
template <typename Fields>
  requires(HasOnlyTexts<Fields>(std::make_index_sequence<kFieldCount<Fields>>()))
using FieldArray = std::array<std::string_view, kFieldCount<Fields>>;

// Writes the fields with an LF between them. A CR or LF inside a field becomes a space. Empty
// fields at the end take no room.
template <typename Fields>
std::string_view Pack(Writer& out, const Fields& fields) {
  const auto all = std::bit_cast<FieldArray<Fields>>(fields);
  size_t count = all.size();
  while (count != 0 && all[count - 1].empty()) --count;
  const size_t start = out.size();
  for (size_t at = 0; at < count; ++at) {
    if (at != 0) out.Add("\n");
    out.Add(all[at]);
  }
  return out.text().substr(start);
}

// The views are into `packed`.
template <typename Fields>
[[nodiscard]] Fields Unpack(std::string_view packed) {
  FieldArray<Fields> all;
  for (std::string_view& field : std::span(all).first(all.size() - 1)) field = TakeLine(packed);
  all.back() = packed;
  return std::bit_cast<Fields>(all);
}

// A blob that holds a packed `Fields`.
template <typename Fields>
struct Stored : Blob {
  // No field may be in `scratch`. If there is no room, returns false and leaves all fields empty.
  bool Assign(ByteStore& store, const Fields& fields, Scratch& scratch, Priority priority) {
    Writer packed = scratch.NewWriter();
    return store.Assign(*this, Pack(packed, fields), priority);
  }
  // The views last until this is changed or `scratch` is used again.
  [[nodiscard]] Fields View(const ByteStore& store, Scratch& scratch) const {
    return empty() ? Fields() : Unpack<Fields>(store.View(*this, scratch.data()));
  }
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_PACKED_TEXT_H_
