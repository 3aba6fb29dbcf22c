// What happened to messages, by name. Whatever is dropped or refused raises exactly one counter.
//
//   for (const CounterInfo& info : AllCounters()) Print(info.name, counters[info.counter]);

#ifndef BLUELIGHT_RULES_BASE_COUNTERS_H_
#define BLUELIGHT_RULES_BASE_COUNTERS_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>

namespace bluelight {

enum class Counter : uint8_t {
  kReceivedEmergency,
  kReceivedOrdinary,
  kReceivedKeepAlive,
  kReceivedRetransmission,
  kSentRequest,
  kSentResponse,
  kSentRetransmission,
  kSentProbe,
  kSentOverUdpInstead,
  kSentNotification,
  kLocatedByValue,
  kLocatedByReference,
  kLocatedByAccess,
  kLocatedBySubscription,
  kLocatedByLrf,
  kLocatedByService,
  kLocatedByDefault,
  kToleratedMalformedHeader,
  kToleratedExtension,
  kToleratedBadLocation,
  kToleratedVaguePosition,
  kToleratedOldLocation,
  kToleratedRoutingForbidden,
  kToleratedUnmatchedLocation,
  kToleratedUnlistedServer,
  kToleratedFetchFailure,
  kToleratedLrfFailure,
  kToleratedEatfFailure,
  kToleratedUnusablePsap,
  kToleratedRefusedAddition,
  kToleratedNoReference,
  kToleratedForgottenCall,
  kToleratedNameFailure,
  kToleratedUnresolvedNextHop,
  kToleratedOversizeEdit,
  kFailover,
  kTimeout,
  kLateAnswer,
  kEvictedTransaction,
  kEvictedCall,
  kEvictedSubscription,
  kEvictedRegistration,
  kEvictedConnection,
  kRefusedMalformed,
  kRefusedTooLarge,
  kRefusedScheme,
  kRefusedHops,
  kRefusedExtension,
  kRefusedStranger,
  kRefusedUnknownDialog,
  kRefusedNotEmergency,
  kRefusedByPolicy,
  kRefusedNoNextHop,
  kRefusedTableFull,
  kRefusedOverload,
  kRefusedFlood,
  kRefusedDraining,
  kRefusedNotRegistered,
  kRefusedCredentials,
  kDroppedNotSip,
  kDroppedStrayResponse,
  kDroppedLateResponse,
  kDroppedMalformedResponse,
  kDroppedStrayAck,
  kDroppedUnregistered,
  kDroppedTooLarge,
  kDroppedEmergencyLaneFull,
  kDroppedOrdinaryLaneFull,
  kDroppedExcessLaneFull,
  kDroppedByKernel,
  kDroppedByPort,
  kDroppedSendFailed,
  kDroppedNoBuffer,
  kDroppedTruncatedFrame,
  kDroppedMalformedFrame,
  kDroppedBadChecksum,
  kDroppedNotForUs,
  kDroppedOtherProtocol,
  kDroppedBadSource,
  kDroppedBadFragment,
  kDroppedDuplicateFragment,
  kDroppedFragmentTimeout,
  kDroppedFragmentEvicted,
  kDroppedNoNeighbour,
  kDroppedNeighbourQueueFull,
  kDroppedUndeliverable,
  kDroppedRegistration,
  kDroppedStreamQueueFull,
  kDroppedLookupQueueFull,
  kDroppedCallRecord,
  kDroppedTrace,
  kDroppedSharedRecord,
  kDroppedForeignRecord,
  kNextHopDown,
  kRegistrationMade,
  kRegistrationEnded,
  kRecordRestored,
  kRedisFailed,
  kChallengeSent,
  kReferenceGiven,
  kReferenceFreed,
  kReferenceExpired,
  kReferenceReclaimed,
  kSessionExpired,
  kCallReleased,
  kReloadDone,
  kReloadRefused,
  kConnectionAccepted,
  kConnectionOpened,
  kConnectionRefused,
  kConnectionTimedOut,
  kConnectionLostFraming,
  kConnectionFailed,
  kConnectionTlsFailed,
  kCount,
};

struct CounterInfo {
  Counter counter;
  std::string_view name;
  std::string_view help;
};

// In the order of `Counter`.
[[nodiscard]] std::span<const CounterInfo> AllCounters();

// One thread adds, and any may read.
class Counters {
 public:
  void Add(Counter counter, uint64_t amount = 1) {
    std::atomic<uint64_t>& value = values_[static_cast<size_t>(counter)];
    value.store(value.load(std::memory_order_relaxed) + amount, std::memory_order_relaxed);
  }
  [[nodiscard]] uint64_t operator[](Counter counter) const {
    return values_[static_cast<size_t>(counter)].load(std::memory_order_relaxed);
  }

 private:
  std::array<std::atomic<uint64_t>, static_cast<size_t>(Counter::kCount)> values_{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_COUNTERS_H_
