from tests.support.command import OUTSIDE, CommandTest, needs_outside, sample


class Parse(CommandTest):
    def fields(self, content):
        (message,) = self.report("parse", self.write("message.sip", content))["messages"]
        return message

    def test_shows_the_fields(self):
        message = self.fields(sample("invite-sos-pidf"))
        self.assertEqual(message["uri"]["text"], "urn:service:sos.fire")
        self.assertEqual(message["via"][0]["host"], "192.0.2.10")
        self.assertEqual(message["from"]["tag"], "c41e9a47")
        types = [part["type"] for part in message["body"]["parts"]]
        self.assertEqual(types, ["application/sdp", "application/pidf+xml"])

    def test_a_fault_has_line_column_and_cause_and_hides_no_other_file(self):
        bad = self.write("bad.sip", b"\n\n" + sample("bye").replace(b"CSeq: 2 ", b"CSeq: 2x "))
        out, err = self.bluelight("parse", bad, "-", status=1, stdin=sample("ack"))
        self.assertEqual(err, f"{bad}:10:8: error: CSeq: malformed value\n")
        self.assertIn("request ACK", out)

    def test_a_message_is_read_however_an_editor_saved_it(self):
        original = sample("invite-sos-pidf")
        unix = original.replace(b"\r\n", b"\n")
        for saved in (unix, b"\xef\xbb\xbf\r\n" + original, original.decode().encode("utf-16"),
                      unix + b"\n", original.replace(b"\r\n", b"\r")):
            self.assertEqual(self.fields(saved), self.fields(original))
        recounted = unix.replace(b"Length: 1623", b"Length: 1569")
        self.assertEqual(self.fields(recounted)["body"]["size"],
                         1569)

    def test_text_from_a_message_stays_text(self):
        hostile = sample("bye").replace(b"User hung up", b"\\\x1b[2J\xff\xc2\x9b")
        self.assertIn(r"\\x1B[2J\xFF\xC2\x9B", self.bluelight("parse", "-", stdin=hostile)[0])
        self.assertIn("\x1b[2J\ufffd", str(list(self.fields(hostile)["headers"][7].values())[1]))

    @needs_outside
    def test_gives_the_verdicts_of_rfc_4475_and_rfc_5118(self):
        # RFC 4475 files these under semantics, but no element may act on them.
        unusable = {"insuf.dat", "multi01.dat", "mcl01.dat"}
        for folder, count in (("rfc4475", 49), ("rfc5118", 12)):
            lines = (OUTSIDE / folder / "expected.tsv").read_text().splitlines()[1:]
            self.assertEqual(len(lines), count)
            for name, _, kind, _ in (line.split("\t") for line in lines):
                with self.subTest(name):
                    refused = kind == "invalid" or name in unusable
                    self.bluelight("parse", OUTSIDE / folder / name, status=int(refused))
