"""baresip in front of the P-CSCF, and Kamailio behind it."""

from pathlib import Path

from tests.live import sipp
from tests.live.baresip import Baresip
from tests.live.network import LiveTest
from tests.live.sockets import make_certificates

CONFIG = """
network = "op.example"
trusted = ["127.0.0.0/24"]
dataplane.workers = 2
tls = { certificate = "node.pem", key = "node.key" }
ecscf.listen = "127.0.0.1:5070"
routing.default = "sip:127.0.0.21"
probes.enabled = false
[pcscf]
listen = "127.0.0.1:5060"
tls_port = 5061
ecscf = "sip:127.0.0.1:5070"
icscf = "sip:127.0.0.30"
"""


class Handsets(LiveTest):
    def register_call_and_dial_112(self, proxy):
        make_certificates(self)
        kamailio = self.spawn("kamailio", "kamailio", "-DD", "-E", "-Y", self.folder,
                              "-w", self.folder, "-f", Path(__file__).with_name("kamailio.cfg"))
        self.wait_for_port(kamailio, "127.0.0.30")
        node = self.start_node(CONFIG)
        alice = Baresip(self, "alice", "127.0.1.10", proxy)
        bob = Baresip(self, "bob", "127.0.1.11", "sip:127.0.0.1;transport=udp")

        for caller, callee, name in ((alice, bob, "bob"), (bob, alice, "alice")):
            caller.do("dial", f"sip:{name}@op.example")
            callee.expect("CALL_INCOMING")
            callee.do("accept")
            for phone in (caller, callee):
                phone.expect("CALL_ESTABLISHED")
            alice.do("hangup")
            for phone in (alice, bob):
                phone.expect("CALL_CLOSED")
        self.assertIn("INVITE for bob asserted <sip:alice@op.example>", kamailio.log())

        identities = "Identity: .sip:alice@op.example.*Identity: .tel:.15555550142"
        psap = sipp.start_psap(self, "127.0.0.21", 1, media=True,
                               expected=f"^INVITE urn:service:sos .*{identities}")
        alice.do("dial", "112")
        alice.expect("CALL_ESTABLISHED")
        alice.do("hangup")
        sipp.expect_success(self, psap)
        self.end(alice.process)
        counters = self.stop_node(node)
        self.assertEqual((counters["registration_made"], counters["registration_ended"]), (2, 1))

    def test_over_udp(self):
        self.register_call_and_dial_112("sip:127.0.0.1;transport=udp")

    def test_over_tcp(self):
        self.register_call_and_dial_112("sip:127.0.0.1;transport=tcp")

    def test_over_tls(self):
        self.register_call_and_dial_112("sip:127.0.0.1:5061;transport=tls")
