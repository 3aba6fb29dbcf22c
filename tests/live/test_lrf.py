"""A P-CSCF, an E-CSCF and an LRF, each a process of its own."""

import re
import ssl
import urllib.error
import urllib.request
from xml.etree import ElementTree

from tests.live import sipp
from tests.live.network import LiveTest, wait_until
from tests.live.operated import expect
from tests.live.sockets import datagram_socket, make_certificates, request, response

COMMON = """
network = "op.example"
trusted = ["127.0.0.0/24"]
probes.enabled = false
dataplane.workers = 3
"""
PCSCF = 'pcscf = { listen = "127.0.0.2", ecscf = "sip:127.0.0.3" }'
ECSCF = """
routing.default = "sip:127.0.0.20"
[ecscf]
listen = "127.0.0.3"
psap_timeout = "500ms"
"""
LRF = """
tls = { certificate = "node.pem", key = "node.key" }
[lrf]
listen = "127.0.0.4"
references = "tel:+12025550100"
location = "reference"
guard_time = "200ms"
http_listen = "127.0.0.1:8443"
https = true
[routing]
default = "sip:127.0.0.20"
psap = [{ uri = "sip:dead@127.0.0.21", cells = "001-01-0A1B" },
        { uri = "sip:alive@127.0.0.22", cells = "001-01" }]
"""


class ThreeNodes(LiveTest):
    def fetch(self, url, held=None):
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                             urllib.request.HTTPSHandler(context=context))
        try:
            with opener.open(url, held, 10) as answer:
                return ElementTree.parse(answer).getroot()
        except urllib.error.HTTPError as error:
            self.assertEqual(error.code, 404)
            return None

    def test_a_call_passes_a_dead_psap_with_its_reference_which_is_free_again_after_bye(self):
        make_certificates(self)
        self.start_node(COMMON + PCSCF, name="pcscf")
        self.start_node(COMMON + ECSCF + 'lrf = "sip:127.0.0.4"\nlrf_timeout = "5s"', name="ecscf")
        lrf = self.start_node(COMMON + LRF, name="lrf")
        dead, psap = (datagram_socket(self, f"127.0.0.{last}") for last in (21, 22))
        ecscf = ("127.0.0.3", 5060)
        seen = set()
        for call in range(2):
            handset = sipp.start_handset(self, "invite-sos-pidf", "127.0.1.10", 5061 + call,
                                         "127.0.0.2:5060", 1)
            while (url := re.search(r"https://[^>]*", dead.recv(65535).decode())[0]) in seen:
                pass
            seen.add(url)
            invite, contact = expect(psap, b"INVITE"), ["Contact: <sip:127.0.0.22:5060>"]
            psap.sendto(response(invite, 180, contact), ecscf)
            self.assertRegex(invite, b"(?s)P-Asserted-Identity: .tel:.12025550100.*/location/")
            self.assertIn("48.2", self.fetch(url).find(".//{*}pos").text)
            self.assertIsNotNone(self.fetch(url, b"<locationRequest/>").find("{*}presence"))
            self.assertIsNone(self.fetch(url[:-1]))
            psap.sendto(response(invite, 200, contact), ecscf)
            expect(psap, b"ACK")
            psap.sendto(response(expect(psap, b"BYE")), ecscf)
            sipp.expect_success(self, handset)
            wait_until(lambda: self.fetch(url) is None, "the location to be withdrawn")
        counters = self.stop_node(lrf)
        self.assertEqual((counters["reference_given"], counters["reference_freed"]), (2, 2))

    def test_a_subscriber_to_all_dialogs_hears_of_the_calls_of_every_worker(self):
        self.start_node(COMMON + ECSCF)
        core, psap, watcher = (datagram_socket(self, f"127.0.0.{n}") for n in (30, 20, 31))
        node = ("127.0.0.3", 5060)

        def notified():
            while not (notify := watcher.recv(65535)).startswith(b"NOTIFY"):
                pass
            watcher.sendto(response(notify), node)
            document = ElementTree.fromstring(notify.partition(b"\r\n\r\n")[2])
            return {dialog.get("call-id"): dialog.findtext("{*}state") for dialog in document}

        invites = []
        for _ in range(12):
            core.sendto(request(transport="UDP"), node)
            invites.append(psap.recv(65535))
            psap.sendto(response(invites[-1], 180), node)
        subscribe = request("SUBSCRIBE", "sip:127.0.0.3", "UDP", ["Event: dialog"])
        watcher.sendto(subscribe.replace(b"<sip:ue.invalid>", b"<sip:127.0.0.31>"), node)
        states = notified()
        self.assertEqual(len(states), 12)
        for invite in invites:
            psap.sendto(response(invite, 603), node)
        while set(states.values()) != {"terminated"}:
            states.update(notified())
        self.assertEqual(len(states), 12)
