// A small back-to-back user agent for emergency calls, over UDP. It has its own socket, timers and
// dialogs, and asks `bluelight_route` where each call should go. It looks up no names, fetches
// nothing and takes no texts. Inside a call it leaves repeats to the two parties, and hides only a
// few headers.
//
//   cc b2bua.c $(pkg-config --cflags --libs bluelight) -o b2bua
//   ./b2bua node.toml 192.0.2.1:5060

#define _POSIX_C_SOURCE 200809L  // NOLINT(bugprone-reserved-identifier,cert-dcl*)

#include <bluelight/route.h>
#include <inttypes.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum { MAX_LEGS = 4096, MAX_MESSAGE = 65535, MAX_REQUESTS = 4, MAX_TEXT = 1024 };
static const int64_t t1 = 500, transaction_life = 32000, call_life = 43200000;  // Milliseconds.

struct stored {
  size_t size;
  char* bytes;
};

// One dialog: with the caller, or with one PSAP.
struct leg {
  int64_t expires;    // The leg is free from then on.
  struct leg* other;  // NULL once that side has ended, or a PSAP has been given up.
  bluelight_endpoint peer;
  char call_id[MAX_TEXT], local[MAX_TEXT], remote[MAX_TEXT], target[MAX_TEXT], routes[MAX_TEXT];
  char first_via[MAX_TEXT];              // Of the INVITE that began it.
  char number[MAX_TEXT];                 // What is asserted to a caller.
  struct stored invite;                  // The last INVITE of the peer.
  struct stored requests[MAX_REQUESTS];  // Its last others, by their CSeq.
  struct stored sent;  // To a PSAP: our first INVITE. To the caller: our last response to its own.
  int64_t repeat_at, interval, give_up_at;  // 0 while they do not apply.
  bool is_caller, is_set_up, has_responded, was_cancelled;
  size_t attempts;
};

static struct leg legs[MAX_LEGS];
static size_t legs_used;
static bluelight_router* router;
static bluelight_message *received, *made, *kept;
static const char* own_address;
static int udp;
static int64_t now;
static uint64_t serial;

static bluelight_text text(const char* string) { return (bluelight_text){string, strlen(string)}; }

static bool equals(bluelight_text some, const char* string) {
  return some.size == strlen(string) && memcmp(some.data, string, some.size) == 0;
}

static void keep(char room[MAX_TEXT], bluelight_text some) {
  snprintf(room, MAX_TEXT, "%.*s", (int)some.size, some.data);
}

static void store(struct stored* stored, const char* bytes, size_t size) {
  free(stored->bytes);
  stored->bytes = size != 0 ? malloc(size) : NULL;
  stored->size = stored->bytes != NULL ? size : 0;
  if (stored->bytes != NULL) memcpy(stored->bytes, bytes, size);
}

static bluelight_text value_of(const bluelight_message* message, const char* name) {
  bluelight_text value = {"", 0};
  bluelight_message_value(message, name, 0, &value);
  return value;
}

static bluelight_message* recall(bluelight_message* message, const struct stored* stored) {
  bluelight_message_parse(message, (bluelight_text){stored->bytes, stored->size}, false, NULL);
  return message;
}

static struct sockaddr_in6 socket_address(const bluelight_endpoint* endpoint) {
  struct sockaddr_in6 address = {.sin6_family = AF_INET6, .sin6_port = htons(endpoint->port)};
  memcpy(&address.sin6_addr, endpoint->address, sizeof endpoint->address);
  return address;
}

static void send_bytes(const bluelight_endpoint* to, const char* bytes, size_t size) {
  const struct sockaddr_in6 address = socket_address(to);
  if (sendto(udp, bytes, size, 0, (const struct sockaddr*)&address, sizeof address) < 0)
    perror("sendto");
}

