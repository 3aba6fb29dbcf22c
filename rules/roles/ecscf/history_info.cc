#include "rules/roles/ecscf/history_info.h"

#include "parser/tolerant.h"
#include "rules/sip/header_values.h"
#include "rules/transaction/attempt_history.h"

namespace bluelight {
namespace {

constexpr std::string_view kHistoryInfo = "History-Info";

struct ReceivedEntry {
  std::string_view uri;  // Without its headers.
  std::string_view index;
};

// The last that has a usable index. Empty if there is none.
ReceivedEntry LastEntry(const Message& request) {
  constexpr size_t kLongestIndex = 64;
  ReceivedEntry last;
  for (const Field& field : request.fields()) {
    if (field.id != HeaderId::kOther || !EqualsIgnoreCase(request.Name(field), kHistoryInfo))
      continue;
    for (std::string_view list = request.Value(field); !list.empty();) {
      const AddressParts entry = SplitAddress(TakeListItem(list));
      const std::string_view index = ValueOf(entry.parameters, "index");
      if (!index.empty() && index.size() <= kLongestIndex && IsDigit(index.back()) &&
          index.find_first_not_of("0123456789.") == std::string_view::npos)
        last = {entry.uri.substr(0, entry.uri.find('?')), index};
    }
  }
  return last;
}

// A tel URI can have no Reason, so it takes the form of a SIP URI (RFC 7044 5).
void WriteTarget(Writer& out, const AttemptHistory::Entry& entry, std::string_view network) {
  if (StartsWithIgnoreCase(entry.uri, "tel:")) {
    out.Add("<sip:", entry.uri.substr(4), "@", network, ";user=phone");
  } else {
    out.Add("<", entry.uri);
  }
  if (entry.status != 0) out.Add("?Reason=SIP%3Bcause%3D", entry.status);
  out.Add(">");
}

}  // namespace

void AddHistoryInfo(const Context& context, std::string_view history, std::string_view psap,
                    bool replaces, Editor& editor) {
  const auto& start = editor.message().start();
  const ReceivedEntry received = replaces ? ReceivedEntry() : LastEntry(editor.message());
  std::array<char, 8192> storage;
  Writer out(storage);

  // RFC 7044 9.1: the Request-URI gets the entry that a hop before us has failed to give it. The
  // zero marks the gap.
  std::string_view parent = received.index;
  if (!EqualsIgnoreCase(received.uri, start.target) && start.uri_well_formed) {
    out.Add("<", start.target, ">;index=");
    parent = out.AddPiece(received.index, std::string_view(received.index.empty() ? "1" : ".0.1"));
  }
  size_t count = 0;
  const auto add = [&](const AttemptHistory::Entry& entry) {
    out.Add(std::string_view(out.size() != 0 ? ", " : ""));
    WriteTarget(out, entry, context.config->network);
    out.Add(";index=", parent, std::string_view(parent.empty() ? "" : "."), ++count);
    if (!parent.empty()) out.Add(";mp=", parent);
  };
  // Another server of the same PSAP is no retargeting.
  while (!history.empty()) {
    const AttemptHistory::Entry entry = AttemptHistory::Take(history);
    std::string_view rest = history;
    if (entry.uri != (rest.empty() ? psap : AttemptHistory::Take(rest).uri)) add(entry);
  }
  add({psap, 0});
  if (out.overflowed()) return;
  editor.AppendHeader(kHistoryInfo, out.text());
  context.Step("RFC 7044 9.2", "History-Info gets an entry for each PSAP so far");
}

}  // namespace bluelight
