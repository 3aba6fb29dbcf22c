// The C interface: deciding without state.

#include "rules/api/handles.h"
#include "rules/roles/router.h"

// NOLINTNEXTLINE(readability-identifier-naming): the C interface's name.
struct bluelight_router {
  explicit bluelight_router(const bluelight_config& config)
      : router(config.config, {config.key, config.instance}) {}

  bluelight::Router router;
  bluelight::Scratch request;  // With its edits. What a routing points to must not be the caller's.
  std::array<bluelight_target, bluelight::Plan::kMaxTargets> targets{};
  bluelight_fetch fetch{};
};

namespace bluelight {
namespace {

static_assert(Lookups::kRedirection == BLUELIGHT_LRF_ANSWER);

bool IsGoodQuestion(const bluelight_question& question) {
  return question.roles <= BLUELIGHT_AS_ECSCF && IsAddressList(question.identities) &&
         question.waited >= 0 && question.answer_count <= Router::kMaxAnswers &&
         (question.answers != nullptr || question.answer_count == 0) &&
         std::ranges::all_of(std::span(question.answers, question.answer_count), IsValid,
                             &bluelight_answer::body);
}

bluelight_result DecideFor(bluelight_router& handle, const bluelight_message& message,
                           const bluelight_question& question) {
  constexpr Duration kLongestWait = std::chrono::hours(1);
  boost::container::static_vector<Router::Answer, Router::kMaxAnswers> answers;
  for (const bluelight_answer& answer : std::span(question.answers, question.answer_count))
    answers.push_back({answer.id, FromC(answer.body)});
  message.draft.WriteTo(handle.request.data());
  const Router::Outcome outcome =
      handle.router.Decide({handle.request.data(), message.draft.size()},
                           {.as_pcscf = question.roles != BLUELIGHT_AS_ECSCF,
                            .as_ecscf = question.roles != BLUELIGHT_AS_PCSCF,
                            .identities = FromC(question.identities),
                            .answers = {answers.data(), answers.size()},
                            .waited = std::min(Duration(question.waited), kLongestWait),
                            .asks_lrf = question.asks_lrf});
  constexpr std::array kResults = {BLUELIGHT_OK, BLUELIGHT_NOT_FOUND, BLUELIGHT_BAD_CONFIG,
                                   BLUELIGHT_TOO_LARGE};
  return kResults[static_cast<size_t>(outcome)];
}

bluelight_target TargetForC(const Target& target, bool is_last) {
  const Destination& next = target.destination;
  const unsigned awaits = target.sign_of_life == SignOfLife::kAnyResponse     ? 100
                          : target.sign_of_life == SignOfLife::kFinalResponse ? 200
                                                                              : 101;
  return {ToC(target.uri),
          ToC(next.host),
          next.port,
          next.transport ? static_cast<int>(*next.transport) : -1,
          next.endpoint.has_value(),
          ToC(next.endpoint.value_or(Endpoint())),
          is_last && target.last_resort ? 0 : target.timeout.count(),
          awaits};
}

bluelight_routing RoutingOf(bluelight_router& handle) {
  const Router::Result& result = handle.router.result();
  bluelight_routing routing = {.service = ToC(result.service),
                               .number = ToC(result.number),
                               .targets = handle.targets.data(),
                               .located_by = ToC(""),
                               .passed_over = ToC(""),
                               .time_left = result.time_left.count(),
                               .response = ToC(result.response)};
  if (result.fetch) routing.fetch = &(handle.fetch = ToC(*result.fetch));
  if (result.refusal) {
    routing.status = result.refusal->status;
    routing.reason = ToC(result.refusal->cause);
    return routing;
  }
  const Plan& plan = *result.plan;
  for (const Target& target : plan.targets)
    handle.targets[routing.target_count++] = TargetForC(target, &target == &plan.targets.back());
  routing.located_by = ToC(plan.located_by);
  routing.passed_over = ToC(plan.passed_over);
  routing.reason = ToC(plan.reason);
  routing.has_position = plan.position.has_value();
  if (plan.position) {
    routing.latitude = (*plan.position)[0];
    routing.longitude = (*plan.position)[1];
  }
  routing.is_to_lrf = plan.stage == Stage::kRedirect;
  return routing;
}

// Decides, fills in `routing` unless that is null, and then runs `use`.
template <typename Use>
bluelight_result WithDecision(bluelight_router* router, const bluelight_message* message,
                              const bluelight_question* given, bluelight_routing* routing,
                              Use use) {
  const std::optional<bluelight_question> question =
      given != nullptr ? ReadSized(given) : bluelight_question();
  if (router == nullptr || message == nullptr || !message->is_complete() || !question ||
      !IsGoodQuestion(*question))
    return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    bluelight_result result = DecideFor(*router, *message, *question);
    if (result == BLUELIGHT_OK && routing != nullptr)
      result = WriteSized(RoutingOf(*router), routing);
    return result == BLUELIGHT_OK ? use(*question) : result;
  });
}

}  // namespace

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

bluelight_result bluelight_router_new(const bluelight_config* config, bluelight_router** router) {
  if (router != nullptr) *router = nullptr;
  if (config == nullptr || router == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  return Guarded([&] {
    *router = std::make_unique<bluelight_router>(*config).release();
    return BLUELIGHT_OK;
  });
}

void bluelight_router_free(bluelight_router* router) { delete router; }

bluelight_result bluelight_route(bluelight_router* router, const bluelight_message* message,
                                 const bluelight_question* question, bluelight_routing* routing) {
  if (routing == nullptr) return BLUELIGHT_BAD_ARGUMENT;
  return WithDecision(router, message, question, routing,
                      [](const bluelight_question& /*asked*/) { return BLUELIGHT_OK; });
}

bluelight_result bluelight_route_apply(bluelight_router* router, bluelight_message* message,
                                       const bluelight_question* question, size_t target,
                                       bluelight_routing* routing) {
  if (message != nullptr && message->is_lent) return BLUELIGHT_BUSY;
  return WithDecision(router, message, question, routing, [&](const bluelight_question& asked) {
    const Router::Result& result = router->router.result();
    if (result.refusal || target >= result.plan->targets.size()) return BLUELIGHT_NOT_FOUND;
    const std::string_view edited =
        router->router.Apply(target, asked.omits_additions ? Additions() : Additions::All());
    if (edited.empty()) return message->Report(kOverSizeLimit);
    return message->Keep(edited) ? BLUELIGHT_OK : BLUELIGHT_FAILED;
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
