"""Nodes that are killed: alone, in pairs behind DNS SRV or a dispatcher, and with Redis."""

import re
import signal

from tests.live.dialogs import Party
from tests.live.network import LiveTest, wait_for_output, wait_until
from tests.live.operated import expect, header
from tests.live.sockets import datagram_socket, request, status
from tests.support.command import ROOT

NODE = """
network = "op.example"
trusted = "127.0.0.0/28"
secret_file = "node.key"
metrics.enabled = false
control.socket = "{name}.control"
dataplane.workers = {workers}
limits = {{ transactions = 1024, calls = 1024, registrations = 1024 }}
routing.default = "sip:127.0.0.20"
pcscf.listen = "{address}:5060"
pcscf.ecscf = "sip:{address}:5070"
pcscf.icscf = "sip:127.0.0.10"
ecscf.listen = "{address}:5070"
{more}
"""
SHARING = """
redis = {{ server = "127.0.0.8", password_file = "redis.password" }}
ecscf.lrf = "sip:{address}:5075"
lrf = {{ listen = "{address}:5075", references = "tel:+12025550100..{last}" }}
"""
DISPATCHED = """
dispatchers = "127.0.0.9"
pcscf.advertise = "127.0.0.9:5060"
ecscf.advertise = "127.0.0.9:5070"
"""
ADDRESSES = {"a": "127.0.0.2", "b": "127.0.0.3"}
A, B, DISPATCHER = ("127.0.0.2", 5060), ("127.0.0.3", 5060), ("127.0.0.9", 5060)


class SiblingTest(LiveTest):
    def setUp(self):
        super().setUp()
        self.write("node.key", "a key that both nodes have")
        self.write("redis.password", "swordfish\n")
        everybody = []
        self.handset, self.stranger, self.psap, self.core = (
            Party(self, address, everybody)
            for address in ("127.0.1.10", "127.0.1.66", "127.0.0.20", "127.0.0.10"))
        self.core.answer_headers = lambda request: [f"Contact: {header(request, 'Contact')}"]

    def start(self, name, more="", last=199):
        more = more.format(address=ADDRESSES[name], last=last)
        config = NODE.format(name=name, address=ADDRESSES[name], more=more,
                             workers=2 if name == "a" else 3)
        return self.start_node(config, name=name)

    def kill(self, process):
        process.send_signal(signal.SIGKILL)
        process.wait()

    def status(self, name):
        return self.report("ctl", "--socket", self.folder / f"{name}.control", "status")

    def start_redis(self):
        redis = self.spawn("redis", "redis-server", "--bind", "127.0.0.8", "--save", "",
                           "--requirepass", "swordfish")
        self.wait_for_port(redis, "127.0.0.8", 6379, "t")
        return redis

    def keys(self, pattern):
        return self.shell("REDISCLI_AUTH=swordfish redis-cli -h 127.0.0.8 --scan"
                          f" --pattern 'bluelight:op.example:{pattern}'").split()

    def says(self, party, message, method, to=None):
        request, hop = party.in_dialog(message, method)
        return status(party.transact(request, to or hop))

    def register(self, to):
        self.assertEqual(status(self.handset.ask("REGISTER", "sip:op.example", to)), 200)
        return header(self.core.requests[-1], "Path")

    def asserted_at(self, node):
        """For an ordinary request, which only a registered handset may send."""
        answer = self.handset.ask("MESSAGE", "sip:bob@op.example", node)
        if status(answer) != 200:
            return status(answer)
        return header(self.core.last("MESSAGE", header(answer, "Call-ID")), "P-Asserted-Identity")


