"""Processes and links inside the private network namespace that tests/run.py makes."""

import json
import os
import signal
import socket
import subprocess
import time

from tests.support.command import BLUELIGHT, CommandTest

# To nobody's address, with the EtherType for experiments.
LAST_FRAME = bytes.fromhex("020000000001 020000000002 88b5") + b"the capture ends here".ljust(46)


def wait_until(condition, what, seconds=20):
    """`what` names the event if it never comes. It is a text, or a function that gives one."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.02)


def wait_for_output(process, text):
    wait_until(lambda: text in process.log(), lambda: f"{text!r} in:\n{process.log()}")


def host_port(address, port=5060):
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


class LiveTest(CommandTest):
    """Everything that a test starts is ended with it, by process id."""

    def setUp(self):
        super().setUp()
        self.assertEqual(os.environ.get("BLUELIGHT_NAMESPACE"), os.readlink("/proc/self/ns/net"),
                         "live tests run only through tests/run.py, in a namespace with no way out")

    def shell(self, script, inside=()):
        done = subprocess.run([*inside, "sh", "-ec", script], capture_output=True, text=True,
                              timeout=60)
        self.assertEqual(done.returncode, 0, script + done.stdout + done.stderr)
        return done.stdout

    def spawn(self, name, *command, stdin=subprocess.DEVNULL):
        """`process.log()` gives what it has printed."""
        path = self.folder / f"{name}.log"
        with path.open("w") as log:
            process = subprocess.Popen([str(word) for word in command], stdin=stdin, stdout=log,
                                       stderr=log, cwd=self.folder)
        process.log = lambda: path.read_text(errors="replace")
        self.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process):
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        if process.stdin:
            process.stdin.close()

    def second_host(self):
        """A namespace at the far end of a veth pair. Returns the words that run a command there."""
        holder = self.spawn("holder", "unshare", "--net", "sh", "-c", "echo up; exec sleep 900")
        wait_until(holder.log, "the namespace")
        inside = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        self.shell(f"ip link add near type veth peer name far netns {holder.pid}")
        self.addCleanup(self.shell, "ip link del near")
        self.shell("ip link set lo up; ip link set far up; ethtool -K far tx off", inside)
        return inside

    def add_addresses(self, device, addresses, inside=()):
        lines = (f"ip address add {address}/{'64 nodad' if ':' in address else 24} dev {device}"
                 for address in addresses)
        self.shell(f"ip link set {device} up\n" + "\n".join(lines), inside)

    def wait_for_port(self, process, address, port=5060, kind="u"):
        place = host_port(address, port)
        wait_until(lambda: self.shell(f"ss -Hln{kind} src {place}"),
                   lambda: f"a listener on {place}:\n{process.log()}")

    def start_node(self, config, inside=(), name="node"):
        path = self.write(f"{name}.toml", config)
        node = self.spawn(name, *inside, BLUELIGHT, "run", "--json", path)
        wait_until(lambda: "ready" in node.log() or node.poll() is not None,
                   lambda: f"{name} to be ready:\n{node.log()}")
        self.assertIsNone(node.poll(), node.log())
        return node

    def ctl(self, *words, status=0):
        """For the node that has `control.socket = "control"`."""
        return self.report("ctl", "--socket", self.folder / "control", *words, status=status)

    def counter(self, name):
        return self.ctl("status")["counters"][name]

    def wait_for_counter(self, name, least=1):
        wait_until(lambda: self.counter(name) >= least, f"{name} to reach {least}")

    def stop_node(self, node):
        """Returns its counters."""
        node.send_signal(signal.SIGTERM)
        self.assertEqual(node.wait(20), 0, node.log())
        reports = [line for line in node.log().splitlines() if line.startswith("{")]
        return json.loads(reports[-1])["counters"]

    def start_capture(self, device):
        """Returns the function that ends the capture and gives its file."""
        path = self.folder / f"{device}.pcapng"
        dumpcap = self.spawn("dumpcap", "dumpcap", "-q", "-B", "64", "-i", device, "-w", path)
        wait_for_output(dumpcap, "File:")

        def finish():
            # Frames reach the file late, but in order.
            with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as link:
                link.sendto(LAST_FRAME, (device, 0))
            wait_until(lambda: LAST_FRAME in path.read_bytes(), "dumpcap to write the last frame")
            self.end(dumpcap)
            self.assertRegex(dumpcap.log(), r"received/dropped on .*: \d+/0 ", "frames were lost")
            return path

        return finish
