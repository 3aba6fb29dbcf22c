"""Plants one bug at a time in a copy of the engine, and shows that the simulation catches it.

usage: python3 -m tests.simulation.plant_bugs    after tools/test has built it
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.command import BLUELIGHT, ROOT

# What is wrong, where, and the text that makes it so.
BUGS = [
    ("An abandoned PSAP gets no CANCEL", "rules/proxy/client_side.cc",
     "  Reschedule(branch);\n  Cancel(branch);", "  Reschedule(branch);"),
    ("A late answer reaches the caller too", "rules/proxy/responses.cc",
     "unwanted && token.course == Course::kInitial", "false"),
    ("A request is never repeated", "rules/proxy/client_side.cc",
     "if (!flow.reliable()) branch.retransmit_at", "if (false) branch.retransmit_at"),
    ("A stored request is not freed", "rules/proxy/transactions.cc",
     "  bytes.Release(transaction.memo);\n", ""),
    ("A restart ends every call", "rules/proxy/dialog_requests.cc",
     "match.token.epoch == epoch_ && !forgotten", "!forgotten"),
    ("A busy PSAP is not failed over", "rules/ecscf/planning.cc", "status < 600", "status < 100"),
    ("Charging headers reach the handset", "rules/pcscf/trust_boundary.cc",
     "  RemoveChargingHeaders(editor);\n}", "}"),
    ("A number is free while its call goes on", "rules/lrf/references.cc",
     "dialogs.alive == 0) {\n    if (dialogs.terminated != 0)", "true) {\n    if (true)"),
]


def build_with(path, old, new, folder):
    """The folder's own object comes first in the link, so that of the library is never taken."""
    text = (ROOT / path).read_text()
    assert text.count(old) == 1, f"{path} has changed"
    sources = [text.replace(old, new) if source == ROOT / path else f'#include "{source}"'
               for source in sorted((ROOT / path).parent.glob("*.cc"))]
    (folder / "unit.cc").write_text("\n".join(sources))
    build = BLUELIGHT.parents[1]
    link = subprocess.check_output(["ninja", "-t", "commands", "-s", "tests/simulate"], cwd=build,
                                   text=True)
    flags = f"-std=c++20 -I{ROOT} -I{ROOT}/parser/include -I{ROOT}/rules/include"
    subprocess.run(re.sub(r"-o \S+", f"{flags} {folder}/unit.cc -o {folder}/simulate", link, 1),
                   shell=True, cwd=build, check=True)
    return folder / "simulate"


def main():
    missed = 0
    for what, path, old, new in BUGS:
        with tempfile.TemporaryDirectory() as folder:
            program = build_with(path, old, new, Path(folder))
            report = subprocess.run([program, "--seeds=24"], capture_output=True, text=True).stdout
        caught = report.startswith("seed ")
        missed += not caught
        print(f"{what}: {report.splitlines()[0] if caught else 'MISSED'}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