class Restart(SiblingTest):
    def test_a_call_survives_kill_9_and_a_new_key_with_its_priority_and_for_its_parties_only(self):
        self.write("new.key", "the key after the rotation")
        node = self.start("a")
        answer, invite = self.handset.call(self.psap, A)
        self.kill(node)
        self.start("a", 'signing_key_files = ["new.key", "node.key"]')
        for message in (answer, invite):
            self.assertEqual(self.says(self.stranger, message, "INFO"), 403)
        before = self.status("a")["counters"]
        self.assertEqual(self.says(self.handset, answer, "INFO"), 200)
        self.assertEqual(self.says(self.psap, invite, "BYE"), 200)
        after = self.status("a")["counters"]
        self.assertEqual(after["received_ordinary"], before["received_ordinary"])
        self.assertGreaterEqual(after["received_emergency"], before["received_emergency"] + 8)

    def test_behind_srv_an_ecscf_reaches_the_handset_through_the_other_pcscf(self):
        records = [f"--srv-host=_sip._udp.pcscf.op.example,{name}.op.example,5060,{rank}"
                   for rank, name in enumerate(ADDRESSES)]
        records += [f"--host-record={name}.op.example,{at}" for name, at in ADDRESSES.items()]
        dns = self.spawn("dns", "dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv",
                         "--no-hosts", "--listen-address=127.0.0.53", "--bind-interfaces",
                         "--local=/op.example/", *records)
        self.wait_for_port(dns, "127.0.0.53", 53)
        common = NODE.partition("pcscf.listen")[0] + 'dns.servers = "127.0.0.53"\n'
        pcscfs = [self.start_node(
            common.format(name=name, workers=1) + f'[pcscf]\nlisten = "{at}"\n'
            'ecscf = "sip:127.0.0.4"\nadvertise = "pcscf.op.example"', name=name)
            for name, at in ADDRESSES.items()]
        self.start_node(common.format(name="e", workers=1) + 'ecscf.listen = "127.0.0.4"', name="e")
        answer = self.handset.ask("INVITE", "urn:service:sos", A)
        self.kill(pcscfs[0])
        invite = self.psap.last("INVITE", header(answer, "Call-ID"))
        self.assertEqual(self.says(self.psap, invite, "BYE"), 200)
        self.assertIn("127.0.0.3:5060", header(self.handset.requests[-1], "Via"))

    def test_a_restarted_ecscf_prefers_the_calls_own_pcscf_to_the_one_beside_it(self):
        common = NODE.partition("pcscf.listen")[0] + 'dns.servers = "127.0.0.53"\n'
        pcscf = 'pcscf = {{ listen = "{}", ecscf = "sip:127.0.0.3:5070", advertise = "{}" }}\n'
        self.start_node(common.format(name="a", workers=1) + pcscf.format(A[0], "a.op.example"))
        both = (common.format(name="b", workers=1) + pcscf.format(B[0], "b.op.example")
                + 'ecscf.listen = "127.0.0.3:5070"')
        node = self.start_node(both, name="b")
        answer = self.handset.ask("INVITE", "urn:service:sos", A)
        self.kill(node)
        self.start_node(both, name="b")
        invite = self.psap.last("INVITE", header(answer, "Call-ID"))
        self.assertEqual(self.says(self.psap, invite, "BYE"), 200)
        self.assertIn("127.0.0.2:5060", header(self.handset.requests[-1], "Via"))


