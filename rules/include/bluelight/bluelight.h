// Bluelight's C interface: all of message.h and route.h, and here the classifier and the engine.
//
//   bluelight_config* config;
//   bluelight_engine* engine;
//   bluelight_host host = {.size = sizeof host, .send = my_send};
//   bluelight_config_load("node.toml", NULL, NULL, NULL, &config);
//   bluelight_engine_new(config, &host, &engine);
//   bluelight_engine_receive(engine, datagram, &flow, now);
//   if (now >= bluelight_engine_next_deadline(engine)) bluelight_engine_run_timers(engine, now);
//
// What message.h says of threads, sized structs and `_free` holds here too.

#ifndef BLUELIGHT_BLUELIGHT_H_
#define BLUELIGHT_BLUELIGHT_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <bluelight/route.h>

#ifdef __cplusplus
extern "C" {
#endif

// ---- Classify ----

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
  // For a request that calls for help, such as "sos.fire", in lower case. It lasts as long as the
  // message and the configuration.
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

// `now` is on a clock that does not go back, such as CLOCK_MONOTONIC. A time before the latest that
// the engine has been given is taken for that latest, so no timer runs until the clock has caught
// up.
typedef struct bluelight_engine bluelight_engine;

// What a role did with an initial request.
typedef struct bluelight_decision {
  size_t size;
  unsigned role;
  bool is_emergency;
  bluelight_text call_id;
  bluelight_text service;     // In lower case.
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

// What the engine needs of you. Only `send` is required. A callback's arguments last until it
// returns. It should not block, and cannot call the engine, but to read a counter or the deadline,
// or to free it: then no further callback comes, and it is gone when your outer call returns.
typedef struct bluelight_host {
  size_t size;
  void* user;  // The first argument of each.
  // Send an emergency message ahead of others that wait.
  void (*send)(void* user, const bluelight_flow* flow, bluelight_text bytes, bool is_emergency);
  bool has_streams;        // You can send over TCP, so large requests will ask for it.
  bool has_registrations;  // You will call `bluelight_engine_register`.
  // Answer later, with `bluelight_engine_resolved`. Without it, a next hop that has a name is
  // passed over. `complain`, the decision's `reason` and a counter then say so.
  void (*resolve)(void* user, const bluelight_query* query);
  // Answer later, with `bluelight_engine_fetched`. Without it, nothing is fetched.
  void (*fetch)(void* user, const bluelight_fetch* fetch);
  // For an LRF: serve this PIDF-LO at the URL that ends in `secret`, or stop if it is empty.
  void (*publish)(void* user, bluelight_text secret, bluelight_text location);
  void (*decided)(void* user, const bluelight_decision* decision);
  // Your own rules, for each new message that leaves the engine. Read and edit `message`, and the
  // engine sends the result and keeps it for retransmissions. For an initial request and for the
  // engine's own response, `decision` is whole. Otherwise it has only the role, `is_emergency` and
  // the Call-ID. A 100 or a 2xx to an INVITE is not kept, so each repeat comes here anew.
  //
  // The message goes to `flow` whatever you do. Edits to Via, Record-Route, Path, Call-ID, CSeq,
  // the tags and the status are refused, and so is all that a CANCEL or an ACK must share with its
  // INVITE. If your edits make it too large for its transport, it goes without them, and that is
  // counted.
  void (*edit)(void* user, const bluelight_flow* flow, bluelight_message* message,
               const bluelight_decision* decision);
  // Is told what the configuration or a call of yours needs that this struct does not offer.
  bluelight_complainer complain;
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

// Gives back what `send` could not deliver over a stream, with its flow: one whole message, byte
// for byte as `send` got it, even if a part of it was written. The engine then tries UDP or the
// next server at once.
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
// call to the engine. BLUELIGHT_TOO_LARGE if the table is full, and BLUELIGHT_BAD_ARGUMENT if there
// is none: that takes `has_registrations` or `pcscf.icscf`.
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
