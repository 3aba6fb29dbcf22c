"""bluelight ctl, reloading, and the trace."""

import json
import os
import signal
import struct
import subprocess
import time

from tests.live.network import wait_for_output, wait_until
from tests.live.operated import CELL, ECSCF, PCSCF, OperatedTest, expect, header
from tests.live.sockets import connect, datagram_socket, read_message, request, response, status
from tests.support.command import BLUELIGHT, DAMAGED, ROOT, tshark


class Control(OperatedTest):
    def test_only_the_owner_can_open_the_socket_and_a_dead_nodes_is_replaced(self):
        self.start()
        path = self.folder / "control"
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.node.kill()
        self.node.wait()
        self.assertIn("start one", self.ctl("status", status=1)["error"])
        self.node = self.start_node((self.folder / "node.toml").read_text())
        self.assertIn("state: serving\n", self.bluelight("ctl", "status", "-s", path)[0])
        self.stop_node(self.node)
        self.assertFalse(path.exists())

    def test_calls_are_listed_and_released(self):
        self.start('call_log.file = "calls.jsonl"')
        call_id = header(self.call(self.north), "Call-ID")
        self.assertEqual(
            sorted(
                (each["role"], each["call_id"], each["state"], each["service"])
                for each in self.ctl("calls")["calls"]
            ),
            [(role, call_id, "answered", "sos") for role in ("ecscf", "pcscf")],
        )
        self.assertIn("no call has", self.ctl("release", "other", status=1)["error"])
        self.assertEqual(self.ctl("release", call_id), {"released": 1})
        self.north.sendto(response(expect(self.north, b"BYE")), ECSCF)
        self.handset.sendto(response(expect(self.handset, b"BYE")), PCSCF)
        wait_until(lambda: not self.ctl("calls")["calls"], "the call to end")
        self.assertEqual(self.logged(1)[0]["result"], "released")

    def test_every_registration_is_listed_and_its_text_stays_text(self):
        self.start()
        registrar = datagram_socket(self, "127.0.0.30")
        for number in range(300):
            handset = datagram_socket(self, f"127.0.{2 + number // 200}.{1 + number % 200}")
            handset.sendto(request("REGISTER", "sip:op.example", "UDP"), PCSCF)
            granted = [
                "Contact: <sip:ue.invalid>",
                f'P-Associated-URI: "\\\x1b[2J" <sip:{number}@a>',
            ]
            registrar.sendto(response(expect(registrar, b"REGISTER"), 200, granted), PCSCF)
            handset.recv(65535)
        listed = self.ctl("registrations")["registrations"]
        self.assertEqual(len({each["identities"] for each in listed}), 300)
        self.assertEqual(self.ctl("status")["pools"]["registrations"]["in_use"], 300)
        self.assertNotIn(
            "\x1b", self.bluelight("ctl", "-s", self.folder / "control", "registrations")[0]
        )


class Reload(OperatedTest):
    def test_new_routing_data_is_taken_and_a_bad_file_is_refused_with_its_cause(self):
        self.start()
        answer = self.call(self.north)
        self.write("cells.csv", "cell,psap\n001-01-0A1B,sip:north@127.0.0.21\nnonsense,x\n")
        self.assertIn("cells.csv:3: error", self.ctl("reload", status=1)["diagnostics"][0])
        self.write("cells.csv", "cell,psap\n001-01-0C2D,sip:north@127.0.0.21\n")
        config = (self.folder / "node.toml").read_text()
        self.write("node.toml", config.replace("workers = 2", "workers = 3"))
        self.assertIn("[dataplane] needs a restart", self.ctl("reload", status=1)["error"])
        self.call(self.north)

        self.write("node.toml", config + 'emergency.numbers = { 999 = "sos" }')
        self.node.send_signal(signal.SIGHUP)
        wait_for_output(self.node, "reloaded")
        stream = connect(self)
        stream.sendall(request(uri="tel:999", headers=[CELL]))
        self.default.sendto(response(expect(self.default, b"INVITE")), ECSCF)
        self.assertEqual([status(read_message(stream)) for _ in range(2)], [100, 200])
        self.hang_up(answer, self.north)

    def test_under_load_no_message_is_lost(self):
        inside = self.second_host()
        self.shell(
            "ip route add local 192.0.2.0/24 dev lo; ip route add local 198.18.0.0/15 dev lo",
            inside,
        )
        config = (ROOT / "bench" / "load" / "node.toml").read_text()
        self.node = self.start_node(
            config + '[control]\nsocket = "control"\n[dataplane]\nworkers = 2', inside
        )

        def reload_under_load():
            load = self.spawn("load", *inside, BLUELIGHT.parents[1] / "bench" / "load",
                              "--node=192.0.2.1:5060", "--rates=1000", "--calls=200", "--seconds=3")
            wait_until(lambda: self.ctl("reload") and load.poll() is not None, "the load to end")
            report = json.loads(load.log())
            self.assertEqual(
                (report["unanswered"], report["refused"], report["calls_completed"]),
                (0, 0, report["calls"]),
            )
            return self.counter("reload_done")

        wait_until(lambda: reload_under_load() > 5, "six reloads under load", 60)
        self.stop_node(self.node)


