"""A burst of calls that only an HTTPS LoST server can route."""

import asyncio
import multiprocessing
import re
import signal
import socket
import ssl
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from pathlib import Path

from bench.report.tables import table, verdict

CALLS = 500
STARTS = 5
NODE, PEERS = "192.0.2.1", "192.0.2.2"
CONFIG = f"""
network = "op.example"
trusted = "{PEERS}"
probes.enabled = false
metrics.enabled = false
control.enabled = false
ecscf.listen = "{NODE}:5070"
routing.default = "sip:default@{PEERS}:6072;transport=udp"
location = {{ lost = "https://{PEERS}:8443/lost", authorities = "authorities.pem" }}
"""
MAPPING = ('<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1"><mapping expires="NO-CACHE">'
           f"<uri>sip:mapped@{PEERS}:6072;transport=udp</uri></mapping></findServiceResponse>")


def serve(folder: Path, delay: float, ready: Event) -> None:
    async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while size := re.search(rb"Length: (\d+)", await reader.readuntil(b"\r\n\r\n")):
                await reader.readexactly(int(size[1]))
                await asyncio.sleep(delay)
                writer.write(
                    f"HTTP/1.1 200 OK\r\nContent-Length: {len(MAPPING)}\r\n\r\n{MAPPING}".encode())
        except (asyncio.IncompleteReadError, OSError):
            writer.close()

    async def listen() -> None:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(folder / "lost.pem", folder / "lost.key")
        server = await asyncio.start_server(talk, PEERS, 8443, ssl=context, backlog=CALLS)
        ready.set()
        await server.serve_forever()

    asyncio.run(listen())


@contextmanager
def running(program: Path, folder: Path, delay: float) -> Iterator[None]:
    ready = multiprocessing.Event()
    server = multiprocessing.Process(target=serve, args=(folder, delay, ready))
    server.start()
    with subprocess.Popen([program, "run", folder / "node.toml"], stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as node:
        try:
            if not (ready.wait(10) and any(b"ready" in line for line in node.stderr or ())):
                raise RuntimeError("the node or the LoST server did not start")
            yield
        finally:
            node.send_signal(signal.SIGKILL)
            server.kill()
            server.join()


def invite(number: int) -> bytes:
    body = ('<presence xmlns="urn:ietf:params:xml:ns:pidf"><tuple id="t"><status>'
            '<geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10"><location-info>'
            f'<Point xmlns="http://www.opengis.net/gml"><pos>48.{number:06} 16.4</pos></Point>'
            "</location-info></geopriv></status></tuple></presence>")
    return (f"INVITE urn:service:sos SIP/2.0\r\n"
            f"Via: SIP/2.0/UDP {PEERS}:6071;branch=z9hG4bK{number}\r\n"
            f"From: <sip:a@op.example>;tag=1\r\nTo: <urn:service:sos>\r\nCall-ID: {number}\r\n"
            "CSeq: 1 INVITE\r\nGeolocation: <cid:a>\r\nContent-Type: application/pidf+xml\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}").encode()


def burst(first: int) -> tuple[int, float]:
    """How many calls LoST has routed, and the seconds until the last reached a PSAP."""
    invites = [invite(first + call) for call in range(CALLS)]
    routed: dict[int, bool] = {}
    with socket.socket(type=socket.SOCK_DGRAM) as core, \
            socket.socket(type=socket.SOCK_DGRAM) as psap:
        core.bind((PEERS, 6071))
        psap.bind((PEERS, 6072))
        psap.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        psap.settimeout(3)
        began = time.monotonic()
        for message in invites:
            core.sendto(message, (NODE, 5070))
        while len(routed) < CALLS:
            message = psap.recv(65535)
            if (call := re.search(rb"Call-ID: (\d+)", message)) and int(call[1]) >= first:
                routed.setdefault(int(call[1]), b"sip:mapped@" in message)
        return sum(routed.values()), time.monotonic() - began


def lost_burst(build: Path) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run("openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=lost -addext "
                       f"subjectAltName=IP:{PEERS} -keyout lost.key -out lost.pem && "
                       "cat /etc/ssl/certs/ca-certificates.crt lost.pem >authorities.pem",
                       shell=True, cwd=folder, check=True, capture_output=True)
        (folder / "node.toml").write_text(CONFIG)
        for delay in (0, 0.05):
            starts = []
            for _ in range(STARTS):
                with running(build / "tools" / "bluelight", folder, delay):
                    starts.append((burst(0), burst(CALLS)))
            for connections, results in zip(("none yet", "kept"), zip(*starts)):
                routed = sum(count for count, _ in results)
                rows.append([f"{delay * 1000:.0f} ms", connections,
                             f"{routed:,} of {CALLS * STARTS:,}",
                             f"{statistics.median(seconds for _, seconds in results) * 1000:.0f}",
                             verdict("all", routed == CALLS * STARTS)])
    return table(f"{CALLS} calls at once by HTTPS LoST",
                 ["The server takes", "Connections", "Routed by LoST:", "Last call, ms:", "Target"],
                 rows)
