#include "parser/scan.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "parser/header_names.h"
#include "parser/word_map.h"

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "parser/scan.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bluelight::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kBlock = 64;

template <typename Tag, typename Mask>
HWY_INLINE uint64_t Bits(Tag tag, Mask mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(tag, mask, bytes.data());
  return std::bit_cast<uint64_t>(bytes);
}

// One bit for each byte of a block.
struct Classes {
  uint64_t cr = 0;
  uint64_t lf = 0;
  uint64_t control = 0;  // CR and LF among them, but not tab.
  uint64_t word = 0;
};

HWY_INLINE Classes Classify(const char* block) {
  const hn::CappedTag<uint8_t, kBlock> tag;
  Classes classes;
  for (size_t at = 0; at < kBlock; at += hn::Lanes(tag)) {
    const auto bytes = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(block + at));
    const auto lower = hn::Or(bytes, hn::Set(tag, 0x20));
    const auto letter = hn::Lt(hn::Sub(lower, hn::Set(tag, 'a')), hn::Set(tag, 26));
    const auto dash_to_nine = hn::Lt(hn::Sub(bytes, hn::Set(tag, '-')), hn::Set(tag, 13));
    const auto word = hn::Or(hn::Or(letter, hn::Eq(bytes, hn::Set(tag, '_'))),
                             hn::AndNot(hn::Eq(bytes, hn::Set(tag, '/')), dash_to_nine));
    const auto control =
        hn::Or(hn::AndNot(hn::Eq(bytes, hn::Set(tag, '\t')), hn::Lt(bytes, hn::Set(tag, ' '))),
               hn::Eq(bytes, hn::Set(tag, 0x7F)));
    classes.cr |= Bits(tag, hn::Eq(bytes, hn::Set(tag, '\r'))) << at;
    classes.lf |= Bits(tag, hn::Eq(bytes, hn::Set(tag, '\n'))) << at;
    classes.control |= Bits(tag, control) << at;
    classes.word |= Bits(tag, word) << at;
  }
  return classes;
}

// The last block is loaded so that it ends with the input, and its bits are moved into place.
HWY_INLINE Classes ClassifyAt(const char* bytes, size_t size, size_t at) {
  const size_t from = std::min(at, size - kBlock);
  const size_t overlap = at - from;
  const Classes classes = Classify(bytes + from);
  return {classes.cr >> overlap, classes.lf >> overlap, classes.control >> overlap,
          classes.word >> overlap};
}

// Writes four offsets whether or not they exist: a loop here would be mispredicted in most blocks.
HWY_INLINE void ListOffsets(uint64_t bits, uint32_t base, uint32_t* offsets) {
  for (int i = 0; i < 4; ++i) {
    *offsets++ = base + std::countr_zero(bits | (uint64_t{1} << 63U));
    bits &= bits - 1;
  }
  while (HWY_UNLIKELY(bits != 0)) {
    *offsets++ = base + std::countr_zero(bits);
    bits &= bits - 1;
  }
}

// `size` is at least one block. Returns whether CRLF pairs were the only control bytes.
HWY_INLINE bool FindLines(const char* bytes, size_t size, HeadIndex& index) {
  uint64_t previous_cr = 0;
  uint64_t previous_crlf = 0;
  uint64_t odd = 0;
  uint32_t count = 0;
  index.size = 0;
  for (size_t at = 0; at < size && count <= kMaxHeaderLines + 1; at += kBlock) {
    const Classes classes = ClassifyAt(bytes, size, at);
    const uint64_t breaks = ~classes.word;
    std::memcpy(&index.breaks[std::min(at, HeadIndex::kMappedBytes) / 8], &breaks, sizeof breaks);

    const uint64_t after_cr = (classes.cr << 1U) | (previous_cr >> 63U);
    const uint64_t crlf = classes.lf & after_cr;
    const uint64_t empty_line = crlf & ((crlf << 2U) | (previous_crlf >> 62U));
    const uint64_t in_head = (empty_line - 1) & ~empty_line;
    odd |= ((classes.lf ^ after_cr) | (classes.control ^ classes.cr ^ classes.lf)) & in_head;
    ListOffsets(crlf & in_head, static_cast<uint32_t>(at) - 1, &index.line_ends[count]);
    count += std::popcount(crlf & in_head);
    if (empty_line != 0) {
      index.size = static_cast<uint32_t>(at) + std::countr_zero(empty_line) + 1;
      break;
    }
    previous_cr = classes.cr;
    previous_crlf = crlf;
  }
  index.line_count = count;
  return odd == 0;
}

