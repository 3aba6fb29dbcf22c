"""A thousand calls between two SIPps through each driver, with tshark as the judge."""

import socket

from tests.live import sipp
from tests.live.network import LiveTest, host_port
from tests.live.sockets import datagram_socket, response, status
from tests.support.command import DAMAGED, OUTSIDE, needs_outside, sample, tshark

IPV4 = ("192.0.2.1", "192.0.2.10", "192.0.2.21")
IPV6 = ("2001:db8::1", "2001:db8::10", "2001:db8::21")
MIX = {"invite-sos-pidf": 400, "invite-112-dialled": 300, "invite-sos-cell": 300}

CONFIG = """
network = "op.example"
emergency.numbers = {{ 112 = "sos", 122 = "sos.fire" }}
pcscf = {{ listen = "{pcscf}", ecscf = "sip:{ecscf}" }}
ecscf = {{ listen = "{ecscf}" }}
probes.enabled = false
routing.default = "sip:nobody@{nobody}"
routing.psap = [{{ uri = "sip:north@{psap}{hop}", cells = ["001-01-0A1B"] }}]
[dataplane]
{dataplane}
"""


def config(addresses, dataplane, hop=""):
    node, _, psap = addresses
    return CONFIG.format(pcscf=host_port(node), ecscf=host_port(node, 5070), psap=host_port(psap),
                         nobody=host_port(psap, 5999), dataplane=dataplane, hop=hop)


