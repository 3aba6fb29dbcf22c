"""Locations by reference and LoST, against HTTP and HTTPS servers on loopback."""

import json
import re
import socket

from tests.live.network import LiveTest
from tests.live.sockets import datagram_socket, make_certificates, request, response
from tests.live.web import PIDF, start_web_server
from tests.support.command import ROOT

CONFIG = f"""
network = "op.example"
trusted = ["127.0.0.0/24"]
probes.enabled = false
dataplane.workers = 2
ecscf.listen = "127.0.0.1:5070"
[routing]
default = "sip:default@127.0.0.21"
boundary_files = "{ROOT}/examples/routing/psaps.geojson"
psap = [{{ name = "north", uri = "sip:north@127.0.0.21", cells = "001-01" }},
        {{ name = "south", uri = "sip:south@127.0.0.21" }},
        {{ uri = "sip:lodz@127.0.0.21", civic = {{ country = "PL", city = "Łódź" }} }}]
[location]
servers = ["http://127.0.0.40:8080", "http://127.0.0.41:8080", "https://127.0.0.21:8080"]
"""
CELL = "P-Access-Network-Info: 3GPP-GERAN;cgi-3gpp=001010A1B0001"
LIS = "http://127.0.0.40:8080"


class Fetching(LiveTest):
    def setUp(self):
        super().setUp()
        self.core = datagram_socket(self, "127.0.0.30")
        self.psap = datagram_socket(self, "127.0.0.21")
        self.web = start_web_server(self, "127.0.0.40")

    def call(self, url, body=b""):
        headers = [CELL, f"Geolocation: <{url}>", "Content-Type: application/pidf+xml"]
        self.core.sendto(request(transport="UDP", headers=headers, body=body), ("127.0.0.1", 5070))

    def arrival(self):
        invite, node = self.psap.recvfrom(65535)
        self.psap.sendto(response(invite, 180), node)
        return re.search(rb"\nRoute: <sip:(\w+)@", invite)[1].decode()

    def routed(self, url, body=b""):
        self.call(url, body)
        return self.arrival()

    def test_a_good_answer_decides_and_any_other_falls_to_the_cell(self):
        node = self.start_node(CONFIG + 'timeout = "5s"')
        self.assertEqual([self.routed(f"{LIS}/{kind}") for kind in ("good", "static")],
                         ["south", "south"])
        self.assertEqual(self.web.asked, ["POST /good", "POST /static", "GET /static"])
        for url in (f"{LIS}/error", f"{LIS}/junk", f"{LIS}/huge", "http://127.0.0.41:8080/refused"):
            self.assertEqual(self.routed(url), "north", url)
        counters = self.stop_node(node)
        self.assertEqual((counters["located_by_reference"], counters["tolerated_fetch_failure"],
                          counters["tolerated_bad_location"]), (2, 3, 1))

    def test_a_slow_server_delays_only_its_own_calls(self):
        self.start_node(CONFIG + 'timeout = "2s"')
        for kind in ("silent", "trickle", "good"):
            self.call(f"{LIS}/{kind}")
        self.assertEqual([self.arrival() for _ in range(3)], ["south", "north", "north"])

    def test_a_redirection_is_followed_only_within_the_list(self):
        listed = start_web_server(self, "127.0.0.41")
        unlisted = start_web_server(self, "127.0.0.42")
        self.start_node(CONFIG + 'timeout = "5s"')
        self.assertEqual(self.routed(f"{LIS}/redirect?http://127.0.0.41:8080/good"), "south")
        for url in (f"{LIS}/redirect?http://127.0.0.42:8080/good", "http://127.0.0.42:8080/good",
                    f"{LIS}/redirect?file:///dev/null", f"{LIS}/redirect"):
            self.assertEqual(self.routed(url), "north", url)
        self.assertEqual((listed.asked, unlisted.asked), (["POST /good"], []))

    def test_https_needs_a_certificate_from_our_authorities(self):
        make_certificates(self)
        self.start_node(CONFIG + 'timeout = "5s"\nauthorities = "ca.pem"')
        for certificate, psap in (("psap", "south"), ("stranger", "north"), ("node", "north")):
            web = start_web_server(self, "127.0.0.21", certificate)
            self.assertEqual(self.routed("https://127.0.0.21:8080/good"), psap, certificate)
            self.assertEqual(self.routed(f"https://127.0.0.21:8080/redirect?{LIS}/good"), "north")
            web.shutdown()
            web.server_close()

    def test_no_later_hop_goes_back_from_https_to_http(self):
        make_certificates(self)
        start_web_server(self, "127.0.0.21", "psap")
        self.start_node(CONFIG + 'timeout = "5s"\nauthorities = "ca.pem"')
        secure = f"{LIS}/redirect?https://127.0.0.21:8080"
        self.assertEqual(self.routed(f"{secure}/good"), "south")
        self.assertEqual(self.routed(f"{secure}/redirect?{LIS}/good"), "north")
        self.assertNotIn("POST /good", self.web.asked)

    def test_a_response_may_be_elsewhere_compressed_or_in_another_character_set(self):
        self.start_node(CONFIG + 'timeout = "5s"')
        self.assertEqual(self.routed(f"{LIS}/other"), "south")
        self.assertEqual(self.web.asked, ["POST /other", "GET /good"])
        for kind, psap in (("gzip?1", "south"), ("gzip?70000", "north"), ("latin2", "lodz")):
            self.assertEqual(self.routed(f"{LIS}/{kind}"), psap, kind)

    def test_a_burst_of_calls_shares_connections_and_they_are_kept(self):
        make_certificates(self)
        web = start_web_server(self, "127.0.0.21", "psap", "HTTP/1.1")
        self.psap.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.start_node(CONFIG + 'timeout = "20s"\nauthorities = "ca.pem"\n'
                        'lost = "https://127.0.0.21:8080/lost"\n[timers]\ncore.t1 = "4s"')
        for _ in range(100):
            self.call("cid:whole", PIDF)
        self.assertEqual({self.arrival() for _ in range(100)}, {"lost"})
        opened = len(web.connections)
        self.assertLess(opened, 100)
        self.assertEqual({self.routed("cid:whole", PIDF) for _ in range(5)}, {"lost"})
        self.assertEqual(len(web.connections), opened)

    def test_a_reload_that_changes_the_authorities_ends_the_trust_in_kept_connections(self):
        make_certificates(self)
        start_web_server(self, "127.0.0.21", "psap", "HTTP/1.1")
        config = 'control.socket = "control"' + CONFIG + 'timeout = "5s"\nauthorities = "%s.pem"'
        self.start_node(config % "ca")
        self.assertEqual(self.routed("https://127.0.0.21:8080/good"), "south")
        self.write("node.toml", config % "stranger")
        self.ctl("reload")
        self.assertEqual(self.routed("https://127.0.0.21:8080/good"), "north")

    def test_explain_the_call_log_and_the_metrics_say_why_a_position_was_passed_over(self):
        vague = PIDF.replace(b"Point", b"Circle").replace(b"</pos>", b"</pos><radius>9e5</radius>")
        node = self.start_node('call_log.file = "calls.log"' + CONFIG)
        self.assertEqual(self.routed("cid:whole", vague), "north")
        self.assertEqual(self.stop_node(node)["tolerated_vague_position"], 1)
        self.assertEqual(json.loads((self.folder / "calls.log").read_text())["passed_over"],
                         ["vague_position"])
        headers = [CELL, "Geolocation: <cid:a>", "Content-Type: application/pidf+xml"]
        message = self.write("m.sip", request(headers=headers, body=vague))
        self.assertIn("uncertain by 900000 m at 95%, which is more than location.max_uncertainty",
                      self.bluelight("explain", self.folder / "node.toml", message)[0])
        (decision,) = self.report("explain", self.folder / "node.toml", message)["decisions"]
        self.assertEqual(decision["passed_over"], ["vague_position"])

    def test_lost_chooses_the_psap_unless_it_is_silent_or_wrong(self):
        for kind, psap in (("lost", "lost"), ("silent", "south"), ("junk", "south")):
            node = self.start_node(CONFIG + f'timeout = "2s"\nlost = "{LIS}/{kind}"')
            self.assertEqual(self.routed("cid:whole", PIDF), psap)
            self.stop_node(node)

    def test_explain_fetches_only_when_asked_to(self):
        config = self.write("node.toml", CONFIG + 'timeout = "5s"')
        message = self.write("m.sip", request(headers=[CELL, f"Geolocation: <{LIS}/good>"]))
        self.assertIn("it is not fetched here", self.bluelight("explain", config, message)[0])
        self.assertEqual(self.web.asked, [])
        (decision,) = self.report("explain", config, message, "--fetch")["decisions"]
        self.assertEqual((decision["located_by"], decision["next_hop"]),
                         ("reference", "sip:south@127.0.0.21"))
