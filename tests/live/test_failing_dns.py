"""Names of PSAPs and of HTTP servers, among DNS servers that fail in part (RFC 3263, RFC 5222)."""

import re
import select
import socket

from tests.live import dns
from tests.live.dns import A, AAAA, NAPTR, SRV, DnsServer
from tests.live.network import LiveTest, wait_until
from tests.live.sockets import datagram_socket, go_silent, request, response
from tests.live.web import PIDF, start_web_server

CONFIG = """
network = "op.example"
trusted = ["127.0.0.0/24"]
probes.enabled = false
dns.servers = ["127.0.0.53", "127.0.0.54"]
ecscf.listen = "127.0.0.1:5070"
[routing]
default = "sip:127.0.0.20"
psap = [{ uri = "sip:psap.example", cells = "001-01" }]
[location]
timeout = "5s"
"""
CELL = ["P-Access-Network-Info: 3GPP-GERAN;cgi-3gpp=001010A1B0001"]
NORTH, SOUTH = [dns.address("127.0.0.21")], [dns.address("127.0.0.22")]
WEB = [dns.address("127.0.0.40")]


class FailingDns(LiveTest):
    def setUp(self):
        super().setUp()
        self.core = datagram_socket(self, "127.0.0.30")
        self.psaps = {datagram_socket(self, f"127.0.0.{last}"): name
                      for last, name in ((20, "default"), (21, "north"), (22, "south"))}
        self.first, self.second = (DnsServer(self, f"127.0.0.{last}") for last in (53, 54))

    def serve(self, zone):
        self.first.zone = self.second.zone = zone

    def routed(self, headers=CELL, body=b""):
        sent = request(transport="UDP", headers=headers, body=body)
        self.core.sendto(sent, ("127.0.0.1", 5070))
        while True:
            psap = select.select(self.psaps, [], [], 10)[0][0]
            invite, node = psap.recvfrom(65535)
            if re.search(rb"Call-ID: .*\n", sent)[0] in invite:
                psap.sendto(response(invite, 180), node)
                return self.psaps[psap]

    def by_lost(self):
        return self.routed(["Geolocation: <cid:a>", "Content-Type: application/pidf+xml"], PIDF)

    def wait_until_asked_twice(self, question):
        self.first.asked.clear()
        self.second.asked.clear()
        wait_until(lambda: self.routed() and max(
            server.asked.count(question) for server in (self.first, self.second)) >= 2, question)

    def test_no_failure_of_the_first_server_costs_the_answer_of_the_second(self):
        self.second.zone = {("psap.example", A): NORTH}
        for failure in (dns.SERVFAIL, dns.REFUSED, dns.NOTIMP, dns.NXDOMAIN, dns.SILENCE):
            self.first.otherwise = failure
            node = self.start_node(CONFIG)
            self.assertEqual(self.routed(), "north", failure)
            self.stop_node(node)

    def test_a_server_that_denies_the_name_does_not_beat_one_that_is_slow(self):
        self.first.zone = {("psap.example", A): dns.SILENCE}
        self.second.otherwise = dns.NXDOMAIN
        self.start_node(CONFIG.replace("psap.example", "psap.example:5060"))
        wait_until(lambda: ("psap.example", A) in self.second.asked, "the second to be asked")
        self.first.zone["psap.example", A] = NORTH
        wait_until(lambda: self.routed() == "north", "the first server's answer")

    def test_the_search_list_completes_a_short_name(self):
        self.serve({("psap.op.example", A): NORTH})
        self.start_node(CONFIG.replace("psap.example", "psap"), ("env", "LOCALDOMAIN=op.example"))
        self.assertEqual(self.routed(), "north")

    def test_one_dead_address_of_a_server_or_its_move_costs_no_fetch(self):
        web = start_web_server(self, "127.0.0.42", version="HTTP/1.1")
        moved = start_web_server(self, "127.0.0.43")
        self.serve({("ecrf.example", A): WEB + [dns.address("127.0.0.42")]})
        with socket.create_server(("127.0.0.40", 8080)) as dead:
            go_silent(dead)
            self.start_node(CONFIG + 'lost = "http://ecrf.example:8080/lost"')
            self.assertEqual([self.by_lost() for _ in range(3)], ["north"] * 3)
        self.assertEqual(len(web.connections), 1)
        self.first.zone["ecrf.example", A] = [dns.address("127.0.0.43")]
        wait_until(lambda: self.by_lost() and moved.asked, "the new address to be used")

    def test_a_first_server_that_is_well_is_the_only_one_asked(self):
        self.first.zone = {("psap.example", A): NORTH}
        self.second.zone = {("psap.example", A): SOUTH}
        self.start_node(CONFIG)
        self.assertEqual(self.routed(), "north")
        self.assertNotIn(("psap.example", A), self.second.asked)

    def test_a_psap_is_found_and_can_move_whichever_other_record_type_fails(self):
        broken = [("psap.example", NAPTR), ("psap.example", AAAA), ("_sip._udp.psap.example", SRV)]
        for questions, failure in ((broken, dns.SERVFAIL), (broken[:1], dns.SILENCE),
                                   (broken[1:2], dns.SILENCE), (broken[2:], dns.SILENCE)):
            self.serve({**dict.fromkeys(questions, failure), ("psap.example", A): NORTH})
            node = self.start_node(CONFIG)
            self.assertEqual(self.routed(), "north", questions)
            self.first.zone["psap.example", A] = SOUTH
            wait_until(lambda: self.routed() == "south", "the PSAP to move")
            self.stop_node(node)

    def test_a_record_type_that_begins_to_fail_keeps_its_last_good_records(self):
        srv, host = ("_sip._udp.psap.example", SRV), ("desk.example", A)
        self.serve({srv: [dns.service("desk.example")], host: NORTH, ("psap.example", A): SOUTH,
                    ("desk.example", AAAA): [dns.address("2001:db8::1")]})
        self.start_node(CONFIG)
        self.assertEqual(self.routed(), "north")
        for question in (srv, host):
            self.first.zone[question] = dns.SERVFAIL
            self.wait_until_asked_twice(question)
            self.assertEqual(self.routed(), "north", question)

    def test_many_addresses_crowd_out_neither_a_family_nor_a_backup(self):
        self.serve({("_sip._udp.psap.example", SRV): [dns.service("a.example"),
                                                      dns.service("b.example", 1)],
                    ("a.example", AAAA): [dns.address(f"2001:db8::{n}") for n in range(1, 12)],
                    ("b.example", A): NORTH})
        self.start_node(CONFIG)
        self.assertEqual(self.routed(), "north")

    def test_a_lost_server_is_found_by_our_servers_and_outlives_them(self):
        start_web_server(self, "127.0.0.40")
        self.first.otherwise = dns.SILENCE
        self.second.zone = {("ecrf.example", A): WEB, ("ecrf.example", AAAA): dns.SILENCE}
        self.start_node(CONFIG + 'lost = "http://ecrf.example:8080/lost"')
        self.assertEqual(self.by_lost(), "north")
        for failure in (dns.SERVFAIL, dns.NXDOMAIN, dns.SILENCE):
            self.second.zone["ecrf.example", A] = failure
            self.second.asked.clear()
            wait_until(lambda: self.assertEqual(self.by_lost(), "north", failure)
                       or ("ecrf.example", A) in self.second.asked, "the name to be asked again")
            self.assertEqual(self.by_lost(), "north", failure)

    def test_a_lost_redirect_is_looked_up_and_followed_only_to_a_listed_server(self):
        web, unlisted = (start_web_server(self, f"127.0.0.{last}") for last in (40, 41))
        self.serve({("west.example", NAPTR): [dns.lost_pointer("http://127.0.0.40:8080/lost")],
                    ("evil.example", NAPTR): [dns.lost_pointer("http://127.0.0.41:8080/lost")]})
        for name, psap in (("west", "north"), ("evil", "default"), ("unknown", "default")):
            node = self.start_node(
                CONFIG + f'lost = "http://127.0.0.40:8080/onwards?{name}.example"')
            self.assertEqual(self.by_lost(), psap)
            self.stop_node(node)
        self.assertEqual((web.asked.count("POST /lost"), unlisted.asked), (1, []))
