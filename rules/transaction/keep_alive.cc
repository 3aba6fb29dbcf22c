#include "rules/transaction/keep_alive.h"

#include <algorithm>

namespace bluelight {

bool RespondToStunBinding(Context& context, std::string_view datagram, const Flow& source) {
  constexpr size_t kHeader = 20;
  constexpr std::string_view kBindingRequest("\0\1", 2);
  constexpr std::string_view kMagicCookie = "\x21\x12\xA4\x42";
  if (datagram.size() < kHeader || !datagram.starts_with(kBindingRequest) ||
      datagram.substr(4, 4) != kMagicCookie || source.reliable()) {
    return false;
  }
  // The cookie and the transaction id are echoed, and also mask the address.
  const std::string_view mask = datagram.substr(4, 16);
  const std::span<const uint8_t> address = source.remote.address.octets();
  const size_t value = 4 + address.size();
  char* out = context.host.Reserve(source, kHeader + 4 + value, Priority::kOrdinary);
  const auto put = [&out](std::initializer_list<size_t> bytes) {
    for (const size_t byte : bytes) *out++ = static_cast<char>(byte);
  };
  put({1, 1, 0, 4 + value});  // A success response.
  out = std::ranges::copy(mask, out).out;
  const size_t port = source.remote.port ^ 0x2112U;
  put({0, 0x20, 0, value, 0, address.size() == 4 ? 1U : 2U, port / 256,
       port % 256});  // XOR-MAPPED-ADDRESS.
  for (size_t i = 0; i < address.size(); ++i) *out++ = static_cast<char>(address[i] ^ mask[i]);
  context.host.Commit();
  return true;
}

}  // namespace bluelight
