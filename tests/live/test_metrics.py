import json
import signal
import subprocess

from tests.live.network import wait_until
from tests.live.operated import OperatedTest
from tests.support.command import ROOT

ALERTS = ROOT / "packaging" / "alerts.yml"


class Metrics(OperatedTest):
    def figures(self):
        lines = self.fetch("/metrics")[1].splitlines()
        pairs = (line.removeprefix("bluelight_").rsplit(" ", 1) for line in lines if line[0] != "#")
        return {name: float(value) for name, value in pairs}

    def test_they_tell_what_has_happened_and_promtool_accepts_them(self):
        self.start('probes = { interval = "200ms", timeout = "100ms" }')
        self.call(self.north)
        self.assertEqual(self.ask("MESSAGE", "tel:5"), 380)
        wait_until(
            lambda: self.figures().get('next_hop_up{role="pcscf",address="127.0.0.30:5060"}') == 0,
            "the I-CSCF to be found dead",
        )
        figures = self.figures()
        for name, value in {
            'messages_received_total{role="pcscf",class="emergency"}': 3,
            'messages_received_total{role="pcscf",class="ordinary"}': 1,
            'messages_received_total{role="ecscf",class="emergency"}': 2,
            'messages_sent_total{role="pcscf",class="ordinary"}': 1,
            'located_total{source="access"}': 1,
            'refused_total{reason="not_emergency"}': 1,
            'dropped_total{reason="emergency_lane_full"}': 0,
            'lane_delay_seconds_count{lane="new"}': 1,
            'lane_depth_bytes{worker="1",lane="new"}': 0,
        }.items():
            self.assertEqual(figures[name], value, name)
        self.assertEqual(
            sum(figures[f'pool_in_use{{worker="{n}",pool="calls"}}'] for n in (0, 1)), 2
        )
        done = subprocess.run(
            ["promtool", "check", "metrics"],
            input=self.fetch("/metrics")[1],
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_each_alert_fires_on_series_that_the_node_has(self):
        self.write("node.key", "0123456789abcdef")
        self.start('probes.interval = "100ms"\nsecret_file = "node.key"\n'
                   'redis.server = "127.0.0.1"')
        hop = 'next_hop_up{role="pcscf",address="127.0.0.30:5060"}'
        pool = '{worker="0",pool="calls"}'
        rising = "0+1x20"
        cases = {
            "Down": {'worker_up{worker="0"}': "0x20"},
            "EmergencyMessagesDropped": {'dropped_total{reason="by_kernel"}': rising},
            "CallsGoToTheDefaultPsap": {'located_total{source="default"}': rising},
            "NextHopDown": {hop: "0x20"},
            "ReserveInUse": {
                f"pool_in_use{pool}": "91x20",
                f"pool_capacity{pool}": "100x20",
                f"pool_reserve{pool}": "10x20",
            },
            "CallLogIncomplete": {'dropped_total{reason="call_record"}': rising},
            "ReloadRefused": {'events_total{event="reload_refused"}': rising},
            "RedisDown": {"redis_up": "0x20"},
        }
        self.assertEqual(ALERTS.read_text().count("- alert:"), len(cases))
        wait_until(lambda: hop in self.figures(), "a probe")
        tests = []
        for alert, series in cases.items():
            self.assertLessEqual(series.keys(), self.figures().keys())
            tests.append(
                {
                    "interval": "1m",
                    "input_series": [
                        {"series": "bluelight_" + name, "values": values}
                        for name, values in series.items()
                    ],
                    "promql_expr_test": [
                        {
                            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                            "eval_time": "15m",
                            "exp_samples": [
                                {"labels": f'{{alertname="Bluelight{alert}"}}', "value": 1}
                            ],
                        }
                    ],
                }
            )
        path = self.write(
            "alerts-test.yml", json.dumps({"rule_files": [str(ALERTS)], "tests": tests})
        )
        self.shell(f"promtool test rules {path}")

    def test_health_follows_draining_and_emergency_calls_go_on(self):
        self.start()
        self.assertEqual(self.fetch("/health"), (200, "ok\n"))
        self.call(self.north)
        self.assertEqual(self.ctl("drain"), {"draining": True, "calls": 2})
        self.assertEqual(self.fetch("/health"), (503, "draining\n"))
        self.assertEqual(
            [self.ask("REGISTER", "sip:op.example"), self.ask("OPTIONS", "sip:127.0.0.1")],
            [503, 503],
        )
        self.call(self.north)
        self.ctl("drain", "--stop")
        self.assertEqual(
            (self.fetch("/health")[0], self.ask("OPTIONS", "sip:127.0.0.1")), (200, 200)
        )

    def test_a_second_node_does_without_a_default_port_but_not_without_one_that_is_set(self):
        self.start()
        other = 'network = "a"\npcscf = { listen = "127.0.0.2", ecscf = "sip:127.0.0.3" }\n'
        second = self.start_node(other + "control.enabled = false", name="second")
        self.assertIn("warning: metrics.listen", second.log())
        second.send_signal(signal.SIGTERM)
        second.wait(10)
        for setting, advice in (
            ('metrics.listen = "127.0.0.1"', "choose another port"),
            ('control.socket = "control"', "another node has"),
            ('call_log.file = "absent/calls"', "make its folder"),
        ):
            self.assertIn(
                advice, self.bluelight("run", self.write("bad.toml", other + setting), status=1)[1]
            )