// `copy` may be NULL.
static void send_made(const bluelight_endpoint* to, struct stored* copy) {
  static char out[MAX_MESSAGE];
  size_t size = 0;
  if (bluelight_message_write(made, out, sizeof out, &size) != BLUELIGHT_OK) {
    const bluelight_text fault = bluelight_message_fault(made, NULL);
    fprintf(stderr, "a message is not sent: %.*s\n", (int)fault.size, fault.data);
    return;
  }
  send_bytes(to, out, size);
  if (copy != NULL) store(copy, out, size);
}

static void respond(const bluelight_endpoint* to, const bluelight_message* request, unsigned status,
                    struct stored* copy) {
  bluelight_message_make_response(made, request, status, text(""),
                                  text(status > 100 ? "b2bua" : ""));
  send_made(to, copy);
}

static struct leg* new_leg(const bluelight_endpoint* peer) {
  size_t at = 0;
  while (at < legs_used && legs[at].expires > now) ++at;
  if (at == MAX_LEGS) return NULL;
  legs_used += at == legs_used;
  if (legs[at].other != NULL && legs[at].other->other == &legs[at]) legs[at].other->other = NULL;
  free(legs[at].invite.bytes);
  free(legs[at].sent.bytes);
  for (size_t each = 0; each < MAX_REQUESTS; ++each) free(legs[at].requests[each].bytes);
  legs[at] = (struct leg){.expires = now + call_life, .peer = *peer};
  return &legs[at];
}

static void repeat_from_now(struct leg* leg) {
  leg->interval = t1;
  leg->repeat_at = now + t1;
}

// Takes the remote target and the route set from a message of the peer's (RFC 3261 12.1).
static void learn_route(struct leg* leg, const bluelight_message* message, bool with_routes) {
  bluelight_address contact = {.size = sizeof contact};
  if (bluelight_message_address(message, BLUELIGHT_CONTACT, 0, &contact) == BLUELIGHT_OK)
    keep(leg->target, contact.uri);
  if (with_routes) leg->routes[0] = '\0';
  bluelight_text hop;
  for (size_t at = 0; with_routes && bluelight_message_value(message, BLUELIGHT_RECORD_ROUTE, at,
                                                             &hop) == BLUELIGHT_OK;
       ++at) {
    char joined[3 * MAX_TEXT];
    const char* comma = at != 0 ? ", " : "";
    if (leg->is_caller) {
      snprintf(joined, sizeof joined, "%s%s%.*s", leg->routes, comma, (int)hop.size, hop.data);
    } else {
      snprintf(joined, sizeof joined, "%.*s%s%s", (int)hop.size, hop.data, comma, leg->routes);
    }
    keep(leg->routes, text(joined));
  }
}

static void add_own_contact(void) {
  char contact[MAX_TEXT];
  snprintf(contact, sizeof contact, "<sip:%s>", own_address);
  bluelight_message_remove_header(made, BLUELIGHT_CONTACT);
  bluelight_message_insert_value(made, BLUELIGHT_CONTACT, 0, text(contact));
}

// Makes `made` a request of ours on that leg. A repeat of `origin` gets the same branch.
static void make_ours(const struct leg* leg, bluelight_text origin) {
  uint64_t branch = (uint64_t)(leg - legs);
  for (size_t at = 0; at < origin.size; ++at)
    branch = (branch ^ (uint8_t)origin.data[at]) * 1099511628211U;
  char via[MAX_TEXT];
  snprintf(via, sizeof via, "SIP/2.0/UDP %s;rport;branch=z9hG4bK%" PRIx64, own_address, branch);
  bluelight_message_remove_header(made, BLUELIGHT_VIA);
  bluelight_message_remove_header(made, BLUELIGHT_RECORD_ROUTE);
  bluelight_message_insert_value(made, BLUELIGHT_VIA, 0, text(via));
  bluelight_message_replace_value(made, BLUELIGHT_CALL_ID, 0, text(leg->call_id));
  uint32_t hops = 70;
  bluelight_message_number(made, BLUELIGHT_MAX_FORWARDS, &hops);
  bluelight_message_set_number(made, BLUELIGHT_MAX_FORWARDS, hops - 1);
  if (value_of(made, BLUELIGHT_CONTACT).size != 0) add_own_contact();
}

