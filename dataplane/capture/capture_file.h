// Reading pcap and pcapng files, and writing pcap, through libpcap.

#ifndef BLUELIGHT_DATAPLANE_CAPTURE_CAPTURE_FILE_H_
#define BLUELIGHT_DATAPLANE_CAPTURE_CAPTURE_FILE_H_

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "dataplane/capture/sip_extractor.h"

struct pcap;
struct pcap_dumper;

namespace bluelight {

class CaptureError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct ClosePcap {
  void operator()(pcap* handle) const;
  void operator()(pcap_dumper* dumper) const;
};

struct CapturedFrame {
  Octets bytes;
  Time time;  // Since 1970.
};

// Every function may throw `CaptureError`.
class CaptureReader {
 public:
  // "-" is standard input.
  explicit CaptureReader(const std::string& path);

  // Nothing at the end of the file. The bytes last until the next call.
  [[nodiscard]] std::optional<CapturedFrame> Next();
  [[nodiscard]] LinkType link_type() const { return link_type_; }
  // How much of the file has been read, from 0 to 1, if its size is known.
  [[nodiscard]] std::optional<double> progress() const;

 private:
  std::string path_;
  std::unique_ptr<pcap, ClosePcap> handle_;
  LinkType link_type_;
  uint64_t frames_ = 0;
};

class CaptureWriter {
 public:
  explicit CaptureWriter(const std::string& path);

  // An Ethernet frame.
  void Write(const CapturedFrame& frame);
  // Throws if anything could not be written.
  void Finish();

 private:
  std::string path_;
  std::unique_ptr<pcap, ClosePcap> handle_;
  std::unique_ptr<pcap_dumper, ClosePcap> dumper_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_CAPTURE_CAPTURE_FILE_H_
