"""Runs every test in a private network namespace, and ends with one line of totals.

usage: python3 -m tests.run [NAME...]    such as parser_test, simulate or tests.live.test_calls
"""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.command import BLUELIGHT, ROOT

PROGRAMS = BLUELIGHT.parents[1] / "tests"
# These use no socket and no clock, so they can run on all cores.
SHARDED = ("released_test", "rules_test")


def enter_namespace() -> None:
    here = os.readlink("/proc/self/ns/net")
    if os.environ.get("BLUELIGHT_NAMESPACE") == here:
        return
    script = ('ip link set lo up && BLUELIGHT_NAMESPACE=$(readlink /proc/self/ns/net) exec "$@"')
    os.execvp("unshare", ["unshare", "--map-root-user", "--net", "sh", "-c", script, "sh",
                          sys.executable, "-B", "-m", "tests.run", *sys.argv[1:]])


def run_shard(program: Path, shard: int, shards: int) -> Counter[str]:
    sharding = {"GTEST_SHARD_INDEX": str(shard), "GTEST_TOTAL_SHARDS": str(shards)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.json"
        done = subprocess.run(["timeout", "900", program, "--gtest_brief=1",
                               f"--gtest_output=json:{path}"], env=os.environ | sharding)
        suites = json.loads(path.read_text())["testsuites"] if path.exists() else []
    totals = Counter(
        "failed" if "failures" in test else "skipped" if test["result"] == "SKIPPED" else "passed"
        for suite in suites for test in suite["testsuite"])
    if (done.returncode != 0 and not totals["failed"]) or not suites:
        totals["failed"] += 1
    return totals


def run_program(program: Path) -> Counter[str]:
    print(f"{program.name}:", flush=True)
    shards = min(len(os.sched_getaffinity(0)), 8) if program.name in SHARDED else 1
    with ThreadPoolExecutor(shards) as pool:
        totals = pool.map(lambda shard: run_shard(program, shard, shards), range(shards))
        return sum(totals, Counter())


def run_simulation() -> Counter[str]:
    """A few seeds, for a build that is too slow for tests.simulation."""
    print("simulate:", flush=True)
    done = subprocess.run(["timeout", "300", PROGRAMS / "simulate", "--seeds=12"])
    return Counter(["passed" if done.returncode == 0 else "failed"])


def run_python(names: list[str]) -> Counter[str]:
    loader = unittest.defaultTestLoader
    suite = (loader.loadTestsFromNames(names) if names
             else loader.discover(str(ROOT / "tests"), top_level_dir=str(ROOT)))
    result = unittest.TextTestRunner(stream=sys.stdout, verbosity=2).run(suite)
    failed = {getattr(test, "test_case", test).id() for test, _ in result.failures + result.errors}
    skipped = len(result.skipped)
    return Counter(passed=result.testsRun - len(failed) - skipped, failed=len(failed),
                   skipped=skipped)


def main() -> int:
    enter_namespace()
    names = sys.argv[1:]
    modules = [name for name in names if name.startswith("tests.")]
    programs = [PROGRAMS / name for name in names if name not in modules]
    totals: Counter[str] = Counter()
    for program in programs if names else sorted(PROGRAMS.glob("*_test")):
        totals.update(run_simulation() if program.name == "simulate" else run_program(program))
    if modules or not names:
        totals.update(run_python(modules))
    skipped = f", {totals['skipped']} skipped" if totals["skipped"] else ""
    print(f"{totals['passed']} passed, {totals['failed']} failed{skipped}")
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
