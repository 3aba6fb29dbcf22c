// Bluelight's C interface, at three depths: parse and edit a message; classify one; run the engine.
//
//   bluelight_config* config;
//   bluelight_engine* engine;
//   bluelight_host host = {.size = sizeof host, .send = my_send};
//   bluelight_config_load("node.toml", NULL, NULL, NULL, &config);
//   bluelight_engine_new(config, &host, &engine);
//   bluelight_engine_receive(engine, datagram, &flow, now);
//   if (now >= bluelight_engine_next_deadline(engine)) bluelight_engine_run_timers(engine, now);
//
// The library has no global state, thread, signal handler or output of its own, and never ends the
// process. An object belongs to one thread at a time, but for a configuration, which never changes.
//
// A struct that begins with `size` may grow in a later release. Zero it, and set `size` to its
// `sizeof`. The others never change. Each `_free` function takes NULL.

#ifndef BLUELIGHT_BLUELIGHT_H_
#define BLUELIGHT_BLUELIGHT_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum bluelight_result {
  BLUELIGHT_OK = 0,
  BLUELIGHT_INCOMPLETE = 1,  // More bytes are needed.
  BLUELIGHT_MALFORMED = 2,   // `bluelight_message_fault` says why.
  BLUELIGHT_NOT_FOUND = 3,
  BLUELIGHT_TOO_LARGE = 4,     // For the buffer that was given, or for a limit of ours.
  BLUELIGHT_BAD_ARGUMENT = 5,  // Nothing was done.
  BLUELIGHT_BAD_CONFIG = 6,
  BLUELIGHT_NEEDS_RESTART = 7,
  BLUELIGHT_NO_MEMORY = 8,
  BLUELIGHT_BUSY = 9,     // It was called from one of its own callbacks. Nothing was done.
  BLUELIGHT_FAILED = 10,  // A callback threw, or the system failed us. Free the object.
} bluelight_result;

// Bytes that need not end in a NUL. Print them with "%.*s".
typedef struct bluelight_text {
  const char* data;
  size_t size;
} bluelight_text;

// Nanoseconds on any clock that does not go back, such as CLOCK_MONOTONIC. Not negative.
typedef int64_t bluelight_time;

// These return texts that last for ever.
const char* bluelight_version(void);
const char* bluelight_result_text(bluelight_result result);

// ---- Parse and edit ----

// A view of one message, and the edits to it. It takes 130 KB, so keep one and use it again.
typedef struct bluelight_message bluelight_message;

// NULL if there is no memory. Nothing else in this part allocates.
bluelight_message* bluelight_message_new(void);
void bluelight_message_free(bluelight_message* message);

// Reads the start line and finds the headers and the body, and forgets earlier edits. `bytes` are
// not copied: they must stay as they are while the message, or any text from it, is in use.
//
// From a stream, the message needs Content-Length and may be followed by others. `used`, if it is
// not NULL, gets how many of the bytes to drop. On BLUELIGHT_INCOMPLETE those are the line ends and
// NULs in front, and you call it again with more. Two line ends there are a keep-alive, for you to
// answer with one.
bluelight_result bluelight_message_parse(bluelight_message* message, bluelight_text bytes,
                                         bool from_stream, size_t* used);

// Holds a parsed message to the whole grammar. Do not refuse an emergency call for failing it.
bluelight_result bluelight_message_check(bluelight_message* message);

// Why the last parse or check failed. `offset`, if it is not NULL, gets where, from the start line.
bluelight_text bluelight_message_fault(const bluelight_message* message, size_t* offset);

// The first two are empty in a response, and the status is 0 in a request. Reading shows the
// message as it was parsed, without the edits.
bluelight_text bluelight_message_method(const bluelight_message* message);
bluelight_text bluelight_message_uri(const bluelight_message* message);
unsigned bluelight_message_status(const bluelight_message* message);
bluelight_text bluelight_message_body(const bluelight_message* message);

// The header lines in order, from 0. BLUELIGHT_NOT_FOUND past the last.
bluelight_result bluelight_message_line(const bluelight_message* message, size_t index,
                                        bluelight_text* name, bluelight_text* value);

// The value of a header's line of that number, from 0. A name matches in any letter case, and in
// its compact form.
bluelight_result bluelight_message_header(const bluelight_message* message, const char* name,
                                          size_t index, bluelight_text* value);

typedef struct bluelight_address {
  size_t size;
  bluelight_text display_name;
  bluelight_text uri;
  bluelight_text user;  // For a tel URI, the number.
  bluelight_text host;
  uint16_t port;  // 0 if there is none.
  bluelight_text uri_parameters;
  bluelight_text parameters;
  bluelight_text tag;
} bluelight_address;

