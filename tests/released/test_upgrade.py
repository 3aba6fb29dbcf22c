"""Today's node in the place of a released one, with its `secret_file` and its Redis."""

import json
import subprocess

from tests.live.dialogs import Party
from tests.live.network import wait_until
from tests.live.operated import header
from tests.live.sockets import status
from tests.released.releases import for_each_release

NODE = ("127.0.0.1", 5060)
SIXTY_YEARS = 60 * 365 * 86400


def redis(*words):
    done = subprocess.run(["redis-cli", "-h", "127.0.0.8", "--json", *words], capture_output=True,
                          check=True, timeout=10)
    return json.loads(done.stdout)


class Upgrade:
    def setUp(self):
        super().setUp()
        everybody = []
        self.handset, self.psap, self.core = (
            Party(self, address, everybody)
            for address in ("127.0.1.10", "127.0.0.20", "127.0.0.10"))
        self.core.answer_headers = lambda request: [
            f"{name}: {header(request, name)}" for name in ("Contact", "Expires")
            if header(request, name)]
        self.start_redis()
        self.left = self.stored("left-behind", self.leave_a_call_and_a_registration)
        for key, record in self.left["redis"].items():
            redis("SET", key, record)
        self.node = self.run_with_redis("upgraded.toml")

    def leave_a_call_and_a_registration(self):
        node = self.run_with_redis("upgraded.toml")
        self.handset.ask("REGISTER", "sip:op.example", NODE, Expires=SIXTY_YEARS)
        answer, invite = self.handset.call(self.psap, NODE)
        self.stop_node(node)
        return {"path": header(self.core.requests[-1], "Path"), "answer": answer.decode(),
                "invite": invite.decode(),
                "redis": {key: redis("GET", key) for key in redis("KEYS", "*:record:*")}}

    def called_back(self):
        path = self.left["path"]
        return status(self.core.ask("MESSAGE", "sip:127.0.1.10:5060", NODE, Route=path))

    def test_a_call_goes_on_both_ways_with_priority(self):
        for party, message, method in ((self.handset, "answer", "INFO"),
                                       (self.psap, "invite", "BYE")):
            request, hop = party.in_dialog(self.left[message].encode(), method)
            self.assertEqual(status(party.transact(request, hop)), 200)
        self.assertEqual(self.stop_node(self.node)["received_ordinary"], 0)

    def test_a_handset_is_asserted_and_reached_until_it_deregisters_for_good(self):
        invite = self.handset.call(self.psap, NODE)[1]
        self.assertEqual(header(invite, "P-Asserted-Identity"), "<sip:alice@op.example>")
        self.assertEqual(self.called_back(), 200)
        self.handset.ask("REGISTER", "sip:op.example", NODE, Expires=0)
        wait_until(lambda: not self.ctl("registrations")["registrations"], "its end")
        self.stop_node(self.node)
        self.run_with_redis("upgraded.toml")
        self.assertEqual(self.called_back(), 480)


globals().update(for_each_release(Upgrade))