static void refuse_call(struct leg* caller, unsigned status) {
  respond(&caller->peer, recall(kept, &caller->invite), status, &caller->sent);
  repeat_from_now(caller);
  caller->is_set_up = true;
  caller->expires = now + transaction_life;
}

static void try_next_psap(struct leg* caller, unsigned last_status) {
  bluelight_routing routing = {.size = sizeof routing};
  while (bluelight_route_apply(router, recall(made, &caller->invite), NULL, caller->attempts,
                               &routing) == BLUELIGHT_OK) {
    const bluelight_target* target = &routing.targets[caller->attempts++];
    struct leg* psap = target->has_address && target->transport <= BLUELIGHT_UDP
                           ? new_leg(&target->endpoint)
                           : NULL;
    printf("%.*s %s %.*s (%.*s)\n", (int)routing.service.size, routing.service.data,
           psap != NULL ? "to" : "cannot go to", (int)target->uri.size, target->uri.data,
           (int)routing.reason.size, routing.reason.data);
    if (psap == NULL) continue;
    psap->other = caller;
    caller->other = psap;
    snprintf(psap->call_id, MAX_TEXT, "%" PRIx64 "@%s", ++serial, own_address);
    keep(psap->local, value_of(made, BLUELIGHT_FROM));
    make_ours(psap, text(psap->call_id));
    send_made(&psap->peer, &psap->sent);
    repeat_from_now(psap);
    psap->give_up_at = now + (target->timeout != 0 ? target->timeout / 1000000 : transaction_life);
    return;
  }
  refuse_call(caller, last_status);
}

// A CANCEL must wait for a response (RFC 3261 9.1).
static void abandon(struct leg* psap) {
  if (psap->other != NULL) psap->other->other = NULL;
  psap->other = NULL;
  psap->repeat_at = psap->give_up_at = 0;
  psap->expires = now + transaction_life;
  if (!psap->has_responded || psap->is_set_up || psap->was_cancelled) return;
  psap->was_cancelled = true;
  bluelight_message_make_cancel(made, recall(kept, &psap->sent));
  send_made(&psap->peer, NULL);
}

static void on_new_call(const bluelight_endpoint* from, const struct stored* bytes) {
  bluelight_routing routing = {.size = sizeof routing};
  const bluelight_result result = bluelight_route(router, received, NULL, &routing);
  struct leg* caller = result == BLUELIGHT_OK && routing.status == 0 ? new_leg(from) : NULL;
  if (result == BLUELIGHT_OK && routing.status != 0) {
    send_bytes(from, routing.response.data, routing.response.size);
  } else if (caller == NULL) {
    fprintf(stderr, "a call is refused: %s\n",
            result == BLUELIGHT_OK          ? "no leg is free"
            : result == BLUELIGHT_NOT_FOUND ? "it is no emergency"
                                            : bluelight_result_text(result));
    respond(from, received, result == BLUELIGHT_NOT_FOUND ? 403 : 503, NULL);
  } else {
    caller->is_caller = true;
    store(&caller->invite, bytes->bytes, bytes->size);
    if (routing.number.size != 0)
      snprintf(caller->number, MAX_TEXT, "<tel:%.*s>", (int)routing.number.size,
               routing.number.data);
    keep(caller->call_id, value_of(received, BLUELIGHT_CALL_ID));
    keep(caller->first_via, value_of(received, BLUELIGHT_VIA));
    keep(caller->remote, value_of(received, BLUELIGHT_FROM));
    learn_route(caller, received, true);
    respond(from, received, 100, &caller->sent);
    try_next_psap(caller, 503);
  }
}

// Where that request is kept, or the one that that response is to.
static struct stored* place_of_request(struct leg* leg, const bluelight_message* message) {
  uint32_t cseq = 0;
  bluelight_text method = {"", 0};
  bluelight_message_cseq(message, &cseq, &method);
  return equals(method, "INVITE") ? &leg->invite : &leg->requests[cseq % MAX_REQUESTS];
}

