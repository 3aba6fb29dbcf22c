"""The test handset, against our node, Kamailio, SIPp and a script."""

import json
import re
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

from tests.live import sipp
from tests.live.baresip import Baresip
from tests.live.network import LiveTest, wait_until
from tests.live.operated import expect, header
from tests.live.sockets import datagram_socket, make_certificates, response
from tests.support.command import BLUELIGHT, ROOT

LAB = ROOT / "examples" / "lab"
ALICE = ("--user", "alice@op.example", "--password", "secret")
NODE = f"""
network = "op.example"
tls = {{ certificate = "node.pem", key = "node.key" }}
probes.enabled = false
dataplane.workers = 2
ecscf.listen = "127.0.0.1:5070"
scscf = {{ listen = "127.0.0.1:5080", subscribers = "{LAB}/subscribers.csv" }}
routing.default = "sip:127.0.0.20"
routing.psap = [{{ uri = "sip:127.0.0.21", lines = "location-info=VIE-12-0047" }}]
[pcscf]
listen = "127.0.0.1:5060"
tls_port = 5061
ecscf = "sip:127.0.0.1:5070"
icscf = "sip:127.0.0.1:5080"
"""


class CallTest(LiveTest):
    def call(self, *options, proxy="127.0.0.1:5060", status=0):
        return self.report("call", "--proxy", proxy, *options, status=status)

    @staticmethod
    def sent(report, method):
        return [each["text"].encode() for each in report["messages"]
                if each["direction"] == "sent" and each["text"].startswith(method)]


class WithOthers(CallTest):
    def test_the_demo_plays_every_scene_and_leaves_nothing_running(self):
        shown = self.shell(f"{sys.executable} -B {LAB}/show.py {BLUELIGHT} {self.folder}/call.html")
        self.assertEqual(shown.count("Answered by"), 6)
        self.assertNotIn("127.0.112.", self.shell("ss -Hlnut"))

    def test_it_registers_with_our_node_and_calls_over_each_transport(self):
        make_certificates(self)
        self.start_node(NODE)
        psap = sipp.start_psap(self, "127.0.0.20", 3, expected="Identity: .Mobile. .sip:alice@")
        for transport, port, kind in (("udp", 5060, "normal"), ("tcp", 5060, "emergency"),
                                      ("tls", 5061, "normal")):
            report = self.call("--transport", transport, "--ca", self.folder / "ca.pem", *ALICE,
                               "--register", kind, "112", proxy=f"127.0.0.1:{port}")
            self.assertEqual({each["transport"] for each in report["messages"]},
                             {transport.upper()})
            self.assertIn("SHA-256", header(self.sent(report, "REGISTER")[1], "Authorization"))
            self.assertEqual(len(self.sent(report, "REGISTER")), 4 if kind == "normal" else 2)
        sipp.expect_success(self, psap)
        refused = self.call("--transport", "tls", "112", proxy="127.0.0.1:5061", status=1)
        self.assertIn("certificate", refused["error"])
        wrong = self.call(*ALICE[:3], "wrong", "--register", "normal", "112", status=1)
        self.assertEqual((wrong["error"], self.sent(wrong, "INVITE")),
                         ("the registration has failed: 403 Forbidden"
                          " (the user or the password is wrong)", []))

    def test_sipp_answers_it_with_a_large_request_falling_back_to_udp(self):
        psap = sipp.start_psap(self, "127.0.0.21", 1, media=True,
                               expected="^INVITE urn:service:sos.*48.208200 16.373800")
        out, _ = self.bluelight("call", "--proxy", "127.0.0.21:5060", "--position",
                                "48.2082,16.3738", "911")
        self.assertRegex(out, r"(?s)UDP  -> +INVITE.*200 OK.*BYE.*Answered by sip:127.0.0.21.* ms")
        sipp.expect_success(self, psap)

    def test_it_registers_with_kamailio_and_calls_through_it(self):
        config = Path(__file__).with_name("kamailio.cfg").read_text().replace(
            '  if (!lookup(', '  if ($ru =~ "^urn:service:sos") {\n    $du = "sip:127.0.0.21";\n'
            '  } else if (!lookup(')
        kamailio = self.spawn("kamailio", "kamailio", "-DD", "-E", "-Y", self.folder,
                              "-w", self.folder, "-f", self.write("kamailio.cfg", config))
        self.wait_for_port(kamailio, "127.0.0.30", kind="t")
        psap = sipp.start_psap(self, "127.0.0.21", 2, expected="Geolocation: .cid:")
        for kind in ("emergency", "normal"):
            report = self.call(*ALICE, "--register", kind, "--position=-33.86,151.2", "112",
                               proxy="127.0.0.30:5060")
            (invite,) = self.sent(report, "INVITE")
            self.assertIn("SIP/2.0/TCP", header(invite, "Via"))
            self.assertIn("<sip:orig@127.0.0.30;lr>", header(invite, "Route"))
        sipp.expect_success(self, psap)

    def test_baresip_registers_with_our_registrar_calls_another_and_dials_112_from_its_line(self):
        make_certificates(self)
        # baresip gives up on a challenge that has an algorithm which it does not know.
        table = re.sub("[0-9a-f]{64}", "", (LAB / "subscribers.csv").read_text())
        self.write("subscribers.csv", table)
        self.start_node(NODE.replace(f"{LAB}/", ""))
        alice = Baresip(self, "alice", "127.0.1.10", "sip:127.0.0.1;transport=tcp")
        bob = Baresip(self, "bob", "127.0.1.11", "sip:127.0.0.1;transport=udp")
        alice.do("dial", "sip:bob@op.example")
        bob.expect("CALL_INCOMING")
        bob.do("accept")
        for phone in (alice, bob):
            phone.expect("CALL_ESTABLISHED")
        bob.do("hangup")
        for phone in (alice, bob):
            phone.expect("CALL_CLOSED")
        psap = sipp.start_psap(self, "127.0.0.21", 1, media=True,
                               expected="location-info=.VIE-12-0047")
        bob.do("dial", "112")
        bob.expect("CALL_ESTABLISHED")
        bob.do("hangup")
        sipp.expect_success(self, psap)


