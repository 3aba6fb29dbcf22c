// A file that lines are appended to. It follows a rotation, and while it cannot be written to, as
// on a full disk, it keeps the lines and tries again. No line is lost in part.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_LINE_FILE_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_LINE_FILE_H_

#include <deque>
#include <string>

#include "dataplane/base/descriptor.h"

namespace bluelight {

class LineFile {
 public:
  static constexpr size_t kMaxKeptBytes = size_t{64} << 20U;

  // Says why that path cannot be written to, or nothing if it can. It creates the file.
  [[nodiscard]] static std::string Try(const std::string& path);

  // False if the line is dropped, because too many are waiting.
  [[nodiscard]] bool Add(std::string line);
  void Flush(const std::string& path);
  [[nodiscard]] size_t lines_kept() const { return lines_.size(); }

 private:
  Descriptor file_;
  std::deque<std::string> lines_;
  size_t bytes_ = 0;
  size_t written_ = 0;  // Of the first line, to a pipe.
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_LINE_FILE_H_
