#include "parser/edit/body_edits.h"

#include <algorithm>
#include <functional>
#include <optional>

namespace bluelight {
namespace {

constexpr size_t kType = 0;  // This and the next are indexes into `kPartHeaders`.
constexpr size_t kId = 1;

constexpr EditResult kNoSuchPart = {EditResult::Status::kAbsent, "the body has no such part"};
constexpr EditResult kClash =
    EditResult::Refused("the part would not be read back: it may hold the body's boundary");

bool DescribesBody(const MessageDraft& draft, const MessageDraft::Line& line) {
  return std::ranges::any_of(
      kPartHeaders, [&](std::string_view name) { return draft.IsOf(line, AnyHeader(name)); });
}

void WriteHeaders(Writer& out, const DescribedPart& part) {
  for (size_t at = 0; at < kPartHeaders.size(); ++at) {
    const std::string_view value = Trim(part.headers[at]);
    if (value.empty()) continue;
    const bool encloses = at == kId && !value.starts_with('<');
    out.Add(kPartHeaders[at], ": ", Verbatim{encloses ? "<" : ""}, value,
            Verbatim{encloses ? ">" : ""}, "\r\n");
  }
}

EditResult CheckPart(const DescribedPart& part) {
  if (!std::ranges::all_of(part.headers, IsHeaderText)) return kHasControlByte;
  MediaType type;
  if (!Parse(Trim(part.headers[kType]), type) || EqualsIgnoreCase(type.type, "multipart") ||
      part.content.empty())
    return EditResult::Refused("a part needs content, and a media type other than multipart");
  for (size_t at = kId; at < kPartHeaders.size(); ++at) {
    const std::string_view value = Trim(part.headers[at]);
    if (!value.empty() && !FitsHeader(IdentifyHeader(kPartHeaders[at]), value))
      return EditResult::Refused("a header of the part does not fit its grammar");
  }
  return {};
}

EditResult SetWholeBody(MessageDraft& draft, const DescribedPart& part) {
  Writer out = draft.NewWriter();
  WriteHeaders(out, part);
  return out.overflowed() ? kOverSizeLimit : draft.SetBody(out.text(), DescribesBody, part.content);
}

// Nothing if the part has a header that would be lost, or would spoil the message.
std::optional<DescribedPart> StandingAlone(const BodyPart& part) {
  DescribedPart alone = {.content = part.content};
  std::ranges::transform(kPartHeaders, alone.headers.begin(),
                         [&part](std::string_view name) { return PartHeader(part, name); });
  const auto lines = std::ranges::count(part.headers, '\n');
  const auto known = std::ranges::count_if(alone.headers, std::not_fn(&std::string_view::empty)) +
                     (PartHeader(part, "Content-Length").empty() ? 0 : 1);
  return lines == known && CheckPart(alone).ok() ? std::optional(alone) : std::nullopt;
}

void WriteNewPart(Writer& out, std::string_view boundary, const DescribedPart& part) {
  out.Add("--", boundary, "\r\n");
  WriteHeaders(out, part);
  out.Add("\r\n", Verbatim{part.content}, "\r\n");
}

// Makes a multipart of a plain body and one more part.
EditResult JoinParts(MessageDraft& draft, const DescribedPart& added, bool goes_first) {
  DescribedPart own = {.content = draft.body()};
  std::ranges::transform(kPartHeaders, own.headers.begin(),
                         [&draft](std::string_view name) { return draft.Value(AnyHeader(name)); });
  const MessageDraft::Line* encoding = draft.Find(AnyHeader(HeaderId::kContentEncoding));
  if (encoding != nullptr && draft.Find(AnyHeader(HeaderId::kContentEncoding), encoding) != nullptr)
    return EditResult::Refused("the body has its encodings on several lines");
  // A text can hardly hold its own hash.
  const std::hash<std::string_view> hash;
  Writer out = draft.NewWriter();
  out.Add("Content-Type: multipart/mixed;boundary=");
  const std::string_view boundary = out.AddPiece("b", Hex{hash(own.content) + hash(added.content)});
  if (own.content.find(boundary) != std::string_view::npos ||
      added.content.find(boundary) != std::string_view::npos)
    return kClash;
  out.Add("\r\n");
  const size_t head = out.size();
  WriteNewPart(out, boundary, goes_first ? added : own);
  WriteNewPart(out, boundary, goes_first ? own : added);
  out.Add("--", boundary, "--\r\n");
  if (out.overflowed()) return kOverSizeLimit;
  return draft.SetBody(out.text().substr(0, head), DescribesBody, out.text().substr(head));
}

// One change to a body. A nested multipart keeps its place, unless it is left empty.
class PartChange {
 public:
  PartChange(MessageDraft& draft, size_t index, bool removes, const DescribedPart* added)
      : draft_(draft),
        type_(draft.Value(AnyHeader(HeaderId::kContentType))),
        index_(index),
        removes_(removes),
        added_(added),
        out_(draft.NewWriter()) {
    for (BodyReader reader(type_, draft.body()); reader.Next(); ++count_) {
      (count_ == index ? target_ : other_) = reader.part();
      deepest_ = std::max(deepest_, reader.part().depth);
      if (count_ < index) before_ = reader.part().headers.data();
    }
  }

