"""Runs the benchmark programs and prints a Markdown table. Raw results stay beside the programs.

usage: report.py FOLDER
"""

import json
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

BASELINE = "sofia"
TARGETS = {"routing": 10, "pipeline": 2}


def run(program: Path, *options: str) -> list[dict[str, Any]]:
    results = program.with_suffix(".json")
    subprocess.run([str(program), *options, f"--benchmark_out={results}"],
                   check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    runs = json.loads(results.read_text())["benchmarks"]
    for failed in (each for each in runs if each.get("error_occurred")):
        sys.exit(f"{failed['name']}: {failed['error_message']}")
    return [each for each in runs if each["run_type"] == "iteration"]


def measure(program: Path, *options: str) -> dict[str, list[float]]:
    """Nanoseconds for each message, for each repetition.

    The machine's speed drifts, so the repetitions are short and shuffled among the benchmarks.
    """
    times = defaultdict(list)
    for each in run(program, "--benchmark_repetitions=25", "--benchmark_min_time=0.2",
                    "--benchmark_enable_random_interleaving", *options):
        times[each["name"]].append(1e9 / each["items_per_second"])
    return times


def row(program: Path, name: str, times: list[float], baseline: float) -> str:
    low, median, high = statistics.quantiles(times, n=4)
    ratio, target = baseline / median, TARGETS.get(name)
    verdict = f"{target}: {'met' if ratio >= target else 'MISSED'}" if target else ""
    return (f"| `{program.name}` | `{name}` | {median:,.0f} ({low:,.0f} to {high:,.0f}) "
            f"| {1e9 / median:,.0f} | {ratio:.1f} | {verdict} |")


def memory(program: Path) -> None:
    print("\n| Benchmark | Bytes each |\n|---|--:|")
    for each in run(program, "--benchmark_filter=memory"):
        print(f"| `{each['name'].removesuffix('/iterations:1')}` | {each['bytes_each']:,.0f} |")
    print("\n| Benchmark | ns a message |\n|---|--:|")
    for name, times in sorted(measure(program, "--benchmark_filter=message").items()):
        print(f"| `{name}` | {statistics.median(times):,.0f} |")


def main() -> None:
    print("| Program | Benchmark | ns a message (quartiles) | Messages a second "
          f"| Times `{BASELINE}` | Target |")
    print("|---|---|--:|--:|--:|---|")
    for name in ("parser_bench", "pipeline_bench"):
        program = Path(sys.argv[1]) / name
        times = measure(program)
        baseline = statistics.median(times[BASELINE])
        for benchmark in sorted(times, key=lambda key: -statistics.median(times[key])):
            print(row(program, benchmark, times[benchmark], baseline), flush=True)
    memory(Path(sys.argv[1]) / "memory_bench")


if __name__ == "__main__":
    main()
