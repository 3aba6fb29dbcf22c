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

// A byte's class is what the entries for its two nibbles have in common. The word bits stand for
// "-.", digits, A-O and a-o, P-Z and p-z, and "_". The control bits stand for 00-1F and 7F.
constexpr uint8_t kWordBits = 0x1F;
constexpr uint8_t kControlBits = 0x60;
alignas(16) constexpr std::array<uint8_t, 16> kByHighNibble = {0x20, 0x20, 0x01, 0x02,
                                                               0x04, 0x18, 0x04, 0x48};
alignas(16) constexpr std::array<uint8_t, 16> kByLowNibble = {
    0x2A, 0x2E, 0x2E, 0x2E, 0x2E, 0x2E, 0x2E, 0x2E, 0x2E, 0x2E, 0x2C, 0x24, 0x24, 0x25, 0x25, 0x74};

template <typename Tag>
HWY_INLINE auto LookUp(Tag tag, const std::array<uint8_t, 16>& table, hn::Vec<Tag> nibbles) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(tag, table[hn::GetLane(nibbles)]);
#else
  return hn::TableLookupBytes(hn::LoadDup128(tag, table.data()), nibbles);
#endif
}

// One bit for each byte of a block.
struct Classes {
  uint64_t line_feed = 0;
  uint64_t printable = 0;
  uint64_t breaks = 0;
};

HWY_INLINE Classes Classify(const char* block) {
  const hn::CappedTag<uint8_t, kBlock> tag;
  Classes classes;
  for (size_t at = 0; at < kBlock; at += hn::Lanes(tag)) {
    const auto bytes = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(block + at));
    const auto kind = hn::And(LookUp(tag, kByHighNibble, hn::ShiftRight<4>(bytes)),
                              LookUp(tag, kByLowNibble, hn::And(bytes, hn::Set(tag, 0x0F))));
    const auto lacks = [&](uint8_t bits) HWY_ATTR {
      return Bits(tag, hn::Eq(hn::And(kind, hn::Set(tag, bits)), hn::Zero(tag))) << at;
    };
    classes.line_feed |= Bits(tag, hn::Eq(bytes, hn::Set(tag, '\n'))) << at;
    classes.printable |= lacks(kControlBits);
    classes.breaks |= lacks(kWordBits);
  }
  return classes;
}

// For no bits the result is arbitrary. Left to itself, the compiler would test for that and branch.
HWY_INLINE uint32_t LowestBit(uint64_t bits) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2
  return _tzcnt_u64(bits);
#else
  return std::countr_zero(bits | (uint64_t{1} << 63U));
#endif
}

using LineFeeds = std::array<uint64_t, HeadIndex::kMappedBytes / kBlock>;

// Maps the blocks up to the first two line feeds that have one byte between them. Returns how many
// control bytes the head has. `size` is at least one block.
HWY_INLINE size_t MapHead(const char* bytes, size_t size, LineFeeds& line_feeds, HeadIndex& index) {
  const size_t limit = std::min(size, HeadIndex::kMappedBytes);
  uint64_t previous = 0;
  size_t printable = 0;
  size_t at = 0;
  for (; at < limit; at += kBlock) {
    Classes classes;
    if (HWY_LIKELY(at + kBlock <= size)) {
      classes = Classify(bytes + at);
    } else {  // The last block is loaded so that it ends with the input.
      const size_t overlap = at + kBlock - size;
      classes = Classify(bytes + size - kBlock);
      classes = {classes.line_feed >> overlap, classes.printable >> overlap,
                 classes.breaks >> overlap};
    }
    std::memcpy(&index.breaks[at / 8], &classes.breaks, sizeof classes.breaks);
    const uint64_t empty_line = classes.line_feed & ((classes.line_feed << 2U) | (previous >> 62U));
    if (empty_line != 0) {
      const uint64_t in_head = (empty_line - 1) & ~empty_line;
      line_feeds[at / kBlock] = classes.line_feed & in_head;
      index.mapped = index.size = static_cast<uint32_t>(at) + LowestBit(empty_line) + 1;
      return index.size - printable - std::popcount(classes.printable & in_head);
    }
    previous = line_feeds[at / kBlock] = classes.line_feed;
    printable += std::popcount(classes.printable);
  }
  index.mapped = static_cast<uint32_t>(limit);
  index.size = 0;
  return 0;
}

// Writes four offsets a block whether or not they exist: a loop would be mispredicted in most.
HWY_INLINE void ListLineEnds(const LineFeeds& line_feeds, HeadIndex& index) {
  uint32_t count = 0;
  const uint32_t size = index.size;
  for (uint32_t at = 0; at < size && count <= kMaxHeaderLines + 1; at += kBlock) {
    uint64_t bits = line_feeds[at / kBlock];
    uint32_t* end = &index.line_ends[count];
    count += std::popcount(bits);
    for (int i = 0; i < 4; ++i, bits &= bits - 1) *end++ = at - 1 + LowestBit(bits);
    for (; HWY_UNLIKELY(bits != 0); bits &= bits - 1) *end++ = at - 1 + LowestBit(bits);
  }
  index.line_count = count;
}

// `name` is `length` word bytes and a colon, with a whole row's width readable. It compares without
// a branch, because header order is the sender's and cannot be predicted.
HWY_INLINE HeaderId Identify(const char* name, size_t length) {
  const NameRow& row = kNameTable.rows[kNameTable.Candidate(name[0], name[length - 1], length)];
  const hn::CappedTag<uint8_t, sizeof row> tag;
  uint64_t same = 0;
  for (size_t at = 0; at < sizeof row; at += hn::Lanes(tag)) {
    const auto actual = hn::LoadU(tag, reinterpret_cast<const uint8_t*>(name) + at);
    const auto known = hn::Load(tag, reinterpret_cast<const uint8_t*>(&row) + at);
    same |= Bits(tag, hn::Eq(hn::Or(actual, hn::Set(tag, 0x20)), known)) << at;
  }
  const auto all_ones_if_matched = static_cast<int64_t>(length - LowestBit(~same)) >> 63;
  return static_cast<HeaderId>(static_cast<int64_t>(row.id) & all_ones_if_matched);
}

HWY_INLINE bool NameFields(const char* bytes, size_t size, HeadIndex& index) {
  const size_t count = index.field_count = index.line_count - 1;
  const size_t last_whole_row = size - sizeof(NameRow);
  size_t end = index.line_ends[0];
  if (bytes[end] != '\r' || bytes[index.size - 2] != '\r') return false;
  for (size_t i = 0; i < count; ++i) {
    const size_t begin = end + 2;
    const size_t length = WordLength(index.breaks.data(), begin);
    const char* name = bytes + begin;
    end = index.line_ends[i + 1];
    if (HWY_UNLIKELY(length == 0 || name[length] != ':' || bytes[end] != '\r')) return false;
    Field& field = index.fields[i];
    field.begin = static_cast<uint32_t>(begin);
    field.colon = static_cast<uint32_t>(begin + length);
    field.end = static_cast<uint32_t>(end);
    field.id = HWY_LIKELY(begin <= last_whole_row) ? Identify(name, length)
                                                   : IdentifyHeader({name, length});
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
  LineFeeds line_feeds;
  const size_t controls = MapHead(bytes, size, line_feeds, index);
  if (index.size == 0 || bytes[0] == '\n') return false;
  ListLineEnds(line_feeds, index);
  // With a CR before each LF, that count leaves room for no other control byte.
  return controls == 2 * (index.line_count + size_t{1}) &&
         index.line_count <= kMaxHeaderLines + 1 && NameFields(bytes, size, index);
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