// One value of a header such as From, Contact or Route, counted from 0 across its lines and commas.
bluelight_result bluelight_message_address(const bluelight_message* message, const char* name,
                                           size_t index, bluelight_address* address);

// Edits, which need a message that has parsed. Texts are copied, up to 64 KB in all. A CR or LF in
// a value becomes a space, so it cannot add a line. Content-Length follows the body, and cannot be
// edited itself. The URI and the body can each be set once.
bluelight_result bluelight_message_set_uri(bluelight_message* message, bluelight_text uri);
// With `first` it goes above the parsed lines of its name, and else below all headers. Added lines
// keep the order of their calls.
bluelight_result bluelight_message_add_header(bluelight_message* message, const char* name,
                                              bluelight_text value, bool first);
// Removes the lines that it had when it was parsed, if any.
bluelight_result bluelight_message_remove_header(bluelight_message* message, const char* name);

bluelight_result bluelight_message_set_body(bluelight_message* message, bluelight_text content_type,
                                            bluelight_text body);

// Writes the message with its edits. All else is copied byte for byte. `size` gets the size, also
// on BLUELIGHT_TOO_LARGE, when you can call it again with more room. If that is 0, there were too
// many edits.
bluelight_result bluelight_message_write(bluelight_message* message, char* out, size_t capacity,
                                         size_t* size);

// ---- Classify ----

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
// An engine keeps what it needs, so this may come before its end. Whoever is last frees the tables.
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
// S-CSCF's.
// BLUELIGHT_NOT_FOUND past the last.
bluelight_result bluelight_config_listener(const bluelight_config* config, size_t index,
                                           unsigned* role, bluelight_endpoint* endpoint);

// A peer, one of our listeners, and what lies between them.
typedef struct bluelight_flow {
  bluelight_endpoint remote;
  uint8_t transport;
  uint8_t listener;
  // For a connection that the peer opened: where it takes a new one, should that be gone. 0 for a
  // connection that is ours to open, and 65535 if it takes none. Give 0 with what you receive.
  uint16_t reconnect_port;
  bool may_use_udp;  // Leave it as it is. Give false with what you receive.
  // Your own number for the handset's security association, or 0 if the message was not protected.
  // It must stay the same when the keys change. A registration made over it serves no message
  // outside it, and what we send to that handset names it again.
  uint32_t association;
} bluelight_flow;

typedef struct bluelight_class {
  size_t size;
  // It calls for help, registers for an emergency, or belongs to such a call.
  bool is_emergency;
  // For a request that calls for help, such as "sos.fire". It lasts as long as the message and the
  // configuration.
  bluelight_text service;
} bluelight_class;

// Tells whether a message that came by `flow` is to go first. It keeps no state, and takes a
// message that has failed to parse too.
//
// Responses and requests inside a dialog are known by the token that an engine has put in them.
// That engine must have been made from this very configuration, or have the same `secret_file`.
bluelight_result bluelight_classify(const bluelight_config* config,
                                    const bluelight_message* message, const bluelight_flow* flow,
                                    bluelight_class* result);

// ---- Run the engine ----

typedef struct bluelight_engine bluelight_engine;

// What a role did with an initial request.
typedef struct bluelight_decision {
  size_t size;
  unsigned role;
  bool is_emergency;
  bluelight_text call_id;
  bluelight_text service;
  bluelight_text next_hop;    // The URI that it went to. Empty if it did not.
  bluelight_text located_by;  // Such as "value", "access" or "default".
  unsigned status;            // Of our own answer, or 0.
  bluelight_text reason;      // For people.
} bluelight_decision;

// A name to look up as RFC 3263 says.
typedef struct bluelight_query {
  size_t size;
  uint64_t id;
  const char* name;
  uint16_t port;  // If it is not 0, only addresses are wanted.
  int transport;  // -1 if the URI names none.
} bluelight_query;

typedef struct bluelight_server {
  bluelight_endpoint endpoint;
  uint8_t transport;
  uint16_t priority;  // These two as in an SRV record.
  uint16_t weight;
} bluelight_server;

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