class WithAScript(CallTest):
    def begin(self, *options):
        self.proxy = datagram_socket(self, "127.0.0.5")
        self.handset = self.spawn("call", BLUELIGHT, "call", "--json", "--proxy", "127.0.0.5:5060",
                                  "--transport", "udp", "--local", "127.0.1.10:5060", *options)

    def reply(self, request, status=200, headers=("Contact: <sip:psap@192.0.2.1>",), body=""):
        message = response(request, status, headers).replace(
            b"Length: 0", b"Length: %d" % len(body)) + body.encode()
        self.proxy.sendto(message, ("127.0.1.10", 5060))

    def take(self, method, *answer):
        request = expect(self.proxy, method.encode())
        if answer:
            self.reply(request, *answer)
        return request

    def finish(self, status):
        self.assertEqual(self.handset.wait(20), status, self.handset.log())
        return json.loads(self.handset.log())

    def test_an_unregistered_call_has_what_5_1_6_8_2_lists(self):
        self.begin("--position", "48.2,16.3", "--location-uri", "https://lis.example/1",
                   "--cell", "310-410-A1B-1F4C02", "--service", "sos.fire", "122")
        invite = self.take("INVITE urn:service:sos.fire ")
        self.assertEqual(self.take("INVITE"), invite, "timer A")
        self.bluelight("parse", "-", stdin=invite)
        for name, value in {
            "From": '"Anonymous" <sip:anonymous@anonymous.invalid>;tag=',
            "To": "<urn:service:sos.fire>", "Route": "<sip:127.0.0.5:5060;lr>", "Via": ";rport",
            "Contact": '<sip:127.0.1.10:5060>;+sip.instance="<urn:gsma:imei:',
            "P-Preferred-Identity": "<sip:00000000-000000-0@", "Geolocation-Routing": "yes",
            "P-Access-Network-Info": "utran-cell-id-3gpp=3104100A1B01F4C02",
            "Geolocation": f"<cid:{header(invite, 'Content-ID')[1:]}, <https://lis.example/1>",
        }.items():
            self.assertIn(value, header(invite, name))
        document = ElementTree.fromstring(re.search(rb"(?s)<\?xml.*>", invite)[0])
        self.assertEqual(document.findtext(".//{*}pos"), "48.200000 16.300000")

        routes = "Record-Route: <sip:192.0.2.2;lr>, <sip:192.0.2.3;lr>"
        self.reply(invite, 200, [routes, "Contact: <sip:psap@192.0.2.1>"])
        self.take("ACK sip:psap@192.0.2.1")
        bye = self.take("BYE", 200)
        self.assertEqual(header(bye, "Route"), "<sip:192.0.2.3;lr>, <sip:192.0.2.2;lr>")
        report = self.finish(0)
        self.assertEqual(report["contact"], "sip:psap@192.0.2.1")
        self.assertGreater(report["setup_milliseconds"], 490)

    def test_an_asserted_emergency_number_brings_an_update_with_the_location(self):
        self.begin("--undetected", "--position", "48.2,16.3", "--cell", "001010A1B01F4C02", "122")
        invite = self.take("INVITE tel:122;phone-context=")
        self.assertNotIn(b"Geolocation", invite)
        asserted = ["P-Asserted-Identity: <tel:122;phone-context=a.example>", "Contact: <sip:a>"]
        self.reply(invite, 183, [*asserted, "Require: 100rel", "RSeq: 7"])
        self.assertEqual(header(self.take("PRACK", 200), "RAck"), "7 1 INVITE")
        self.take("UPDATE", 500)
        self.reply(invite, 200, asserted)
        update = self.take("UPDATE", 200)
        self.assertIn(b"48.200000 16.300000", update)
        self.assertIn("001010A1B01F4C02", header(update, "P-Access-Network-Info"))
        self.take("BYE", 200)
        self.finish(0)

    def test_a_380_is_acknowledged_and_heeded_only_with_its_action_and_credentials(self):
        body = ("<ims-3gpp><alternative-service><type>emergency</type><reason/>{}"
                "</alternative-service></ims-3gpp>")
        action = "<action>emergency-registration</action>"
        for options, more, registers in (((), action, False), (ALICE, "", False),
                                         (ALICE, action, True)):
            self.begin(*options, "112")
            self.take("INVITE", 380, ["Content-Type: application/3gpp-ims+xml",
                                      "Contact: <urn:service:sos.fire>"], body.format(more))
            self.take("ACK")
            if registers:
                self.assertIn(";sos>", header(self.take("REGISTER", 200), "Contact"))
                invite = self.take("INVITE urn:service:sos.fire ", 200)
                self.assertEqual(header(invite, "P-Preferred-Identity"), "<sip:alice@op.example>")
                self.take("BYE", 200)
            self.assertEqual(self.finish(int(not registers))["status"], 200 if registers else 380)
            self.proxy.close()

    def test_no_psap_is_left_ringing_or_in_a_call_when_it_gives_up_or_is_interrupted(self):
        self.begin("--timeout", "0.3", "112")
        invite = self.take("INVITE", 180)
        self.take("CANCEL", 200)
        self.reply(invite, 487)
        self.take("ACK")
        self.assertEqual(self.finish(1)["error"], "no answer in time")
        self.proxy.close()

        self.begin("--hold", "60", "112")
        self.take("INVITE", 200)
        self.take("ACK")
        self.handset.send_signal(signal.SIGHUP)
        self.take("BYE", 200)
        self.finish(0)

    def test_a_cancel_that_had_to_wait_for_a_response_is_seen_through(self):
        self.begin("--timeout", "0.4", "112")
        self.take("INVITE")
        invite = self.take("INVITE")  # Repeated after 500 ms, so the handset has given up.
        self.reply(invite, 100)
        self.assertEqual(self.take("CANCEL"), self.take("CANCEL", 200))
        self.reply(invite, 200)
        self.take("BYE", 200)
        self.finish(0)

    def test_every_request_answers_its_challenges_and_a_refused_bye_is_reported(self):
        challenge = 'Authenticate: Digest realm="r", nonce="n", qop="auth"'
        self.begin(*ALICE, "112")
        self.take("INVITE", 407, ["Proxy-" + challenge])
        self.take("INVITE", 401, ["WWW-" + challenge])
        invite = self.take("INVITE", 200)
        self.assertIn("nc=00000002", header(invite, "Proxy-Authorization"))
        self.assertIn(b"\nAuthorization: Digest", self.take("ACK sip:psap"))
        self.take("BYE", 407, ["Proxy-" + challenge])
        self.assertIn("sip:psap@", header(self.take("BYE", 500), "Proxy-Authorization"))
        self.assertIn("the hang-up was not confirmed: 500", self.finish(0)["error"])

    def test_it_knows_an_emergency_number_however_it_is_written(self):
        for options, target in ((["tel:112"], "urn"), (["sip:911@op.example"], "urn"),
                                (["999"], "urn"), ([*ALICE, "999"], "tel")):
            self.begin(*options)
            self.take(f"INVITE {target}:", 486)
            self.finish(1)
            self.proxy.close()

    def test_the_other_side_may_hang_up(self):
        self.begin("--hold", "60", "112")
        invite = self.take("INVITE", 200)
        bye = (f"BYE sip:127.0.1.10 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.5;branch=z9hG4bK1\r\n"
               f"From: <urn:service:sos>;tag=2\r\nTo: {header(invite, 'From')}\r\n"
               f"Call-ID: {header(invite, 'Call-ID')}\r\nCSeq: 1 BYE\r\n\r\n")
        self.proxy.sendto(bye.encode(), ("127.0.1.10", 5060))
        self.take("SIP/2.0 200")
        wait_until(lambda: self.handset.poll() is not None, "the handset to end")
        self.assertEqual(self.sent(self.finish(0), "BYE"), [])

    def test_it_has_no_default_proxy_warns_and_sends_nothing_on_bad_usage(self):
        self.assertIn("real PSAP", self.bluelight("call", "--help")[0])
        self.assertIn("--proxy", self.bluelight("call", "112", status=2)[1])
        self.assertIn("refused", self.call("112", status=1)["error"])
        proxy = datagram_socket(self, "127.0.0.1")
        for bad in (["--position", "91,0"], ["--cell", "1-1"], ["--register", "normal"],
                    ["--service", "police"], ["--user", "a\r\nB: c"], ["--imei", "1"]):
            _, err = self.bluelight("call", "--proxy", "127.0.0.1:5060", *bad, "112", status=2)
            self.assertIn(bad[0], err)
        self.bluelight("call", "--proxy", "127.0.0.1:5060", "--html", "/dev/null/x", "112",
                       status=1)
        proxy.setblocking(False)
        self.assertRaises(BlockingIOError, proxy.recv, 1)
