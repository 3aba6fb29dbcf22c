import os
import time
from pathlib import Path

from tests.live.network import LiveTest, wait_until

CONFIG = """
network = "op.example"
pcscf = { listen = "127.0.0.1:5060", ecscf = "sip:127.0.0.2" }
[dataplane]
workers = 2
"""


class Run(LiveTest):
    def failure(self, config):
        return self.bluelight("run", self.write("bad.toml", config), status=1)[1]

    def test_an_idle_node_sleeps(self):
        node = self.start_node(CONFIG)

        def threads():
            return [path.read_text() for path in Path(f"/proc/{node.pid}/task").glob("*/status")]

        def wakings():
            return sum(int(line.split()[1]) for text in threads() for line in text.splitlines()
                       if "ctxt_switches" in line)

        def busy_seconds():
            fields = Path(f"/proc/{node.pid}/stat").read_text().split()
            return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")

        def all_sleep():
            count = wakings()
            return all("(sleeping)" in text for text in threads()) and wakings() == count

        wait_until(all_sleep, "every thread to fall asleep")
        before = wakings(), busy_seconds()
        time.sleep(1)  # Wakings are counted over a stretch of time in which nothing happens.
        self.assertLess(wakings() - before[0], 10)
        self.assertLess(busy_seconds() - before[1], 0.1)

    def test_a_failure_to_start_says_what_to_do(self):
        self.assertIn("give an address that this host has",
                      self.failure(CONFIG.replace("127.0.0.1", "192.0.2.77")))
        self.assertIn("may not run on core 1000", self.failure(CONFIG + "cores = [1000, 1001]"))
        dpdk = CONFIG + 'driver = "dpdk"\ndpdk.port = "%s"\n'
        self.assertIn("check that its interface exists",
                      self.failure(dpdk % "net_af_packet0,iface=absent"))
        self.assertIn("dpdk-devbind",
                      self.failure(dpdk % "ffff:ff:1f.7" + "dpdk.huge_pages = false"))
        self.start_node(CONFIG)
        self.assertIn("127.0.0.1:5060: Address already in use", self.failure(CONFIG))
