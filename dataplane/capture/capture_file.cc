#include "dataplane/capture/capture_file.h"

#include <pcap/pcap.h>
#include <sys/stat.h>

#include <array>

#include "dataplane/base/descriptor.h"

namespace bluelight {
namespace {

pcap* OpenForReading(const std::string& path) {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  pcap* handle = pcap_open_offline_with_tstamp_precision(path.c_str(), PCAP_TSTAMP_PRECISION_NANO,
                                                         error.data());
  if (handle != nullptr) return handle;
  const std::string cause = error.data();
  if (cause.starts_with(path)) throw CaptureError(cause);
  throw CaptureError(path + ": not a pcap or pcapng file: " + cause);
}

LinkType LinkTypeOf(pcap* handle, const std::string& path) {
  const int type = pcap_datalink(handle);
  if (type == DLT_EN10MB) return LinkType::kEthernet;
  if (type == DLT_LINUX_SLL) return LinkType::kLinuxCooked;
  if (type == DLT_LINUX_SLL2) return LinkType::kLinuxCooked2;
  if (type == DLT_NULL || type == DLT_LOOP) return LinkType::kLoopback;
  if (type == DLT_RAW || type == DLT_IPV4 || type == DLT_IPV6) return LinkType::kRawIp;
  throw CaptureError(path + ": its link type is " + pcap_datalink_val_to_description_or_dlt(type) +
                     ", and not Ethernet, Linux cooked, loopback or raw IP");
}

}  // namespace

void ClosePcap::operator()(pcap* handle) const { pcap_close(handle); }

void ClosePcap::operator()(pcap_dumper* dumper) const { pcap_dump_close(dumper); }

CaptureReader::CaptureReader(const std::string& path)
    : path_(path), handle_(OpenForReading(path)), link_type_(LinkTypeOf(handle_.get(), path)) {}

std::optional<CapturedFrame> CaptureReader::Next() {
  pcap_pkthdr* header = nullptr;
  const uint8_t* bytes = nullptr;
  const int result = pcap_next_ex(handle_.get(), &header, &bytes);
  if (result == PCAP_ERROR_BREAK) return std::nullopt;
  if (result != 1) {
    throw CaptureError(path_ + ": cannot read past frame " + std::to_string(frames_) + ": " +
                       pcap_geterr(handle_.get()));
  }
  ++frames_;
  const std::chrono::seconds seconds(static_cast<uint32_t>(header->ts.tv_sec));
  return CapturedFrame{{bytes, header->caplen},
                       seconds + Duration(static_cast<uint32_t>(header->ts.tv_usec))};
}

std::optional<double> CaptureReader::progress() const {
  FILE* file = pcap_file(handle_.get());
  struct stat status{};
  if (fstat(fileno(file), &status) != 0 || status.st_size == 0) return std::nullopt;
  return static_cast<double>(ftello(file)) / static_cast<double>(status.st_size);
}

CaptureWriter::CaptureWriter(const std::string& path)
    : path_(path),
      handle_(pcap_open_dead(DLT_EN10MB, UINT16_MAX)),
      dumper_(pcap_dump_open(handle_.get(), path.c_str())) {
  if (!dumper_) throw CaptureError(std::string("cannot write ") + pcap_geterr(handle_.get()));
}

void CaptureWriter::Write(const CapturedFrame& frame) {
  const int64_t microseconds = std::chrono::floor<std::chrono::microseconds>(frame.time).count();
  const auto size = static_cast<uint32_t>(frame.bytes.size());
  const pcap_pkthdr header = {{microseconds / 1'000'000, microseconds % 1'000'000}, size, size};
  pcap_dump(reinterpret_cast<uint8_t*>(dumper_.get()), &header, frame.bytes.data());
}

void CaptureWriter::Finish() {
  if (pcap_dump_flush(dumper_.get()) != 0 || ferror(pcap_dump_file(dumper_.get())) != 0) {
    throw CaptureError("cannot write " + path_ + ": " + ErrorText(errno));
  }
}

}  // namespace bluelight
