import re
import subprocess

from tests.live.network import wait_until
from tests.support import frames, sample_capture
from tests.support.command import (BLUELIGHT, DAMAGED, EXAMPLE, OUTSIDE, ROOT, CommandTest,
                                   needs_outside, sample, tshark)

HANDSET, NODE = "198.51.100.10", "192.0.2.1"


def invite(number, name="invite-sos-pidf"):
    return sample(name).replace(b"Call-ID: ", b"Call-ID: %d." % number)


def outcomes(report):
    last = (request["decisions"][-1] for request in report["requests"])
    return [decision["next_hop"] or decision["status"] for decision in last]


class Replay(CommandTest):
    def replay(self, packets, *options, **expectations):
        path = self.write("in.pcap", frames.pcap(frames.RAW_IP, packets))
        return self.report("replay", EXAMPLE, path, *options, **expectations)

    def numbers(self, report):
        self.assertEqual(report["summary"]["forwarded"], len(report["requests"]))
        return [int(request["call_id"].split(".")[0]) for request in report["requests"]]

    def test_the_sample_capture_is_routed_and_written_out(self):
        capture, output = ROOT / "examples" / "calls.pcap", self.folder / "out.pcap"
        self.assertEqual(capture.read_bytes(), sample_capture.build())
        report = self.report("replay", EXAMPLE, capture, "--output", output)
        north, south = "sip:north@203.0.113.21", "sip:south@203.0.113.22"
        fire, default = "sip:fire@203.0.113.23", "sip:national@203.0.113.20"
        self.assertEqual(outcomes(report), [north, south, 380, fire, default, 380])
        self.assertEqual(report["summary"]["skipped"], {"not_initial_request": 1})
        self.assertEqual(tshark(output, 'udp && sip.Method == "INVITE"', "ip.dst"),
                         [f"203.0.113.{host}" for host in (21, 22, 23, 20)])
        self.assertEqual(tshark(output, DAMAGED), [])

    def test_reads_every_format_and_link_with_fragments_in_any_order(self):
        packets = frames.udp(HANDSET, NODE, invite(1), mtu=576)[::-1]
        packets += frames.udp("2001:db8::10", "2001:db8::1", invite(2), mtu=1280)
        links = [(frames.ETHERNET, ()), (frames.ETHERNET, (7, 8)), (frames.RAW_IP, ()),
                 (frames.COOKED, ()), (frames.COOKED_2, ())]
        for container in (frames.pcap, frames.pcapng):
            for link, vlans in links:
                with self.subTest(container=container.__name__, link=link, vlans=vlans):
                    capture = container(link, [frames.framed(link, p, vlans) for p in packets])
                    report = self.report("replay", EXAMPLE, "-", stdin=capture)
                    self.assertEqual(self.numbers(report), [1, 2])

    def test_follows_tcp_through_reordering_repeats_and_wrapping(self):
        stream, start = invite(1) + b"\r\n\r\n" + invite(2) + invite(3), 2**32 - 3000
        cuts = [frames.tcp(HANDSET, NODE, start + at, stream[at:at + 900])[0]
                for at in range(0, len(stream), 700)]
        cuts[0], cuts[2] = cuts[2], cuts[0]
        opening = frames.tcp(HANDSET, NODE, start - 1, syn=True)
        self.assertEqual(self.numbers(self.replay(opening + cuts + cuts[:4])), [1, 2, 3])

    def test_finds_its_way_back_into_a_stream_with_a_missing_start_and_a_gap(self):
        stream = b"".join(invite(number) for number in range(1, 5))
        cuts = [frames.tcp(HANDSET, NODE, at, stream[at:at + 1000])[0]
                for at in range(1000, len(stream), 1000) if at != 7000]
        report = self.replay(cuts)
        self.assertEqual(self.numbers(report), [2, 4])
        self.assertEqual(report["summary"]["skipped"]["tcp_broken_message"], 1)

    def test_reports_what_it_skipped(self):
        whole = frames.udp(HANDSET, NODE, invite(1, "invite-sos-cell"), mtu=9000)
        packets = whole + whole + [whole[0][:100]] + frames.udp(HANDSET, NODE, invite(2))[:1]
        packets += frames.udp(HANDSET, NODE, b"\x80\0 RTP") + \
            frames.ip_packets(HANDSET, NODE, 1, b"x")
        packets += frames.udp(HANDSET, NODE, sample("response-180"))
        causes = ["fragment_timeout", "other_protocol", "response", "retransmission",
                  "truncated_frame", "udp_not_sip"]
        self.assertEqual(self.replay(packets)["summary"]["skipped"], dict.fromkeys(causes, 1))

    def test_a_file_that_breaks_off_is_replayed_as_far_as_it_goes(self):
        packets = frames.udp(HANDSET, NODE, invite(1)) + frames.udp(HANDSET, NODE, invite(2))
        path = self.write("in.pcap", frames.pcap(frames.RAW_IP, packets)[:-10])
        out, err = self.bluelight("replay", EXAMPLE, path, status=1)
        self.assertIn("forwarded: 1", out)
        self.assertIn("cannot read past frame 3", err)

    def test_bad_files_are_named_with_their_cause(self):
        capture = self.write("in.pcap", sample_capture.build())
        for arguments, status, cause in (
            ([EXAMPLE], 1, "not a pcap or pcapng file"),
            ([self.write("wifi.pcap", frames.pcap(105, []))], 1, "its link type is 802.11"),
            ([capture, "--output", "/dev/full"], 1, "No space left"),
            ([capture, "--output", capture], 2, "a file of its own"),
        ):
            self.assertIn(cause, self.bluelight("replay", EXAMPLE, *arguments, status=status)[1])
        self.assertEqual(capture.read_bytes(), sample_capture.build())

    def test_shows_progress_on_a_long_read(self):
        header = frames.pcap(frames.RAW_IP, [])
        more = frames.pcap(frames.RAW_IP, frames.udp(HANDSET, NODE, b"x") * 1000)[len(header):]
        errors = self.folder / "errors"
        with errors.open("w") as log, subprocess.Popen(
                [BLUELIGHT, "replay", EXAMPLE, "-"], stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL, stderr=log) as replay:
            def feed():
                replay.stdin.write(more)
                return re.search(r"replay: \d+ frames", errors.read_text())

            replay.stdin.write(header)
            wait_until(feed, "a line of progress")

    @needs_outside
    def test_routes_the_calls_of_the_ng911_captures(self):
        for name, calls in (("911_to_urn", 6), ("big_multipart", 1), ("nested_multipart", 1),
                            ("three_geolocations", 2), ("vendor_esrp", 2)):
            with self.subTest(name):
                capture, output = OUTSIDE / "ng911" / f"ng911_{name}.pcap", self.folder / "out.pcap"
                report = self.report("replay", EXAMPLE, capture, "--output", output)
                self.assertEqual(outcomes(report), ["sip:national@203.0.113.20"] * calls)
                self.assertEqual(tshark(output, 'udp && sip.Method == "INVITE"', "sip.r-uri"),
                                 ["urn:service:sos"] * calls)
