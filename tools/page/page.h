// One self-contained HTML file with a ladder diagram for each call. It has no script and loads
// nothing, and its policy forbids both.

#ifndef BLUELIGHT_TOOLS_PAGE_PAGE_H_
#define BLUELIGHT_TOOLS_PAGE_PAGE_H_

#include <fstream>
#include <string>

#include "tools/page/ladder.h"
#include "tools/page/map.h"

namespace bluelight {

// Its functions throw `std::runtime_error` if the file cannot be written.
class LadderPage {
 public:
  LadderPage(const std::string& path, const std::string& title, const RoutingTable* table);

  void Add(const Ladder& ladder);
  void Finish();

 private:
  void WriteArrow(const Arrow& arrow);
  void WriteMessage(const Arrow& arrow);
  void WriteLine(std::string_view kind, std::string_view text, std::string_view clause);
  void Check() const;

  std::string path_;
  std::ofstream out_;
  BoundaryMap map_;
  size_t calls_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_PAGE_H_
