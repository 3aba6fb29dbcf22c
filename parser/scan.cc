#include "parser/scan.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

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

// A byte's class is what the entries for its two nibbles have in common. The five low bits stand
// for the word bytes: "-.", digits, A-O and a-o, P-Z and p-z, and "_". The two high ones stand for
// the control bytes: 7F, and 00-1F.
alignas(16) constexpr std::array<uint8_t, 16> kByHighNibble = {0x80, 0x80, 0x01, 0x02,
                                                               0x04, 0x18, 0x04, 0x48};
alignas(16) constexpr std::array<uint8_t, 16> kByLowNibble = {
    0x8A, 0x8E, 0x8E, 0x8E, 0x8E, 0x8E, 0x8E, 0x8E, 0x8E, 0x8E, 0x8C, 0x84, 0x84, 0x85, 0x85, 0xD4};

// x86 reads only the low nibble of an index, and gives 0 if its high bit is set.
template <typename Tag>
HWY_INLINE auto LookUp(Tag tag, const std::array<uint8_t, 16>& table, hn::Vec<Tag> bytes) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(tag, table[hn::GetLane(bytes) % 16]);
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
  return hn::TableLookupBytes(hn::LoadDup128(tag, table.data()), bytes);
#else
  return hn::TableLookupBytes(hn::LoadDup128(tag, table.data()),
                              hn::And(bytes, hn::Set(tag, 0x0F)));
#endif
}

// One bit for each byte of a block.
struct Classes {
  uint64_t line_feed = 0;
  uint64_t control = 0;
  uint64_t breaks = 0;
};

// With 0x40 added, the class of a control byte is negative, and only that of a word byte is larger.
HWY_INLINE Classes Classify(const char* block) {
  const hn::CappedTag<uint8_t, kBlock> tag;
  const hn::RebindToSigned<decltype(tag)> signed_tag;
  Classes classes;
  for (size_t at = 0; at < kBlock; at += hn::Lanes(tag)) {
    const auto bytes = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(block + at));
    const auto kind = hn::And(LookUp(tag, kByHighNibble, hn::ShiftRight<4>(bytes)),
                              LookUp(tag, kByLowNibble, bytes));
    const auto raised = hn::BitCast(signed_tag, hn::SaturatedAdd(kind, hn::Set(tag, 0x40)));
    classes.line_feed |= Bits(tag, hn::Eq(bytes, hn::Set(tag, '\n'))) << at;
    classes.control |= Bits(signed_tag, hn::Lt(raised, hn::Zero(signed_tag))) << at;
    classes.breaks |= Bits(signed_tag, hn::Lt(raised, hn::Set(signed_tag, 0x41))) << at;
  }
  return classes;
}

// The result is arbitrary if no bit is set. The compiler's own version would branch on that case.
HWY_INLINE uint32_t LowestBit(uint64_t bits) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2
  return _tzcnt_u64(bits);
#else
  return std::countr_zero(bits | (uint64_t{1} << 63U));
#endif
}

// Writes three offsets whether or not they exist: a loop would be mispredicted in most blocks.
HWY_INLINE uint32_t* ListLineEnds(uint64_t line_feeds, uint32_t before_block, uint32_t* end) {
  uint32_t* const next = end + std::popcount(line_feeds);
  for (int i = 0; i < 3; ++i, line_feeds &= line_feeds - 1)
    *end++ = before_block + LowestBit(line_feeds);
  for (; HWY_UNLIKELY(line_feeds != 0); line_feeds &= line_feeds - 1)
    *end++ = before_block + LowestBit(line_feeds);
  return next;
}