class Redis(SiblingTest):
    def numbers(self, nodes, count):
        found = []
        for turn in range(count):
            invite = self.handset.call(self.psap, nodes[turn % len(nodes)])[1]
            found.append(header(invite, "P-Asserted-Identity"))
        return [number for number in found if "tel:" in number]

    def wait_for_leases(self, least, nodes):
        """Returns how many there are, once the LRFs can use them."""
        wait_until(lambda: len(self.keys("number:*")) >= least, f"{least} leases")
        # A node hands its leases to its LRF before it says anything more to Redis.
        monitor = self.spawn("monitor", "env", "REDISCLI_AUTH=swordfish", "redis-cli",
                             "-h", "127.0.0.8", "monitor")
        wait_until(lambda: len(set(re.findall(r"\[0 [\d.:]+\]", monitor.log()))) >= nodes,
                   "each node's next command to Redis")
        self.end(monitor)
        return len(self.keys("number:*"))

    def test_a_sibling_and_a_restarted_node_have_a_registration_until_it_ends(self):
        self.start_redis()
        first = self.start("a", SHARING)
        self.start("b", SHARING)
        path = self.register(A)
        wait_until(lambda: self.asserted_at(B) == "<sip:alice@op.example>", "the sibling")
        called = self.core.ask("MESSAGE", "sip:127.0.1.10:5060", B, Route=path)
        self.assertEqual(status(called), 200)
        self.kill(first)
        self.start("a", SHARING)
        wait_until(lambda: self.asserted_at(A) == "<sip:alice@op.example>", "the restarted node")
        self.handset.ask("REGISTER", "sip:op.example", B, Expires="0")
        wait_until(lambda: self.asserted_at(A) == 380, "the registration to end")
        self.assertEqual(self.keys("record:*"), [])

    def test_two_lrfs_never_give_one_number_even_when_redis_dies_and_comes_back_empty(self):
        redis = self.start_redis()
        nodes = [self.start(name, SHARING, last=119) for name in ADDRESSES]
        self.assertEqual(self.wait_for_leases(8, nodes=2), 8)
        self.register(A)
        given = self.numbers([A, B], 6)
        self.assertEqual(self.wait_for_leases(14, nodes=2), 14)
        self.kill(redis)
        given += self.numbers([A, B], 10)
        self.assertEqual(len(given), 14)
        wait_for_output(nodes[0], "Calls go on without it")
        self.assertFalse(self.status("a")["redis_up"])

        self.start_redis()
        self.assertEqual(self.wait_for_leases(20, nodes=2), 20)
        self.assertEqual(len(self.keys("record:registration:*")), 1)
        given += self.numbers([A, B], 12)
        self.assertEqual(sorted(given), [f"<tel:+12025550{n}>" for n in range(100, 120)])

    def test_a_burst_of_calls_gets_more_numbers_than_were_in_stock(self):
        self.start_redis()
        self.start("a", SHARING, last=131)
        self.assertEqual(self.wait_for_leases(4, nodes=1), 4)
        core = datagram_socket(self, "127.0.0.11")
        for _ in range(16):
            core.sendto(request("MESSAGE", transport="UDP"), (A[0], 5075))
        answers = [expect(core, b"SIP/2.0 300") for _ in range(16)]
        self.assertEqual(len(set(re.findall(rb"Identity: <tel:.*>", b"".join(answers)))), 16)

    def test_a_restarted_node_can_use_the_numbers_that_it_had_guarded(self):
        self.start_redis()
        node = self.start("a", SHARING, last=100)
        self.wait_for_leases(1, nodes=1)
        self.assertEqual(self.says(self.handset, self.handset.call(self.psap, A)[0], "BYE"), 200)
        wait_until(lambda: self.status("a")["counters"]["reference_freed"], "the call to end")
        self.stop_node(node)
        self.assertEqual(self.keys("number:*"), [])
        self.start("a", SHARING, last=100)
        self.wait_for_leases(1, nodes=1)
        self.assertEqual(self.numbers([A], 1), ["<tel:+12025550100>"])

    def test_a_node_that_stops_gives_its_free_numbers_back(self):
        self.start_redis()
        node = self.start("a", SHARING)
        self.wait_for_leases(1, nodes=1)
        (number,) = self.numbers([A], 1)
        wait_until(lambda: self.keys("record:reference:*"), "the call to be in Redis")
        self.stop_node(node)
        self.assertEqual(self.keys("number:*"), [f"bluelight:op.example:number:{number[1:-1]}"])

    def test_behind_a_dispatcher_no_call_is_lost_when_a_node_and_then_redis_are_killed(self):
        redis = self.start_redis()
        nodes = [self.start(name, SHARING + DISPATCHED) for name in ADDRESSES]
        self.write("dispatcher.list", "".join(
            f"{port} sip:{at}:{port}\n" for port in (5060, 5070) for at in ADDRESSES.values()))
        config = self.write("kamailio.cfg", (ROOT / "examples" / "dispatcher.cfg").read_text())
        kamailio = self.spawn("kamailio", "kamailio", "-DD", "-E", "-Y", self.folder,
                              "-w", self.folder, "-f", config)
        self.wait_for_port(kamailio, "127.0.0.9")
        self.wait_for_leases(16, nodes=2)
        path = self.register(DISPATCHER)
        contact = header(self.core.requests[-1], "Contact").strip("<>")
        # Behind a NAT, or aiming our requests at somebody else.
        elsewhere = "<sip:127.0.1.66:5060;alias=127.0.1.66~5060~1>"
        calls = [self.handset.call(self.psap, DISPATCHER, Contact=elsewhere) for _ in range(16)]
        at_first = [call for call in calls if "127.0.0.2" in header(call[1], "Via")]
        self.assertTrue(1 < len(at_first) < 16, "both nodes must have calls")
        wait_until(lambda: self.keys("record:registration:*"), "the registration to be in Redis")

        for victim in (nodes[0], redis):
            self.kill(victim)
            calls += [self.handset.call(self.psap, DISPATCHER) for _ in range(4)]
            for answer, invite in calls:
                self.assertEqual(self.says(self.handset, answer, "INFO"), 200)
                self.assertEqual(self.says(self.psap, invite, "INFO"), 200)
            self.assertEqual(self.asserted_at(DISPATCHER), "<sip:alice@op.example>")
        self.assertEqual(status(self.core.ask("MESSAGE", contact, DISPATCHER, Route=path)), 200)
        for message in at_first[0]:
            self.assertEqual(self.says(self.stranger, message, "BYE"), 403)
        for turn, (answer, invite) in enumerate(calls):
            party, message, other = ((self.handset, answer, self.psap) if turn % 2
                                     else (self.psap, invite, self.handset))
            self.assertEqual(self.says(party, message, "BYE"), 200)
            self.assertTrue(other.last("BYE", header(answer, "Call-ID")))
        given = [header(invite, "P-Asserted-Identity") for _, invite in calls]
        self.assertEqual(len({number for number in given if "tel:" in number}), len(calls))
        self.assertEqual(self.stranger.requests, [])
