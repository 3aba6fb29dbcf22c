"""Runs clang-tidy on every source file that is not generated.

Most of clang-tidy's time goes on library headers, so the files of one folder are checked as one
translation unit. Their private names must therefore differ.

usage: tidy.py BUILD-FOLDER [SOURCE-FOLDER]...
"""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Programs, and files that include themselves for each instruction set or replace the allocator.
STANDS_ALONE = re.compile(r"int main\(|BENCHMARK_MAIN|HWY_TARGET_INCLUDE|void Fuzz\(|__libc_malloc")


def group(build: Path, folders: list[str]) -> dict[tuple[Path, str], list[Path]]:
    """The sources by their folder and compiler flags."""
    groups = defaultdict(list)
    seen = set()
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = (build / entry["file"]).resolve()
        if source.is_relative_to(build) or source in seen:
            continue
        seen.add(source)
        if folders and not any(source.is_relative_to(Path(name).resolve()) for name in folders):
            continue
        flags = re.sub(r" -MD .*| -I\S+\.p\b", "", entry["command"])
        alone = STANDS_ALONE.search(source.read_text()) or source.parent.name == "peers"
        groups[source if alone else source.parent, flags].append(source)
    return groups


def check(unit: Path, sources: list[Path], database: Path) -> bool:
    config = next(folder / ".clang-tidy" for folder in sources[0].parents
                  if (folder / ".clang-tidy").exists())
    done = subprocess.run(["clang-tidy-19", "--quiet", f"-p={database}", f"--config-file={config}",
                           str(unit)], capture_output=True, text=True)
    print(done.stdout + (done.stderr if done.returncode else ""), end="", flush=True)
    return done.returncode == 0


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    database = build / "units"
    database.mkdir(exist_ok=True)
    units, commands = {}, []
    for number, ((_, flags), sources) in enumerate(group(build, sys.argv[2:]).items()):
        unit = sources[0]
        if len(sources) > 1:
            # By this name the static analyser knows to look into the included files.
            unit = database / f"UnifiedSource{number}.cc"
            unit.write_text("".join(f'#include "{source}"  // NOLINT\n' for source in sources))
        units[unit] = sources
        commands.append({"directory": str(build), "file": str(unit), "command": f"{flags} {unit}"})
    (database / "compile_commands.json").write_text(json.dumps(commands))
    longest_first = sorted(units, key=lambda unit: -len(units[unit]))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda unit: check(unit, units[unit], database), longest_first))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
