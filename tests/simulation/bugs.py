"""The bugs that plant_bugs.py plants."""

BOUNDARY = "rules/ims/trust_boundary.cc"

# What is wrong, what the judge must say of it, and for each edit its file, old text and new.
BUGS = [
    ("An abandoned PSAP gets no CANCEL", "left ringing", "rules/transaction/client_side.cc",
     "  Reschedule(client);\n  Cancel(client);", "  Reschedule(client);"),
    ("A late answer reaches the caller too", "answered twice", "rules/proxy/response_context.cc",
     "is_wanted || answer.token.direction != Direction::kInitial", "true"),
    ("A request is never repeated", "could be reached", "rules/transaction/client_side.cc",
     "    client.retransmit_at = context_.now + client.interval;", ""),
    ("A stored request is not freed", "pool is not full", "rules/transaction/transactions.cc",
     "  bytes.Release(transaction.role_data);\n", ""),
    ("A restart ends every call", "BYE was lost", "rules/proxy/dialog_matcher.cc",
     "match.token.epoch == context_.epoch && !forgotten", "!forgotten"),
    ("A busy PSAP is not failed over", "could be reached", "rules/roles/ecscf/planning.cc",
     " || failure.status < 600", ""),
    ("Charging headers reach the handset", "reached the handset: P-Charging", BOUNDARY,
     '{"P-Charging-Vector",             Goes,                    Goes}',
     '{"P-Charging-Vector", Goes, kStays}'),
    ("A number is free while its call goes on", "two calls had it", "rules/roles/lrf/references.cc",
     "dialogs.alive == 0) {\n    if (dialogs.terminated != 0)", "true) {\n    if (true)"),

    # Who a sender is.
    ("A neighbour behind the NAT inherits a registration", "asserted as another",
     "rules/roles/pcscf/ownership.cc", "  if (sender.source.association != 0) return list;\n",
     "  table_.Collect(sender.sent_by, list, IsSentBy);\n"),
    ("A freed port brings its identity to another sent-by", "asserted as another",
     "rules/roles/pcscf/ownership.cc", "binding.private_host != sender.private_host", "false"),
    ("A freed port brings its identity to another device", "asserted as another",
     "rules/roles/pcscf/ownership.cc", "instance != registered &&", "false &&"),
    ("Neighbours share a Path token", "rang another", "rules/roles/pcscf/registration.cc",
     "  return KeyOfRegistration(signer, request, identity,",
     "  return sender.behind_nat ? sender.sent_by | 1U\n"
     "                           : KeyOfRegistration(signer, request, identity,"),
    ("A flow that another has registered on keeps its owner", "asserted as another",
     "rules/roles/pcscf/binder.cc", "  EndOthers(accepted, facts, text.identities, instance);\n",
     ""),
    ("A handset is not known from another port", "lost its identity",
     "rules/roles/pcscf/ownership.cc",
     "instance != 0 ? ProvedBy(request, sender, instance) : List()", "List()"),
    ("A registered neighbour gets into a dialog", "another's dialog",
     "rules/roles/pcscf/ownership.cc",
     ": Relation::kSomebodyElse", ": Relation::kUnknown"),

    # How a handset is reached.
    ("A response does not follow a repeat", "no final response", "rules/proxy/dispatch.cc",
     "    FollowSender(*transaction, request);\n    layer_.server.OnRepeat",
     "    layer_.server.OnRepeat"),
    ("A NAT needs rport", "no final response", "rules/transaction/request.cc",
     "} else if (via.rport.empty() && !reply_to.behind_nat) {", "} else if (via.rport.empty()) {"),
    ("A dialog does not follow its handset", "PSAP's BYE was lost",
     "rules/proxy/dialog_router.cc", "if (to_handset && match.call != nullptr) {",
     "if (false) {"),
    ("A callback needs the connection of its registration", "callback did not ring",
     "rules/roles/pcscf/binding_flows.cc",
     "flow.reliable() ? WithoutConnection(flow) : std::nullopt",
     "std::nullopt"),

    # A stream that fails.
    ("Nothing is sent again when a stream ends", "lost with its stream",
     "rules/transaction/client_side.cc", "    client.stream_ended = true;\n", ""),
    ("A refused connection is not made up for by UDP", "lost with its stream",
     "rules/proxy/failover.cc", "if (layer_.client.FallBack(client)) {", "if (false) {"),

    # The trust boundary.
    ("A handset names the served user", "from the handset: P-Served-User", BOUNDARY,
     '{"P-Served-User",                 Goes,', '{"P-Served-User", kStays,'),
    ("A handset learns the other party's cell", "reached the handset: P-Access", BOUNDARY,
     "LosesNetworkProvided,    Goes}", "LosesNetworkProvided, kStays}"),
    ("A handset poses as a PSAP's callback", "gained priority", BOUNDARY,
     "GoesIfPsapCallback,      kStays}", "kStays, kStays}"),
    ("A handset dials an emergency registration", "rang an emergency registration",
     "rules/roles/scscf/scscf.cc", "!IsFromSubscriber(request.message);", "true;",
     "rules/roles/pcscf/originating.cc", '{"sos"}', "{}"),
    ("A response at another role's port is not screened", "from the handset",
     "rules/core/triage.cc",
     "is_signed && FitsRole(triage.token, config.RoleAt(source))", "is_signed"),
    ("A handset steers an emergency call that has no record", "chose a destination: Route",
     "rules/proxy/path_guard.cc", "  if (!seal.routes_hold) route.route_set = {};\n", ""),
    ("A handset names the target of a call that has no record", "chose a destination: Request-URI",
     "rules/proxy/path_guard.cc", "if (seal.target_holds) return route;", "return route;"),
    ("A handset's response keeps its own Record-Route", "chose a destination: Record-Route",
     "rules/proxy/path_guard.cc", "    if (!response.BeginsDialog()) return;\n",
     "    return;\n"),

    # Other vendors' habits.
    ("An emergency call gets 420", "ended with 420", "rules/transaction/extensions.cc",
     "!request.is_emergency() && option.Next()", "option.Next()"),
    ("A wrapped URN is no emergency", "could be reached", "rules/sip/emergency_identifiers.cc",
     "  return MatchUrn(text, true);", "  return std::nullopt;"),

    # The life of state.
    ("A reload repeats a target", "tried twice", "rules/proxy/target_search.cc",
     "    transaction.first_fetch.reset();\n",
     "    store.Release(transaction.tried.earlier), transaction.tried.last = 0;\n"),
    ("A refused BYE ends the dialog", "caller's BYE was lost", "rules/proxy/calls.cc",
     "status < 300 || status == 408 || status == 481", "true"),
]
