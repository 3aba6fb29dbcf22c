"""A DNS server that answers, fails or is silent, by the name and the type."""

import socket
import struct
import threading

A, AAAA, SRV, NAPTR = 1, 28, 33, 35
SERVFAIL, NXDOMAIN, NOTIMP, REFUSED = 2, 3, 4, 5
SILENCE = None


def labels(name):
    return b"".join(bytes([len(part)]) + part.encode() for part in name.split(".") if part) + b"\0"


def address(text):
    return socket.inet_pton(socket.AF_INET6 if ":" in text else socket.AF_INET, text)


def service(target, priority=0):
    return struct.pack("!3H", priority, 0, 5060) + labels(target)


def lost_pointer(url):
    texts = ("U", "LoST:http", f"!.*!{url}!")
    return struct.pack("!2H", 1, 1) + b"".join(bytes([len(t)]) + t.encode() for t in texts) + b"\0"


class DnsServer:
    """`zone` maps (name, type) to a list of records that live for a second, a response code or
    SILENCE. Anything else gets `otherwise`."""

    def __init__(self, test, host, zone=(), otherwise=()):
        self.zone, self.otherwise, self.asked = dict(zone), otherwise, []
        self.socket = test.enterContext(socket.socket(type=socket.SOCK_DGRAM))
        self.socket.bind((host, 53))
        thread = threading.Thread(target=self.serve)
        thread.start()
        test.addCleanup(thread.join)
        test.addCleanup(self.socket.sendto, b"", (host, 53))

    def serve(self):
        while (received := self.socket.recvfrom(4096))[0]:
            query, source = received
            end, parts = 12, []
            while size := query[end]:
                parts.append(query[end + 1:end + 1 + size].decode())
                end += 1 + size
            question = (".".join(parts), int.from_bytes(query[end + 1:end + 3], "big"))
            self.asked.append(question)
            result = self.zone.get(question, self.otherwise)
            if result is SILENCE:
                continue
            code, records = (result, ()) if isinstance(result, int) else (0, result)
            heading = query[:2] + struct.pack("!5H", 0x8180 | code, 1, len(records), 0, 0)
            answers = (struct.pack("!3HIH", 0xC00C, question[1], 1, 1, len(data)) + data
                       for data in records)
            self.socket.sendto(heading + query[12:end + 5] + b"".join(answers), source)
