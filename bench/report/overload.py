"""Runs the load generator against nodes. One core is the node's, and one the generator's."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.report.tables import table, verdict

LOAD = Path(__file__).resolve().parents[1] / "load"
NETWORK = """ip link set lo up
ip address add 192.0.2.1/32 dev lo
ip address add 192.0.2.2/32 dev lo
ip route add local 198.18.0.0/15 dev lo"""
BOTH_ROLES = """
[ecscf]
listen = "192.0.2.1:5070"
[routing]
default = "sip:psap@192.0.2.2:6072;transport=udp"
"""
REPEATS = 5
PEERS = ("Bluelight", "Kamailio")
Line = dict[str, float]


@dataclass
class Outcome:
    """The repeats of one case."""

    lines: list[Line]

    def total(self, key: str) -> float:
        return sum(line[key] for line in self.lines)

    def median(self, key: str) -> float:
        return statistics.median(line[key] or 0 for line in self.lines)

    def lost(self) -> str:
        full = (
            " (the port was full)" if self.total("calls_lost") and self.total("port_full") else ""
        )
        return f"{self.total('calls_lost'):,.0f} of {self.total('calls'):,.0f}{full}"


class Bench:
    def __init__(self, build: Path) -> None:
        self.build = build
        self.generator_core, self.node_core = sorted(os.sched_getaffinity(0))[-2:]
        subprocess.run(["sh", "-ec", NETWORK], check=True)

    def offer(self, rates: Sequence[str], *options: str, repeats: int = REPEATS) -> list[Outcome]:
        done = subprocess.run(
            [
                str(self.build / "bench" / "load"),
                "--node=192.0.2.1:5060",
                "--seconds=1",
                "--calls=1000",
                f"--cpu={self.generator_core}",
                f"--rates={','.join(list(rates) * repeats)}",
                *options,
            ],
            check=True,
            stdout=subprocess.PIPE,
            text=True,
            timeout=600,
        )
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        return [Outcome(lines[at::len(rates)]) for at in range(len(rates))]

    def on_ring(
        self, rates: Sequence[str], *options: str, config: str = "", repeats: int = REPEATS
    ) -> list[Outcome]:
        path = self.build / "bench" / "ring.toml"
        path.write_text(
            (config or (LOAD / "node.toml").read_text()) + "\n[dataplane.dpdk]\nbusy_poll = true\n"
        )
        return self.offer(
            rates, f"--ring={path}", f"--node_cpu={self.node_core}", *options, repeats=repeats
        )

    @contextmanager
    def serving(self, peer: str) -> Iterator[None]:
        command = (
            [str(self.build / "tools" / "bluelight"), "run", str(LOAD / "node.toml")]
            if peer == "Bluelight"
            else [
                "kamailio",
                "-DD",
                "-E",
                "-x",
                "tlsf",
                "-X",
                "tlsf",
                "-m",
                "1024",
                "-Y",
                str(self.build / "bench"),
                "-f",
                str(LOAD / "kamailio.cfg"),
            ]
        )
        with subprocess.Popen(
            ["taskset", "-c", str(self.node_core), *command],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as node:
            try:
                deadline = time.monotonic() + 60
                while self.offer(["1000"], repeats=1)[0].total("completed") < 900:
                    if node.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError(f"{peer} did not start")
                yield
            finally:
                node.terminate()

    def lossless_rate(self) -> float:
        """Bisects. A rate holds if in one of two tries all is answered, and nearly all in time."""

        def holds(rate: float) -> bool:
            (line,) = self.offer([f"{rate:.0f}"], "--calls=0", "--seconds=2", repeats=1)[0].lines
            return line["unanswered"] + line["refused"] == 0 and line["completed"] > 0.98 * rate

        low, high = 1000.0, 256000.0
        for _ in range(7):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if holds(middle) or holds(middle) else (low, middle)
        return low


def ring(bench: Bench) -> tuple[str, list[Outcome]]:
    multiples = ["0x", "1x", "2x", "5x", "10x"]
    outcomes = bench.on_ring(multiples)
    rows = []
    for multiple, each in zip(multiples, outcomes):
        share = each.total("completed") / each.total("capacity")
        targets = [
            verdict("none lost", each.total("calls_lost") == 0),
            verdict("100 µs", each.median("transit_p99_us") < 100),
        ]
        targets += [verdict("80%", share >= 0.8)] if multiple == "2x" else []
        rows.append(
            [
                multiple[:-1],
                f"{each.median('offered'):,.0f}",
                f"{share:.0%}",
                each.lost(),
                *(f"{each.median(key):,.0f}" for key in ("p50_us", "p99_us", "transit_p99_us")),
                "; ".join(targets) if multiple != "0x" else "",
            ]
        )
    return (
        table(
            "Overload on a DPDK ring port",
            [
                "Times capacity:",
                "REGISTERs a second:",
                "Completed, of capacity:",
                "Emergency INVITEs lost:",
                "p50 µs:",
                "p99 µs:",
                "p99 µs from sending:",
                "Targets",
            ],
            rows,
        ),
        outcomes,
    )


def sockets(bench: Bench) -> tuple[str, dict[str, list[Outcome]]]:
    rates = ["2000", "5000", "10000", "20000", "50000", "100000"]
    outcomes, lossless, rows = {}, {}, []
    for peer in PEERS:
        with bench.serving(peer):
            lossless[peer] = bench.lossless_rate()
            outcomes[peer] = bench.offer(rates, "--calls=500", repeats=3)
        for rate, each in zip(rates, outcomes[peer]):
            targets = [
                verdict("none lost", each.total("calls_lost") == 0),
                verdict("5 ms", each.median("p99_us") < 5000),
            ]
            rows.append(
                [
                    peer,
                    f"{int(rate):,}",
                    f"{each.median('offered'):,.0f}",
                    f"{each.median('completed'):,.0f}",
                    each.lost(),
                    f"{each.median('p99_us') / 1000:,.1f}",
                    "; ".join(targets) if (peer, rate) == (PEERS[0], rates[-1]) else "",
                ]
            )
    ratio = lossless["Bluelight"] / lossless["Kamailio"]
    return (
        table(
            "Overload on sockets",
            [
                "Node",
                "REGISTERs a second:",
                "Sent:",
                "Completed:",
                "Emergency INVITEs lost:",
                "p99 ms:",
                "Targets",
            ],
            rows,
        )
        + table(
            "Transactions a second without loss, on sockets",
            [f"{peer}:" for peer in PEERS] + ["Ratio:", "Target"],
            [
                [
                    *(f"{lossless[peer]:,.0f}" for peer in PEERS),
                    f"{ratio:.1f}",
                    verdict("3", ratio >= 3),
                ]
            ],
        ),
        outcomes,
    )


def floods(bench: Bench) -> str:
    cases = {
        name: bench.on_ring(["400000"], f"--flood={flood}", repeats=3)[0]
        for flood, name in (
            ("fragments", "Fragments"),
            ("garbage", "Garbage"),
            ("tokens", "Forged tokens"),
            ("sos", "`urn:service:sos` from one source"),
        )
    }
    with bench.serving("Bluelight"):
        (cases["TCP connections, with callers on TCP"],) = bench.offer(
            ["5000"], "--flood=connections", "--tcp", "--calls=200", repeats=3
        )
    config = (LOAD / "node.toml").read_text().replace('/24"', '/24", "198.19.0.0/24"') + BOTH_ROLES
    (cases["REGISTERs at the P-CSCF, with calls to the E-CSCF on its core"],) = bench.on_ring(
        ["10x"], "--calls_to=192.0.2.1:5070", config=config, repeats=3
    )
    return table(
        "Floods",
        ["Flood", "A second:", "Other callers' INVITEs lost:", "p99 µs:", "Target"],
        (
            [
                name,
                f"{each.median('offered'):,.0f}",
                each.lost(),
                f"{each.median('p99_us'):,.0f}",
                verdict("none lost", each.total("calls_lost") == 0),
            ]
            for name, each in cases.items()
        ),
    )