static void relay_request(struct leg* leg, const struct stored* bytes, bluelight_text branch) {
  const bluelight_text method = bluelight_message_method(received);
  struct leg* other = leg->other;
  if (!equals(method, "ACK")) store(place_of_request(leg, received), bytes->bytes, bytes->size);
  if (equals(method, "INVITE") || equals(method, "UPDATE")) learn_route(leg, received, false);
  if (equals(method, "BYE")) leg->expires = other->expires = now + transaction_life;
  recall(made, bytes);
  bluelight_message_set_uri(made, text(other->target));
  static const char* const hidden[] = {BLUELIGHT_ROUTE,
                                       BLUELIGHT_P_ASSERTED_IDENTITY,
                                       BLUELIGHT_P_PREFERRED_IDENTITY,
                                       BLUELIGHT_P_ACCESS_NETWORK_INFO,
                                       BLUELIGHT_PROXY_REQUIRE,
                                       "Security-Verify"};
  for (size_t name = 0; name < sizeof hidden / sizeof *hidden; ++name)
    bluelight_message_remove_header(made, hidden[name]);
  bluelight_text option;
  for (size_t at = 0; bluelight_message_value(made, BLUELIGHT_REQUIRE, at, &option) == BLUELIGHT_OK;
       ++at) {
    if (!equals(option, "sec-agree")) continue;
    bluelight_message_remove_value(made, BLUELIGHT_REQUIRE, at);
    break;
  }
  if (other->routes[0] != '\0')
    bluelight_message_add_header(made, BLUELIGHT_ROUTE, text(other->routes), false);
  bluelight_message_replace_value(made, BLUELIGHT_FROM, 0, text(other->local));
  bluelight_message_replace_value(made, BLUELIGHT_TO, 0, text(other->remote));
  make_ours(other, branch);
  send_made(&other->peer, NULL);
}

static void on_request(struct leg* leg, const bluelight_endpoint* from,
                       const struct stored* bytes) {
  const bluelight_text method = bluelight_message_method(received);
  bluelight_via via = {.size = sizeof via, .branch = {"", 0}};
  bluelight_address to = {.size = sizeof to};
  bluelight_message_via(received, 0, &via);
  bluelight_message_address(received, BLUELIGHT_TO, 0, &to);
  uint32_t hops = 1;
  bluelight_message_number(received, BLUELIGHT_MAX_FORWARDS, &hops);
  // A handset that tries again after a failure may keep that failure's To tag.
  const bool is_of_first = leg != NULL && equals(value_of(received, BLUELIGHT_VIA), leg->first_via);
  const bool is_initial = to.tag.size == 0 || is_of_first || leg == NULL || leg->other == NULL;
  if (hops == 0) {
    if (!equals(method, "ACK")) respond(from, received, 483, NULL);
  } else if (is_initial && equals(method, "INVITE")) {
    if (is_of_first) {
      send_bytes(from, leg->sent.bytes, leg->sent.size);
    } else {
      on_new_call(from, bytes);
    }
  } else if (is_initial && leg != NULL && leg->is_caller && equals(method, "CANCEL")) {
    respond(from, received, 200, NULL);
    if (leg->is_set_up) return;
    if (leg->other != NULL) abandon(leg->other);
    refuse_call(leg, 487);
  } else if (leg != NULL && leg->other != NULL) {
    relay_request(leg, bytes, via.branch);
  } else if (!equals(method, "ACK")) {
    respond(from, received, to.tag.size != 0 || equals(method, "CANCEL") ? 481 : 501, NULL);
  } else if (leg != NULL) {
    leg->repeat_at = 0;
  }
}