class Trace(OperatedTest):
    def test_a_file_has_both_directions_and_tshark_reads_it(self):
        self.start('trace.file = "all.pcapng"')
        self.call(self.north)
        stream = connect(self)
        stream.sendall(request("MESSAGE", "tel:5"))
        read_message(stream)
        self.ctl("trace", "--file", self.folder / "urgent.pcapng", "--emergency-only")
        self.ask("MESSAGE", "tel:5")
        self.call(self.default, ())
        self.assertIn(
            "no pcapng file",
            self.ctl("trace", "--file", self.folder / "node.toml", status=1)["error"],
        )
        self.assertEqual(self.ctl("trace", "--stop"), {"trace": None})
        self.call(self.north)

        path = self.folder / "all.pcapng"
        self.assertEqual(tshark(path, DAMAGED), [])
        self.assertCountEqual(
            tshark(path, "sip.Method", "sip.Method", "ip.src", "ip.dst", "frame.comment"),
            [
                "INVITE\t127.0.1.10\t127.0.0.1\t",
                "INVITE\t127.0.0.1\t127.0.0.1\t",
                "INVITE\t127.0.0.1\t127.0.0.21\t",
                "MESSAGE\t127.0.1.10\t127.0.0.1\tTCP",
            ],
        )
        self.assertLess(abs(float(tshark(path, "sip", "frame.time_epoch")[0]) - time.time()), 60)
        self.assertEqual(
            tshark(self.folder / "urgent.pcapng", "sip", "sip.CSeq.method"), ["INVITE"] * 8
        )

    def test_only_our_own_probes_are_left_out_of_an_emergency_trace(self):
        self.start('probes.interval = "100ms"')
        self.ctl("trace", "--file", self.folder / "urgent.pcapng", "--emergency-only")
        self.default.sendto(response(expect(self.default, b"OPTIONS")), ECSCF)
        self.handset.sendto(
            request(transport="UDP").replace(b"Call-ID: ", b"Call-ID: probe-"), PCSCF)
        self.default.sendto(response(expect(self.default, b"INVITE")), ECSCF)
        expect(self.handset, b"SIP/2.0 200")
        self.ctl("trace", "--stop")
        self.assertEqual(
            tshark(self.folder / "urgent.pcapng", "sip", "sip.CSeq.method"), ["INVITE"] * 8)

    def test_a_collector_gets_hep_version_3(self):
        self.start("trace.hep_id = 77")
        collector = datagram_socket(self, "127.0.0.40", 9060)
        finish = self.start_capture("lo")
        self.ctl("trace", "--hep", "127.0.0.40")
        sent = request("MESSAGE", "tel:5", "UDP")
        self.handset.sendto(sent, PCSCF)
        packet = collector.recv(65535)
        self.assertEqual(packet[:6], b"HEP3" + struct.pack(">H", len(packet)))
        chunks, at = {}, 6
        while at < len(packet):
            kind, size = struct.unpack_from(">IH", packet, at)
            chunks[kind], at = packet[at + 6:at + size], at + size
        self.assertEqual(
            [chunks[kind] for kind in (3, 4, 12, 15)],
            [bytes([127, 0, 1, 10]), bytes([127, 0, 0, 1]), bytes([0, 0, 0, 77]), sent],
        )

        # sngrep takes the messages out of the collector's packets, and writes them as a capture.
        only_hep, found = self.folder / "hep.pcap", self.folder / "found.pcap"
        self.shell(f"tshark -r {finish()} -Y 'udp.port == 9060' -F pcap -w {only_hep}")
        subprocess.run(
            ["sngrep", "-F", "-N", "-q", "-E", "-I", only_hep, "-O", found],
            check=True,
            timeout=30,
            env=os.environ | {"HOME": str(self.folder)},
            capture_output=True,
        )
        self.assertIn(b"MESSAGE tel:5 SIP/2.0", found.read_bytes())

    def test_a_file_that_fills_up_keeps_room_for_emergencies(self):
        self.start('trace = { file = "small.pcapng", max_megabytes = 1 }')
        for _ in range(40):
            self.ask("MESSAGE", "tel:5", body=b"x" * 30000)
        self.wait_for_counter("dropped_trace")
        self.call(self.north)
        self.stop_node(self.node)
        self.assertEqual(
            len(tshark(self.folder / "small.pcapng", 'sip.CSeq.method == "INVITE"')), 8
        )
