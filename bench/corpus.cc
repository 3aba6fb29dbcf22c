#include "bench/corpus.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <deque>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>

namespace bluelight {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kHex = "0123456789abcdef";
constexpr std::string_view kMixed =
    "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

std::string NameOf(const std::string& line) { return line.substr(0, line.find(':')); }

}  // namespace

std::string LoadSample(std::string_view name) {
  const std::string path = BLUELIGHT_SAMPLES "/" + std::string(name) + ".sip";
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string Variator::Draw(std::string_view alphabet, size_t shortest, size_t longest) {
  std::string text(shortest + Below(longest - shortest + 1), ' ');
  for (char& c : text) c = alphabet[Below(alphabet.size())];
  return text;
}

// The lengths centre on those of the samples, so the mix keeps its average size.
void Variator::NewCall() {
  replacements_ = {
      {"5b0e77d1", Draw(kHex, 4, 16)},
      {"e8a6410c", Draw(kHex, 4, 16)},
      {"c41e9a", Draw(kMixed, 2, 12)},
      {"9e02b7f1", Draw(kMixed, 4, 14)},
      {"60b3d8e2", Draw(kMixed, 4, 14)},
      {"77f1c0de", Draw(kMixed, 4, 16)},
      {"5e93c7d2f10", Draw(kMixed, 6, 18)},
      {"1d09e5b37c6f4", Draw(kMixed, 8, 20)},
      {"5a71d03be94f6c18", Draw(kHex, 8, 24)},
      {"7d2f41b6", Draw(kHex, 4, 12)},
      {"91ac03", Draw(kHex, 3, 10)},
      {"15555550142", Draw(kDigits, 9, 14)},
      {"15555550177", Draw(kDigits, 9, 14)},
      {"0000000142", Draw(kDigits, 9, 10)},
      {"564380", Draw(kDigits, 6, 6)},
      {"01F4C02", Draw(kHex, 7, 7)},
      {"7A41C09E55D2B3F60018", Draw(kHex, 12, 28)},
      {"CSeq: ", "CSeq: " + (Below(2) == 0 ? "" : Draw(kDigits.substr(1), 1, 4))},
  };
}

std::string Variator::Vary(const std::string& sample) {
  const size_t head_size = sample.find("\r\n\r\n");
  const std::string head = absl::StrReplaceAll(sample.substr(0, head_size), replacements_);
  std::vector<std::string> lines = absl::StrSplit(head, "\r\n");

  std::map<std::string, std::deque<std::string>> by_name;
  for (size_t i = 1; i < lines.size(); ++i) by_name[NameOf(lines[i])].push_back(lines[i]);
  std::shuffle(lines.begin() + 1, lines.end(), random_);
  for (size_t i = 1; i < lines.size(); ++i) {
    std::deque<std::string>& same_name = by_name[NameOf(lines[i])];
    lines[i] = same_name.front();
    same_name.pop_front();
  }
  return absl::StrCat(absl::StrJoin(lines, "\r\n"), sample.substr(head_size));
}

const std::vector<std::string>& MixedCorpus() {
  static const std::vector<std::string> corpus = [] {
    std::vector<std::string> samples;
    for (const char* name : {"ack", "bye", "invite-112-dialled", "invite-ordinary",
                             "invite-sos-cell", "invite-sos-pidf", "register", "response-180",
                             "response-200-bye", "response-200-invite"}) {
      samples.push_back(LoadSample(name));
    }
    Variator variator;
    std::vector<size_t> order(kCorpusSize);
    for (size_t i = 0; i < order.size(); ++i) {
      order[i] = i % samples.size();
      std::swap(order[i], order[variator.Below(i + 1)]);
    }
    std::vector<std::string> messages;
    for (const size_t sample : order) {
      variator.NewCall();
      messages.push_back(variator.Vary(samples[sample]));
    }
    return messages;
  }();
  return corpus;
}

}  // namespace bluelight
