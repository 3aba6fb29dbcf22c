#include "rules/proxy/calls.h"

#include <algorithm>

#include "parser/tolerant.h"

namespace bluelight {
namespace {

constexpr size_t kBytesPerCall = 1536;
constexpr size_t kChunkSize = 128;
constexpr size_t kHeadroom = 2 * kMaxStreamMessageSize;

Capacity Share(const Context& context, size_t each, size_t headroom) {
  const Limits& limits = context.sizes;
  return Capacity::Split(limits.calls * each, limits.emergency_reserve_percent, headroom);
}

bool IsLastDialog(const Call& call, const Dialog& dialog) {
  return call.answered && std::ranges::none_of(call.dialogs, [&dialog](const Dialog& other) {
           return &other != &dialog && other.state == Dialog::State::kConfirmed;
         });
}

CallState HungUp(bool by_caller) {
  return by_caller ? CallState::kCallerHungUp : CallState::kCalleeHungUp;
}

}  // namespace

CallTable::CallTable(Context& context, std::function<void(const Call&)> on_change)
    : context_(context),
      on_change_(std::move(on_change)),
      calls_(Share(context, 1, 0)),
      by_registration_(1 + (context.sizes.calls / 4)),
      bytes_(Share(context, kBytesPerCall, kHeadroom), kChunkSize) {}

bool CallTable::HasRoom(Priority priority, size_t new_calls) const {
  return calls_.available(priority) >= new_calls && bytes_.available(priority) >= kHeadroom;
}

// A call that loses its record goes on by its token. As with transactions, an emergency evicts
// finished records before it uses the reserve.
bool CallTable::EvictFor(Priority priority, size_t new_calls) {
  if (HasRoom(Priority::kOrdinary, new_calls)) return true;
  Evict(Priority::kOrdinary, new_calls);
  if (priority == Priority::kEmergency) Evict(priority, new_calls);
  return HasRoom(priority, new_calls);
}

// `Open` puts ordinary subscriptions at the front of the eviction list, so only that is looked at.
EvictionGuard CallTable::MakeRoomFor(const Request& request) {
  LinkedList<Call, ByAge>& ordinary = calls_.OfClass(EvictionClass::kActiveOrdinary);
  for (size_t victims = 0; !EvictFor(request.priority, 1); ++victims) {
    if (request.method != Method::kInvite || victims == kMaxOrdinaryVictims || ordinary.empty() ||
        ordinary.front().is_session)
      break;
    context_.counters.Add(Counter::kEvictedSubscription);
    Destroy(ordinary.front(), CallState::kForgotten);
  }
  return KeepAll();
}

void CallTable::Evict(Priority priority, size_t new_calls) {
  size_t budget = priority == Priority::kEmergency ? SIZE_MAX : kMaxOrdinaryVictims;
  for (const EvictionClass eviction_class : kEvictionOrder) {
    for (; !HasRoom(priority, new_calls) && budget > 0; --budget) {
      Call* victim = calls_.Victim(eviction_class, priority);
      if (victim == nullptr) break;
      if (!victim->finished) context_.counters.Add(Counter::kEvictedCall);
      Destroy(*victim, CallState::kForgotten);
    }
  }
}

void CallTable::Open(uint64_t key, const Request& request, const Flow& caller, const Plan& plan) {
  if (Call* known = Find(key)) {
    ++known->pending;
    if (!known->finished) return;
    Destroy(*known, known->state);  // This is another try, as after a challenge.
  }
  Call* created = calls_.Create(key, request.priority);
  if (created == nullptr) return;
  Call& call = *created;
  call.is_session = request.method == Method::kInvite;
  const bool gives_way = !call.is_session && !request.is_emergency();
  if (gives_way || request.triage.lane == Lane::kExcess) calls_.MakeOldest(call);
  if (plan.registration != 0) by_registration_.Put(call, plan.registration);
  call.handset = {caller, {plan.registration, ++context_.sightings}};
  call.traits = plan.traits;
  call.serial = plan.serial;
  const Message& message = request.message;
  call.role = request.role;
  call.pending = 1;
  call.transaction = request.key;
  call.call_id = request.triage.call;
  call.has_role_data = !plan.role_data.charging_vector.empty();
  call.text.Assign(bytes_, {message.Value(HeaderId::kCallId), plan.role_data}, scratch_,
                   call.priority);
  SetSender(call, call.caller, message);
  call.caller.flow = caller;
  call.caller.cseq = request.cseq.number;
  Touch(call);
  SetState(call, CallState::kTrying);
}

// Stores the identity and route of the party that sent a request that begins a dialog.
void CallTable::SetSender(const Call& call, Party& party, const Message& request) {
  Writer routes = routes_.NewWriter();
  party.text.Assign(bytes_, {request.Value(HeaderId::kFrom), RouteToSender(routes, request)},
                    scratch_, call.priority);
}

Dialog* CallTable::FindDialog(Call& call, std::string_view callee_tag) const {
  const uint64_t tag = context_.signer.HashText(callee_tag);
  auto* found = std::ranges::find_if(call.dialogs, [tag](const Dialog& dialog) {
    return dialog.state != Dialog::State::kUnused && dialog.tag == tag;
  });
  return found != call.dialogs.end() ? found : nullptr;
}

Dialog& CallTable::ClaimDialog(Call& call, std::string_view tag) const {
  Dialog& dialog = SpareDialog(call);
  dialog.tag = context_.signer.HashText(tag);
  dialog.usages = call.is_session ? Dialog::kSession : Dialog::kSubscription;
  dialog.callee.cseq = 0;
  dialog.other_address = 0;
  return dialog;
}

Dialog& CallTable::SpareDialog(Call& call) {
  for (const Dialog::State state :
       {Dialog::State::kUnused, Dialog::State::kEnded, Dialog::State::kEarly}) {
    if (auto* dialog = std::ranges::find(call.dialogs, state, &Dialog::state);
        dialog != call.dialogs.end()) {
      call.lost_a_dialog |= state == Dialog::State::kEarly;
      return *dialog;
    }
  }
  call.lost_a_dialog = true;
  return call.dialogs.back();
}

void CallTable::OnProgress(Call& call, const Message& response, const RoutingToken& branch,
                           const IpAddress& source) {
  const std::string_view tag = TagOf(response, HeaderId::kTo);
  const bool confirms = response.start().status >= 200;
  if (call.finished || (tag.empty() && !confirms)) return;
  Dialog* dialog = FindDialog(call, tag);
  if (dialog != nullptr && dialog->state != Dialog::State::kEarly) return;
  call.answered |= confirms;
  Touch(call);

  std::string_view target = ContactUri(response);
  if (dialog == nullptr) {
    dialog = &ClaimDialog(call, tag);
  } else if (target.empty()) {
    target = View(dialog->callee).route.remote_target;
  }
  dialog->state = confirms ? Dialog::State::kConfirmed : Dialog::State::kEarly;
  dialog->callee.flow = branch.downstream;
  dialog->flags = branch.traits.flags;
  if (source != branch.downstream.remote.address)
    dialog->other_address = context_.signer.Hash(source);
  Writer routes = routes_.NewWriter();
  WriteRoutesToCallee(routes, response, call.key);
  dialog->callee.text.Assign(bytes_, {response.Value(HeaderId::kTo), {target, routes.text()}},
                             scratch_, call.priority);
  const CallState state = call.answered ? CallState::kAnswered : CallState::kEarly;
  if (state != call.state) SetState(call, state);
}

Dialog& CallTable::OnFirstNotify(Call& call, const Request& notify, const Flow& flow) {
  Dialog& dialog = ClaimDialog(call, notify.from_tag);
  dialog.state = Dialog::State::kConfirmed;
  dialog.callee.flow = flow;
  dialog.flags = call.traits.flags;
  call.answered = true;
  call.state = CallState::kAnswered;
  SetSender(call, dialog.callee, notify.message);
  return dialog;
}

std::string_view CallTable::Refresh(Call& call, Party& party, const Message& message) {
  const PartyText old = View(party);
  const std::string_view target = ContactUri(message);
  if (target.empty() || target == old.route.remote_target) return {};
  party.text.Assign(bytes_, {old.identity, {target, old.route.route_set}}, scratch_, call.priority);
  return target;
}

void CallTable::Touch(Call& call, std::optional<Duration> granted) {
  const TimerConfig& timers = context_.config->timers;
  call.ending.reset();
  // The last NOTIFY comes after the subscription's time is up.
  if (granted) call.subscribed_until = context_.now + *granted + 64 * timers.handset.t1;
  const bool open_ended = call.is_session || call.subscribed_until == Time();
  const Time idle_limit = call.session_ends != Time() ? call.session_ends
                          : open_ended                ? context_.now + timers.idle_call
                                                      : Time();
  calls_.timers().Schedule(call, std::max(idle_limit, call.subscribed_until));
}

void CallTable::OnFailure(Call& call, uint16_t status) {
  if (--call.pending == 0 && !call.answered)
    End(call, status == 487 ? CallState::kCancelled : CallState::kFailed);
}

// TS 24.229 5.2.8.2; RFC 3261 15.1.1. Most senders do not repeat a refused BYE, so the record is
// then kept only briefly.
void CallTable::OnByeResponse(Call& call, Dialog& dialog, bool by_caller, uint16_t status,
                              Duration retry_after) {
  const TimerConfig& timers = context_.config->timers;
  if (status < 300 || status == 408 || status == 481) {
    EndUsage(call, dialog, Dialog::kSession, by_caller);
  } else if (dialog.usages == Dialog::kSession && IsLastDialog(call, dialog)) {
    call.ending = HungUp(by_caller);
    calls_.timers().Schedule(
        call, context_.now + 64 * timers.handset.t1 + std::min(retry_after, timers.ringing));
  }
}

void CallTable::EndUsage(Call& call, Dialog& dialog, Dialog::Usage usage, bool by_caller) {
  dialog.usages &= ~usage;
  if (dialog.usages != 0 || call.finished) return;
  if (IsLastDialog(call, dialog)) End(call, HungUp(by_caller));
  dialog.state = Dialog::State::kEnded;
  bytes_.Release(dialog.callee.text);
}

void CallTable::SetState(Call& call, CallState state) {
  call.state = state;
  if (call.priority != Priority::kEmergency) return;
  on_change_(call);
  if (context_.host.WatchesCalls()) context_.host.OnCallChange(Describe(call));
}

void CallTable::SetRoleData(Call& call, const RoleData& role_data) {
  call.has_role_data = true;
  call.text.Assign(bytes_, {call.text.View(bytes_, call_bytes_).call_id, role_data}, scratch_,
                   call.priority);
}

void CallTable::SetChargingVector(Call& call, std::string_view vector) {
  CallText text = call.text.View(bytes_, call_bytes_);
  text.role_data.charging_vector = vector;
  call.text.Assign(bytes_, text, scratch_, call.priority);
}

// The record stays for a while, to tell a call that is over from one that we have forgotten.
void CallTable::End(Call& call, CallState how) {
  SetState(call, how);
  ReleaseTexts(call);
  calls_.SetFinished(call, true);
  calls_.timers().Schedule(call, context_.now + 64 * context_.config->timers.core.t1);
}

void CallTable::EndSubscriptionsOf(uint64_t registration, bool is_still_there) {
  by_registration_.ForEachNear(registration, [&](Call& call) {
    if (call.handset.sighting.registration != registration || call.finished || call.is_session ||
        call.priority == Priority::kEmergency)
      return;
    call.awaits_last_notify = is_still_there;
    End(call, CallState::kExpired);
  });
}

void CallTable::OnFlowLost(uint64_t registration, const Endpoint& place) {
  by_registration_.ForEachNear(registration, [&](Call& call) {
    if (call.handset.sighting.registration != registration || call.handset.flow.remote != place)
      return;
    call.handset.is_lost = true;
    call.handset.sighting.order = ++context_.sightings;
  });
}

void CallTable::ReleaseTexts(Call& call) {
  bytes_.Release(call.text);
  bytes_.Release(call.caller.text);
  for (Dialog& dialog : call.dialogs) bytes_.Release(dialog.callee.text);
}

void CallTable::Destroy(Call& call, CallState how) {
  if (!call.finished) {
    SetState(call, how);
    ReleaseTexts(call);
  }
  forgot_emergency_ |= !call.finished && call.priority == Priority::kEmergency;
  calls_.Destroy(call);
}

PartyText CallTable::View(const Party& party) { return party.text.View(bytes_, party_bytes_); }

RoleData CallTable::RoleDataOf(const Call& call) {
  return call.has_role_data ? call.text.View(bytes_, call_bytes_).role_data : RoleData();
}

void CallTable::RunTimers(Priority priority, size_t& budget) {
  while (Call* call = calls_.timers().PopDue(priority, context_.now, budget)) {
    if (!call->finished && call->ending) {
      End(*call, *call->ending);
      continue;
    }
    if (!call->finished && call->session_ends != Time())
      context_.counters.Add(Counter::kSessionExpired);
    Destroy(*call, CallState::kExpired);
  }
}

CallInfo CallTable::Describe(const Call& call, const Dialog* dialog) {
  const auto describe = [this](const Party& party, Scratch& scratch) {
    const PartyText view = party.text.View(bytes_, scratch);
    return CallInfo::Party{view.identity, view.route.remote_target, view.route.route_set,
                           party.cseq};
  };
  const CallText text = call.text.View(bytes_, call_bytes_);
  CallInfo info = {.role = call.role, .priority = call.priority, .state = call.state};
  info.key = call.key;
  info.transaction = call.transaction;
  if (call.priority == Priority::kEmergency && !call.traits.has(CallTraits::kCalleeIsHandset))
    info.service = context_.config->emergency.Name(call.traits.service);
  info.is_private = call.traits.has(CallTraits::kHidesIdentity);
  info.call_id = text.call_id;
  info.charging = text.role_data.charging_vector;
  info.caller = describe(call.caller, party_bytes_);
  if (dialog == nullptr)
    dialog = std::ranges::find(call.dialogs,
                               call.answered ? Dialog::State::kConfirmed : Dialog::State::kEarly,
                               &Dialog::state);
  if (dialog != call.dialogs.end()) info.callee = describe(dialog->callee, callee_bytes_);
  return info;
}

void CallTable::ForEach(const std::function<void(const CallInfo&)>& visit, Page& page) {
  calls_.ForEach(page, [&](const Call& call) {
    if (!call.finished) visit(Describe(call));
  });
}

}  // namespace bluelight
