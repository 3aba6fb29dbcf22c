"""Every kind of file gives the same result however it was saved, and none is too much to refuse."""

import json
import resource
import shutil
import subprocess

from tests.support.command import BLUELIGHT, EXAMPLE, ROOT, CommandTest, sample

SAVINGS = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, the other way round": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "leading blank lines": lambda text: ("\n \n" + text).encode(),
}
SPREADSHEETS = {
    "semicolons": lambda text: text.replace(",", ";").encode(),
    "another letter case": lambda text: (text.partition("\n")[0].upper() + "\n"
                                         + text.partition("\n")[2].lower()).encode(),
    "a title row": lambda text: ("Exported table,,\n" + text).encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
}
ACCESSES = ["3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010A1B01F4C02",
            "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010C2D01F4C02",
            'ADSL;dsl-location="VIE-12/3/0047"', "IEEE-802.11;i-wlan-node-id=02005e10a0b1"]


def invite(headers="", body=""):
    return (f"INVITE urn:service:sos SIP/2.0\r\nv: SIP/2.0/UDP a;branch=z9hG4bK1\r\nf: <sip:a@b>"
            f"\r\nt: <sip:c@d>\r\ni: 1\r\nCSeq: 1 INVITE\r\n{headers}l: {len(body)}\r\n\r\n{body}")


class SavedFiles(CommandTest):
    def results(self):
        config = self.folder / "routing" / "node.toml"
        routed = [self.report("explain", config, "-", stdin=invite(
            f"P-Access-Network-Info: {access}\r\n").encode())["decisions"][0]["next_hop"]
            for access in ACCESSES]
        return routed, self.report("check", config)

    def test_configuration_tables_and_boundaries(self):
        folder = shutil.copytree(ROOT / "examples" / "routing", self.folder / "routing")
        with (folder / "node.toml").open("a") as config:
            config.write("[limits]\ntransactions = 16\ncalls = 16\n")
        texts = {path: path.read_text() for path in folder.iterdir()}
        expected = self.results()
        self.assertEqual([uri.split("@")[0][4:] for uri in expected[0]],
                         ["north", "south", "south", "north"])
        for name, save in (SAVINGS | SPREADSHEETS).items():
            for path, text in texts.items():
                applies = name in SAVINGS or path.suffix == ".csv"
                path.write_bytes(save(text) if applies else text.encode())
            with self.subTest(name):
                self.assertEqual(self.results(), expected)

    def test_messages(self):
        def fields(content):
            return self.report("parse", "-", stdin=content)

        for original in (sample("invite-sos-pidf"), sample("bye")):
            for name, save in SAVINGS.items():
                with self.subTest(name):
                    saved = save(original.decode().replace("\r\n", "\n"))
                    self.assertEqual(fields(saved), fields(original))
        self.assertEqual(fields(sample("bye").rstrip()), fields(sample("bye")))


class Limits(CommandTest):
    def capped(self, *arguments, status=1):
        """With five seconds of CPU and 512 MB. Returns all that it printed."""
        def cap():
            resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
            resource.setrlimit(resource.RLIMIT_DATA, (512 << 20, 512 << 20))

        done = subprocess.run([BLUELIGHT, *arguments], capture_output=True, text=True,
                              errors="replace", preexec_fn=cap, timeout=60)
        self.assertEqual(done.returncode, status, done.stderr[:2000])
        return done.stdout + done.stderr

    def checked(self, routing, content):
        self.write("data", content)
        return self.capped("check", self.write("node.toml", EXAMPLE.read_text().replace(
            "[routing]", f"[routing]\n{routing} = 'data'")))

    def test_a_message_beyond_a_limit_is_refused_with_that_cause(self):
        for text, cause in ((invite(body="x" * 300_000), "size limit"),
                            (invite("X: 1\r\n" * 1100), "more than 1024 header"),
                            (invite("X: 1\r\n" + " 2\r\n" * 1100), "more than 1024 header"),
                            ("x" * 2_000_000, "larger than 1 MB")):
            self.assertIn(cause, self.capped("parse", self.write("message", text)))
        self.assertIn("larger than 1 MB", self.capped("parse", "/dev/zero"))

    def test_a_location_beyond_a_limit_is_passed_over_and_the_call_is_routed(self):
        nested = "".join(f"--{n}\r\nContent-Type: multipart/mixed;boundary={n + 1}\r\n\r\n"
                         for n in range(2000))
        entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(20))
        xml = "application/pidf+xml"
        for kind, body, cause in (
            (xml, "<a>" * 30_000, "too deep"), (xml, "<a>" + "<b/>" * 30_000 + "</a>", "too many"),
            (xml, f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><a>&e20;</a>', "DTD"),
            (xml, f'<a xmlns="{"n" * 100_000}"/>', "namespace"),
            ("multipart/mixed;boundary=0", nested, "no body part"),
        ):
            message = self.write("message", invite(f"Geolocation: <cid:a>\r\nc: {kind}\r\n", body))
            last = json.loads(self.capped("explain", "--json", EXAMPLE, message,
                                          status=0))["decisions"][-1]
            self.assertEqual(last["located_by"], "default")
            self.assertIn(cause, str(last["steps"]))

    def test_files_that_are_nested_wide_or_endless_are_refused_with_a_cause(self):
        for text in ("a = " + "[" * 200_000, "a = " + "{b = " * 200_000, "a." * 200_000 + "b = 1",
                     "[" + "a." * 200_000 + "b]"):
            self.assertRegex(self.capped("check", self.write("node.toml", text)), "nest|deep")
        for text in ("[" * 2_000_000, '{"type":"Polygon","coordinates":' + "[" * 2_000_000,
                     '{"type":"GeometryCollection","geometries":[' * 50_000):
            self.assertIn("data:", self.checked("boundary_files", text))
        self.assertIn("more fields", self.checked("cell_files", "cell,psap\n" + "x," * 2_000_000))
        self.assertIn("quote", self.checked("cell_files", 'cell,psap\n"' + "x\n" * 2_000_000))
        self.assertLess(self.checked("cell_files", "cell,psap\n" + "x,y\n" * 500_000).count("\n"),
                        110)
        self.assertIn("larger than", self.capped("check", "/dev/zero"))
        with (self.folder / "huge").open("w") as huge:
            huge.truncate(2 << 30)
        self.assertIn("larger than 1024 MB", self.capped("check", self.write(
            "node.toml", 'secret_file = "huge"\n' + EXAMPLE.read_text())))

    def test_counts_in_the_configuration_are_bounded(self):
        listeners = [f"192.0.2.1:{port}" for port in range(1, 5000)]
        for line, cause in ((f"pcscf.listen = {listeners}", "more than 32 listeners"),
                            ("lrf.references = 'tel:+1000000000..999999999'", "is not a range"),
                            ("limits.calls = 99999999999", "10000000"),
                            ("dataplane.workers = 33", "32")):
            self.assertIn(cause, self.capped("check", self.write("node.toml", line)))