// Only what the two parties need of each other is copied.
static void relay_response(struct leg* to, struct stored* copy) {
  static const char* const copied[] = {"Allow", "Reason",          "Recv-Info", "Require",
                                       "RSeq",  "Session-Expires", "Supported"};
  const unsigned status = bluelight_message_status(received);
  bluelight_address theirs = {.size = sizeof theirs};
  bluelight_message_address(received, BLUELIGHT_TO, 0, &theirs);
  uint32_t answered = 0;
  uint32_t asked = 0;
  bluelight_message_cseq(received, &answered, NULL);
  if (bluelight_message_cseq(recall(kept, place_of_request(to, received)), &asked, NULL) !=
          BLUELIGHT_OK ||
      asked != answered)
    return;
  bluelight_message_make_response(made, kept, status, bluelight_message_reason(received),
                                  theirs.tag.size != 0 ? theirs.tag : text("b2bua"));
  bluelight_text value;
  for (size_t name = 0; name < sizeof copied / sizeof *copied; ++name) {
    for (size_t at = 0;
         bluelight_message_header(received, copied[name], at, &value) == BLUELIGHT_OK; ++at)
      bluelight_message_add_header(made, copied[name], value, false);
  }
  bluelight_message_set_body(made, value_of(received, BLUELIGHT_CONTENT_TYPE),
                             bluelight_message_body(received));
  if (value_of(received, BLUELIGHT_CONTACT).size != 0) add_own_contact();
  // This tells a handset that its call is an emergency call (TS 24.229 5.11.2).
  if (copy != NULL && to->number[0] != '\0')
    bluelight_message_add_header(made, BLUELIGHT_P_ASSERTED_IDENTITY, text(to->number), false);
  keep(to->local, value_of(made, BLUELIGHT_TO));
  send_made(&to->peer, copy);
}

// Acknowledges a final response that no caller will, and hangs up if it is an answer.
static void dismiss(struct leg* psap, uint32_t cseq) {
  bluelight_message_make_ack(made, recall(kept, &psap->sent), received, text("z9hG4bK-late"));
  send_made(&psap->peer, NULL);
  if (bluelight_message_status(received) >= 300) return;
  char next[32];
  snprintf(next, sizeof next, "%" PRIu32 " BYE", cseq + 1);
  bluelight_message_set_method(made, text("BYE"));
  bluelight_message_replace_value(made, BLUELIGHT_CSEQ, 0, text(next));
  make_ours(psap, text(next));
  send_made(&psap->peer, NULL);
}

static void on_response_to_call(struct leg* psap, uint32_t cseq) {
  const unsigned status = bluelight_message_status(received);
  struct leg* caller = psap->other;
  psap->repeat_at = 0;
  psap->has_responded = true;
  psap->is_set_up |= status >= 200;
  if (caller == NULL || status >= 300) {
    if (status >= 200) dismiss(psap, cseq);
    abandon(psap);
    if (caller != NULL && status < 600) try_next_psap(caller, status >= 400 ? status : 480);
    if (caller != NULL && status >= 600) refuse_call(caller, status);
  } else if (status > 100) {
    psap->give_up_at = 0;
    caller->is_set_up = psap->is_set_up;
    keep(psap->remote, value_of(received, BLUELIGHT_TO));
    learn_route(psap, received, true);
    relay_response(caller, &caller->sent);
  }
}

static void on_response(struct leg* leg) {
  uint32_t cseq = 0;
  uint32_t first = 0;
  bluelight_text method;
  if (bluelight_message_cseq(received, &cseq, &method) != BLUELIGHT_OK) return;
  bluelight_message_cseq(recall(kept, &leg->sent), &first, NULL);
  if (!leg->is_caller && equals(method, "INVITE") && cseq == first) {
    on_response_to_call(leg, cseq);
  } else if (leg->other != NULL) {
    relay_response(leg->other, NULL);
  }
}

