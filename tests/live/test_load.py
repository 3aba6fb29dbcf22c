"""The load generator, at rates that any machine can follow."""

import json

from tests.live.network import LiveTest
from tests.support.command import BLUELIGHT, ROOT

CONFIG = ROOT / "bench" / "load" / "node.toml"


class LoadGenerator(LiveTest):
    def offer(self, options, inside=()):
        program = BLUELIGHT.parents[1] / "bench" / "load"
        return json.loads(
            self.shell(
                f"{program} --node 192.0.2.1:5060 --seconds 0.5 --rates 400 --calls 40"
                f" {options}",
                inside,
            )
        )

    def assert_all_carried(self, report):
        self.assertGreater(report["calls"], 10)
        self.assertGreater(report["completed"], 100)
        self.assertEqual(
            [report[key] for key in ("calls_lost", "unanswered", "calls_completed")],
            [0, 0, report["calls"]],
        )

    def test_over_sockets_it_counts_what_is_carried_and_what_is_lost(self):
        inside = self.second_host()
        self.shell(
            "ip route add local 192.0.2.0/24 dev lo; ip route add local 198.18.0.0/15 dev lo",
            inside,
        )
        report = self.offer("", inside)
        self.assertEqual((report["calls_lost"], report["p99_us"]), (report["calls"], None))
        node = self.start_node(CONFIG.read_text(), inside)
        self.assert_all_carried(self.offer("", inside))
        self.assertEqual(self.offer("--flood connections --tcp", inside)["calls_lost"], 0)
        self.assertGreater(self.stop_node(node)["connection_accepted"], 100)

    def test_over_a_dpdk_port_from_a_second_host(self):
        inside = self.second_host()
        self.shell("ip link set near up")
        self.start_node(
            CONFIG.read_text() + '[dataplane]\ndriver = "dpdk"\n'
            'dpdk = { port = "net_af_packet0,iface=near",'
            ' gateway = "192.0.2.2", tcp = false }'
        )
        self.assert_all_carried(self.offer("--port net_af_packet0,iface=far", inside))

    def test_on_a_ring_port_no_flood_costs_a_call(self):
        self.assert_all_carried(self.offer(f"--ring {CONFIG}"))
        for flood in ("fragments", "garbage", "tokens", "sos"):
            report = self.offer(f"--ring {CONFIG} --flood {flood} --rates 20000")
            self.assertEqual(report["calls_completed"], report["calls"], flood)
