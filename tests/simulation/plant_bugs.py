"""Plants one bug at a time in a copy of the engine, and shows that the simulation catches it.

usage: python3 -m tests.simulation.plant_bugs [WORD]...    after tools/test has built it

With words, it plants only the bugs whose names have one of them.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.simulation.bugs import BUGS
from tests.support.command import BLUELIGHT, ROOT

SEEDS = 120


def write_unit(path, old, new, unit):
    """All sources of that file's folder, with the edit made."""
    text = (ROOT / path).read_text()
    assert text.count(old) == 1, f"{path} has changed"
    sources = [text.replace(old, new) if source == ROOT / path else f'#include "{source}"'
               for source in sorted((ROOT / path).parent.glob("*.cc"))]
    unit.write_text("\n".join(sources))
    return str(unit)


def build_with(edits, folder):
    """A folder's own object comes first in the link, so that of the library is never taken."""
    units = " ".join(write_unit(*edits[at:at + 3], folder / f"unit{at}.cc")
                     for at in range(0, len(edits), 3))
    build = BLUELIGHT.parents[1]
    link = subprocess.check_output(["ninja", "-t", "commands", "-s", "tests/simulate"], cwd=build,
                                   text=True)
    flags = f"-std=c++20 -I{ROOT} -I{ROOT}/parser/include -I{ROOT}/rules/include"
    subprocess.run(re.sub(r"-o \S+", f"{flags} {units} -o {folder}/simulate", link, 1),
                   shell=True, cwd=build, check=True)
    return folder / "simulate"


def first_violation(program, expected):
    """Runs a few seeds at a time, as most bugs show at once."""
    for first in range(0, SEEDS, 8):
        report = subprocess.run([program, f"--first={first}", "--seeds=8"], capture_output=True,
                                text=True).stdout
        for line in report.splitlines():
            if line.startswith("seed ") and expected in line:
                return line
    return None


def main():
    if violation := first_violation(BLUELIGHT.parents[1] / "tests" / "simulate", ""):
        print(f"With no bug planted: {violation}")
        return 1
    missed = 0
    for what, expected, *edits in BUGS:
        if sys.argv[1:] and not any(word in what for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            violation = first_violation(build_with(edits, Path(folder)), expected)
        missed += not violation
        print(f"{what}: {violation or 'MISSED'}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
