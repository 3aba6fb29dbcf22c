"""A node with both roles on loopback, a handset and two PSAPs, for the tests of operating it."""

import json
import re
import urllib.error
import urllib.request

from tests.live.network import LiveTest, wait_until
from tests.live.sockets import datagram_socket, request, response, status

PCSCF, ECSCF = ("127.0.0.1", 5060), ("127.0.0.1", 5070)
CELL = "P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B01F4C02"
CONFIG = """
network = "op.example"
control.socket = "control"
pcscf = {{ listen = "127.0.0.1:5060", ecscf = "sip:127.0.0.1:5070", icscf = "sip:127.0.0.30" }}
ecscf = {{ listen = "127.0.0.1:5070" }}
routing = {{ default = "sip:default@127.0.0.20", cell_files = "cells.csv" }}
dataplane.workers = 2
{more}
"""


def header(message, name):
    return ", ".join(
        re.findall(rf"^{name}: ([^\r]*)", message.decode(errors="replace"), re.MULTILINE)
    )


def expect(udp, start):
    while not (message := udp.recv(65535)).startswith(start):
        pass
    return message


class OperatedTest(LiveTest):
    def start(self, more="", inside=()):
        self.write("cells.csv", "cell,psap\n001-01-0A1B,sip:north@127.0.0.21\n")
        self.node = self.start_node(CONFIG.format(more=more), inside)
        self.handset = datagram_socket(self, "127.0.1.10")
        self.default, self.north = (datagram_socket(self, f"127.0.0.{last}") for last in (20, 21))

    def fetch(self, path):
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"http://127.0.0.1:9112{path}", timeout=10
            ) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as answer:
            return answer.code, answer.read().decode()

    def ask(self, *arguments, **options):
        """Sends a request from the handset, and returns the status of the next final response."""
        sent = request(*arguments, transport="UDP", **options)
        self.handset.sendto(sent, PCSCF)
        while (
            header(answer := self.handset.recv(65535), "Call-ID") != header(sent, "Call-ID")
            or status(answer) < 200
        ):
            pass
        return status(answer)

    def call(self, psap, headers=(CELL,)):
        """Returns the 200 as the handset gets it."""
        self.handset.sendto(request(transport="UDP", headers=headers), PCSCF)
        psap.sendto(response(expect(psap, b"INVITE")), ECSCF)
        return expect(self.handset, b"SIP/2.0 200")

    def hang_up(self, answer, psap):
        routes = ", ".join(reversed(header(answer, "Record-Route").split(", ")))
        bye = request("BYE", "sip:psap", "UDP", [f"Route: {routes}"])
        for name in ("To", "Call-ID"):
            bye = bye.replace(
                f"{name}: {header(bye, name)}".encode(), f"{name}: {header(answer, name)}".encode()
            )
        self.handset.sendto(bye, PCSCF)
        psap.sendto(response(expect(psap, b"BYE")), ECSCF)
        expect(self.handset, b"SIP/2.0 200")

    def logged(self, count, path=None):
        path = path or self.folder / "calls.jsonl"
        wait_until(lambda: path.exists() and path.read_text().count("\n") >= count,
                   lambda: f"{count} lines in {path.name}:\n{self.node.log()}")
        return [json.loads(line) for line in path.read_text().splitlines()]
