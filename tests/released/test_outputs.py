"""All that a release's commands took and gave is still there. Additions are allowed."""

import json
import re
import sys
import unittest
import urllib.request
from pathlib import Path

from tests.live.dialogs import Party
from tests.live.network import wait_until
from tests.live.sockets import make_certificates
from tests.released.releases import EACH, RELEASES, for_each_release, losses
from tests.support.command import BLUELIGHT, ROOT

CALL = ("call", "--proxy", "127.0.0.1:5060", "--local", "127.0.1.10:5062", "--transport", "udp")
ALICE = ("--register", "normal", "--user", "alice@op.example", "--password", "secret")
OF_A_DECISION = ("reason", "steps", "before", "after")


class Commands:
    def usage(self, *words):
        text = self.bluelight(*words, "--help")[0]
        described = {"flags": {}, "required": ""}
        for name, value in re.findall(r"(?m)^ {2,4}(-[-\w,]+|[A-Z][-A-Z]+)((?: \S+)*)", text):
            if "REQUIRED" in value:
                described["required"] += name.rpartition(",")[2] + " "
            takes_value = bool(re.match(r" (?!Excludes|Needs)[A-Z:]", value))
            words_taken = re.search(r"\{(.*)\}", value)
            for flag in re.findall(r"(?:^|,)(-[-\w]+)", name):
                described["flags"][flag] = (sorted(words_taken[1].split(",")) if words_taken
                                            else "value" if takes_value else "switch")
        for name in re.findall(r"(?m)^  ([a-z]+)  ", text.partition("\nSubcommands:")[2]):
            described[name] = self.usage(*words, name)
        return described

    def test_commands_and_flags_are_there_and_no_more_of_them_are_required(self):
        self.assert_kept("usage", self.usage())

    def test_configurations_load_with_all_their_data(self):
        make_certificates(self)
        for kind in ("pem", "key"):
            Path(f"psap.{kind}").rename(f"tls.{kind}")
        self.write("node.key", (self.release / "inputs" / "node.key").read_bytes())
        reports = {path.name: self.report("check", path) for path in sorted(Path().glob("*.toml"))}
        for report in reports.values():
            report["diagnostics"] = [
                each for each in report["diagnostics"] if each["severity"] == "error"]
        self.assert_kept("check", reports)

    def test_check_says_where_a_fault_is(self):
        self.assert_kept("check-faulty", self.report("check", "faulty.txt", status=1), ["cause"])

    def test_parse_gives_the_fields_or_the_fault(self):
        names = ("invite-sos-pidf.sip", "response-180.sip", "malformed.sip")
        self.assert_kept("parse", self.report("parse", *names, status=1), ["cause"])

    def test_explain_gives_the_decisions(self):
        reports = {path.name: self.report("explain", "node.toml", path)
                   for path in sorted(Path().glob("invite-*.sip"))}
        self.assert_kept("explain", reports, OF_A_DECISION)

    def test_replay_gives_the_decisions_and_the_summary(self):
        self.assert_kept("replay", self.report("replay", "node.toml", "calls.pcap"), OF_A_DECISION)


class RunningNode:
    def setUp(self):
        super().setUp()
        self.start_redis()
        psap = self.spawn("psap", sys.executable, ROOT / "examples" / "lab" / "psap.py", "psap",
                          "127.0.0.20", "5060")
        self.wait_for_port(psap, "127.0.0.20")
        self.node = self.run_with_redis("live.toml")

    def wait_for_probes(self):
        wait_until(lambda: "127.0.0.20" in str(self.ctl("status")["next_hops"]), "a probe")

    def test_call_reports_an_answer_and_a_refusal(self):
        reports = {"answered": self.report(*CALL, "112"),
                   "refused": self.report(*CALL, "5551234", status=1)}
        self.assert_kept("call", reports, ["error", "setup_milliseconds", "messages"])

    def test_ctl_reports_on_each_of_its_commands(self):
        self.spawn("call", BLUELIGHT, *CALL, *ALICE, "--hold", "30", "112")
        wait_until(lambda: str(self.ctl("calls")).count("answered") == 2, "the call at both roles")
        self.wait_for_probes()
        reports = {words: self.ctl(*words.split()) for words in (
            "calls", "registrations", "trace --file sip.pcapng --hep 127.0.0.12 --emergency-only",
            "status", "trace --stop", "drain", "drain --stop", "reload")}
        reports["calls"]["calls"].sort(key=lambda call: call["role"])
        reports["release"] = self.ctl("release", reports["calls"]["calls"][0]["call_id"])
        reports["release of no call"] = self.ctl("release", "none", status=1)
        self.write("live.toml", Path("faulty.txt").read_text())
        reports["reload of a faulty file"] = self.ctl("reload", status=1)
        self.assert_kept("ctl", reports, [
            "call_id", "caller", "contact", "expires_seconds", "file", "uptime_seconds", "pools",
            "counters", "error", "diagnostics"])

    def test_run_prints_every_counter(self):
        self.assert_kept("run", {"counters": self.stop_node(self.node)}, ["counters"])

    def test_metrics_keep_their_names_types_and_labels(self):
        self.wait_for_probes()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open("http://127.0.0.1:9112/metrics", timeout=10) as answer:
            text = answer.read().decode()
        with opener.open("http://127.0.0.1:9112/health", timeout=10) as answer:
            health = answer.status
        self.assert_kept("metrics", {
            "health": health, "types": dict(re.findall(r"(?m)^# TYPE (\S+) (\S+)", text)),
            "series": sorted(re.findall(r"(?m)^\w\S*", text.replace('"', "'")))})

    def test_the_call_log_has_a_line_for_a_call_a_message_and_a_refusal(self):
        self.report(*CALL, *ALICE, "--position", "48.7,16.4", "112")
        handset = Party(self, "127.0.1.11", [])
        for method in ("MESSAGE", "INFO"):
            handset.ask(method, "urn:service:sos.fire", ("127.0.0.1", 5060))
        self.stop_node(self.node)
        lines = sorted(map(json.loads, Path("calls.jsonl").read_text().splitlines()),
                       key=lambda line: line["method"])
        self.assert_kept("call-log", lines,
                         ["call_id", "icid", "time", "received", "ringing", "answered", "ended"])


class Comparison(unittest.TestCase):
    RELEASED = {"a": 1, "b": "<string>", "c": [1, 2], "d": [EACH, {"e": "<integer>"}], "f": None}
    TODAY = {"a": 1, "b": "any", "c": [1, 5, 2], "d": [{"e": 7, "new": 0}], "f": None, "new": 0}

    def test_there_is_a_release_to_compare_with(self):
        self.assertTrue(RELEASES)

    def test_additions_pass(self):
        self.assertEqual(list(losses(self.RELEASED, self.TODAY)), [])

    def test_a_loss_or_another_value_type_or_order_fails(self):
        for change in ({"a": 2}, {"a": True}, {"a": "1"}, {"b": None}, {"c": [2, 1]}, {"c": [1]},
                       {"d": []}, {"d": [{"e": 7}, {}]}, {"d": [{"e": "7"}]}, {"f": 0}):
            with self.subTest(change):
                self.assertEqual(len(list(losses(self.RELEASED, self.TODAY | change))), 1)


globals().update(for_each_release(Commands) | for_each_release(RunningNode))
