#include "dataplane/services/logs/line_file.h"

#include <fcntl.h>
#include <sys/stat.h>

namespace bluelight {
namespace {

// A pipe that nobody reads must not block.
Descriptor OpenToAppend(const std::string& path) {
  return Descriptor(
      open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0640));
}

}  // namespace

std::string LineFile::Try(const std::string& path) {
  if (OpenToAppend(path) || errno == ENXIO || errno == ENOSPC) return {};
  return "cannot write to " + path + ": " + ErrorText(errno) +
         "; make its folder, and let this user write there";
}

bool LineFile::Add(std::string line) {
  if (bytes_ + line.size() > kMaxKeptBytes) return false;
  bytes_ += lines_.emplace_back(std::move(line += '\n')).size();
  return true;
}

void LineFile::Flush(const std::string& path) {
  if (lines_.empty()) return;
  struct stat named{};
  struct stat open{};
  if (stat(path.c_str(), &named) != 0 || fstat(file_.get(), &open) != 0 ||
      named.st_ino != open.st_ino || named.st_dev != open.st_dev) {
    if (Descriptor fresh = OpenToAppend(path)) {
      file_ = std::move(fresh);
      written_ = 0;
    }
  }
  while (!lines_.empty()) {
    const std::string_view rest = std::string_view(lines_.front()).substr(written_);
    const ssize_t count = write(file_.get(), rest.data(), rest.size());
    if (count <= 0) return;
    if (static_cast<size_t>(count) < rest.size()) {
      // A partly written line is truncated from a file. On a pipe it must be finished later.
      const off_t end = lseek(file_.get(), 0, SEEK_CUR);
      if (end < 0 || ftruncate(file_.get(), end - count) != 0) written_ += count;
      return;
    }
    bytes_ -= lines_.front().size();
    lines_.pop_front();
    written_ = 0;
  }
}

}  // namespace bluelight
