from datetime import datetime, timezone
from pathlib import Path

from tests.live.operated import CELL, ECSCF, PCSCF, OperatedTest, expect, header
from tests.live.sockets import request, response
from tests.support.command import sample

LOG = 'call_log.file = "calls.jsonl"\n'


class CallLog(OperatedTest):
    def test_a_call_through_both_roles_is_one_line_that_names_nobody(self):
        self.start(LOG)
        self.handset.sendto(request(transport="UDP", headers=[CELL]), PCSCF)
        self.north.sendto(response(expect(self.north, b"INVITE"), 486), ECSCF)
        invite = expect(self.default, b"INVITE")
        self.default.sendto(response(invite, 180), ECSCF)
        self.default.sendto(
            response(invite, 200, ["P-Charging-Vector: icid-value=x;term-ioi=psap.example"]), ECSCF
        )
        self.hang_up(expect(self.handset, b"SIP/2.0 200"), self.default)
        (line,) = self.logged(1)
        times = [
            datetime.fromisoformat(line.pop(key))
            for key in ("received", "ringing", "answered", "ended")
        ]
        self.assertEqual(times, sorted(times))
        self.assertLess(abs((datetime.now(timezone.utc) - times[0]).total_seconds()), 60)
        self.assertEqual(
            [each["role"] for each in line.pop("attempts")], ["pcscf", "ecscf", "ecscf"]
        )
        self.assertRegex(line.pop("icid"), "^[0-9A-F]{32}-")
        self.assertEqual(
            line,
            {
                "version": 1,
                "call_id": header(invite, "Call-ID"),
                "method": "INVITE",
                "service": "sos",
                "located_by": "access",
                "passed_over": [],
                "psaps_tried": ["sip:north@127.0.0.21", "sip:default@127.0.0.20"],
                "status": 200,
                "result": "caller_hung_up",
                "orig_ioi": None,
                "term_ioi": "psap.example",
            },
        )

    def test_refusals_messages_and_unfinished_calls_are_there_and_text_stays_text(self):
        self.start(
            LOG + "call_log.identity = true\ncall_log.position = true\n"
            "emergency.refused_methods = 'INFO'"
        )
        self.assertEqual([self.ask("INFO"), self.ask("MESSAGE", "tel:5")], [380, 380])
        self.handset.sendto(
            request("MESSAGE", transport="UDP").replace(b"Call-ID: ", b'Call-ID: "\\\xff'), PCSCF
        )
        self.default.sendto(
            response(expect(self.default, b"MESSAGE").replace(b"\xff", b"?"), 202).replace(
                b"?", b"\xff"
            ),
            ECSCF,
        )
        self.logged(2)
        self.call(self.north)
        self.stop_node(self.node)
        call, message, refused = sorted(self.logged(3), key=lambda line: line["status"])
        self.assertEqual(
            (refused["status"], refused["result"], refused["psaps_tried"]), (380, "failed", [])
        )
        self.assertEqual(
            (message["call_id"][:3], message["status"], message["located_by"]),
            ('"\\\ufffd', 202, "default"),
        )
        self.assertEqual(
            (call["result"], call["ended"], call["identity"], call["position"]),
            ("answered", None, "sip:a@ue.invalid", None),
        )

    def test_a_second_try_with_the_same_call_id_has_a_line_of_its_own(self):
        self.start(LOG)
        refused = request(transport="UDP", headers=["Max-Forwards: 0"])
        self.handset.sendto(refused, PCSCF)
        again = refused.replace(b"Max-Forwards", b"Subject").replace(b"CSeq: 1", b"CSeq: 2")
        self.handset.sendto(again, PCSCF)
        self.default.sendto(response(expect(self.default, b"INVITE"), 603), ECSCF)
        self.assertCountEqual([line["status"] for line in self.logged(2)], [483, 603])

    def test_the_position_is_the_one_that_decided(self):
        self.write(
            "all.geojson",
            '{"type": "Polygon", "coordinates":'
            " [[[-170,-80],[0,-80],[170,-80],[170,80],[0,80],[-170,80],[-170,-80]]]}",
        )
        self.start(LOG + "call_log.position = true")
        text = (self.folder / "node.toml").read_text()
        self.write(
            "node.toml",
            text.replace(
                'cell_files = "cells.csv"',
                'psap = [{ uri = "sip:127.0.0.21", boundary = "all.geojson" }]',
            ),
        )
        self.ctl("reload")
        invite = sample("invite-sos-pidf")
        self.handset.sendto(invite, PCSCF)
        self.north.sendto(response(expect(self.north, b"INVITE"), 603), ECSCF)
        (line,) = self.logged(1)
        self.assertIn(
            "{latitude} {longitude}".format(**line["position"]).split()[0].encode(), invite
        )
        self.assertEqual(
            (line["located_by"], line["status"], line["result"]), ("value", 603, "failed")
        )

    def test_it_follows_a_rotation_and_outlasts_a_full_disk(self):
        (self.folder / "disk").mkdir()
        mount = f'mount -t tmpfs -o size=64k none {self.folder}/disk && exec "$@"'
        self.start(
            'call_log.file = "disk/calls.jsonl"\nemergency.refused_methods = "INFO"',
            ["unshare", "--mount", "sh", "-c", mount, "sh"],
        )
        disk = Path(f"/proc/{self.node.pid}/root{self.folder}/disk")
        log = disk / "calls.jsonl"
        self.ask("INFO")
        self.logged(1, log)
        log.rename(disk / "old")
        self.ask("INFO")
        self.logged(1, log)

        with self.assertRaises(OSError):
            (disk / "filler").write_bytes(bytes(1 << 20))
        for _ in range(30):
            self.ask("INFO")
        self.hang_up(self.call(self.north), self.north)
        self.assertLess(len(self.logged(2, log)), 20)
        (disk / "filler").unlink()
        self.assertEqual(len({line["call_id"] for line in self.logged(32, log)}), 32)
        self.assertEqual(len(self.logged(1, disk / "old")), 1)
        self.assertEqual(self.stop_node(self.node)["dropped_call_record"], 0)
