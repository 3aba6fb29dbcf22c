"""A handset and a PSAP that hold calls open across whatever a test does to the nodes."""

import re
import select
import time

from tests.live.operated import header
from tests.live.sockets import datagram_socket, numbers, response, status


def address_in(value):
    host, port = re.search(r"([\d.]+):(\d+)[^@]*$", value).groups()
    return host, int(port)


class Party:
    """It answers every request with 200, and keeps them."""

    def __init__(self, test, address, everybody):
        self.address, self.everybody = address, everybody
        self.socket = datagram_socket(test, address)
        self.requests, self.responses = [], []
        self.answer_headers = lambda request: []
        everybody.append(self)

    def take(self):
        message, sender = self.socket.recvfrom(65535)
        if message.startswith(b"SIP/"):
            self.responses.append(message)
            return
        self.requests.append(message)
        if not message.startswith(b"ACK"):
            headers = self.answer_headers(message) or [f"Contact: <sip:{self.address}:5060>"]
            self.socket.sendto(response(message, headers=headers), sender)

    def last(self, method, call_id):
        return [each for each in self.requests
                if each.startswith(method.encode()) and header(each, "Call-ID") == call_id][-1]

    def compose(self, method, uri, lines):
        number = next(numbers)
        usual = {"Via": f"SIP/2.0/UDP {self.address}:5060;branch=z9hG4bK{number}",
                 "From": "<sip:alice@op.example>;tag=1", "To": "<sip:alice@op.example>",
                 "Call-ID": f"call{number}", "CSeq": f"{number + 1} {method}",
                 "Contact": f"<sip:{self.address}:5060>", "Max-Forwards": "70"}
        head = "".join(f"{name}: {value}\r\n" for name, value in (usual | lines).items())
        return f"{method} {uri} SIP/2.0\r\n{head}Content-Length: 0\r\n\r\n".encode()

    def transact(self, request, to):
        """Repeats it until it has a final response, and returns that."""
        branch = re.search(rb"branch=\w+", request)[0]
        deadline, repeat_at = time.monotonic() + 15, 0
        while time.monotonic() < deadline:
            if time.monotonic() >= repeat_at:
                self.socket.sendto(request, to)
                repeat_at = time.monotonic() + 0.5  # T1 of RFC 3261.
            ready = select.select([each.socket for each in self.everybody], [], [], 0.1)[0]
            for party in self.everybody:
                if party.socket in ready:
                    party.take()
            for answer in self.responses:
                if re.search(branch + rb"\b", answer) and status(answer) >= 200:
                    return answer
        raise AssertionError(f"no final response to\n{request.decode()}")

    def ask(self, method, uri, to, **lines):
        return self.transact(self.compose(method, uri, lines), to)

    def in_dialog(self, message, method):
        """`message` is the 200 for a caller, and the INVITE for a callee. Also gives its hop."""
        routes = header(message, "Record-Route").split(", ")
        own, other = header(message, "To") + ";tag=2", header(message, "From")
        if message.startswith(b"SIP/"):
            routes, own, other = routes[::-1], header(message, "From"), header(message, "To")
        lines = {"Route": ", ".join(routes), "From": own, "To": other,
                 "Call-ID": header(message, "Call-ID")}
        if method == "ACK":
            lines["CSeq"] = header(message, "CSeq").replace("INVITE", "ACK")
        request = self.compose(method, header(message, "Contact").strip("<>"), lines)
        return request, address_in(routes[0])

    def call(self, psap, to, **lines):
        """Returns the 200 as it gets it, and the INVITE as the PSAP does."""
        answer = self.ask("INVITE", "urn:service:sos", to, **lines)
        assert status(answer) == 200, answer.decode()
        self.socket.sendto(*self.in_dialog(answer, "ACK"))
        return answer, psap.last("INVITE", header(answer, "Call-ID"))