class Calls(LiveTest):
    def through_sockets(self, addresses, workers):
        inside = self.second_host()
        self.add_addresses("far", addresses[:1], inside)
        self.add_addresses("near", addresses[1:])
        return self.start_node(config(addresses, f"workers = {workers}"), inside), "near"

    def through_af_packet(self, addresses, workers, arguments="", hop=""):
        inside = self.second_host()
        self.add_addresses("near", addresses[1:])
        self.shell("ethtool -K near tx off")
        port = f"net_af_packet0,iface=far{arguments}"
        dataplane = f'driver = "dpdk"\nworkers = {workers}\ndpdk.port = "{port}"'
        return self.start_node(config(addresses, dataplane, hop), inside), "near"

    def through_tap(self, addresses, workers, hop=""):
        dataplane = f'driver = "dpdk"\nworkers = {workers}\ndpdk.port = "net_tap0,iface=tap0"'
        node = self.start_node(config(addresses, dataplane, hop))
        self.add_addresses("tap0", addresses[1:])
        return node, "tap0"

    def complete_calls(self, through, addresses, *arguments):
        node, device = through(addresses, *arguments)
        own, handset, psap = addresses
        finish_capture = self.start_capture(device)
        for size in (56, 3000):
            self.shell(f"ping -c 1 -W 5 -s {size} {own}")
        callee = sipp.start_psap(self, psap, sum(MIX.values()))
        callers = [sipp.start_handset(self, name, handset, 5061 + index, host_port(own), calls)
                   for index, (name, calls) in enumerate(MIX.items())]
        sipp.expect_success(self, *callers, callee)
        capture, counters = finish_capture(), self.stop_node(node)

        harmless = {"dropped_not_for_us", "dropped_other_protocol", "dropped_late_response"}
        lost = {name: count for name, count in counters.items()
                if count and name.startswith(("dropped", "refused")) and name not in harmless}
        self.assertEqual((lost, counters["located_by_access"]), ({}, 1000))

        layer = "ipv6" if ":" in own else "ip"
        self.assertEqual(tshark(capture, f"!(udp && {layer}.src != {own}) && ({DAMAGED})"), [])
        large = f'sip.Method == "INVITE" && udp.length >= {8 + 2850} && {layer}.fragment.count >= 2'
        seen = tshark(capture, large, f"{layer}.src", "udp.checksum.status", "sip.Call-ID")
        for source, checksum in ((handset, ""), (own, "1")):
            calls = {row for row in seen if row.startswith(f"{source}\t{checksum}")}
            self.assertEqual(len(calls), MIX["invite-sos-pidf"])

    def complete_calls_over_tcp(self, node, addresses):
        own, handset, psap = addresses
        callee = sipp.start_psap(self, psap, 1000, "-t", "t1")
        caller = sipp.start_handset(self, "invite-sos-pidf", handset, 5061, host_port(own), 1000,
                                    "-t", "t1", rate=400)
        sipp.expect_success(self, caller, callee)
        counters = self.stop_node(node)
        self.assertEqual((counters["connection_accepted"], counters["connection_opened"]), (1, 1))

    def test_tcp_through_af_packet_over_ipv4_from_a_peer_that_offloads_its_checksums(self):
        node, _ = self.through_af_packet(IPV4, 2, hop=";transport=tcp")
        self.shell("ethtool -K near tx on")
        self.complete_calls_over_tcp(node, IPV4)

    def test_tcp_through_tap_over_ipv6_with_two_queues(self):
        self.complete_calls_over_tcp(self.through_tap(IPV6, 2, ";transport=tcp")[0], IPV6)

    def test_an_ipv6_handset_on_tcp_reaches_an_ipv4_psap_on_udp(self):
        self.shell(f"ip address add {IPV6[1]} dev lo nodad")
        self.addCleanup(self.shell, f"ip address del {IPV6[1]} dev lo")
        text = config(("127.0.0.1", "", "127.0.0.21"), "")
        self.start_node(text.replace('listen = "127.0.0.1:5060"', 'listen = ["127.0.0.1", "::1"]'))
        callee = sipp.start_psap(self, "127.0.0.21", 100)
        caller = sipp.start_handset(self, "invite-sos-cell", IPV6[1], 5061, "[::1]:5060", 100,
                                    "-t", "t1")
        sipp.expect_success(self, caller, callee)

    def test_sockets_over_ipv4(self):
        self.complete_calls(self.through_sockets, IPV4, 1)

    def test_sockets_over_ipv6_with_four_workers(self):
        self.complete_calls(self.through_sockets, IPV6, 4)

    def test_af_packet_over_ipv4_with_three_workers_on_one_queue(self):
        self.complete_calls(self.through_af_packet, IPV4, 3, ",qpairs=1")

    def test_af_packet_over_ipv6_with_two_queues(self):
        self.complete_calls(self.through_af_packet, IPV6, 2, ",qpairs=2,framesz=2048")

    def test_tap_over_ipv4_with_three_queues(self):
        self.complete_calls(self.through_tap, IPV4, 3)

    def test_tap_over_ipv6(self):
        self.complete_calls(self.through_tap, IPV6, 1)

    def test_af_packet_takes_a_huge_datagram_from_a_peer_that_offloads_its_checksums(self):
        self.through_af_packet(IPV4, 1)
        self.shell("ethtool -K near tx on")
        handset, psap = (self.enterContext(socket.socket(type=socket.SOCK_DGRAM)) for _ in "ab")
        handset.bind((IPV4[1], 5060))
        psap.bind((IPV4[2], 5060))
        psap.settimeout(10)
        head = sample("invite-sos-cell").partition(b"Content-Length")[0]
        for size in (1, 60000):
            invite = head.replace(b"CSeq: 1", b"CSeq: %d" % size) + b"\r\n" + b"x" * size
            handset.sendto(invite, (IPV4[0], 5060))
            while b"CSeq: %d " % size not in (received := psap.recv(65535)):
                pass
            self.assertEqual(received.partition(b"\r\n\r\n")[2], b"x" * size)

    @needs_outside
    def test_a_samsung_reaches_a_psap_through_af_packet_with_no_trace_of_sec_agree(self):
        self.through_af_packet(IPV4, 1)
        handset, psap = datagram_socket(self, IPV4[1], 6400), datagram_socket(self, IPV4[2], 5999)
        handset.sendto((OUTSIDE / "volte" / "samsung_112.sip").read_bytes(), (IPV4[0], 5060))
        invite, ecscf = psap.recvfrom(65535)
        self.assertTrue(invite.startswith(b"INVITE urn:service:sos SIP/2.0\r\n"))
        self.assertNotRegex(invite, b"(?i)sec-agree|Security-")
        psap.sendto(response(invite), ecscf)
        self.assertEqual([status(handset.recv(65535)) for _ in range(2)], [100, 200])
