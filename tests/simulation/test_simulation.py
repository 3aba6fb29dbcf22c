import subprocess
import unittest

from tests.support.command import BLUELIGHT


def simulate(*options):
    done = subprocess.run([BLUELIGHT.parents[1] / "tests" / "simulate", *options],
                          capture_output=True, text=True, timeout=400)
    return done.returncode, done.stdout


class Simulation(unittest.TestCase):
    def test_hundreds_of_seeds_lose_no_call_and_use_up_every_pool(self):
        status, report = simulate("--seeds=240")
        self.assertEqual(status, 0, report)
        totals = dict(line.rsplit(": ", 1) for line in report.splitlines())
        shortages = [int(count) for name, count in totals.items() if name.startswith("times out")]
        self.assertEqual(len(shortages), 7)
        self.assertNotIn(0, shortages, report)
        self.assertGreater(int(totals["calls answered"]), 0.8 * 240 * 60)
        for name in ("callers who could be known", "callbacks to a registered handset",
                     "streams that failed between servers"):
            self.assertGreater(int(totals[name]), 1000, name)
        for name in ("calls that LoST had to route", "positions given to a PSAP"):
            self.assertGreater(int(totals[name]), 100, name)

    def test_a_seed_always_gives_the_same_run(self):
        self.assertEqual(simulate("--seeds=8"), simulate("--seeds=8"))

    def test_the_judge_notices_messages_that_never_arrive(self):
        for start, violation in (("CANCEL urn", "left ringing"), ("BYE", "BYE was lost"),
                                 ("INVITE urn", "could be reached"),
                                 ("INVITE sip:19", "callback did not ring")):
            status, report = simulate("--seeds=12", f"--sabotage={start}")
            self.assertEqual(status, 1, report)
            self.assertIn(violation, report)