// What the engine needs of you. Only `send` is required. A callback's arguments last until it
// returns. It should not block, and cannot call the engine.
typedef struct bluelight_host {
  size_t size;
  void* user;  // The first argument of each.
  // Send an emergency message ahead of others that wait.
  void (*send)(void* user, const bluelight_flow* flow, bluelight_text bytes, bool is_emergency);
  bool has_streams;        // You can send over TCP, so large requests will ask for it.
  bool has_registrations;  // You will call `bluelight_engine_register`.
  // Answer later, with `bluelight_engine_resolved`. Without it, next hops must be addresses.
  void (*resolve)(void* user, const bluelight_query* query);
  // Answer later, with `bluelight_engine_fetched`. Without it, nothing is fetched.
  void (*fetch)(void* user, const bluelight_fetch* fetch);
  // For an LRF: serve this PIDF-LO at the URL that ends in `secret`, or stop if it is empty.
  void (*publish)(void* user, bluelight_text secret, bluelight_text location);
  void (*decided)(void* user, const bluelight_decision* decision);
} bluelight_host;

// Runs every role of the configuration, and passes messages between them itself. It takes its
// memory here, and does not allocate to forward a message. `host` is copied.
bluelight_result bluelight_engine_new(const bluelight_config* config, const bluelight_host* host,
                                      bluelight_engine** engine);
void bluelight_engine_free(bluelight_engine* engine);

// Takes one datagram, or one message from a stream. Bad input is answered or counted, and is no
// error of the caller's. After this and each function below, the next deadline may have changed.
bluelight_result bluelight_engine_receive(bluelight_engine* engine, bluelight_text bytes,
                                          const bluelight_flow* flow, bluelight_time now);

// INT64_MAX if nothing waits.
bluelight_time bluelight_engine_next_deadline(const bluelight_engine* engine);
// It does a bounded amount of work, emergencies first, so the deadline may still be in the past.
bluelight_result bluelight_engine_run_timers(bluelight_engine* engine, bluelight_time now);

// Gives back what `send` could not deliver over a stream, with its flow. The engine then tries UDP
// or the next server at once.
bluelight_result bluelight_engine_undeliverable(bluelight_engine* engine, bluelight_text bytes,
                                                const bluelight_flow* flow, bluelight_time now);
// Reports that an established connection can bring no more messages: after a reset, a FIN or
// silence. Requests that wait for a response on it are sent again or fail over, at the next
// `bluelight_engine_run_timers`.
bluelight_result bluelight_engine_stream_ended(bluelight_engine* engine, const bluelight_flow* flow,
                                               bluelight_time now);

// The first eight servers count. With none, the last good answer stays in force.
bluelight_result bluelight_engine_resolved(bluelight_engine* engine, uint64_t id,
                                           const bluelight_server* servers, size_t count,
                                           uint32_t seconds_to_live, bluelight_time now);
// `body` is empty if the fetch has failed. A call does not wait past its timeout for this.
bluelight_result bluelight_engine_fetched(bluelight_engine* engine, uint64_t id,
                                          bluelight_text body, bluelight_time now);

// A handset that has registered with you, and not through the engine.
typedef struct bluelight_registration {
  size_t size;
  bluelight_flow
      flow;  // Its owner: the association, or without one the address, port and transport.
  bluelight_text identities;     // A P-Associated-URI value. The first is the default.
  bluelight_text contact;        // A URI.
  bluelight_text service_route;  // A Service-Route value, or empty for the I-CSCF.
  bool is_emergency;
  uint32_t seconds;
} bluelight_registration;

// Makes or refreshes the owner's one normal or one emergency registration. `path`, if it is not
// NULL, gets the URI that the core must route by to reach the handset. That lasts until the next
// call to the engine. BLUELIGHT_TOO_LARGE if the table is full.
bluelight_result bluelight_engine_register(bluelight_engine* engine,
                                           const bluelight_registration* registration,
                                           bluelight_time now, bluelight_text* path);
// Ends all of that owner's. BLUELIGHT_NOT_FOUND if it has none.
bluelight_result bluelight_engine_unregister(bluelight_engine* engine, const bluelight_flow* flow,
                                             bluelight_time now);

// Ends a call, with a BYE to both sides. It searches all calls. BLUELIGHT_NOT_FOUND if there is
// none.
bluelight_result bluelight_engine_release(bluelight_engine* engine, bluelight_text call_id,
                                          bluelight_time now);

// Changes to another configuration, and keeps calls and registrations. On BLUELIGHT_NEEDS_RESTART
// the old one stays, and `complain`, if it is not NULL, has been told why.
bluelight_result bluelight_engine_reconfigure(bluelight_engine* engine,
                                              const bluelight_config* config,
                                              bluelight_complainer complain, void* user,
                                              bluelight_time now);

// The counters' names, from 0, and NULL past the last. Their order may change in a later release.
const char* bluelight_counter_name(size_t index);
// Any thread may call it. 0 for a name that is unknown.
uint64_t bluelight_engine_counter(const bluelight_engine* engine, const char* name);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming)

#endif  // BLUELIGHT_BLUELIGHT_H_
