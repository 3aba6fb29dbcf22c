// A message that is edited step by step, so that each edit sees those before it. It is for rules
// that know nothing of each other. The engine's own rules use `Editor`, which copies nothing.
//
//   draft.Reset(message);
//   if (EditResult result = RemoveValue(draft, AnyHeader("Route"), 0); !result.ok())
//   Log(result.cause); draft.WriteTo(Allocate(draft.size()));
//
// The first edit copies the head. An edit that fails changes nothing, and one that succeeds leaves
// a message within the limits of the scan.

#ifndef BLUELIGHT_PARSER_EDIT_DRAFT_H_
#define BLUELIGHT_PARSER_EDIT_DRAFT_H_

#include <array>
#include <span>

#include "parser/any_header.h"
#include "parser/writer.h"

namespace bluelight {

struct [[nodiscard]] EditResult {
  enum class Status : uint8_t { kDone, kAbsent, kMalformed, kTooLarge, kRefused };

  static constexpr EditResult Refused(std::string_view cause) { return {Status::kRefused, cause}; }
  [[nodiscard]] bool ok() const { return status == Status::kDone; }

  Status status = Status::kDone;
  std::string_view cause;
};

inline constexpr EditResult kOverSizeLimit = {EditResult::Status::kTooLarge,
                                              "the message would be over the size limit"};
inline constexpr EditResult kHasControlByte =
    EditResult::Refused("the text has a control character");

// Whether text may go into a header. Its CR and LF are to become spaces.
[[nodiscard]] bool IsHeaderText(std::string_view text);

class MessageDraft {
 public:
  // What must stay as it is.
  enum class Lock : uint8_t {
    kNone,
    kTransaction,  // What a transaction or a dialog is known and routed by.
    kHopByHop,     // Also what a CANCEL or an ACK has of its INVITE.
  };

  static constexpr uint16_t kLastPlace =
      UINT16_MAX - 1;  // Only a Content-Length of ours stands lower.

  // One header with its continuation lines.
  struct Line {
    uint32_t begin;
    uint32_t colon;
    uint32_t end;  // After its CRLF.
    // Lines stand in this order. Field n of the message has 2n + 1.
    uint16_t place;
    HeaderId id;
    bool is_added;  // By `AddLine`, or with a body.
  };

  // `message` must be complete, and stay as it is while the draft is in use.
  void Reset(const Message& message, Lock lock = Lock::kNone) {
    message_ = &message;
    lock_ = lock;
    is_open_ = false;
  }
  // Call it before anything below but `size` and `WriteTo`.
  void Open();

  [[nodiscard]] bool is_request() const { return message_->is_request(); }
  [[nodiscard]] std::string_view target() const;
  [[nodiscard]] std::span<const Line> lines() const { return {lines_.data(), count_}; }
  [[nodiscard]] std::string_view Value(const Line& line) const {
    return Trim({&head_[line.colon + 1], &head_[line.end - 2]});
  }
  [[nodiscard]] bool IsOf(const Line& line, const AnyHeader& header) const {
    return line.id == header.id() &&
           header.Owns(line.id, Trim({&head_[line.begin], &head_[line.colon]}));
  }
  // The header's next line, or with null its first. Null if there is none.
  [[nodiscard]] const Line* Find(const AnyHeader& header, const Line* after = nullptr) const {
    const std::string_view ids(ids_.data(), count_);
    for (size_t at = after != nullptr ? after - lines_.data() + 1 : 0;
         (at = ids.find(static_cast<char>(header.id()), at)) != std::string_view::npos; ++at) {
      if (header.id() != HeaderId::kOther || IsOf(lines_[at], header)) return &lines_[at];
    }
    return nullptr;
  }
  // Of the header's first line. Empty if it has none.
  [[nodiscard]] std::string_view Value(const AnyHeader& header) const;
  [[nodiscard]] std::string_view body() const { return body_; }

  // For the text of the next edit. It overwrites that of the last.
  [[nodiscard]] Writer NewWriter() { return Writer(room_); }

  // New text is copied as it is, and must have no line end but a body's.
  EditResult SetMethod(std::string_view method);
  EditResult SetTarget(std::string_view uri);
  EditResult SetStartOfResponse(std::string_view line);
  // `old` is a part of the line's value.
  EditResult Replace(const Line& line, std::string_view old, std::string_view text);
  // Inserts a line at that index. `text` is all of it but its CRLF.
  EditResult Insert(size_t index, HeaderId id, std::string_view text);
  [[nodiscard]] uint16_t PlaceAbove(const Field& field) const {
    return static_cast<uint16_t>(2 * (&field - message_->fields().data()));
  }
  // Adds a line below all others of that place.
  EditResult AddLine(uint16_t place, HeaderId id, std::string_view text);
  EditResult Remove(const Line& line);
  // Removes the header's lines, but for those that are `is_added`.
  EditResult RemoveAllButAdded(const AnyHeader& header);
  // `lines` are whole, and replace those for which `is_old` holds. Content-Length follows.
  EditResult SetBody(std::string_view lines, bool (*is_old)(const MessageDraft&, const Line&),
                     std::string_view body);

  [[nodiscard]] size_t size() const {
    return is_open_ ? head_size_ + body_.size() : message_->bytes().size();
  }
  void WriteTo(char* out) const;
  // The whole message, in the room of `NewWriter` if it has been edited.
  [[nodiscard]] std::string_view Text();

 private:
  [[nodiscard]] std::string_view TextOf(const Line& line) const {
    return {&head_[line.begin], line.end - line.begin};
  }
  [[nodiscard]] bool IsLocked(HeaderId id) const;
  // Puts `size` bytes in the place of `old`, and moves the lines from `first_moved` on.
  char* Splice(std::string_view old, size_t size, size_t first_moved);
  EditResult ReplaceInStartLine(std::string_view old, std::string_view text);
  void Put(size_t index, Line line, std::string_view text);
  template <typename Predicate>
  void RemoveIf(Predicate unwanted);

  const Message* message_ = nullptr;
  Lock lock_ = Lock::kNone;
  bool is_open_ = false;
  size_t limit_ = 0;
  size_t count_ = 0;
  size_t line_ends_ = 0;  // Of the headers, continuation lines included.
  size_t head_size_ = 0;
  std::string_view body_;
  // Left as they are, so that only the pages in use take memory.
  std::array<Line, kMaxHeaderLines> lines_;
  std::array<char, kMaxHeaderLines> ids_;  // Those of `lines_` again, to be searched at once.
  std::array<char, kMaxStreamMessageSize> head_;
  std::array<char, kMaxStreamMessageSize> new_body_;
  std::array<char, kMaxStreamMessageSize> room_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_EDIT_DRAFT_H_
