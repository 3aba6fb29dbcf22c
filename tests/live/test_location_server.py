"""The LRF's location server, as PSAPs use it (RFC 5985, RFC 6155, RFC 6753)."""

import http.client
import re
import socket
import urllib.parse
from xml.etree import ElementTree

from tests.live.network import LiveTest
from tests.live.operated import expect
from tests.live.sockets import datagram_socket, request
from tests.live.web import PIDF

CONFIG = """
network = "op.example"
trusted = ["127.0.0.0/24"]
routing.default = "sip:127.0.0.20"
[lrf]
listen = "127.0.0.4"
references = "tel:+12025550100..1"
location = "reference"
http_listen = "127.0.0.1:8443"
location_clients = "127.0.0.21"
"""
HELD = "urn:ietf:params:xml:ns:geopriv:held"
SERVER = ("127.0.0.1", 8443)
BOTH = PIDF.replace(b"</Point>", b"</Point><ca:civicAddress><ca:A3>Wien</ca:A3></ca:civicAddress>")


def held(inside):
    return f'<locationRequest xmlns="{HELD}">{inside}</locationRequest>'


class LocationServer(LiveTest):
    def setUp(self):
        super().setUp()
        self.start_node(CONFIG)
        self.core = datagram_socket(self, "127.0.0.30")

    def path_of(self, document):
        headers = ["Geolocation: <cid:a>", "Content-Type: application/pidf+xml"]
        self.core.sendto(request("MESSAGE", transport="UDP", headers=headers, body=document),
                         ("127.0.0.4", 5060))
        answer = urllib.parse.unquote(expect(self.core, b"SIP/2.0 300").decode())
        return re.search(r"/location/\w+", answer)[0]

    def ask(self, path, body=None, source="127.0.0.21"):
        client = http.client.HTTPConnection(*SERVER, timeout=5, source_address=(source, 0))
        self.addCleanup(client.close)
        client.request("POST" if body is not None else "GET", path, body)
        answer = client.getresponse()
        text = answer.read()
        return ElementTree.fromstring(text) if answer.status == 200 else answer.status

    def test_held_gives_exactly_the_types_that_are_demanded_or_says_why_not(self):
        position, both = self.path_of(PIDF), self.path_of(BOTH)

        def places(path, types, exact="true"):
            root = self.ask(path, held(f'<locationType exact="{exact}">{types}</locationType>'))
            return root.get("code") or [
                place.tag.partition("}")[2] for place in root.find(".//{*}location-info")]

        self.assertEqual(places(position, "civic"), "cannotProvideLiType")
        self.assertEqual(places(position, "geodetic civic", "1"), "cannotProvideLiType")
        self.assertEqual(places(position, "locationURI"), "cannotProvideLiType")
        self.assertEqual(places(position, "civic", "false"), ["Point"])
        self.assertEqual(places(both, "any"), ["Point", "civicAddress"])
        self.assertEqual(places(both, "civic"), ["civicAddress"])
        self.assertEqual(places(both, "geodetic"), ["Point"])
        self.assertEqual(self.ask(both, "<broken").get("code"), "xmlError")
        self.assertEqual(self.ask(both, "<other/>").get("code"), "unsupportedMessage")

    def test_only_a_listed_client_can_ask_by_number(self):
        secret = self.path_of(PIDF)
        device = held(f'<device xmlns="{HELD}:id"><uri>%s</uri></device>')
        for question in (("/location/+12025550100",), ("/location/tel%3A%2B1-202-555-0100",),
                         ("/location/", device % "tel:+12025550100")):
            self.assertEqual(self.ask(*question).findtext(".//{*}pos"), "48.2 16.4")
            self.assertEqual(self.ask(*question, source="127.0.0.22"), 403)
        self.assertEqual(self.ask(secret, source="127.0.0.22").findtext(".//{*}pos"), "48.2 16.4")
        self.assertEqual(self.ask("/location/+12025550101"), 404)
        self.assertEqual(self.ask("/location/", device % "tel:+1").get("code"), "locationUnknown")

    def test_slow_clients_hold_up_nobody_and_a_burst_is_answered_whole(self):
        question = f"GET {self.path_of(PIDF)} HTTP/1.0\r\n\r\n".encode()

        def begin(text):
            stream = self.enterContext(socket.create_connection(SERVER, 5))
            stream.sendall(text)
            return stream

        slow = [begin(question[:20]) for _ in range(100)]
        burst = [begin(question) for _ in range(300)]
        for stream in slow[:1]:
            stream.sendall(question[20:])
        for stream in burst + slow[:1]:
            with stream.makefile("rb") as answer:
                self.assertIn(b"48.2 16.4", answer.read())

    def test_a_connection_serves_several_requests_and_a_bad_one_gets_its_status(self):
        path = self.path_of(PIDF)
        body = held("")
        for text, statuses in (
                (f"HEAD {path} HTTP/1.1\r\n\r\nPUT {path} HTTP/1.1\r\n\r\n"
                 f"POST {path}?a HTTP/1.1\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n"
                 f"\r\n{len(body):x}\r\n{body}\r\n0\r\n\r\n", [b"200", b"405", b"200"]),
                ("POST / HTTP/1.1\r\nContent-Length: 99999\r\n\r\n", [b"413"]),
                ("\x16\x03\x01 junk\r\n\r\n", [b"400"])):
            with socket.create_connection(SERVER, 5) as stream, stream.makefile("rb") as answer:
                stream.sendall(text.encode())
                self.assertEqual(re.findall(rb"HTTP/1.1 (\d+)", answer.read()), statuses)
