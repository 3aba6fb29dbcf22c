"""Every thread of a node at work at once. tools/races runs it under ThreadSanitizer."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor

from tests.live.dialogs import Party
from tests.live.operated import PCSCF, OperatedTest
from tests.live.sockets import connect, datagram_socket, read_message, request, status

MORE = """
secret_file = "one.key"
signing_key_files = {keys}
redis.server = "127.0.0.8"
call_log.file = "calls.jsonl"
trace.file = "trace.pcapng"
lrf = {{ listen = "127.0.0.1:5075", references = "tel:+12025550100..999" }}
limits = {{ transactions = 4096, calls = 4096, emergency_rate_per_source = 100000 }}
"""


class Stress(OperatedTest):
    def test_no_call_is_lost_among_floods_reloads_listings_and_replication(self):
        for name in ("one", "two"):
            self.write(f"{name}.key", name * 10)
        redis = self.spawn("redis", "redis-server", "--bind", "127.0.0.8", "--save", "")
        self.wait_for_port(redis, "127.0.0.8", 6379, "t")
        self.start(MORE.format(keys=["one.key", "two.key"]))
        self.default.close()
        everybody = []
        psap, core, *handsets = (Party(self, address, everybody) for address in (
            "127.0.0.20", "127.0.0.30", *(f"127.0.1.{20 + n}" for n in range(6))))
        core.answer_headers = lambda _: [f"Contact: <sip:{each.address}:5060>" for each in handsets]
        flooders = [datagram_socket(self, f"127.0.2.{n}") for n in range(1, 9)]
        stream = connect(self)
        config = (self.folder / "node.toml").read_text()

        def call(turn):
            handset = handsets[turn % len(handsets)]
            self.assertIn(b" 200 ", handset.ask("REGISTER", "sip:op.example", PCSCF))
            answer, _ = handset.call(psap, PCSCF)
            self.assertEqual(status(handset.transact(*handset.in_dialog(answer, "BYE"))), 200)
            handset.responses.clear()
            psap.requests.clear()

        def flood(_):
            for flooder in flooders * 4:
                flooder.sendto(request("MESSAGE", "sip:a@b", "UDP"), PCSCF)
            stream.sendall(request("OPTIONS", "sip:127.0.0.1:5060"))
            self.assertEqual(status(read_message(stream)), 200)
            time.sleep(0.01)  # It sets the flood's rate, and leaves the other threads their turn.

        def reload(turn):
            swapped = config.replace("'one.key', 'two.key'", "'two.key', 'one.key'")
            self.write("node.toml", swapped if turn % 2 else config)
            self.assertTrue(self.ctl("reload")["reloaded"])

        def look(turn):
            self.ctl(("calls", "registrations", "status")[turn % 3])
            self.assertEqual(self.fetch("/metrics")[0], 200)

        # No event says that a race has had its chance, so the work lasts for a time.
        def repeat(work, until=time.monotonic() + 6):
            for turn in itertools.takewhile(lambda _: time.monotonic() < until, range(100_000)):
                work(turn)
            return turn

        with ThreadPoolExecutor(4) as pool:
            self.assertNotIn(0, list(pool.map(repeat, (call, flood, reload, look))))
        self.assertEqual(self.stop_node(self.node)["dropped_emergency_lane_full"], 0)
        self.assertNotIn("ThreadSanitizer", self.node.log())
