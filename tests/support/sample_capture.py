"""Makes examples/calls.pcap:  python3 -m tests.support.sample_capture > examples/calls.pcap"""

import sys

from tests.support import frames
from tests.support.command import sample

NORTH, SOUTH, ELSEWHERE = b"001010A1B", b"001010C2D", b"999990001"
CALLS = [
    ("invite-sos-cell", {}),
    ("invite-112-dialled", {NORTH: SOUTH}),
    ("invite-ordinary", {}),
    ("invite-sos-pidf", {}),
    ("invite-112-dialled", {b"tel:112": b"tel:999", NORTH: ELSEWHERE}),
    ("invite-112-dialled", {b"tel:112": b"tel:1120"}),
    ("bye", {}),
]


def build():
    packets = []
    for number, (name, changes) in enumerate(CALLS):
        handset = f"198.51.100.{10 + number}"
        head, blank, body = sample(name).partition(b"\r\n\r\n")
        head = head.replace(b"192.0.2.10", handset.encode())
        for old, new in changes.items():
            head = head.replace(old, new)
        packets += frames.udp(handset, "192.0.2.1", head + blank + body, number=number)
    return frames.pcap(frames.ETHERNET, [frames.framed(frames.ETHERNET, p) for p in packets])


if __name__ == "__main__":
    sys.stdout.buffer.write(build())