static void receive(void) {
  static char room[MAX_MESSAGE];
  struct sockaddr_in6 address;
  socklen_t length = sizeof address;
  const ssize_t size = recvfrom(udp, room, sizeof room, 0, (struct sockaddr*)&address, &length);
  if (size < 0) return;
  const struct stored bytes = {(size_t)size, room};
  bluelight_endpoint from = {.port = ntohs(address.sin6_port)};
  memcpy(from.address, &address.sin6_addr, sizeof from.address);
  if (bluelight_message_parse(received, (bluelight_text){bytes.bytes, bytes.size}, false, NULL) !=
      BLUELIGHT_OK) {
    if (bluelight_message_method(received).size != 0) respond(&from, received, 400, NULL);
    return;
  }
  // A caller may try again with the same Call-ID, so the leg that lasts longest counts.
  const bluelight_text call_id = value_of(received, BLUELIGHT_CALL_ID);
  struct leg* leg = NULL;
  for (struct leg* each = legs; each != legs + legs_used; ++each) {
    if (each->expires > (leg != NULL ? leg->expires : now) && equals(call_id, each->call_id) &&
        memcmp(each->peer.address, from.address, sizeof from.address) == 0)
      leg = each;
  }
  if (bluelight_message_status(received) == 0) {
    on_request(leg, &from, &bytes);
  } else if (leg != NULL) {
    on_response(leg);
  }
}

static void run_timers(void) {
  for (struct leg* leg = legs; leg != legs + legs_used; ++leg) {
    if (leg->expires <= now) continue;
    if (leg->give_up_at != 0 && now >= leg->give_up_at) {
      struct leg* caller = leg->other;
      abandon(leg);
      if (caller != NULL) try_next_psap(caller, 408);
    } else if (leg->repeat_at != 0 && now >= leg->repeat_at) {
      send_bytes(&leg->peer, leg->sent.bytes, leg->sent.size);
      leg->interval *= 2;
      leg->repeat_at = now + leg->interval;
    }
  }
}

static void complain(void* user, bool is_error, const char* finding) {
  (void)user, (void)is_error;
  fprintf(stderr, "%s\n", finding);
}

int main(int argc, char** argv) {
  bluelight_endpoint own;
  if (argc != 3 || bluelight_endpoint_parse(argv[2], &own) != BLUELIGHT_OK) {
    fprintf(stderr, "usage: b2bua CONFIG ADDRESS:PORT\n");
    return 2;
  }
  own_address = argv[2];
  bluelight_config* config = NULL;
  bluelight_result result = bluelight_config_load(argv[1], NULL, complain, NULL, &config);
  if (result == BLUELIGHT_OK) result = bluelight_router_new(config, &router);
  unsigned roles = 0;
  unsigned role = 0;
  for (size_t at = 0; bluelight_config_listener(config, at, &role, NULL) == BLUELIGHT_OK; ++at)
    roles |= 1U << role;
  bluelight_config_free(config);
  const unsigned needed = (1U << BLUELIGHT_PCSCF) | (1U << BLUELIGHT_ECSCF);
  if (result == BLUELIGHT_OK && (roles & needed) != needed) {
    fprintf(stderr, "b2bua: %s needs both [pcscf] and [ecscf]\n", argv[1]);
    return 1;
  }
  received = bluelight_message_new();
  made = bluelight_message_new();
  kept = bluelight_message_new();
  if (received == NULL || made == NULL || kept == NULL) result = BLUELIGHT_NO_MEMORY;
  if (result != BLUELIGHT_OK) {
    fprintf(stderr, "b2bua: %s\n", bluelight_result_text(result));
    return 1;
  }

  // An IPv6 socket takes IPv4 too, in the form that an endpoint has.
  const struct sockaddr_in6 address = socket_address(&own);
  udp = socket(AF_INET6, SOCK_DGRAM, 0);
  if (udp < 0 || bind(udp, (const struct sockaddr*)&address, sizeof address) != 0) {
    perror(own_address);
    return 1;
  }
  setvbuf(stdout, NULL, _IOLBF, 0);
  printf("ready\n");
  serial = (uint64_t)time(NULL) << 24U;
  for (struct pollfd waiting = {.fd = udp, .events = POLLIN};;) {
    const bool has_datagram = poll(&waiting, 1, 20) > 0;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    now = ((int64_t)clock.tv_sec * 1000) + (clock.tv_nsec / 1000000);
    if (has_datagram) receive();
    run_timers();
  }
}
