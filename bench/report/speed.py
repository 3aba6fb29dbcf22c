"""Runs the Google Benchmark programs. Raw results stay beside them."""

import json
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from bench.report.tables import table, verdict

BASELINE = "sofia"
TARGETS = {"routing": 18, "c_routing": 12, "c_rewrite": 10, "full": 4, "pipeline": 4, "position": 1}
Times = dict[str, list[float]]


def run(program: Path, *options: str) -> list[dict[str, Any]]:
    results = program.with_suffix(".json")
    subprocess.run([str(program), *options, f"--benchmark_out={results}"],
                   check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    runs = json.loads(results.read_text())["benchmarks"]
    for failed in (each for each in runs if each.get("error_occurred")):
        sys.exit(f"{failed['name']}: {failed['error_message']}")
    return [each for each in runs if each["run_type"] == "iteration"]


def measure(program: Path, selection: str = ".", repetitions: int = 15) -> Times:
    """Nanoseconds for each item, for each repetition.

    The machine's speed drifts, so the repetitions are short and shuffled among the benchmarks.
    """
    times = defaultdict(list)
    for each in run(program, f"--benchmark_repetitions={repetitions}", "--benchmark_min_time=0.1",
                    "--benchmark_enable_random_interleaving", f"--benchmark_filter={selection}"):
        times[each["name"].removesuffix("/real_time")].append(1e9 / each["items_per_second"])
    return times


def ratios(times: Times, against: str = BASELINE) -> dict[str, float]:
    """How many times faster than the baseline of the same process each is, the slowest first."""
    baseline = statistics.median(times[against])
    found = {name: baseline / statistics.median(each) for name, each in times.items()}
    return dict(sorted(found.items(), key=lambda item: item[1]))


def compared(title: str, times: Times, against: str = BASELINE) -> str:
    rows = []
    for name, ratio in ratios(times, against).items():
        low, median, high = statistics.quantiles(times[name], n=4)
        target = TARGETS.get(name)
        rows.append([f"`{name}`", f"{median:,.0f}", f"{low:,.0f} to {high:,.0f}",
                     f"{1e9 / median:,.0f}", f"{ratio:.1f}",
                     verdict(str(target), ratio >= target) if target else ""])
    return table(title, ["Benchmark", "ns each:", "Quartiles:", "A second:", f"Times `{against}`:",
                         "Target"], rows)


def memory(program: Path) -> str:
    rows = [[f"`{each['name'].removesuffix('/iterations:1')}`", f"{each['bytes_each']:,.0f} bytes"]
            for each in run(program, "--benchmark_filter=memory")]
    rows += [[f"`{name}`", f"{statistics.median(times):,.0f} ns"]
             for name, times in sorted(measure(program, "message").items())]
    return table("Memory", ["Benchmark", "Each:"], rows)


def routing_data(program: Path) -> str:
    load, = run(program, "--benchmark_filter=^load")
    rows = [["6,000 boundaries of 2,000 vertices and 2,000,000 cells",
             f"{load['real_time']:.1f} {load['time_unit']}", f"{load['peak_megabytes']:,.0f} MB",
             verdict("10 s and 1 GB", load["real_time"] < 10 and load["peak_megabytes"] < 1000)]]
    return (table("Loading routing data", ["Data", "Time:", "Peak memory:", "Target"], rows)
            + compared("Look-ups in it", measure(program, "-^load")))


def limits(program: Path) -> str:
    shapes = defaultdict(list)
    for name, times in measure(program, repetitions=5).items():
        shape, _, size = name.partition("/")
        shapes[shape].append((int(size), statistics.median(times)))
    rows = []
    for shape, sizes in sorted(shapes.items(), key=lambda item: item[0].lower()):
        (few, small), (many, large) = sorted(sizes)
        rows.append([shape, f"{few:,} and {many:,}", f"{small:.1f} and {large:.1f}",
                     f"{large / small:.2f}", verdict("under 2", large / small < 2)])
    return table("Worst shapes", ["Many", "Sizes:", "ns a byte:", "Ratio:", "Target"], rows)
