#include "tests/support/compressed.h"

#include <zlib.h>

namespace bluelight {

std::string Deflated(const std::string& text, int format) {
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, format, 8, Z_DEFAULT_STRATEGY);
  std::string result(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
  stream.avail_in = static_cast<uInt>(text.size());
  stream.next_out = reinterpret_cast<Bytef*>(result.data());
  stream.avail_out = static_cast<uInt>(result.size());
  deflate(&stream, Z_FINISH);
  result.resize(stream.total_out);
  deflateEnd(&stream);
  return result;
}

Draft Compressed(Draft draft) {
  draft.headers.emplace_back("Content-Encoding: gzip");
  draft.body = Deflated(draft.body);
  return draft;
}

}  // namespace bluelight
