// Gives one message to the engine as if a handset had sent it, and prints what leaves for the next
// hop. Decisions, and what goes back to the handset, are on standard error. Nothing is really sent.
//
//   cc embed.c $(pkg-config --cflags --libs bluelight) -o embed
//   ./embed node.toml invite.sip

#include <bluelight/bluelight.h>
#include <stdio.h>
#include <string.h>

struct state {
  bluelight_flow handset;
  bool forwarded;
};

static void complain(void* user, bool is_error, const char* text) {
  (void)user, (void)is_error;
  fprintf(stderr, "%s\n", text);
}

// A real host would give the bytes to its socket for that listener and transport.
static void send_message(void* user, const bluelight_flow* flow, bluelight_text bytes,
                         bool is_emergency) {
  struct state* state = user;
  char address[64];
  fprintf(stderr, "%zu bytes to %s%s\n", bytes.size,
          bluelight_endpoint_format(&flow->remote, address),
          is_emergency ? ", ahead of others" : "");
  const bool is_response = bytes.size > 4 && memcmp(bytes.data, "SIP/", 4) == 0;
  if (!is_response) fwrite(bytes.data, 1, bytes.size, stdout);
  state->forwarded |= !is_response;
}

static void decided(void* user, const bluelight_decision* decision) {
  (void)user;
  const char* role = decision->role == BLUELIGHT_PCSCF   ? "P-CSCF"
                     : decision->role == BLUELIGHT_ECSCF ? "E-CSCF"
                                                         : "LRF";
  if (decision->status != 0) {
    fprintf(stderr, "%s: answers %u", role, decision->status);
  } else {
    fprintf(stderr, "%s: to %.*s", role, (int)decision->next_hop.size, decision->next_hop.data);
  }
  fprintf(stderr, " (%.*s)\n", (int)decision->reason.size, decision->reason.data);
}

static bluelight_result route(const char* path, bluelight_text message, struct state* state) {
  bluelight_config* config = NULL;
  bluelight_engine* engine = NULL;
  bluelight_host host = {
      .size = sizeof host, .user = state, .send = send_message, .decided = decided};
  bluelight_result result = bluelight_config_load(path, NULL, complain, NULL, &config);
  if (result == BLUELIGHT_OK) result = bluelight_engine_new(config, &host, &engine);

  // It comes by UDP to the first listener, from an address of that listener's family.
  bluelight_endpoint own = {0};
  bluelight_config_listener(config, 0, NULL, &own);
  char text[64];
  const bool is_v6 = bluelight_endpoint_format(&own, text)[0] == '[';
  bluelight_endpoint_parse(is_v6 ? "[2001:db8:1::10]:5060" : "198.51.100.10:5060",
                           &state->handset.remote);

  const bluelight_time now = 0;
  if (result == BLUELIGHT_OK)
    result = bluelight_engine_receive(engine, message, &state->handset, now);
  // A real host would now go on, and call bluelight_engine_run_timers at each next deadline.
  bluelight_engine_free(engine);
  bluelight_config_free(config);
  return result;
}

int main(int argc, char** argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: embed CONFIG MESSAGE\n");
    return 2;
  }
  static char bytes[65536];
  FILE* file = fopen(argv[2], "rb");
  if (file == NULL) {
    perror(argv[2]);
    return 1;
  }
  const bluelight_text message = {bytes, fread(bytes, 1, sizeof bytes, file)};
  fclose(file);

  struct state state = {0};
  const bluelight_result result = route(argv[1], message, &state);
  if (result != BLUELIGHT_OK) {
    fprintf(stderr, "embed: %s\n", bluelight_result_text(result));
  } else if (!state.forwarded) {
    fprintf(stderr, "embed: nothing left for a next hop; `bluelight explain` shows why\n");
  }
  return state.forwarded ? 0 : 1;
}