// Maps the blocks up to the first two line feeds that have one byte between them, and lists the
// line ends before those. Returns how many control bytes the head has. `size` is at least one
// block.
HWY_INLINE size_t MapHead(const char* bytes, size_t size, HeadIndex& index) {
  const size_t limit = std::min(size, HeadIndex::kMappedBytes);
  uint32_t* end = index.line_ends.data();
  uint8_t* breaks = index.breaks.data();
  uint64_t previous = 0;
  size_t controls = 0;
  // Returns whether the head goes on.
  const auto take = [&](const Classes& classes, size_t at) HWY_ATTR {
    std::memcpy(std::exchange(breaks, breaks + sizeof classes.breaks), &classes.breaks,
                sizeof classes.breaks);
    const uint64_t empty_line = classes.line_feed & ((classes.line_feed << 2U) | (previous >> 62U));
    const uint64_t in_head = (empty_line - 1) & ~empty_line;
    previous = classes.line_feed;
    if (HWY_LIKELY(empty_line == 0)) {
      end = ListLineEnds(classes.line_feed, at - 1, end);
      controls += std::popcount(classes.control);
      return end <= &index.line_ends[kMaxHeaderLines];
    }
    index.line_count =
        ListLineEnds(classes.line_feed & in_head, at - 1, end) - index.line_ends.data();
    index.size = static_cast<uint32_t>(at) + LowestBit(empty_line) + 1;
    controls += std::popcount(classes.control & in_head) + 1;
    return false;
  };
  index.size = 0;
  size_t at = 0;
  for (; at + kBlock <= limit; at += kBlock) {
    if (!take(Classify(bytes + at), at)) return controls;
  }
  if (at < limit) {  // The last block is loaded so that it ends with the input.
    const size_t overlap = at + kBlock - size;
    const Classes last = Classify(bytes + size - kBlock);
    take({last.line_feed >> overlap, last.control >> overlap, last.breaks >> overlap}, at);
  }
  return controls;
}

// `name` is `length` word bytes and a colon, with a whole row's width readable. It compares without
// a branch, because header order is the sender's and cannot be predicted.
HWY_INLINE size_t Identify(const char* name, size_t length) {
  const NameRow& row = kNameTable.rows[kNameTable.Candidate(name[0], name[length - 1], length)];
  const hn::CappedTag<uint8_t, sizeof row> tag;
  uint64_t same = 0;
  for (size_t at = 0; at < sizeof row; at += hn::Lanes(tag)) {
    const auto actual = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(name) + at);
    const auto known = hn::Load(tag, reinterpret_cast<const uint8_t*>(&row) + at);
    same |= Bits(tag, hn::Eq(hn::Or(actual, hn::Set(tag, 0x20)), known)) << at;
  }
  // Adding 1 carries through the low bits that are set, and so past the colon if all of them are.
  const uint64_t matched = ((same ^ (same + 1)) >> (length + 1)) % 2;
  return static_cast<uint8_t>(row.id) * matched;
}

// Goes backwards, so that each field can be linked to the next of its id as it is met.
HWY_INLINE bool NameFields(const char* bytes, size_t size, HeadIndex& index) {
  size_t link = index.field_count = index.line_count - 1;
  index.first = {};
  // `readable` has the line's bytes, and a row's width of them at least.
  const auto name_line = [&](size_t begin, const char* readable) HWY_ATTR {
    const size_t length = WordLength(index.breaks.data(), begin);
    if (HWY_UNLIKELY(length == 0 || bytes[begin + length] != ':' || bytes[begin - 2] != '\r'))
      return false;
    const size_t id = Identify(readable, length);
    index.fields[link - 1] = {
        static_cast<uint32_t>(begin), static_cast<uint32_t>(begin + length), index.line_ends[link],
        std::exchange(index.first[id], static_cast<uint16_t>(link)), static_cast<HeaderId>(id)};
    return true;
  };
  if (bytes[index.line_ends[link]] != '\r' || bytes[index.size - 2] != '\r') return false;

  // A row's width from the last lines of a message with no body would reach past its end.
  const size_t last_whole_row = size - sizeof(NameRow);
  for (size_t begin = 0; link > 0 && (begin = index.line_ends[link - 1] + 2) > last_whole_row;
       --link) {
    std::array<char, 2 * sizeof(NameRow)> tail;
    std::memcpy(tail.data(), bytes + last_whole_row, sizeof(NameRow));
    std::memset(&tail[sizeof(NameRow)], 0, sizeof(NameRow));
    if (!name_line(begin, &tail[begin - last_whole_row])) return false;
  }
  for (; link > 0; --link) {
    const size_t begin = index.line_ends[link - 1] + size_t{2};
    if (!name_line(begin, bytes + begin)) return false;
  }
  return true;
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
  const size_t controls = MapHead(bytes, size, index);
  index.mapped = index.size != 0;
  if (!index.mapped || bytes[0] == '\n') return false;
  // Each line has a CR and an LF, so two control bytes a line means that there are no others.
  return controls == 2 * (index.line_count + size_t{1}) &&
         index.line_count <= kMaxHeaderLines + 1 && NameFields(bytes, size, index);
}

// NOLINTNEXTLINE(misc-use-internal-linkage): HWY_EXPORT names it from outside.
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
