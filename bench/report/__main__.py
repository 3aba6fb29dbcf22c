"""Runs every benchmark, and writes the tables and the two plots. Start it with tools/bench."""

import argparse
import re
import shutil
import socket
import sys
from pathlib import Path

from bench.report import lookups, overload, plots, soak, speed

ROOT = Path(__file__).resolve().parents[2]


def publish(folder: Path) -> None:
    page = ROOT / "docs" / "performance.md"
    tables = (folder / "tables.md").read_text()
    page.write_text(re.sub(r"(?s)(?<=<!-- tools/bench -->\n\n).*(?=<!-- end -->)",
                           lambda _: tables, page.read_text()))
    for plot in folder.glob("*.svg"):
        shutil.copy(plot, page.parent)


def main() -> None:
    parser = argparse.ArgumentParser("tools/bench", description=__doc__)
    parser.add_argument("--publish", action="store_true", help="also put the results in docs/")
    parser.add_argument("--soak", type=int, metavar="MINUTES",
                        help="watch memory under load instead")
    options = parser.parse_args()
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("the load runs only in a network namespace of its own; use tools/bench")
    programs = ROOT / "build" / "bench"
    if options.soak:
        print(soak.soak(overload.Bench(programs.parent), options.soak), end="")
        return
    folder = programs / "report"
    folder.mkdir(exist_ok=True)
    tables = []

    def add(text: str) -> None:
        tables.append(text)
        print(text, end="", flush=True)

    parsers = speed.measure(programs / "parser_bench", "-rewrite")
    add(speed.compared("Parsers", parsers))
    rewriting = speed.measure(programs / "parser_bench", "rewrite")
    add(speed.compared("Rewriting a request", rewriting, "sofia_rewrite"))
    pipeline = speed.measure(programs / "pipeline_bench")
    add(speed.compared("Pipeline", pipeline))
    bench = overload.Bench(programs.parent)
    text, on_ring = overload.ring(bench)
    add(text)
    text, on_sockets = overload.sockets(bench)
    add(text)
    add(overload.floods(bench))
    add(lookups.lost_burst(programs.parent))
    add(speed.memory(programs / "memory_bench"))
    add(speed.routing_data(programs / "location_bench"))
    add(speed.limits(programs / "limits_bench"))

    (folder / "tables.md").write_text("".join(tables))
    plots.speed(speed.ratios(parsers) | speed.ratios(pipeline), folder / "speed.svg")
    plots.overload(on_ring, on_sockets, folder / "overload.svg")
    if options.publish:
        publish(folder)
    print(f"The tables and plots are in {folder.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
