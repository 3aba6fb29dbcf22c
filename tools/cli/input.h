// The files that a command is given.

#ifndef BLUELIGHT_TOOLS_CLI_INPUT_H_
#define BLUELIGHT_TOOLS_CLI_INPUT_H_

#include <memory>
#include <optional>
#include <string>

#include "parser/message.h"
#include "rules/load/load.h"

namespace bluelight {

// A `FileReader`. "-" is standard input.
[[nodiscard]] std::optional<std::string> ReadFile(const std::string& path, std::string& error);

// Also has OpenSSL try the certificate and the key.
[[nodiscard]] LoadedConfig LoadConfigFile(const std::string& path, Scrutiny scrutiny);
// Prints what is wrong to standard error. Null if there was an error.
[[nodiscard]] std::shared_ptr<const NodeConfig> LoadConfigOrComplain(
    const std::string& path, Scrutiny scrutiny = Scrutiny::kQuick);

// A message as people save it, turned back into what was on the wire: an editor may have added a
// byte-order mark or blank lines in front, made it UTF-16, or changed its line ends.
class SavedMessage {
 public:
  explicit SavedMessage(const std::string& path);

  // Empty if the file could be read.
  [[nodiscard]] const std::string& read_error() const { return read_error_; }
  [[nodiscard]] const Message& message() const { return *message_; }

  // Where an error is in the file, and what it is.
  [[nodiscard]] Diagnostic Locate(ParseError error) const;

 private:
  std::string path_;
  std::string read_error_;
  std::string bytes_;
  size_t skipped_lines_ = 0;
  std::unique_ptr<Message> message_ = std::make_unique<Message>();
};

// False, after saying so, if writing that option's file would destroy one of the others.
[[nodiscard]] bool IsFileOfItsOwn(std::string_view option, const std::string& path,
                                  std::initializer_list<std::string> others);

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_CLI_INPUT_H_
