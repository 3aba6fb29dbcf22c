#include "bluelight/counters.h"

namespace bluelight {
namespace {

constexpr auto kCounters = std::to_array<CounterInfo>({
    {Counter::kReceivedEmergency, "received_emergency", "Messages of emergency calls that reached a role"},
    {Counter::kReceivedOrdinary, "received_ordinary", "Other messages that reached a role"},
    {Counter::kReceivedKeepAlive, "received_keep_alive", "Datagrams of nothing but line ends"},
    {Counter::kReceivedRetransmission, "received_retransmission", "Repeated requests and responses that a transaction absorbed"},
    {Counter::kSentRequest, "sent_request", "Requests passed on, one for each attempt"},
    {Counter::kSentResponse, "sent_response", "Responses passed on"},
    {Counter::kSentRetransmission, "sent_retransmission", "Messages that we sent again"},
    {Counter::kLocatedByAccess, "located_by_access", "Emergency requests routed by an access identifier, such as the cell"},
    {Counter::kLocatedByService, "located_by_service", "Emergency requests routed by their service alone"},
    {Counter::kLocatedByDefault, "located_by_default", "Emergency requests sent to the default PSAP for want of a match"},
    {Counter::kToleratedMalformedHeader, "tolerated_malformed_header", "Emergency requests routed in spite of a malformed header"},
    {Counter::kToleratedBadLocation, "tolerated_bad_location", "Locations that could not be read, so that the next source was used"},
    {Counter::kToleratedForgottenCall, "tolerated_forgotten_call", "Requests inside a call that were routed by their token alone"},
    {Counter::kFailover, "failover", "Attempts at another next hop after a failure or silence"},
    {Counter::kTimeout, "timeout", "Attempts that got no final response in time"},
    {Counter::kLateAnswer, "late_answer", "Answers from an abandoned next hop that we hung up"},
    {Counter::kEvictedTransaction, "evicted_transaction", "Unfinished transactions given up to make room for an emergency call"},
    {Counter::kEvictedCall, "evicted_call", "Call records given up to make room for an emergency call"},
    {Counter::kRefusedMalformed, "refused_malformed", "Requests answered with 400 or 505"},
    {Counter::kRefusedTooLarge, "refused_too_large", "Requests answered with 513"},
    {Counter::kRefusedScheme, "refused_scheme", "Requests answered with 416"},
    {Counter::kRefusedHops, "refused_hops", "Requests answered with 483"},
    {Counter::kRefusedExtension, "refused_extension", "Requests answered with 420"},
    {Counter::kRefusedStranger, "refused_stranger", "Requests from a source that may not send them, answered with 403"},
    {Counter::kRefusedUnknownDialog, "refused_unknown_dialog", "Requests for a dialog or transaction that is over, answered with 481"},
    {Counter::kRefusedNotEmergency, "refused_not_emergency", "Ordinary requests that the role does not serve"},
    {Counter::kRefusedByPolicy, "refused_by_policy", "Emergency requests that the configuration does not serve"},
    {Counter::kRefusedNoNextHop, "refused_no_next_hop", "Requests for which no next hop could be found or reached"},
    {Counter::kRefusedTableFull, "refused_table_full", "Ordinary requests answered with 503 for want of room"},
    {Counter::kDroppedNotSip, "dropped_not_sip", "Messages that are neither a request that can be answered nor a response"},
    {Counter::kDroppedStrayResponse, "dropped_stray_response", "Responses without a valid token, or from a wrong source"},
    {Counter::kDroppedLateResponse, "dropped_late_response", "Responses that came after their transaction or attempt was over"},
    {Counter::kDroppedMalformedResponse, "dropped_malformed_response", "Responses that cannot be passed on"},
    {Counter::kDroppedStrayAck, "dropped_stray_ack", "ACKs that belong to no transaction or call"},
    {Counter::kDroppedUnregistered, "dropped_unregistered", "Ordinary requests from unregistered handsets, dropped by policy"},
    {Counter::kDroppedTooLarge, "dropped_too_large", "Messages that grew past the limit of their transport"},
    {Counter::kDroppedEmergencyLaneFull, "dropped_emergency_lane_full", "Emergency messages that found their lane full"},
    {Counter::kDroppedOrdinaryLaneFull, "dropped_ordinary_lane_full", "Ordinary messages that found their lane full"},
    {Counter::kDroppedByKernel, "dropped_by_kernel", "Datagrams that overflowed a socket's buffer"},
    {Counter::kDroppedByPort, "dropped_by_port", "Frames that the port missed or found damaged"},
    {Counter::kDroppedSendFailed, "dropped_send_failed", "Datagrams and frames that the kernel or the port would not take"},
    {Counter::kDroppedNoBuffer, "dropped_no_buffer", "Frames for which no buffer was free"},
    {Counter::kDroppedTruncatedFrame, "dropped_truncated_frame", "Frames shorter than their headers say"},
    {Counter::kDroppedMalformedFrame, "dropped_malformed_frame", "Frames with impossible headers"},
    {Counter::kDroppedBadChecksum, "dropped_bad_checksum", "Packets with a wrong IP, UDP or ICMP checksum"},
    {Counter::kDroppedNotForUs, "dropped_not_for_us", "Frames for another MAC address, VLAN, IP address or port"},
    {Counter::kDroppedOtherProtocol, "dropped_other_protocol", "Frames of a protocol that the node does not speak"},
    {Counter::kDroppedBadSource, "dropped_bad_source", "Packets whose source is not a unicast address, or is one of ours"},
    {Counter::kDroppedBadFragment, "dropped_bad_fragment", "Fragments that overlap, conflict or are out of bounds"},
    {Counter::kDroppedDuplicateFragment, "dropped_duplicate_fragment", "Fragments that had already arrived"},
    {Counter::kDroppedFragmentTimeout, "dropped_fragment_timeout", "Datagrams whose fragments did not all arrive in time"},
    {Counter::kDroppedFragmentEvicted, "dropped_fragment_evicted", "Unfinished datagrams given up to make room for another"},
    {Counter::kDroppedNoNeighbour, "dropped_no_neighbour", "Frames whose next hop did not answer ARP or neighbour discovery"},
    {Counter::kDroppedNeighbourQueueFull, "dropped_neighbour_queue_full", "Frames that found no room to wait for ARP or neighbour discovery"},
});

consteval bool InOrder() {
  for (size_t i = 0; i < kCounters.size(); ++i) {
    if (static_cast<size_t>(kCounters[i].counter) != i) return false;
  }
  return kCounters.size() == static_cast<size_t>(Counter::kCount);
}
static_assert(InOrder());

}  // namespace

std::span<const CounterInfo> AllCounters() { return kCounters; }

}  // namespace bluelight