// Compares without a branch, because header order is the sender's and cannot be predicted.
HWY_INLINE HeaderId Identify(const char* bytes, size_t size, size_t begin, size_t length) {
  const size_t slot = kNameTable.Slot(bytes[begin], bytes[begin + length - 1], length);
  const size_t spelling = kNameTable.spelling_of_slot[slot];
  const size_t from = std::min(begin, size - NameTable::kWidth);
  const auto* actual = reinterpret_cast<const uint8_t*>(bytes + from);
  const auto* known = reinterpret_cast<const uint8_t*>(kNameTable.LowerCase(spelling));
  const size_t overlap = begin - from;

  const hn::CappedTag<uint8_t, NameTable::kWidth> tag;
  uint64_t same = 0;
  for (size_t at = 0; at < NameTable::kWidth; at += hn::Lanes(tag)) {
    const auto lower = hn::Or(hn::LoadU(tag, actual + at), hn::Set(tag, 0x20));
    same |= Bits(tag, hn::Eq(lower, hn::LoadU(tag, known - overlap + at))) << at;
  }
  // The known name is padded with zeros, which match nothing, so a full match ends with it.
  const size_t matched = std::countr_one(same >> overlap);
  const size_t differs = (matched ^ length) | (kNameTable.size[spelling] ^ length);
  return kNameTable.id[spelling * static_cast<size_t>(differs == 0)];
}

// Goes backwards, so that each field can be linked to the next of its id as it is met.
HWY_INLINE bool NameFields(const char* bytes, size_t size, HeadIndex& index) {
  index.first = {};
  index.field_count = index.line_count - 1;
  uint32_t irregular = 0;
  for (uint32_t link = index.field_count; link > 0; --link) {
    const uint32_t begin = index.line_ends[link - 1] + 2;
    const uint32_t length = WordLength(index.breaks.data(), begin);
    irregular |= static_cast<uint32_t>(bytes[begin + length] ^ ':') | (length == 0 ? 1U : 0U);
    const HeaderId id = Identify(bytes, size, begin, length);
    uint16_t& first = index.first[static_cast<size_t>(id)];
    index.fields[link - 1] = {begin, begin + length, index.line_ends[link], first, id};
    first = static_cast<uint16_t>(link);
  }
  return irregular == 0;
}

}  // namespace

// NOLINTNEXTLINE(misc-use-internal-linkage): HWY_EXPORT names it from outside.
bool ScanLines(const char* bytes, size_t size, HeadIndex& index) {
  std::array<char, kBlock> padded;
  if (HWY_UNLIKELY(size < kBlock)) {
    padded.fill(' ');
    bytes = static_cast<const char*>(std::memcpy(padded.data(), bytes, size));
    size = kBlock;
  }
  return FindLines(bytes, size, index) && index.size != 0 &&
         index.size <= HeadIndex::kMappedBytes && index.line_count <= kMaxHeaderLines + 1 &&
         NameFields(bytes, size, index);
}

// NOLINTNEXTLINE(misc-use-internal-linkage): likewise.
const char* InstructionSet() { return hwy::TargetName(HWY_TARGET); }

}  // namespace bluelight::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bluelight {

static_assert(std::endian::native == std::endian::little, "bit maps are read as integers");
static_assert(kHeaderIdCount <= HeadIndex{}.first.size());

HWY_EXPORT(ScanLines);
HWY_EXPORT(InstructionSet);

bool ScanLines(std::string_view bytes, HeadIndex& index) {
  return HWY_DYNAMIC_DISPATCH(ScanLines)(bytes.empty() ? "" : bytes.data(), bytes.size(), index);
}

std::string_view ScanInstructionSet() { return HWY_DYNAMIC_DISPATCH(InstructionSet)(); }

}  // namespace bluelight
#endif
