"""Guards the hot path by a count of instructions, which no other load on the machine can change."""

import re
import subprocess
import unittest
from pathlib import Path

from tests.support.command import BLUELIGHT, CommandTest

PROGRAM = BLUELIGHT.parents[1] / "bench" / "instruction_count"
# For each message, with GCC 12 and AVX2: some 5% above the count. Lower one when it falls.
BUDGETS = {"CountedCalls": 19500, "CountedShedding": 1490}


@unittest.skipUnless("avx2" in Path("/proc/cpuinfo").read_text(), "the budgets are for AVX2")
class HotPath(CommandTest):
    def test_a_message_stays_within_its_budget(self):
        for function, budget in BUDGETS.items():
            done = subprocess.run(
                ["valgrind", "--tool=callgrind", f"--toggle-collect=*{function}*",
                 f"--callgrind-out-file={self.folder}/out", PROGRAM],
                capture_output=True, text=True, timeout=300)
            self.assertEqual(done.returncode, 0, done.stderr)
            each = int(re.search(r"Collected : (\d+)", done.stderr)[1]) / int(done.stdout)
            self.assertLess(each, budget, function)
            self.assertGreater(each, budget / 2, f"{function}: is it still counted?")