  EditResult Make() {
    if (removes_ && !target_) return kNoSuchPart;
    if (count_ == (removes_ ? 1 : 0))
      return SetWholeBody(draft_, added_ != nullptr ? *added_ : DescribedPart());
    // Beside the parts of another kind of multipart, it would be an alternative or a signature.
    const bool stands_beside =
        !removes_ && (index_ == 0 || !target_) && !StartsWithIgnoreCase(type_, "multipart/mixed");
    if (stands_beside && deepest_ == BodyReader::kMaxDepth) return kClash;
    if (stands_beside || deepest_ == 0) return JoinParts(draft_, *added_, index_ == 0);
    if (count_ == 2 && added_ == nullptr) {
      if (const std::optional<DescribedPart> alone = StandingAlone(*other_))
        return SetWholeBody(draft_, *alone);
    }
    Rewrite(type_, draft_.body(), 1);
    if (out_.overflowed()) return kOverSizeLimit;
    if (clashes_ || !ReadsBack()) return kClash;
    return draft_.SetBody(
        {}, [](const MessageDraft&, const MessageDraft::Line&) { return false; }, out_.text());
  }

 private:
  // It goes no deeper than `BodyReader::kMaxDepth`.
  void Rewrite(std::string_view type, std::string_view body, size_t depth) {
    const std::string_view boundary = StripQuotes(
        FindParameter(type.substr(type.find(';')), "boundary").value_or(Parameter()).value);
    clashes_ |= added_ != nullptr && HasDelimiter(added_->content, boundary);
    for (BodyReader reader(type, body, 1); reader.Next();) {
      const BodyPart& part = reader.part();
      const bool holds_target = target_ && target_->headers.data() >= part.headers.data() &&
                                target_->headers.data() <= part.content.end();
      if (holds_target && depth < target_->depth && (removes_ || !BeginsWithTarget(part))) {
        RewriteNested(part, boundary, depth);
        continue;
      }
      if (holds_target && added_ != nullptr) WriteNewPart(out_, boundary, *added_);
      if (!holds_target || !removes_)
        out_.Add("--", boundary, "\r\n", Verbatim{{part.headers.data(), part.content.end()}},
                 "\r\n");
    }
    if (!target_) WriteNewPart(out_, boundary, *added_);
    out_.Add("--", boundary, "--\r\n");
  }

  static std::string_view TypeOf(const BodyPart& part) {
    return {part.type.type.data(), part.type.parameters.end()};
  }

  // Whether the part before the target lies outside that multipart.
  [[nodiscard]] bool BeginsWithTarget(const BodyPart& part) const {
    return before_ == nullptr || before_ < part.headers.data();
  }

  void RewriteNested(const BodyPart& part, std::string_view boundary, size_t depth) {
    const std::string_view type = TypeOf(part);
    BodyReader inside(type, part.content, BodyReader::kMaxDepth - depth);
    if (added_ == nullptr && inside.Next() && !inside.Next()) return;
    // Its own Content-Length, which RFC 2046 does not know, would now be wrong.
    const std::string_view length = PartHeader(part, "Content-Length");
    const size_t at = length.empty()
                          ? part.headers.size()
                          : part.headers.rfind('\n', length.data() - part.headers.data()) + 1;
    const size_t end =
        length.empty() ? at : part.headers.find('\n', length.end() - part.headers.data()) + 1;
    out_.Add("--", boundary, "\r\n", Verbatim{part.headers.substr(0, at)},
             Verbatim{part.headers.substr(end)}, "\r\n");
    Rewrite(type, part.content, depth + 1);
    out_.Add("\r\n");
  }

  // Some readers take any line that begins with the boundary for a delimiter (RFC 2046 5.1.1).
  static bool HasDelimiter(std::string_view content, std::string_view boundary) {
    for (size_t at = content.find("--"); at != std::string_view::npos;
         at = content.find("--", at + 1)) {
      if ((at == 0 || content[at - 1] == '\n') && content.substr(at + 2).starts_with(boundary))
        return true;
    }
    return false;
  }

  [[nodiscard]] bool ReadsBack() const {
    size_t count = 0;
    bool shows_it = added_ == nullptr;
    for (BodyReader reader(type_, out_.text()); reader.Next(); ++count) {
      if (!shows_it && count == std::min(index_, count_))
        shows_it = reader.part().content == added_->content;
    }
    return shows_it && count + (removes_ ? 1 : 0) == count_ + (added_ != nullptr ? 1 : 0);
  }

  MessageDraft& draft_;
  std::string_view type_;
  size_t index_;
  bool removes_;
  const DescribedPart* added_;
  Writer out_;
  size_t count_ = 0;
  std::optional<BodyPart> target_;  // The part at `index_`.
  std::optional<BodyPart> other_;   // The last of the rest.
  const char* before_ = nullptr;    // Where the part before the target begins.
  size_t deepest_ = 0;
  bool clashes_ = false;
};

}  // namespace

EditResult SetBody(MessageDraft& draft, std::string_view content_type, std::string_view body) {
  if (!body.empty() && !IsHeaderText(content_type)) return kHasControlByte;
  if (MediaType type; !body.empty() && !Parse(content_type, type))
    return EditResult::Refused("the media type is malformed");
  Writer out = draft.NewWriter();
  if (!body.empty()) out.Add("Content-Type: ", content_type, "\r\n");
  const auto is_old = [](const MessageDraft& own, const MessageDraft::Line& line) {
    return line.id == HeaderId::kContentType || (!line.is_added && DescribesBody(own, line));
  };
  return out.overflowed() ? kOverSizeLimit : draft.SetBody(out.text(), is_old, body);
}

EditResult InsertPart(MessageDraft& draft, size_t index, const DescribedPart& part) {
  const EditResult checked = CheckPart(part);
  return checked.ok() ? PartChange(draft, index, false, &part).Make() : checked;
}

EditResult ReplacePart(MessageDraft& draft, size_t index, const DescribedPart& part) {
  const EditResult checked = CheckPart(part);
  return checked.ok() ? PartChange(draft, index, true, &part).Make() : checked;
}

EditResult RemovePart(MessageDraft& draft, size_t index) {
  return PartChange(draft, index, true, nullptr).Make();
}

}  // namespace bluelight
