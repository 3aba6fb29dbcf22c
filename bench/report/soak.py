"""Runs a node with every output on under bursts of load and reloads, and watches its memory."""

import re
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from bench.report.overload import LOAD, Bench
from bench.report.tables import table, verdict

SETTINGS = """
secret_file = "node.key"
control.socket = "control"
call_log.file = "calls.jsonl"
trace.hep = "127.0.0.1"
redis.server = "127.0.0.1"
dataplane.workers = 2
ecscf = { listen = "192.0.2.1:5070", lrf = "sip:192.0.2.1:5075" }
lrf = { listen = "192.0.2.1:5075", references = "tel:+12025550000..9999" }
routing.default = "sip:psap@192.0.2.2:6072;transport=udp"
"""
BURST_EVERY = 10


def resident_megabytes(process: "subprocess.Popen[bytes]") -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def soak(bench: Bench, minutes: int) -> str:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def start(*command: str) -> "subprocess.Popen[bytes]":
            process = stack.enter_context(subprocess.Popen(
                command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
            stack.callback(process.terminate)
            return process

        (folder / "node.key").write_text("the key of the soak")
        (folder / "node.toml").write_text(SETTINGS + (LOAD / "node.toml").read_text().replace(
            "sip:192.0.2.2:6072;transport=udp", "sip:192.0.2.1:5070"))
        start("redis-server", "--bind", "127.0.0.1", "--save", "")
        node = start(str(bench.build / "tools" / "bluelight"), "run", "node.toml")
        began, sizes, calls, lost, others = time.monotonic(), [], 0.0, 0.0, 0.0
        for burst in range(1, minutes * 60 // BURST_EVERY + 1):
            time.sleep(max(began + burst * BURST_EVERY - time.monotonic(), 0))
            (outcome,) = bench.offer(["3000"], "--calls=300", repeats=1)
            calls += outcome.total("calls")
            lost += outcome.total("calls") - outcome.total("calls_completed")
            others += outcome.total("completed")
            if burst * BURST_EVERY % 60 == 0:
                sizes.append(resident_megabytes(node))
                node.send_signal(signal.SIGHUP)
    # Pools are taken at the start, but the heaps need some minutes.
    warm = sizes[len(sizes) // 6]
    return table(f"Soak of {minutes} minutes",
                 ["Calls:", "Not completed:", "REGISTERs:",
                  "MB resident, every fifth minute", "Target"],
                 [[f"{calls:,.0f}", f"{lost:,.0f}", f"{others:,.0f}",
                   ", ".join(f"{size:.1f}" for size in sizes[4::5]),
                   verdict("within 1%", max(sizes[len(sizes) // 6:]) < 1.01 * warm)]])
