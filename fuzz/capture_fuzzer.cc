// A pcap or pcapng file, as `replay` reads it.

#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <string>

#include "dataplane/base/descriptor.h"
#include "dataplane/capture/capture_file.h"
#include "fuzz/property.h"

namespace bluelight {
namespace {

void CheckFound(const CapturedMessage& found) {
  static const auto kAgain = std::make_unique<Message>();
  const Message& message = found.message;
  const bool is_stream = found.transport != Transport::kUdp;
  Require(!is_stream || !message.fatal_error(), "a message from a stream is whole",
          message.bytes());
  if (message.fatal_error()) return;
  const Exact copy(message.bytes());
  Require(kAgain->Scan(copy.text(), is_stream ? Framing::kStream : Framing::kDatagram) ==
                  ScanStatus::kComplete &&
              kAgain->bytes() == message.bytes(),
          "a message stands on its own", message.bytes());
}

}  // namespace

void Fuzz(std::string_view input) {
  const Descriptor file(memfd_create("capture", 0));
  Require(write(file.get(), input.data(), input.size()) == std::ssize(input),
          "the file can be written");
  const auto extractor = std::make_unique<SipExtractor>(CheckFound);
  try {
    CaptureReader reader("/proc/self/fd/" + std::to_string(file.get()));
    while (const std::optional<CapturedFrame> frame = reader.Next()) {
      Require(reader.progress().value_or(0) <= 1, "progress ends at the end");
      extractor->Add(reader.link_type(), AsOctets(Exact(AsText(frame->bytes)).text()), frame->time);
    }
  } catch (const CaptureError& error) {
    Require(std::string_view(error.what()).starts_with("/proc/self/fd/"), "an error names its file",
            error.what());
  }
  for (const auto& [cause, count] : extractor->Finish())
    Require(!cause.empty() && count != 0, "what is skipped has a cause");
}

}  // namespace bluelight
