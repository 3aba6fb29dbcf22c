"""examples/b2bua.c, which has its own transactions and uses the library to decide and to edit."""

import re

from tests.live import sipp
from tests.live.network import LiveTest, wait_for_output
from tests.live.sockets import datagram_socket, request, response, status
from tests.support.command import BLUELIGHT

B2BUA = ("127.0.0.1", 5060)
CONFIG = """
network = "op.example"
emergency.numbers = { 112 = "sos", 122 = "sos.fire" }
pcscf = { listen = "127.0.0.1:5060", ecscf = "sip:127.0.0.1:5070" }
ecscf = { listen = "127.0.0.1:5070", psap_timeout = "1s" }
routing.default = "sip:default@127.0.0.20"
routing.psap = [{ uri = "sip:north@127.0.0.21", cells = ["001-01-0A1B"] },
                { uri = "sip:fire@127.0.0.23", services = ["sos.fire"], cells = ["001-01"] }]
"""
CELL = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B01F4C02"


def expect(peer, start):
    """The next message that begins so. Others, such as repeats, are passed over."""
    while not (message := peer.recv(65535)).startswith(start):
        pass
    return message


class B2bua(LiveTest):
    def setUp(self):
        super().setUp()
        self.program = self.spawn("b2bua", BLUELIGHT.parents[1] / "examples" / "b2bua",
                                  self.write("node.toml", CONFIG), "127.0.0.1:5060")
        wait_for_output(self.program, "ready")

    def call(self, uri="tel:112"):
        handset = datagram_socket(self, "127.0.1.10")
        invite = request(uri=uri, transport="UDP", headers=[CELL])
        handset.sendto(invite, B2BUA)
        return handset, invite

    def test_sipp_calls_reach_the_psap_for_their_cell_and_service(self):
        peers = [
            sipp.start_psap(self, "127.0.0.21", 100, name="north",
                            expected="^INVITE urn:service:sos SIP.*Route: .sip:north@"),
            sipp.start_psap(self, "127.0.0.23", 50, "-mp", 21000, name="fire",
                            expected="^INVITE urn:service:sos.fire .*48.2085 16.3721"),
            sipp.start_handset(self, "invite-112-dialled", "127.0.1.10", 5061, "127.0.0.1", 100),
            sipp.start_handset(self, "invite-sos-pidf", "127.0.1.10", 5062, "127.0.0.1", 50),
        ]
        sipp.expect_success(self, *peers)
        self.assertNotIn("default", self.program.log())

    def test_a_psap_that_refuses_is_acknowledged_and_the_next_is_tried(self):
        north, default = datagram_socket(self, "127.0.0.21"), datagram_socket(self, "127.0.0.20")
        handset, _ = self.call()
        first = expect(north, b"INVITE")
        self.assertNotRegex(first, rb"Via: [^\r]*ue.invalid|Call-ID: call")
        north.sendto(response(first, 503), B2BUA)
        self.assertIn(re.search(rb"branch=\w+", first)[0], expect(north, b"ACK"))
        default.sendto(response(expect(default, b"INVITE"), 486), B2BUA)
        self.assertEqual(status(expect(handset, b"SIP/2.0 4")), 486)

    def test_a_silent_psap_is_given_up_and_its_late_answer_is_hung_up(self):
        north, default = datagram_socket(self, "127.0.0.21"), datagram_socket(self, "127.0.0.20")
        self.call()
        first = expect(north, b"INVITE")
        self.assertEqual(expect(north, b"INVITE"), first)
        expect(default, b"INVITE")
        north.sendto(response(first, 200, ["Contact: <sip:127.0.0.21>"]), B2BUA)
        expect(north, b"ACK sip:127.0.0.21 ")
        self.assertIn(b"CSeq: 2 BYE", expect(north, b"BYE sip:127.0.0.21 "))

    def test_a_cancel_reaches_the_psap_that_rings(self):
        north = datagram_socket(self, "127.0.0.21")
        handset, invite = self.call()
        north.sendto(response(expect(north, b"INVITE"), 180), B2BUA)
        expect(handset, b"SIP/2.0 180")
        handset.sendto(invite.replace(b"INVITE", b"CANCEL"), B2BUA)
        expect(north, b"CANCEL urn:service:sos")
        expect(handset, b"SIP/2.0 487")

    def test_a_large_call_with_a_stale_to_tag_reaches_its_psap_without_that(self):
        north = datagram_socket(self, "127.0.0.21")
        invite = request(transport="UDP", headers=[CELL], body=b"x" * 30000)
        datagram_socket(self, "127.0.1.10").sendto(invite.replace(b"sos>", b"sos>;tag=old"), B2BUA)
        self.assertIn(b"To: <urn:service:sos>\r\n", expect(north, b"INVITE"))

    def test_each_response_inside_a_call_answers_its_own_request(self):
        north = datagram_socket(self, "127.0.0.21")
        handset, invite = self.call()
        north.sendto(response(expect(north, b"INVITE"), 183, ["Contact: <sip:127.0.0.21>"]), B2BUA)
        expect(handset, b"SIP/2.0 183")
        for cseq, method in ((b"2", b"PRACK"), (b"3", b"UPDATE")):
            later = invite.replace(b"1 INVITE", cseq + b" INVITE").replace(b"INVITE", method)
            later = later.replace(b"112>", b"112>;tag=2").replace(b"hG4bK", b"hG4bK" + method)
            handset.sendto(later, B2BUA)
        prack, update = expect(north, b"PRACK"), expect(north, b"UPDATE")
        north.sendto(response(prack, 200), B2BUA)
        north.sendto(response(update, 488), B2BUA)
        self.assertIn(b"CSeq: 2 PRACK", expect(handset, b"SIP/2.0 200"))
        self.assertIn(b"CSeq: 3 UPDATE", expect(handset, b"SIP/2.0 488"))

    def test_an_ordinary_call_is_refused(self):
        handset, _ = self.call("tel:5550100")
        self.assertEqual(status(handset.recv(65535)), 403)
