"""Runs the bluelight command, and finds the files that tests read."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLUELIGHT = Path(os.environ.get("BLUELIGHT_BUILD", ROOT / "build")) / "tools" / "bluelight"
EXAMPLE = ROOT / "examples" / "node.toml"
SAMPLES = ROOT / "bench" / "messages"
# Other people's messages. They are not part of the project, so they may be absent.
OUTSIDE = ROOT.parent / "shared" / "outside"
needs_outside = unittest.skipUnless(OUTSIDE.is_dir(), "the public test messages are absent")


def sample(name):
    return (SAMPLES / f"{name}.sip").read_bytes()


def tshark(capture, shown, *fields):
    """The given fields of the frames that a display filter shows, with checksums checked."""
    options = [word for layer in ("ip", "udp") for word in ("-o", f"{layer}.check_checksum:TRUE")]
    columns = [word for field in fields or ["frame.number"] for word in ("-e", field)]
    command = ["tshark", "-r", capture, *options, "-Y", shown, "-T", "fields", *columns]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
    return done.stdout.splitlines()


DAMAGED = (
    '_ws.malformed || _ws.expert.severity == error || ip.checksum.status == "Bad"'
    ' || udp.checksum.status == "Bad" || icmp.checksum.status == "Bad"'
    ' || icmpv6.checksum.status == "Bad"'
)


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def bluelight(self, *arguments, status=0, stdin=b""):
        """Returns what it printed to standard output and to standard error."""
        done = subprocess.run([BLUELIGHT, *arguments], input=stdin, capture_output=True, timeout=60)
        out, err = done.stdout.decode(), done.stderr.decode()
        self.assertEqual(done.returncode, status, out + err)
        return out, err

    def report(self, *arguments, **options):
        return json.loads(self.bluelight(*arguments, "--json", **options)[0])
