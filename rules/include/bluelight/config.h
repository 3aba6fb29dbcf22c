// A configuration, and what else the router and the engine have in common.

#ifndef BLUELIGHT_CONFIG_H_
#define BLUELIGHT_CONFIG_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <bluelight/message.h>

#ifdef __cplusplus
extern "C" {
#endif

// Nanoseconds. Not negative.
typedef int64_t bluelight_time;

// It never changes, so any number of threads may use it.
typedef struct bluelight_config bluelight_config;

// Points `bytes` at a file's contents, which must last until the next call. False if it cannot.
typedef bool (*bluelight_reader)(void* user, const char* path, bluelight_text* bytes);
// Takes one finding, as "file:line:column: error: cause".
typedef void (*bluelight_complainer)(void* user, bool is_error, const char* text);

// Loads a TOML configuration and the files that it names: through `read`, or from the file system
// if that is NULL. `complain` may be NULL too. On BLUELIGHT_BAD_CONFIG it has been told why.
bluelight_result bluelight_config_load(const char* path, bluelight_reader read,
                                       bluelight_complainer complain, void* user,
                                       bluelight_config** config);
// An engine or a router keeps what it needs, so this may come first. Whoever is last frees the
// tables.
void bluelight_config_free(bluelight_config* config);

enum { BLUELIGHT_PCSCF = 0, BLUELIGHT_ECSCF = 1, BLUELIGHT_LRF = 2, BLUELIGHT_SCSCF = 3 };
enum { BLUELIGHT_UDP = 0, BLUELIGHT_TCP = 1, BLUELIGHT_TLS = 2 };

typedef struct bluelight_endpoint {
  uint8_t address[16];  // IPv4 as ::ffff:a.b.c.d.
  uint16_t port;        // In this machine's byte order.
} bluelight_endpoint;

// "192.0.2.1:5060" or "[2001:db8::1]:5060". Without a port it is 5060.
bluelight_result bluelight_endpoint_parse(const char* text, bluelight_endpoint* endpoint);
// Writes such a text, with a NUL, and returns `out`.
const char* bluelight_endpoint_format(const bluelight_endpoint* endpoint, char out[64]);

// The addresses that the roles listen on, from 0: the P-CSCF's, the E-CSCF's, the LRF's, the
// S-CSCF's. BLUELIGHT_NOT_FOUND past the last.
bluelight_result bluelight_config_listener(const bluelight_config* config, size_t index,
                                           unsigned* role, bluelight_endpoint* endpoint);

// An HTTP POST, for a location or a LoST answer. The configuration allows the URL. Follow no
// redirection to another server.
typedef struct bluelight_fetch {
  size_t size;
  uint64_t id;
  bluelight_text url;
  bluelight_text accept;
  bluelight_text content_type;
  bluelight_text body;
  bool get_will_do;  // If the server refuses POST.
  bluelight_time timeout;
} bluelight_fetch;

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming)

#endif  // BLUELIGHT_CONFIG_H_
