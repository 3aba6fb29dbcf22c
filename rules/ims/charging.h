// The charging headers (TS 24.229 4.5; RFC 7315 5.5, 5.6).

#ifndef BLUELIGHT_RULES_IMS_CHARGING_H_
#define BLUELIGHT_RULES_IMS_CHARGING_H_

#include <array>

#include "parser/editor.h"
#include "rules/core/context.h"

namespace bluelight {

enum class IoiType : uint8_t { kType1 = 1, kType2, kType3 };

// An inter-operator identifier. Types 1 and 3 are prefixed, and so quoted (7.2A.5.2.1).
class Ioi {
 public:
  static constexpr size_t kMaxNetworkName = 253;

  // `network` is a domain name.
  Ioi(IoiType type, std::string_view network) {
    Writer out(text_);
    if (type == IoiType::kType2) {
      out.Add(network);
    } else {
      out.Add("\"Type ", static_cast<unsigned>(type), network, "\"");
    }
    size_ = out.size();
  }
  [[nodiscard]] Verbatim text() const { return {{text_.data(), size_}}; }

 private:
  std::array<char, kMaxNetworkName + 8> text_;
  size_t size_;
};

struct KeptVector {
  std::string_view text;  // A P-Charging-Vector value, with `icid-value` first.
  bool had_icid = false;  // If false, the identifier is one that we made.
};
// Writes what is to be kept of a request's vector. `serial` makes the identifier, if it has none.
KeptVector KeepChargingVector(Writer& out, const Message& request, const EngineIdentity& identity,
                              uint64_t serial);

// Adds to a response the identifier and orig-ioi of the `kept` vector, and our term-ioi (4.5.4).
void AddTerminatingVector(Editor& editor, std::string_view kept, const Ioi& ours);
void WriteTerminatingVector(Writer& out, std::string_view kept, const Ioi& ours);
// Writes the whole P-Charging-Vector line for a response of our own.
void WriteTerminatingHeader(Writer& out, const Message& request, const Context& context,
                            uint64_t serial, IoiType type = IoiType::kType3);

// Adds `vector` to a request, with our orig-ioi in the place of any IOI that it had.
void AddOriginatingVector(Editor& editor, std::string_view vector, const Ioi& ours);

// Writes the parameters of a vector for which `wanted` holds, each with a semicolon in front. Only
// what is well formed is written: an open quote would swallow whatever follows it.
template <typename Predicate>
void WriteParameters(Writer& out, std::string_view vector, Predicate wanted) {
  for (Parameter parameter; TakeParameter(vector, parameter);) {
    ParameterList list;
    if (!wanted(parameter) ||
        !Parse(std::string_view(parameter.name.data(), parameter.text.end()), list))
      continue;
    out.Add(";", parameter.name, std::string_view(parameter.value.empty() ? "" : "="),
            parameter.value);
  }
}

[[nodiscard]] inline bool IsIoi(const Parameter& parameter) {
  return EqualsIgnoreCase(parameter.name, "orig-ioi") ||
         ContainsIgnoreCase(parameter.name, "term-ioi");
}

inline void RemoveChargingHeaders(Editor& editor) {
  editor.RemoveAll(HeaderId::kPChargingVector);
  editor.RemoveAll(HeaderId::kPChargingFunctionAddresses);
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_IMS_CHARGING_H_
