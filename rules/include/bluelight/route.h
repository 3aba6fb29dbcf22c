// Where a caller is, and where its emergency call should go: the engine's own rules for one
// message, for a program that has its own transactions.
//
//   bluelight_routing routing = {.size = sizeof routing};
//   if (bluelight_route(router, invite, NULL, &routing) == BLUELIGHT_OK && routing.status == 0) {
//     bluelight_route_apply(router, invite, NULL, 0, &routing);
//     my_send(invite, &routing.targets[0]);
//   }

#ifndef BLUELIGHT_ROUTE_H_
#define BLUELIGHT_ROUTE_H_

// NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C.
#include <bluelight/config.h>

#ifdef __cplusplus
extern "C" {
#endif

// ---- Read a location ----

typedef struct bluelight_cell {
  size_t size;
  bluelight_text access_type;  // Such as "3GPP-E-UTRAN-FDD".
  bluelight_text mcc;  // This and the next are digits, since 01 and 001 are different networks.
  bluelight_text mnc;
  uint32_t area;  // The location or tracking area. This and the next have all bits set if absent.
  uint64_t cell;
  bool is_network_provided;  // Believe it only from the core.
  bool is_last_seen;  // It is from Cellular-Network-Info, and the caller is on another access.
} bluelight_cell;

// The cells of P-Access-Network-Info and then of Cellular-Network-Info, from 0 (TS 24.229 7.2A.4).
bluelight_result bluelight_message_cell(const bluelight_message* message, size_t index,
                                        bluelight_cell* cell);

// The memory for reading location objects, 3 MB. NULL if there is none.
typedef struct bluelight_locator bluelight_locator;
bluelight_locator* bluelight_locator_new(void);
void bluelight_locator_free(bluelight_locator* locator);

typedef struct bluelight_civic_element {
  bluelight_text
      name;  // Such as "A3" (RFC 5139). An extension has its namespace and a space in front.
  bluelight_text text;  // In UTF-8.
} bluelight_civic_element;

// What it points to lasts until the next call with its locator.
typedef struct bluelight_location {
  size_t size;
  bluelight_text form;  // Such as "Circle", "Polygon" or "civicAddress".
  bool is_position;
  double latitude;  // This and the next are in degrees on WGS 84, of the shape's centre.
  double longitude;
  double radius;      // How far the shape reaches from there, in metres. 0 for a point.
  double confidence;  // That the caller is inside it, from 0 to 1 (RFC 7459).
  const bluelight_civic_element* elements;  // Of an address.
  size_t element_count;
  int64_t timestamp;     // In seconds since 1970, or 0 if it has none.
  bluelight_text fault;  // On BLUELIGHT_MALFORMED, why no location could be read.
} bluelight_location;

// The positions and addresses in the body, from 0: those that Geolocation names, in its order, or
// else those of the first location object. It undoes encodings, and does not heed
// Geolocation-Routing.
bluelight_result bluelight_message_location(bluelight_locator* locator,
                                            const bluelight_message* message, size_t index,
                                            bluelight_location* location);
// The same for one PIDF-LO document, which may be inside a HELD response.
bluelight_result bluelight_location_parse(bluelight_locator* locator, bluelight_text document,
                                          size_t index, bluelight_location* location);

// ---- Decide without state ----

// Working memory for one thread, 12 MB. It remembers nothing from one call to the next.
typedef struct bluelight_router bluelight_router;
bluelight_result bluelight_router_new(const bluelight_config* config, bluelight_router** router);
void bluelight_router_free(bluelight_router* router);

enum {
  BLUELIGHT_AS_BOTH = 0,   // From a handset to a PSAP.
  BLUELIGHT_AS_PCSCF = 1,  // From a handset to an E-CSCF.
  BLUELIGHT_AS_ECSCF = 2,  // From the core to a PSAP. All that the message asserts is believed.
};

// The id of the answer that is an LRF's 3xx, whole.
enum { BLUELIGHT_LRF_ANSWER = 2 };

typedef struct bluelight_answer {
  uint64_t id;          // Of a fetch.
  bluelight_text body;  // Empty if it has failed, or its timeout has passed.
} bluelight_answer;

// What you know beside the message. NULL stands for one that is all zeros.
typedef struct bluelight_question {
  size_t size;
  unsigned roles;
  // If the handset is registered with you: its P-Associated-URI value. The P-CSCF asserts one of
  // these.
  bluelight_text identities;
  const bluelight_answer* answers;  // All that you have for this message so far, up to 64.
  size_t answer_count;
  bluelight_time
      waited;  // Since its first fetch began. None is asked for after `location.timeout`.
  // You can send a request to `ecscf.lrf`. Otherwise the configuration's own routing data decide.
  bool asks_lrf;
  // Leave out what a PSAP can do without, after it has refused the request for its size or its
  // body.
  bool omits_additions;
} bluelight_question;

typedef struct bluelight_target {
  bluelight_text uri;  // The PSAP, the E-CSCF or the LRF.
  // The rest is of the next hop, which for a PSAP may be a BGCF or an IBCF.
  bluelight_text host;
  uint16_t port;     // 0 if the URI has none.
  int transport;     // -1 if the URI names none.
  bool has_address;  // If not, look `host` up as RFC 3263 says.
  bluelight_endpoint endpoint;
  // Try the next if no response with at least the status `awaits` comes in that time: 100 from an
  // E-CSCF, 101 from a PSAP, 200 from an LRF. The last PSAP has a timeout of 0, and keeps all of
  // timer B.
  bluelight_time timeout;
  unsigned awaits;
} bluelight_target;

// What it points to lasts until the next call with its router.
typedef struct bluelight_routing {
  size_t size;
  bluelight_text service;  // Such as "sos.fire" or "test.sos", in lower case.
  bluelight_text number;   // That service's, to assert in responses to a handset. Empty for a test.
  const bluelight_target* targets;  // Best first. There is at least one, unless `status` is set.
  size_t target_count;
  bluelight_text located_by;   // Such as "value", "access" or "default".
  bluelight_text passed_over;  // Why better sources were not used, such as "vague_position".
  bluelight_text reason;       // For people.
  bool has_position;           // A position has chosen the PSAP.
  double latitude;
  double longitude;
  // If it is not NULL, this may lead to a better PSAP: fetch it, and ask again with its answer. All
  // the rest is what holds if you do not. After its timeout, ask again with an empty answer. You
  // may let it run for `time_left`, and put a late body in the place of that.
  const bluelight_fetch* fetch;
  bluelight_time time_left;  // Of `location.timeout`.
  // The targets are LRFs. Try each until one gives a 3xx, and ask again with that, or with an empty
  // answer if none does.
  bool is_to_lrf;
  unsigned status;          // If it is not 0, policy refuses the call,
  bluelight_text response;  // and this is the response, such as a 380, with Via as given.
} bluelight_routing;

// Decides for a request with the edits that it has so far. BLUELIGHT_NOT_FOUND if it does not call
// for help, and BLUELIGHT_BAD_CONFIG if the configuration lacks one of the roles. No EATF is used.
// What a transaction needs of the request, and Max-Forwards, are yours to check.
bluelight_result bluelight_route(bluelight_router* router, const bluelight_message* message,
                                 const bluelight_question* question, bluelight_routing* routing);

// Decides again, and makes the roles' edits for the target of that index: Request-URI, Route,
// identity, charging, location and privacy. A stale To tag goes. Via, Record-Route, Max-Forwards
// and the session timer are yours. The message is then as after `bluelight_message_commit`, so for
// another target parse the request again. BLUELIGHT_NOT_FOUND also if there is no such target.
// `routing` may be NULL.
bluelight_result bluelight_route_apply(bluelight_router* router, bluelight_message* message,
                                       const bluelight_question* question, size_t target,
                                       bluelight_routing* routing);

#ifdef __cplusplus
}
#endif
// NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming)

#endif  // BLUELIGHT_ROUTE_H_
