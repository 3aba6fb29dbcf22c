#include "rules/core/prefilter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "rules/core/prefilter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bluelight::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// `matches` takes three vectors, each one byte on from the last. Too few bytes count as a match.
template <typename Matches>
static HWY_INLINE bool AnyTriple(const uint8_t* bytes, size_t size, Matches matches) {
  const hn::ScalableTag<uint8_t> tag;
  const size_t lanes = hn::Lanes(tag);
  if (size < lanes + 2) return true;
  const auto test = [&](size_t at) HWY_ATTR {
    return matches(tag, hn::LoadU(tag, bytes + at), hn::LoadU(tag, bytes + at + 1),
                   hn::LoadU(tag, bytes + at + 2));
  };
  const size_t last = size - lanes - 2;
  auto found = test(last);
  for (size_t at = 0; at < last; at += lanes) found = hn::Or(found, test(at));
  return !hn::AllFalse(tag, found);
}

// NOLINTBEGIN(misc-use-internal-linkage): HWY_EXPORT names them from outside.
bool FindSos(const uint8_t* bytes, size_t size) {
  return AnyTriple(bytes, size, [](auto tag, auto first, auto second, auto third) HWY_ATTR {
    const auto is_or_escapes = [tag](auto byte, char lower) HWY_ATTR {
      return hn::Or(hn::Eq(hn::Or(byte, hn::Set(tag, 0x20)), hn::Set(tag, lower)),
                    hn::Eq(byte, hn::Set(tag, '%')));
    };
    const auto goes_on = hn::Or(is_or_escapes(third, 'o'), hn::Eq(second, hn::Set(tag, '%')));
    return hn::And(hn::Eq(first, hn::Set(tag, ';')), hn::And(is_or_escapes(second, 's'), goes_on));
  });
}

// A dialog token begins with its version, 1, and a letter from A to H for priority and direction.
bool FindToken(const uint8_t* bytes, size_t size) {
  return AnyTriple(bytes, size, [](auto tag, auto first, auto second, auto third) HWY_ATTR {
    const auto is_letter = hn::Eq(hn::And(third, hn::Set(tag, 0xF0)), hn::Set(tag, 0x40));
    return hn::And(hn::And(hn::Eq(first, hn::Set(tag, ':')), hn::Eq(second, hn::Set(tag, '1'))),
                   is_letter);
  });
}
// NOLINTEND(misc-use-internal-linkage)

}  // namespace bluelight::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bluelight {

HWY_EXPORT(FindSos);
HWY_EXPORT(FindToken);

bool MayHoldSosParameter(std::string_view bytes) {
  return HWY_DYNAMIC_DISPATCH(FindSos)(reinterpret_cast<const uint8_t*>(bytes.data()),
                                       bytes.size());
}

bool MayHoldDialogToken(std::string_view bytes) {
  return HWY_DYNAMIC_DISPATCH(FindToken)(reinterpret_cast<const uint8_t*>(bytes.data()),
                                         bytes.size());
}

}  // namespace bluelight
#endif
