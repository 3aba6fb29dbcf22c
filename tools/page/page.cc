#include "tools/page/page.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <stdexcept>

#include "dataplane/base/descriptor.h"
#include "rules/base/lines.h"
#include "tools/cli/line_diff.h"
#include "tools/page/clauses.h"
#include "tools/page/html.h"
#include "tools/page/style.h"

namespace bluelight {

LadderPage::LadderPage(const std::string& path, const std::string& title, const RoutingTable* table)
    : path_(path), out_(path), map_(table) {
  Check();
  out_
      << R"(<!DOCTYPE html><html lang="en"><meta charset="utf-8">)"
      << R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">)"
      << R"(<meta name="viewport" content="width=device-width"><title>)" << Html(title)
      << "</title><style>" << kPageStyle << "</style>\n<h1>" << Html(title)
      << "</h1><p>Each arrow opens its message. Clauses are those of 3GPP TS 24.229, unless they "
         "name an RFC.</p>\n";
}

void LadderPage::Check() const {
  if (!out_) throw std::runtime_error("cannot write " + path_ + ": " + ErrorText(errno));
}

void LadderPage::Add(const Ladder& ladder) {
  ++calls_;
  out_ << "<section><h2>" << Html(ladder.title) << "</h2><ul>";
  for (const std::string& line : ladder.summary) out_ << "<li>" << Html(line) << "</li>";
  out_ << R"(</ul><div class="call"><div class="ladder" style="--parties:)"
       << ladder.lifelines.size() << R"("><div class="parties">)";
  for (const Lifeline& lifeline : ladder.lifelines)
    out_ << "<div><b>" << Html(lifeline.name) << "</b><small>" << Html(lifeline.address)
         << "</small></div>";
  out_ << "</div>\n";
  for (const Arrow& arrow : ladder.arrows) WriteArrow(arrow);
  out_ << "</div>" << (ladder.position ? map_.Figure(*ladder.position) : "")
       << "</div></section>\n";
  Check();
}

void LadderPage::WriteArrow(const Arrow& arrow) {
  const auto [left, right] = std::minmax(arrow.from, arrow.to);
  out_ << absl::StrFormat(
      R"(<details><summary><span class="arrow %s%s" style="--left:%d;--span:%d"><span>%s <small>%s</small></span></span></summary><div class="message">)",
      arrow.from < arrow.to ? "right" : "left",
      arrow.message.starts_with("SIP/") ? " response" : "", left, std::max<size_t>(right - left, 1),
      Html(Headline(arrow.message)), Html(arrow.note));
  WriteMessage(arrow);
  if (!arrow.steps.empty()) out_ << R"(<ul class="steps">)";
  for (const Step& step : arrow.steps)
    out_ << "<li><cite>" << Html(step.clause) << "</cite> " << Html(step.text) << "</li>";
  out_ << (arrow.steps.empty() ? "" : "</ul>") << "</div></details>\n";
}

void LadderPage::WriteMessage(const Arrow& arrow) {
  const auto [head, body] = HeadAndBody(arrow.message);
  const auto [old_head, old_body] = HeadAndBody(arrow.editor ? arrow.before : arrow.message);
  for (const DiffLine& line : DiffLines(old_head, head)) {
    const bool is_start_line =
        line.text.data() == head.data() || line.text.data() == old_head.data();
    if (line.mark != ' ') {
      WriteLine(line.mark == '+' ? "added" : "removed", line.text,
                ClauseOfEdit(arrow, line.text, is_start_line));
    } else {
      const std::string clause = ClauseOfHandsetLine(arrow, line.text, is_start_line);
      WriteLine(clause.empty() ? "" : "made", line.text, clause);
    }
  }
  if (body.empty()) return;
  WriteLine("", "", "");
  std::string lines;
  for (std::string_view rest = body; !rest.empty();) {
    std::string_view line = TakeLine(rest);
    if (line.ends_with('\r')) line.remove_suffix(1);
    lines += Html(line) + "\n";
  }
  const bool is_rewritten = body != old_body;
  out_ << (is_rewritten ? R"(<div class="added">)" : "<div>") << "<code>" << lines << "</code>"
       << (is_rewritten ? "<cite>5.11.1 to 5.11.3</cite>" : "") << "</div>";
}

void LadderPage::WriteLine(std::string_view kind, std::string_view text, std::string_view clause) {
  out_ << "<div" << (kind.empty() ? "" : " class=\"" + std::string(kind) + '"') << "><code>"
       << Html(text) << "</code>" << (clause.empty() ? "" : "<cite>" + Html(clause) + "</cite>")
       << "</div>";
}

void LadderPage::Finish() {
  out_ << (calls_ == 0 ? "<section><h2>There is no call to show.</h2></section>" : "")
       << "</html>\n";
  out_.close();
  Check();
}

}  // namespace bluelight
